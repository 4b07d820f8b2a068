! The C interface, and text to and from it. Programs use the module radclosure instead.
module radclosure_c
  use, intrinsic :: iso_c_binding
  implicit none

  integer, parameter :: radclosure_ok = 0, radclosure_invalid_argument = 3, &
    radclosure_deadline_exceeded = 4, radclosure_resource_exhausted = 8, radclosure_forked = 9, &
    radclosure_internal = 13, radclosure_unavailable = 14, radclosure_unauthenticated = 16

  integer, parameter :: radclosure_repaired = 1, radclosure_limited = 2, &
    radclosure_unphysical = 4, radclosure_fallback = 8, radclosure_invalid = 16, &
    radclosure_complex_speeds = 32, radclosure_outside_table = 64, radclosure_failed = 128, &
    radclosure_unanswered = 256, radclosure_outside_range = 512

  ! Fortran 2003 has no c_ptrdiff_t. c_intptr_t has its size.
  interface
    function c_version() bind(c, name='radclosure_version')
      import
      type(c_ptr) :: c_version
    end function

    function c_last_error() bind(c, name='radclosure_last_error')
      import
      type(c_ptr) :: c_last_error
    end function

    subroutine c_set_last_error(message) bind(c, name='radclosure_set_last_error')
      import
      character(kind=c_char), intent(in) :: message(*)
    end subroutine

    function c_status_text(status, text, room) bind(c, name='radclosure_status_text')
      import
      integer(c_int32_t), value :: status
      character(kind=c_char), intent(out) :: text(*)
      integer(c_size_t), value :: room
      integer(c_size_t) :: c_status_text
    end function

    function c_options_create() bind(c, name='radclosure_options_create')
      import
      type(c_ptr) :: c_options_create
    end function

    subroutine c_options_destroy(options) bind(c, name='radclosure_options_destroy')
      import
      type(c_ptr), value :: options
    end subroutine

    function c_options_set(options, name, text) bind(c, name='radclosure_options_set')
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*), text(*)
      integer(c_int) :: c_options_set
    end function

    function c_connect(address, options, evaluator) bind(c, name='radclosure_connect')
      import
      character(kind=c_char), intent(in) :: address(*)
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: evaluator
      integer(c_int) :: c_connect
    end function

    subroutine c_close(evaluator) bind(c, name='radclosure_close')
      import
      type(c_ptr), value :: evaluator
    end subroutine

    function c_allocate(evaluator, bytes, region) bind(c, name='radclosure_allocate')
      import
      type(c_ptr), value :: evaluator
      integer(c_size_t), value :: bytes
      type(c_ptr), intent(out) :: region
      integer(c_int) :: c_allocate
    end function

    function c_region_data(region) bind(c, name='radclosure_region_data')
      import
      type(c_ptr), value :: region
      type(c_ptr) :: c_region_data
    end function

    function c_region_is_shared(region) bind(c, name='radclosure_region_is_shared')
      import
      type(c_ptr), value :: region
      integer(c_int) :: c_region_is_shared
    end function

    subroutine c_region_destroy(region) bind(c, name='radclosure_region_destroy')
      import
      type(c_ptr), value :: region
    end subroutine

    function c_batch_create(cells) bind(c, name='radclosure_batch_create')
      import
      integer(c_size_t), value :: cells
      type(c_ptr) :: c_batch_create
    end function

    subroutine c_batch_destroy(batch) bind(c, name='radclosure_batch_destroy')
      import
      type(c_ptr), value :: batch
    end subroutine

    function c_batch_set_closure(batch, closure) bind(c, name='radclosure_batch_set_closure')
      import
      type(c_ptr), value :: batch
      character(kind=c_char), intent(in) :: closure(*)
      integer(c_int) :: c_batch_set_closure
    end function

    function c_batch_set_option(batch, name, text) bind(c, name='radclosure_batch_set_option')
      import
      type(c_ptr), value :: batch
      character(kind=c_char), intent(in) :: name(*), text(*)
      integer(c_int) :: c_batch_set_option
    end function

    function c_batch_set_input_block(batch, name, values, axes, extents, strides) &
        bind(c, name='radclosure_batch_set_input_block')
      import
      type(c_ptr), value :: batch, values
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: axes
      integer(c_size_t), intent(in) :: extents(*)
      integer(c_intptr_t), intent(in) :: strides(*)
      integer(c_int) :: c_batch_set_input_block
    end function

    function c_batch_set_output_block(batch, name, values, axes, extents, strides) &
        bind(c, name='radclosure_batch_set_output_block')
      import
      type(c_ptr), value :: batch, values
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), value :: axes
      integer(c_size_t), intent(in) :: extents(*)
      integer(c_intptr_t), intent(in) :: strides(*)
      integer(c_int) :: c_batch_set_output_block
    end function

    function c_batch_set_status(batch, values, stride) bind(c, name='radclosure_batch_set_status')
      import
      type(c_ptr), value :: batch, values
      integer(c_intptr_t), value :: stride
      integer(c_int) :: c_batch_set_status
    end function

    function c_run(evaluator, operation, batch, not_ok) bind(c, name='radclosure_run')
      import
      type(c_ptr), value :: evaluator, batch
      integer(c_int), value :: operation
      integer(c_size_t), intent(out) :: not_ok
      integer(c_int) :: c_run
    end function

    function c_outputs(evaluator, operation, batch, wanted, names) &
        bind(c, name='radclosure_outputs')
      import
      type(c_ptr), value :: evaluator, batch
      integer(c_int), value :: operation
      character(kind=c_char), intent(in) :: wanted(*)
      type(c_ptr), intent(out) :: names
      integer(c_int) :: c_outputs
    end function

    function c_notes(evaluator, operation, batch, wanted, lines) bind(c, name='radclosure_notes')
      import
      type(c_ptr), value :: evaluator, batch
      integer(c_int), value :: operation
      character(kind=c_char), intent(in) :: wanted(*)
      type(c_ptr), intent(out) :: lines
      integer(c_int) :: c_notes
    end function

    function c_flux_of(evaluator, batch, field, axis, name, takes_c_squared) &
        bind(c, name='radclosure_flux_of')
      import
      type(c_ptr), value :: evaluator, batch
      character(kind=c_char), intent(in) :: field(*)
      integer(c_int), value :: axis
      type(c_ptr), intent(out) :: name
      integer(c_int), intent(out) :: takes_c_squared
      integer(c_int) :: c_flux_of
    end function

    function c_describe(evaluator, json) bind(c, name='radclosure_describe')
      import
      type(c_ptr), value :: evaluator
      type(c_ptr), intent(out) :: json
      integer(c_int) :: c_describe
    end function

    subroutine c_free(text) bind(c, name='radclosure_free')
      import
      type(c_ptr), value :: text
    end subroutine

    function c_strlen(text) bind(c, name='strlen')
      import
      type(c_ptr), value :: text
      integer(c_size_t) :: c_strlen
    end function
  end interface

contains

  pure function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(adjustl(text)) + 1) :: to_c
    to_c = trim(adjustl(text)) // c_null_char
  end function

  subroutine copy_from_c(from, text)
    type(c_ptr), intent(in) :: from
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: i
    call c_f_pointer(from, letters, [c_strlen(from)])
    allocate (character(size(letters)) :: text)
    do i = 1, size(letters)
      text(i:i) = letters(i)
    end do
  end subroutine

  subroutine refuse(cause, ierr)
    character(*), intent(in) :: cause
    integer, intent(out) :: ierr
    call c_set_last_error(to_c(cause))
    ierr = radclosure_invalid_argument
  end subroutine

end module
