! Named columns, and where they lie in a Fortran array.
module radclosure_columns
  use, intrinsic :: iso_c_binding
  use radclosure_c, only: refuse, radclosure_ok, to_c
  implicit none

  !> Which index of an array counts the variables: u(nvar,nx,ny,nz) or u(nx,ny,nz,nvar).
  integer, parameter :: radclosure_variables_first = 1, radclosure_variables_last = 2
  integer, parameter :: name_length = 64
  integer, parameter :: value_bytes = 8

  !> Variable v of cell i, both counted from 0, is element 1 + v*spacing + i*stride.
  type :: placement
    character(name_length), allocatable :: names(:)
    integer(c_size_t) :: cells = 0, spacing = 0, stride = 1
    !> The index that counts the variables, or 0 if there is only one.
    integer :: variable_axis = 0
  end type

  !> An array, or a section of one, in the caller's memory. The strides count elements. That of an
  !> axis with one element cannot be measured, and is 0.
  type :: section
    integer(c_intptr_t) :: address = 0
    integer :: rank = 0, extents(4) = 1
    integer(c_intptr_t) :: strides(4) = 0
  end type

  !> Either its own values, or a view of the caller's, as a block for the C library.
  type :: column
    character(name_length) :: name = ''
    character(name_length + 1) :: c_name = ''
    real(c_double), allocatable :: values(:)
    logical :: is_constant = .false.
    integer(c_intptr_t) :: view = 0
    integer(c_size_t) :: cells = 0, extents(3) = 1
    integer(c_intptr_t) :: strides(3) = 0
  end type

  type :: column_list
    type(column), allocatable :: items(:)
    integer :: count = 0
  end type

  interface section_of
    module procedure section_1, section_2, section_3, section_4
  end interface

