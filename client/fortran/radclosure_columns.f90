! Named columns, and where they lie in a Fortran array.
module radclosure_columns
  use, intrinsic :: iso_c_binding
  use radclosure_c, only: refuse, radclosure_ok
  implicit none

  !> Which index of an array counts the variables: u(nvar,nx,ny,nz) or u(nx,ny,nz,nvar).
  integer, parameter :: radclosure_variables_first = 1, radclosure_variables_last = 2
  integer, parameter :: name_length = 64

  !> Variable v of cell i, both counted from 0, is element 1 + v*spacing + i*stride.
  type :: placement
    character(name_length), allocatable :: names(:)
    integer(c_size_t) :: cells = 0, spacing = 0, stride = 1
  end type

  !> Either its own values, or a view of the caller's. With stride 0 it is a constant.
  type :: column
    character(name_length) :: name = ''
    real(c_double), allocatable :: values(:)
    type(c_ptr) :: view = c_null_ptr
    integer(c_size_t) :: cells = 0, stride = 1
  end type

  type :: column_list
    type(column), allocatable :: items(:)
    integer :: count = 0
  end type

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
      place%spacing = 1
      place%stride = variables
    else if (last) then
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
  end subroutine

  !> Gives a column room of its own, and keeps the room that it has if that fits.
  subroutine make_room(item, cells)
    type(column), intent(inout) :: item
    integer(c_size_t), intent(in) :: cells
    if (allocated(item%values)) then
      if (size(item%values, kind=c_size_t) /= max(cells, 1_c_size_t)) deallocate (item%values)
    end if
    if (.not. allocated(item%values)) allocate (item%values(max(cells, 1_c_size_t)))
    item%view = c_null_ptr
    item%cells = cells
    item%stride = 1
  end subroutine

  subroutine add_views(list, place, array)
    type(column_list), intent(inout) :: list
    type(placement), intent(in) :: place
    type(c_ptr), intent(in) :: array
    real(c_double), pointer :: flat(:)
    integer :: v, i

    call c_f_pointer(array, flat, [max(place%cells, 1_c_size_t) * size(place%names)])
    do v = 1, size(place%names)
      if (place%names(v) == '') cycle
      call provide(list, place%names(v), i)
      if (allocated(list%items(i)%values)) deallocate (list%items(i)%values)
      list%items(i)%view = c_loc(flat(1 + (v - 1) * place%spacing))
      list%items(i)%cells = place%cells
      list%items(i)%stride = place%stride
    end do
  end subroutine

  function address_of(item)
    type(column), intent(in), target :: item
    type(c_ptr) :: address_of
    address_of = item%view
    if (allocated(item%values)) address_of = c_loc(item%values(1))
  end function

end module
