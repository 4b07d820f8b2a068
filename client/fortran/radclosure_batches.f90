! A closure with its options, and the columns that go in and come out.
module radclosure_batches
  use, intrinsic :: iso_c_binding
  use radclosure_c
  use radclosure_columns
  implicit none
  private
  public :: radclosure_batch, setting, add_setting, run_batch, notes_on_batch, with_method

  integer, parameter :: no_plan = -1

  !> Both are text for C.
  type :: setting
    character(:), allocatable :: name, text
  end type

  !> `names` lists an array's variables, as in 'E,Fx,Fy,Fz'. A blank name skips one. Setting a name
  !> again replaces it. A setter's failure is reported by the batch's next operation.
  type :: radclosure_batch
    !> Each cell's status after an operation, in array element order.
    integer(c_int32_t), allocatable :: status(:)
    character(name_length + 1), private :: closure_name = 'grad14' // c_null_char
    type(setting), allocatable, private :: options(:)
    type(column_list), private :: inputs, viewed_outputs, results
    character(:), allocatable, private :: fault
    ! The last request, and its outputs' names, which would take another call to a server.
    integer, private :: planned_operation = no_plan
    character(:), allocatable, private :: planned, planned_names
    ! How many results are laid out for that request, or no_plan, and for how many cells.
    integer, private :: prepared_results = no_plan
    integer(c_size_t), private :: prepared_cells = 0
  contains
    procedure :: closure
    procedure :: shift
    procedure, private :: view_input_at
    procedure, private :: view_output_at
    procedure, private :: view_input_1
    procedure, private :: view_input_2
    procedure, private :: view_input_3
    procedure, private :: view_input_4
    procedure, private :: view_output_1
    procedure, private :: view_output_2
    procedure, private :: view_output_3
    procedure, private :: view_output_4
    procedure, private :: text_option
    procedure, private :: real_option
    procedure, private :: set_constant
    procedure, private :: set_1
    procedure, private :: set_2
    procedure, private :: set_3
    procedure, private :: set_4
    procedure, private :: set_5
    procedure, private :: set_6
    procedure, private :: set_7
    procedure, private :: get_1
    procedure, private :: get_2
    procedure, private :: get_3
    procedure, private :: get_4
    procedure, private :: get_5
    procedure, private :: get_6
    procedure, private :: get_7
    generic :: view_input => view_input_at, view_input_1, view_input_2, view_input_3, view_input_4
    generic :: view_output => view_output_at, view_output_1, view_output_2, view_output_3, &
      view_output_4
    generic :: option => text_option, real_option
    generic :: set => set_constant, set_1, set_2, set_3, set_4, set_5, set_6, set_7
    generic :: get => get_1, get_2, get_3, get_4, get_5, get_6, get_7
  end type

  ! Arrays are copied this many cells at a time, so that interleaved variables stay in the cache.
  integer(c_size_t), parameter :: block_cells = 512

