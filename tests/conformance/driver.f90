program driver
  use, intrinsic :: iso_c_binding
  use radclosure
  implicit none
  interface
    subroutine exit_with(code) bind(c, name='exit')
      import
      integer(c_int), value :: code
    end subroutine
  end interface
  type(radclosure_evaluator) :: evaluator
  type(radclosure_batch) :: batch
  character(4000) :: words(9)
  character(:), allocatable :: json, options
  real(8), allocatable :: inputs(:, :), outputs(:, :)
  integer :: i, cells, more, ierr

  do i = 1, size(words)
    call get_command_argument(i, words(i))
  end do
  call evaluator%connect(ierr)
  call check()
  if (words(1) == 'describe') then
    call evaluator%describe(json, ierr)
    call check()
    print '(a)', json
    stop
  end if

  call batch%closure(words(2))
  options = trim(words(3)) // ','
  do while (len(options) > 1)
    i = index(options, '=')
    call batch%option(options(:i - 1), options(i + 1:index(options, ',') - 1))
    options = options(index(options, ',') + 1:)
  end do
  read (words(6), *) cells
  allocate (inputs(items(words(4)), cells), outputs(items(words(5)), cells))
  open (10, file=words(7), access='stream', status='old')
  read (10) inputs
  call batch%set(words(4), inputs, radclosure_variables_first)

  if (words(1) == 'evaluate') call evaluator%evaluate(batch, words(5), ierr)
  if (words(1) == 'relax') call evaluator%relax(batch, words(5), ierr)
  if (words(1) == 'initialize') call evaluator%initialize(batch, words(5), ierr)
  call check()
  call batch%get(words(5), outputs, ierr, radclosure_variables_first)
  call check()
  more = 0
  if (words(9) /= '') read (words(9), *) more
  do i = 1, more
    call batch%set(words(4), inputs, radclosure_variables_first)
    call evaluator%evaluate(batch, words(5), ierr)
    call check()
    call batch%get(words(5), outputs, ierr, radclosure_variables_first)
  end do
  open (11, file=words(8), access='stream', status='replace')
  write (11) outputs, batch%status
  call evaluator%close()

contains

  integer function items(list)
    character(*), intent(in) :: list
    integer :: k
    items = 1 + count([(list(k:k) == ',', k=1, len(list))])
  end function

  subroutine check()
    if (ierr == 0) return
    write (0, '(a)') radclosure_last_error()
    call exit_with(ierr)
  end subroutine

end program
