! radclosure for Fortran 2003: moment closures for radiation hydrodynamics, in-process or on a
! server. After an ierr that is not 0, radclosure_last_error() gives the cause.
module radclosure
  use, intrinsic :: iso_c_binding
  use radclosure_c
  use radclosure_columns, only: radclosure_variables_first, radclosure_variables_last
  use radclosure_batches
  implicit none
  private
  public :: radclosure_evaluator, radclosure_batch, radclosure_region
  public :: radclosure_last_error, radclosure_status_text, radclosure_version
  public :: radclosure_variables_first, radclosure_variables_last
  public :: radclosure_ok, radclosure_invalid_argument, radclosure_deadline_exceeded, &
    radclosure_resource_exhausted, radclosure_forked, radclosure_internal, &
    radclosure_unavailable, radclosure_unauthenticated
  public :: radclosure_repaired, radclosure_limited, radclosure_unphysical, radclosure_fallback, &
    radclosure_invalid, radclosure_complex_speeds, radclosure_outside_table, radclosure_failed, &
    radclosure_unanswered, radclosure_outside_range

  !> Threads may share a connected evaluator, each with its own batch. In evaluate, relax and
  !> initialize, `wanted` lists outputs or groups, as in 'flux,G_E', which the batch then holds.
  type :: radclosure_evaluator
    type(c_ptr), private :: handle = c_null_ptr
    type(setting), allocatable, private :: options(:)
  contains
    procedure :: option
    procedure :: connect
    procedure :: evaluate
    procedure :: relax
    procedure :: initialize
    procedure :: notes
    procedure :: describe
    procedure :: flux_of
    procedure :: close => close_evaluator
    procedure :: allocate => allocate_region
  end type

  !> Zeroed memory, which a server on a unix socket shares. Views of it are never copied.
  type :: radclosure_region
    real(c_double), pointer :: values(:) => null()
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: is_shared
    procedure :: free => free_region
  end type