contains

  subroutine closure(batch, name)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: name
    character(name_length) :: fitted
    fitted = name
    if (batch%closure_name /= to_c(fitted)) batch%planned_operation = no_plan
    batch%closure_name = to_c(fitted)
  end subroutine

  subroutine add_setting(settings, name, text)
    type(setting), allocatable, intent(inout) :: settings(:)
    character(*), intent(in) :: name, text
    type(setting), allocatable :: longer(:)
    if (.not. allocated(settings)) allocate (settings(0))
    allocate (longer(size(settings) + 1))
    longer(:size(settings)) = settings
    longer(size(longer))%name = to_c(name)
    longer(size(longer))%text = to_c(text)
    call move_alloc(longer, settings)
  end subroutine

  subroutine text_option(batch, name, text)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: name, text
    integer :: i
    if (.not. allocated(batch%options)) allocate (batch%options(0))
    do i = 1, size(batch%options)
      if (batch%options(i)%name /= to_c(name)) cycle
      if (batch%options(i)%text /= to_c(text)) batch%planned_operation = no_plan
      batch%options(i)%text = to_c(text)
      return
    end do
    batch%planned_operation = no_plan
    call add_setting(batch%options, name, text)
  end subroutine

  subroutine real_option(batch, name, number)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: name
    real(c_double), intent(in) :: number
    character(25) :: text
    write (text, '(es25.16e3)') number
    call text_option(batch, name, text)
  end subroutine

  !> Inputs that are the same in every cell.
  subroutine set_constant(batch, names, number)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in) :: number
    character(name_length), allocatable :: each(:)
    integer :: v, i
    call split_names(names, each)
    do v = 1, size(each)
      call provide(batch%inputs, each(v), i)
      call make_room(batch%inputs%items(i), 1_c_size_t)
      batch%inputs%items(i)%values = number
      batch%inputs%items(i)%is_constant = .true.
    end do
  end subroutine

  !> Inputs that are read in place, from c_loc(u) and shape(u). The array must stay where it is.
  subroutine view_input_at(batch, names, array, extents, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    type(c_ptr), intent(in) :: array
    integer, intent(in) :: extents(:)
    integer, intent(in), optional :: layout
    type(placement) :: place
    if (fits(batch, names, extents, layout, place)) call add_views(batch%inputs, place, array)
  end subroutine

  !> Outputs that every operation writes in place. They may be the same views as inputs.
  subroutine view_output_at(batch, names, array, extents, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    type(c_ptr), intent(in) :: array
    integer, intent(in) :: extents(:)
    integer, intent(in), optional :: layout
    type(placement) :: place
    if (.not. fits(batch, names, extents, layout, place)) return
    call add_views(batch%viewed_outputs, place, array)
    batch%prepared_results = no_plan
  end subroutine

  subroutine view_section(batch, is_output, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    logical, intent(in) :: is_output
    character(*), intent(in) :: names
    type(section), intent(in) :: array
    integer, intent(in), optional :: layout
    type(placement) :: place
    integer :: ierr
    if (.not. fits(batch, names, array%extents(:array%rank), layout, place)) return
    if (is_output) then
      call add_section(batch%viewed_outputs, place, array, ierr)
      batch%prepared_results = no_plan
    else
      call add_section(batch%inputs, place, array, ierr)
    end if
    call remember(batch, ierr)
  end subroutine

  !> Moves the views by so many cells along their first axis of cells, as to the next pencil.
  !> What `set` has copied stays, and an output that overwrites an input moves with it.
  subroutine shift(batch, inputs_by, outputs_by)
    class(radclosure_batch), intent(inout) :: batch
    integer, intent(in) :: inputs_by, outputs_by
    integer :: ierr
    call shift_views(batch%inputs, inputs_by, batch%viewed_outputs, outputs_by, ierr)
    call remember(batch, ierr)
  end subroutine

  subroutine remember(batch, ierr)
    class(radclosure_batch), intent(inout) :: batch
    integer, intent(in) :: ierr
    if (ierr == radclosure_ok .or. allocated(batch%fault)) return
    call copy_from_c(c_last_error(), batch%fault)
  end subroutine

  logical function fits(batch, names, extents, layout, place)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    integer, intent(in) :: extents(:)
    integer, intent(in), optional :: layout
    type(placement), intent(out) :: place
    integer :: ierr
    call locate(names, extents, layout, place, ierr)
    fits = ierr == radclosure_ok
    call remember(batch, ierr)
  end function

  subroutine copy_in(batch, names, flat, extents, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in) :: flat(0:*)
    integer, intent(in) :: extents(:)
    integer, intent(in), optional :: layout
    type(placement) :: p
    integer, allocatable :: slot(:)
    integer(c_size_t) :: first, i
    integer :: v

    if (.not. fits(batch, names, extents, layout, p)) return
    allocate (slot(size(p%names)))
    slot = 0
    do v = 1, size(slot)
      if (p%names(v) == '') cycle
      call provide(batch%inputs, p%names(v), slot(v))
      call make_room(batch%inputs%items(slot(v)), p%cells)
    end do
    do first = 0, p%cells - 1, block_cells
      do v = 1, size(slot)
        if (slot(v) == 0) cycle
        do i = first, min(first + block_cells, p%cells) - 1
          batch%inputs%items(slot(v))%values(i + 1) = flat((v - 1) * p%spacing + i * p%stride)
        end do
      end do
    end do
  end subroutine

  subroutine copy_out(batch, names, flat, extents, ierr, layout)
    class(radclosure_batch), intent(in) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout) :: flat(0:*)
    integer, intent(in) :: extents(:)
    integer, intent(out) :: ierr
    integer, intent(in), optional :: layout
    type(placement) :: p
    integer, allocatable :: slot(:)
    integer(c_size_t) :: first, i
    integer :: v

    call locate(names, extents, layout, p, ierr)
    allocate (slot(size(p%names)))
    do v = 1, size(slot)
      slot(v) = find(batch%results, p%names(v))
      if (ierr /= radclosure_ok .or. p%names(v) == '') cycle
      if (slot(v) == 0) then
        call refuse("the batch holds no result '" // trim(p%names(v)) // &
                    "': its last operation failed, or did not ask for it", ierr)
      else if (batch%results%items(slot(v))%cells /= p%cells) then
        call refuse("the array for '" // trim(names) // "' does not have the batch's cells", ierr)
      end if
    end do
    if (ierr /= radclosure_ok) return
    do first = 0, p%cells - 1, block_cells
      do v = 1, size(slot)
        if (slot(v) == 0) cycle
        do i = first, min(first + block_cells, p%cells) - 1
          flat((v - 1) * p%spacing + i * p%stride) = batch%results%items(slot(v))%values(i + 1)
        end do
      end do
    end do
  end subroutine

  !> Takes the cell count from a list's arrays. `cells` is -1 until some array has given it.
  subroutine count_cells(list, cells, ierr)
    type(column_list), intent(in) :: list
    integer(c_size_t), intent(inout) :: cells
    integer, intent(inout) :: ierr
    character(200) :: cause
    integer :: i
    do i = 1, list%count
      if (list%items(i)%is_constant .or. ierr /= radclosure_ok) cycle
      if (cells < 0) cells = list%items(i)%cells
      if (cells == list%items(i)%cells) cycle
      write (cause, '(3a,i0,a,i0)') "column '", trim(list%items(i)%name), "' has ", &
        list%items(i)%cells, ' cells, but those before it have ', cells
      call refuse(cause, ierr)
    end do
  end subroutine

  subroutine prepare_results(batch, cells)
    type(radclosure_batch), intent(inout) :: batch
    integer(c_size_t), intent(in) :: cells
    character(name_length), allocatable :: names(:)
    integer :: v, i

    if (batch%prepared_results == no_plan .or. batch%prepared_cells /= cells) then
      call split_names(batch%planned_names, names)
      do v = 1, size(names)
        if (names(v) == '' .or. find(batch%viewed_outputs, names(v)) > 0) cycle
        call provide(batch%results, names(v), i)
        call make_room(batch%results%items(i), cells)
      end do
      batch%prepared_results = batch%results%count
      batch%prepared_cells = cells
    end if
    batch%results%count = batch%prepared_results
    if (allocated(batch%status)) then
      if (size(batch%status, kind=c_size_t) /= cells) deallocate (batch%status)
    end if
    if (.not. allocated(batch%status)) allocate (batch%status(cells))
  end subroutine

  subroutine plan(evaluator, operation, batch, handle, wanted, ierr)
    type(c_ptr), intent(in) :: evaluator, handle
    integer(c_int), intent(in) :: operation
    type(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: wanted
    integer, intent(out) :: ierr
    type(c_ptr) :: text

    ierr = radclosure_ok
    if (batch%planned_operation == operation) then
      if (batch%planned == wanted) return
    end if
    ierr = c_outputs(evaluator, operation, handle, to_c(wanted), text)
    if (ierr /= radclosure_ok) return
    call copy_from_c(text, batch%planned_names)
    call c_free(text)
    batch%planned_operation = operation
    batch%planned = wanted
    batch%prepared_results = no_plan
  end subroutine

  ! A new C batch, with this one's closure and options. It remembers a setter's failure, so only
  ! the calls that use it are checked.
  function with_method(batch, cells) result(handle)
    type(radclosure_batch), intent(in) :: batch
    integer(c_size_t), intent(in) :: cells
    type(c_ptr) :: handle
    integer :: i, ierr

    handle = c_batch_create(cells)
    ierr = c_batch_set_closure(handle, batch%closure_name)
    if (.not. allocated(batch%options)) return
    do i = 1, size(batch%options)
      ierr = c_batch_set_option(handle, batch%options(i)%name, batch%options(i)%text)
    end do
  end function

  ! A Fortran batch may be copied and has no destructor, so it keeps no C batch between calls.
  subroutine run_batch(evaluator, operation, batch, wanted, ierr)
    type(c_ptr), intent(in) :: evaluator
    integer(c_int), intent(in) :: operation
    type(radclosure_batch), intent(inout), target :: batch
    character(*), intent(in) :: wanted
    integer, intent(out) :: ierr
    type(c_ptr) :: handle
    integer(c_size_t) :: cells, not_ok

    batch%results%count = 0
    ierr = radclosure_ok
    if (allocated(batch%fault)) then
      call refuse(batch%fault, ierr)
      deallocate (batch%fault)
    end if
    cells = -1
    call count_cells(batch%inputs, cells, ierr)
    call count_cells(batch%viewed_outputs, cells, ierr)
    if (ierr /= radclosure_ok) return
    if (cells < 0) cells = 1

    handle = with_method(batch, cells)
    call plan(evaluator, operation, batch, handle, wanted, ierr)
    if (ierr == radclosure_ok) then
      call prepare_results(batch, cells)
      call name_columns(handle, batch%inputs, c_batch_set_input_block)
      call name_columns(handle, batch%viewed_outputs, c_batch_set_output_block)
      call name_columns(handle, batch%results, c_batch_set_output_block)
      if (cells > 0) ierr = c_batch_set_status(handle, c_loc(batch%status(1)), 1_c_intptr_t)
      ierr = c_run(evaluator, operation, handle, not_ok)
    end if
    call c_batch_destroy(handle)
    if (ierr /= radclosure_ok) batch%results%count = 0
  end subroutine

  subroutine name_columns(handle, list, setter)
    type(c_ptr), intent(in) :: handle
    type(column_list), intent(in), target :: list
    procedure(c_batch_set_input_block) :: setter
    integer :: k, ierr
    do k = 1, list%count
      ierr = setter(handle, list%items(k)%c_name, address_of(list%items(k)), 3_c_int, &
                    list%items(k)%extents, list%items(k)%strides)
    end do
  end subroutine

  subroutine notes_on_batch(evaluator, batch, lines, ierr)
    type(c_ptr), intent(in) :: evaluator
    type(radclosure_batch), intent(in), target :: batch
    character(:), allocatable, intent(out) :: lines
    integer, intent(out) :: ierr
    type(c_ptr) :: handle, text

    lines = ''
    if (batch%planned_operation == no_plan) then
      call refuse('the batch has had no operation with its present closure and options', ierr)
      return
    end if
    handle = with_method(batch, batch%prepared_cells)
    call name_columns(handle, batch%inputs, c_batch_set_input_block)
    ierr = c_notes(evaluator, batch%planned_operation, handle, to_c(batch%planned), text)
    call c_batch_destroy(handle)
    if (ierr /= radclosure_ok) return
    call copy_from_c(text, lines)
    call c_free(text)
  end subroutine

  ! Fortran 2003 needs a procedure for each rank.

  subroutine view_input_1(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in), target :: array(:)
    integer, intent(in), optional :: layout
    call view_section(batch, .false., names, section_of(array), layout)
  end subroutine

  subroutine view_input_2(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in), target :: array(:,:)
    integer, intent(in), optional :: layout
    call view_section(batch, .false., names, section_of(array), layout)
  end subroutine

  subroutine view_input_3(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in), target :: array(:,:,:)
    integer, intent(in), optional :: layout
    call view_section(batch, .false., names, section_of(array), layout)
  end subroutine

  subroutine view_input_4(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in), target :: array(:,:,:,:)
    integer, intent(in), optional :: layout
    call view_section(batch, .false., names, section_of(array), layout)
  end subroutine

  subroutine view_output_1(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout), target :: array(:)
    integer, intent(in), optional :: layout
    call view_section(batch, .true., names, section_of(array), layout)
  end subroutine

  subroutine view_output_2(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout), target :: array(:,:)
    integer, intent(in), optional :: layout
    call view_section(batch, .true., names, section_of(array), layout)
  end subroutine

  subroutine view_output_3(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout), target :: array(:,:,:)
    integer, intent(in), optional :: layout
    call view_section(batch, .true., names, section_of(array), layout)
  end subroutine

  subroutine view_output_4(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout), target :: array(:,:,:,:)
    integer, intent(in), optional :: layout
    call view_section(batch, .true., names, section_of(array), layout)
  end subroutine

  subroutine set_1(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in) :: array(:)
    integer, intent(in), optional :: layout
    call copy_in(batch, names, array, shape(array), layout)
  end subroutine

  subroutine set_2(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in) :: array(:,:)
    integer, intent(in), optional :: layout
    call copy_in(batch, names, array, shape(array), layout)
  end subroutine

  subroutine set_3(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in) :: array(:,:,:)
    integer, intent(in), optional :: layout
    call copy_in(batch, names, array, shape(array), layout)
  end subroutine

  subroutine set_4(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in) :: array(:,:,:,:)
    integer, intent(in), optional :: layout
    call copy_in(batch, names, array, shape(array), layout)
  end subroutine

  subroutine set_5(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in) :: array(:,:,:,:,:)
    integer, intent(in), optional :: layout
    call copy_in(batch, names, array, shape(array), layout)
  end subroutine

  subroutine set_6(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in) :: array(:,:,:,:,:,:)
    integer, intent(in), optional :: layout
    call copy_in(batch, names, array, shape(array), layout)
  end subroutine

  subroutine set_7(batch, names, array, layout)
    class(radclosure_batch), intent(inout) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(in) :: array(:,:,:,:,:,:,:)
    integer, intent(in), optional :: layout
    call copy_in(batch, names, array, shape(array), layout)
  end subroutine

  subroutine get_1(batch, names, array, ierr, layout)
    class(radclosure_batch), intent(in) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout) :: array(:)
    integer, intent(out) :: ierr
    integer, intent(in), optional :: layout
    call copy_out(batch, names, array, shape(array), ierr, layout)
  end subroutine

  subroutine get_2(batch, names, array, ierr, layout)
    class(radclosure_batch), intent(in) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout) :: array(:,:)
    integer, intent(out) :: ierr
    integer, intent(in), optional :: layout
    call copy_out(batch, names, array, shape(array), ierr, layout)
  end subroutine

  subroutine get_3(batch, names, array, ierr, layout)
    class(radclosure_batch), intent(in) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout) :: array(:,:,:)
    integer, intent(out) :: ierr
    integer, intent(in), optional :: layout
    call copy_out(batch, names, array, shape(array), ierr, layout)
  end subroutine

  subroutine get_4(batch, names, array, ierr, layout)
    class(radclosure_batch), intent(in) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout) :: array(:,:,:,:)
    integer, intent(out) :: ierr
    integer, intent(in), optional :: layout
    call copy_out(batch, names, array, shape(array), ierr, layout)
  end subroutine

  subroutine get_5(batch, names, array, ierr, layout)
    class(radclosure_batch), intent(in) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout) :: array(:,:,:,:,:)
    integer, intent(out) :: ierr
    integer, intent(in), optional :: layout
    call copy_out(batch, names, array, shape(array), ierr, layout)
  end subroutine

  subroutine get_6(batch, names, array, ierr, layout)
    class(radclosure_batch), intent(in) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout) :: array(:,:,:,:,:,:)
    integer, intent(out) :: ierr
    integer, intent(in), optional :: layout
    call copy_out(batch, names, array, shape(array), ierr, layout)
  end subroutine

  subroutine get_7(batch, names, array, ierr, layout)
    class(radclosure_batch), intent(in) :: batch
    character(*), intent(in) :: names
    real(c_double), intent(inout) :: array(:,:,:,:,:,:,:)
    integer, intent(out) :: ierr
    integer, intent(in), optional :: layout
    call copy_out(batch, names, array, shape(array), ierr, layout)
  end subroutine

end module