contains

  subroutine split_names(list, names)
    character(*), intent(in) :: list
    character(name_length), allocatable, intent(out) :: names(:)
    integer :: i, first, last
    allocate (names(1 + count([(list(i:i) == ',', i=1, len(list))])))
    first = 1
    do i = 1, size(names)
      last = first + index(list(first:) // ',', ',') - 2
      names(i) = adjustl(list(first:last))
      first = last + 2
    end do
  end subroutine

  subroutine locate(list, extents, layout, place, ierr)
    character(*), intent(in) :: list
    integer, intent(in) :: extents(:)
    integer, intent(in), optional :: layout
    type(placement), intent(out) :: place
    integer, intent(out) :: ierr
    logical :: first, last
    integer :: variables

    ierr = radclosure_ok
    call split_names(list, place%names)
    variables = size(place%names)
    place%cells = product(int(extents, c_size_t)) / variables
    if (variables == 1) return

    first = extents(1) == variables
    last = extents(size(extents)) == variables
    if (present(layout)) then
      first = first .and. layout == radclosure_variables_first
      last = last .and. layout == radclosure_variables_last
    end if
    if (first .and. last .and. place%cells > 1) then
      call refuse("both the first and the last index of the array could count '" // trim(list) &
                  // "'; give layout=radclosure_variables_first or _last", ierr)
    else if (first) then
      place%variable_axis = 1
      place%spacing = 1
      place%stride = variables
    else if (last) then
      place%variable_axis = size(extents)
      place%spacing = place%cells
    else
      call refuse("the array does not have one variable for each name in '" // trim(list) // &
                  "'; leave a name blank to skip a variable", ierr)
    end if
  end subroutine

  pure integer function find(list, name)
    type(column_list), intent(in) :: list
    character(*), intent(in) :: name
    do find = list%count, 1, -1
      if (list%items(find)%name == name) return
    end do
  end function

  !> Finds the column of this name, or adds it.
  subroutine provide(list, name, i)
    type(column_list), intent(inout) :: list
    character(*), intent(in) :: name
    integer, intent(out) :: i
    type(column), allocatable :: longer(:)

    i = find(list, name)
    if (i > 0) return
    if (.not. allocated(list%items)) allocate (list%items(32))
    if (list%count == size(list%items)) then
      allocate (longer(2 * list%count))
      longer(:list%count) = list%items
      call move_alloc(longer, list%items)
    end if
    list%count = list%count + 1
    i = list%count
    list%items(i)%name = name
    list%items(i)%c_name = to_c(name)
  end subroutine

  !> Gives a column room of its own, and keeps the room that it has if that fits.
  subroutine make_room(item, cells)
    type(column), intent(inout) :: item
    integer(c_size_t), intent(in) :: cells
    if (allocated(item%values)) then
      if (size(item%values, kind=c_size_t) /= max(cells, 1_c_size_t)) deallocate (item%values)
    end if
    if (.not. allocated(item%values)) allocate (item%values(max(cells, 1_c_size_t)))
    item%is_constant = .false.
    item%cells = cells
    item%extents = [cells, 1_c_size_t, 1_c_size_t]
    item%strides = [1, 0, 0]
  end subroutine

  !> The variables of a contiguous array, with all its cells along one axis.
  subroutine add_views(list, place, array)
    type(column_list), intent(inout) :: list
    type(placement), intent(in) :: place
    type(c_ptr), intent(in) :: array
    call add_blocks(list, place, transfer(array, 0_c_intptr_t), int(place%spacing, c_intptr_t), &
                    [place%cells, 1_c_size_t, 1_c_size_t], &
                    [int(place%stride, c_intptr_t), 0_c_intptr_t, 0_c_intptr_t])
  end subroutine

  subroutine add_section(list, place, array, ierr)
    type(column_list), intent(inout) :: list
    type(placement), intent(in) :: place
    type(section), intent(in) :: array
    integer, intent(out) :: ierr
    integer(c_size_t) :: extents(3)
    integer(c_intptr_t) :: strides(3), spacing
    integer :: axis, axes

    extents = 1
    strides = 0
    spacing = 0
    axes = 0
    do axis = 1, array%rank
      if (axis == place%variable_axis) then
        spacing = array%strides(axis)
      else if (axes == 0 .or. array%extents(axis) /= 1) then
        if (axes == 3) then
          call refuse("the array for '" // trim(place%names(1)) // &
                      "' has cells along four axes; a view has at most three", ierr)
          return
        end if
        axes = axes + 1
        extents(axes) = array%extents(axis)
        strides(axes) = array%strides(axis)
      end if
    end do
    ierr = radclosure_ok
    call add_blocks(list, place, array%address, spacing, extents, strides)
  end subroutine

  subroutine add_blocks(list, place, address, spacing, extents, strides)
    type(column_list), intent(inout) :: list
    type(placement), intent(in) :: place
    integer(c_intptr_t), intent(in) :: address, spacing, strides(3)
    integer(c_size_t), intent(in) :: extents(3)
    integer :: v, i

    do v = 1, size(place%names)
      if (place%names(v) == '') cycle
      call provide(list, place%names(v), i)
      if (allocated(list%items(i)%values)) deallocate (list%items(i)%values)
      list%items(i)%is_constant = .false.
      list%items(i)%view = merge(address + (v - 1) * spacing * value_bytes, address, address /= 0)
      list%items(i)%cells = place%cells
      list%items(i)%extents = extents
      list%items(i)%strides = strides
    end do
  end subroutine

  pure logical function is_view(item)
    type(column), intent(in) :: item
    is_view = .not. allocated(item%values) .and. item%view /= 0
  end function

  !> Moves the views by so many cells. An output that overwrites an input moves with it.
  subroutine shift_views(inputs, inputs_by, outputs, outputs_by, ierr)
    type(column_list), intent(inout) :: inputs, outputs
    integer, intent(in) :: inputs_by, outputs_by
    integer, intent(out) :: ierr
    integer :: i, k, by

    ierr = radclosure_ok
    do i = 1, outputs%count
      by = outputs_by
      do k = 1, inputs%count
        if (inputs%items(k)%view /= outputs%items(i)%view) cycle
        if (is_view(inputs%items(k))) by = inputs_by
      end do
      call advance(outputs%items(i), by)
    end do
    do k = 1, inputs%count
      call advance(inputs%items(k), inputs_by)
    end do

  contains

    subroutine advance(item, cells)
      type(column), intent(inout) :: item
      integer, intent(in) :: cells
      if (cells == 0 .or. .not. is_view(item)) return
      item%view = item%view + cells * item%strides(1) * value_bytes
      if (item%strides(1) /= 0) return
      call refuse("the section for '" // trim(item%name) // "' is one cell wide, so it cannot " // &
                  'be shifted; view the next section instead', ierr)
    end subroutine

  end subroutine

  function address_of(item)
    type(column), intent(in), target :: item
    type(c_ptr) :: address_of
    address_of = transfer(item%view, c_null_ptr)
    if (allocated(item%values)) address_of = c_loc(item%values(1))
  end function

  ! Fortran 2003 does not tell a section's strides, so they are taken from its elements' addresses.

  logical function has_elements(extents, found, second)
    integer, intent(in) :: extents(:)
    type(section), intent(out) :: found
    integer, intent(out) :: second(:)
    found%rank = size(extents)
    found%extents(:found%rank) = extents
    second = min(2, extents)
    has_elements = all(extents > 0)
  end function

  subroutine measure(found, axis, neighbour)
    type(section), intent(inout) :: found
    integer, intent(in) :: axis
    type(c_ptr), intent(in) :: neighbour
    found%strides(axis) = (transfer(neighbour, found%address) - found%address) / value_bytes
  end subroutine

  type(section) function section_1(array) result(found)
    real(c_double), intent(in), target :: array(:)
    integer :: second(1)
    if (.not. has_elements(shape(array), found, second)) return
    found%address = transfer(c_loc(array(1)), found%address)
    call measure(found, 1, c_loc(array(second(1))))
  end function

  type(section) function section_2(array) result(found)
    real(c_double), intent(in), target :: array(:,:)
    integer :: second(2)
    if (.not. has_elements(shape(array), found, second)) return
    found%address = transfer(c_loc(array(1, 1)), found%address)
    call measure(found, 1, c_loc(array(second(1), 1)))
    call measure(found, 2, c_loc(array(1, second(2))))
  end function

  type(section) function section_3(array) result(found)
    real(c_double), intent(in), target :: array(:,:,:)
    integer :: second(3)
    if (.not. has_elements(shape(array), found, second)) return
    found%address = transfer(c_loc(array(1, 1, 1)), found%address)
    call measure(found, 1, c_loc(array(second(1), 1, 1)))
    call measure(found, 2, c_loc(array(1, second(2), 1)))
    call measure(found, 3, c_loc(array(1, 1, second(3))))
  end function

  type(section) function section_4(array) result(found)
    real(c_double), intent(in), target :: array(:,:,:,:)
    integer :: second(4)
    if (.not. has_elements(shape(array), found, second)) return
    found%address = transfer(c_loc(array(1, 1, 1, 1)), found%address)
    call measure(found, 1, c_loc(array(second(1), 1, 1, 1)))
    call measure(found, 2, c_loc(array(1, second(2), 1, 1)))
    call measure(found, 3, c_loc(array(1, 1, second(3), 1)))
    call measure(found, 4, c_loc(array(1, 1, 1, second(4))))
  end function

end module