contains

  !> An option for the next connect, spelled as on the command line, such as 'deadline'.
  subroutine option(evaluator, name, text)
    class(radclosure_evaluator), intent(inout) :: evaluator
    character(*), intent(in) :: name, text
    call add_setting(evaluator%options, name, text)
  end subroutine

  !> `address` is a server's, or 'embedded'. The default is the environment variable
  !> RADCLOSURE_SERVER, and without that 'embedded'.
  subroutine connect(evaluator, ierr, address)
    class(radclosure_evaluator), intent(inout) :: evaluator
    integer, intent(out) :: ierr
    character(*), intent(in), optional :: address
    type(c_ptr) :: options
    integer :: i

    call evaluator%close()
    options = c_options_create()
    if (.not. allocated(evaluator%options)) allocate (evaluator%options(0))
    do i = 1, size(evaluator%options)
      ierr = c_options_set(options, evaluator%options(i)%name, evaluator%options(i)%text)
    end do
    if (present(address)) then
      ierr = c_connect(to_c(address), options, evaluator%handle)
    else
      ierr = c_connect(to_c(''), options, evaluator%handle)
    end if
    call c_options_destroy(options)
  end subroutine

  subroutine close_evaluator(evaluator)
    class(radclosure_evaluator), intent(inout) :: evaluator
    call c_close(evaluator%handle)
    evaluator%handle = c_null_ptr
  end subroutine

  subroutine allocate_region(evaluator, region, doubles, ierr)
    class(radclosure_evaluator), intent(in) :: evaluator
    type(radclosure_region), intent(inout) :: region
    integer(c_size_t), intent(in) :: doubles
    integer, intent(out) :: ierr
    call region%free()
    ierr = c_allocate(evaluator%handle, 8 * doubles, region%handle)
    if (ierr /= radclosure_ok) return
    call c_f_pointer(c_region_data(region%handle), region%values, [doubles])
  end subroutine

  logical function is_shared(region)
    class(radclosure_region), intent(in) :: region
    is_shared = c_region_is_shared(region%handle) /= 0
  end function

  subroutine free_region(region)
    class(radclosure_region), intent(inout) :: region
    call c_region_destroy(region%handle)
    region%handle = c_null_ptr
    nullify (region%values)
  end subroutine

  subroutine evaluate(evaluator, batch, wanted, ierr)
    class(radclosure_evaluator), intent(in) :: evaluator
    type(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: wanted
    integer, intent(out) :: ierr
    call run_batch(evaluator%handle, 0_c_int, batch, wanted, ierr)
  end subroutine

  subroutine relax(evaluator, batch, wanted, ierr)
    class(radclosure_evaluator), intent(in) :: evaluator
    type(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: wanted
    integer, intent(out) :: ierr
    call run_batch(evaluator%handle, 1_c_int, batch, wanted, ierr)
  end subroutine

  subroutine initialize(evaluator, batch, wanted, ierr)
    class(radclosure_evaluator), intent(in) :: evaluator
    type(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: wanted
    integer, intent(out) :: ierr
    call run_batch(evaluator%handle, 2_c_int, batch, wanted, ierr)
  end subroutine

  !> What to tell a user once about the batch's last operation, a line for each: that it is a poor
  !> model, and which inputs and options have no effect. The text is empty if all is well.
  subroutine notes(evaluator, batch, lines, ierr)
    class(radclosure_evaluator), intent(in) :: evaluator
    type(radclosure_batch), intent(in), target :: batch
    character(:), allocatable, intent(out) :: lines
    integer, intent(out) :: ierr
    call notes_on_batch(evaluator%handle, batch, lines, ierr)
  end subroutine

  !> The closures, with their columns, units and options, as JSON.
  subroutine describe(evaluator, json, ierr)
    class(radclosure_evaluator), intent(in) :: evaluator
    character(:), allocatable, intent(out) :: json
    integer, intent(out) :: ierr
    type(c_ptr) :: text
    json = ''
    ierr = c_describe(evaluator%handle, text)
    if (ierr /= radclosure_ok) return
    call copy_from_c(text, json)
    call c_free(text)
  end subroutine

  !> The output that is a field's flux along axis 1, 2 or 3, for the batch's closure and options.
  !> With takes_c_squared, dm/dt + c^2 div flux = -c^2 G + S. Else dm/dt + div flux = -c G + S.
  subroutine flux_of(evaluator, batch, field, axis, name, takes_c_squared, ierr)
    class(radclosure_evaluator), intent(in) :: evaluator
    type(radclosure_batch), intent(in) :: batch
    character(*), intent(in) :: field
    integer, intent(in) :: axis
    character(:), allocatable, intent(out) :: name
    logical, intent(out) :: takes_c_squared
    integer, intent(out) :: ierr
    type(c_ptr) :: handle, text
    integer(c_int) :: takes

    name = ''
    takes_c_squared = .false.
    handle = with_method(batch, 0_c_size_t)
    ierr = c_flux_of(evaluator%handle, handle, to_c(field), int(axis - 1, c_int), text, takes)
    call c_batch_destroy(handle)
    if (ierr /= radclosure_ok) return
    takes_c_squared = takes /= 0
    call copy_from_c(text, name)
    call c_free(text)
  end subroutine

  function radclosure_last_error() result(text)
    character(:), allocatable :: text
    call copy_from_c(c_last_error(), text)
  end function

  function radclosure_version() result(text)
    character(:), allocatable :: text
    call copy_from_c(c_version(), text)
  end function

  !> 'ok', or names as in 'repaired+limited'.
  function radclosure_status_text(status) result(text)
    integer(c_int32_t), intent(in) :: status
    character(:), allocatable :: text
    character(512) :: room
    integer(c_size_t) :: length
    length = c_status_text(status, room, len(room, c_size_t))
    text = room(:length)
  end function

end module
