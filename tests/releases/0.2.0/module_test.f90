! Run with RADCLOSURE_SERVER, and with traps on floating-point exceptions.
program module_test
  use, intrinsic :: iso_c_binding
  use radclosure
  implicit none
  interface
    integer(c_int) function fork() bind(c)
      import
    end function
    integer(c_int) function wait_for(status) bind(c, name='wait')
      import
      integer(c_int), intent(out) :: status
    end function
    subroutine leave(code) bind(c, name='_exit')
      import
      integer(c_int), value :: code
    end subroutine
  end interface
  type(radclosure_evaluator) :: evaluator
  real(8) :: energy(5, 3, 2)
  integer :: i, ierr

  energy = reshape([(3d0 * i, i=1, size(energy))], shape(energy))
  call evaluator%connect(ierr, 'embedded')
  call check_all()
  call evaluator%option('chunk-bytes', '400')
  call evaluator%connect(ierr)
  call check_all()
  call check_region()
  call check_fork()
  call evaluator%close()
  print '(a)', 'passed'

contains

  subroutine check_all()
    call expect(ierr == 0, 'connect')
    call check_layouts()
    call check_views()
    call check_sections()
    call check_shifts()
    call check_changes()
    call check_errors()
    call check_fluxes()
  end subroutine

  subroutine check_fluxes()
    type(radclosure_batch) :: batch
    character(:), allocatable :: name
    logical :: takes_c_squared
    call evaluator%flux_of(batch, 'Fz', 1, name, takes_c_squared, ierr)
    call expect(ierr == 0 .and. name == 'Pxz' .and. takes_c_squared, 'the flux of Fz')
    call batch%option('components', 'covariant')
    call evaluator%flux_of(batch, 'E', 3, name, takes_c_squared, ierr)
    call expect(name == 'E_flux_z' .and. .not. takes_c_squared, 'the flux of E')
    call evaluator%flux_of(batch, 'E', 0, name, takes_c_squared, ierr)
    call expect(ierr == radclosure_invalid_argument, 'axis 0')
  end subroutine

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print '(4a)', 'failed: ', what, ': ', radclosure_last_error()
    stop 1
  end subroutine

  subroutine expect_refusal(phrase)
    character(*), intent(in) :: phrase
    character(:), allocatable :: cause
    cause = radclosure_last_error()
    call expect(ierr == radclosure_invalid_argument .and. index(cause, phrase) > 0, phrase)
  end subroutine

  subroutine start(batch)
    type(radclosure_batch), intent(out) :: batch
    call batch%closure('m1')
    call batch%option('units', 'si')
    call batch%option('units', 'natural')
    call batch%set('Fx,Fy,Fz', 0d0)
  end subroutine

  subroutine check_layouts()
    type(radclosure_batch) :: batch
    real(8) :: last(0:6, 3, 2, 4), first(4, 5, 3, 2), pressure(5, 3, 2)

    last = 0
    last(1:5, :, :, 2) = energy
    call start(batch)
    call batch%set(' , E, Fx, ', last(1:5, :, :, :))  ! without its ghost cells
    call evaluator%evaluate(batch, 'flux', ierr)
    first = -1
    call batch%get('Pxx,,Pxy,Pzz', first, ierr)
    call expect(all(abs(first(4, :, :, :) - energy / 3) < 1d-13), 'variables last to first')
    call expect(all(first(2, :, :, :) < 0) .and. all(batch%status == 0), 'a blank name')

    first(2, 1, 1, 1) = 1
    call batch%set('E,,,', first)
    call evaluator%evaluate(batch, 'Pyy', ierr)
    call batch%get('Pyy', pressure, ierr)
    call expect(all(abs(pressure - energy / 9) < 1d-13), 'variables first')
  end subroutine

  subroutine check_views()
    type(radclosure_batch) :: batch
    real(8), target :: u(2, 5, 3, 2)

    u(1, :, :, :) = energy
    call start(batch)
    call batch%option('gas', 'fixed')
    call batch%option('reduced-c', 1d0)
    call batch%set('chi_a,dt', 1d0)
    call batch%set('T', 0d0)
    call batch%view_input('E,', c_loc(u), shape(u), radclosure_variables_first)
    call batch%view_output('E,dE', c_loc(u), shape(u), radclosure_variables_first)
    call evaluator%relax(batch, '', ierr)
    call evaluator%relax(batch, '', ierr)
    call expect(all(abs(u(1, :, :, :) - energy / 4) < 1d-13), 'two steps in place')
    call expect(all(abs(u(2, :, :, :) - energy / 4) < 1d-13), 'the exchange')
  end subroutine

  subroutine check_sections()
    type(radclosure_batch) :: batch
    real(8), target :: u(0:6, 0:4, 0:3, 4), p(2, 0:6, 0:4, 0:3), pzz(5, 3, 4)

    u = -1
    u(1:5, 1:3, 1:2, 2:) = 0
    p = -1
    pzz = -1
    call start(batch)
    call batch%view_input('E,Fx,Fy,Fz', u(1:5, 1:3, 1:2, :))
    call batch%view_output('Pxx,', p(:, 1:5, 1:3, 1:2), radclosure_variables_first)
    call batch%view_output('Pzz', pzz(5:1:-1, :, 1:4:2))
    u(1:5, 1:3, 1:2, 1) = energy  ! which a copy would miss
    call evaluator%evaluate(batch, '', ierr)
    call expect(ierr == 0 .and. all(batch%status == 0), 'sections')
    call expect(all(abs(p(1, 1:5, 1:3, 1:2) - energy / 3) < 1d-13), 'inside ghost zones')
    call expect(all(abs(pzz(5:1:-1, :, 1:4:2) - energy / 3) < 1d-13), 'backwards and with gaps')
    call expect(count(p > -1) == 30 .and. count(pzz > -1) == 30, 'ghost cells')

    call start(batch)
    call batch%view_input('E', u(1:0, :, :, 1))
    call evaluator%evaluate(batch, 'flux', ierr)
    call expect(ierr == 0 .and. size(batch%status) == 0, 'an empty section')
    call batch%view_input('E', u)
    call evaluator%evaluate(batch, 'flux', ierr)
    call expect_refusal('four axes')
  end subroutine

  subroutine check_shifts()
    type(radclosure_batch) :: batch
    real(8), target :: u(2, 0:6, 3), lost(5)
    integer :: j

    u = -1
    u(1, 1:5, :) = energy(:, :, 1)
    call start(batch)
    call batch%option('gas', 'fixed')
    call batch%set('chi_a', [(1d0, j=1, 5)])
    call batch%set('dt', 1d0)
    call batch%set('T', 0d0)
    call batch%view_input('E', u(1, 1:5, 1))
    call batch%view_output('E', u(1, 1:5, 1))
    call batch%view_output('dE', lost)
    do j = 1, 3
      if (j > 1) call batch%shift(7, 0)
      call evaluator%relax(batch, '', ierr)
      call expect(all(abs(lost - energy(:, j, 1) / 2) < 1d-13), 'an output that stays')
    end do
    call expect(all(abs(u(1, 1:5, :) - energy(:, :, 1) / 2) < 1d-13), 'pencils in place')
    call expect(count(u > -1) == 15, 'between pencils')

    call start(batch)
    call batch%view_input('E', u(1, 1:1, :))
    call batch%shift(1, 0)
    call evaluator%evaluate(batch, 'flux', ierr)
    call expect_refusal('one cell wide')
  end subroutine

  ! A batch remembers its last request.
  subroutine check_changes()
    type(radclosure_batch) :: batch
    real(8), target :: pxx(5), one(1)

    call start(batch)
    call batch%set('E', 3d0)
    call evaluator%evaluate(batch, 'state,flux', ierr)
    call batch%set('E', energy(:, 1, 1))
    call evaluator%evaluate(batch, 'state,flux', ierr)
    call batch%get('Pxx', pxx, ierr)
    call expect(ierr == 0 .and. all(abs(pxx - energy(:, 1, 1) / 3) < 1d-13), 'more cells')
    pxx = 0
    call batch%view_output('Pxx', pxx)
    call evaluator%evaluate(batch, 'state,flux', ierr)
    call expect(ierr == 0 .and. all(pxx > 0), 'a result that becomes a view')

    call start(batch)
    call batch%set('E,N', 3d0)
    call evaluator%evaluate(batch, 'flux', ierr)
    call batch%closure('grad5')
    call evaluator%evaluate(batch, 'flux', ierr)
    call batch%get('Nx', one, ierr)
    call expect(ierr == 0, 'another closure')
  end subroutine

  subroutine check_errors()
    type(radclosure_batch) :: batch
    real(8) :: square(4, 4), one(1)

    square = 0
    call start(batch)
    call batch%set('E,Fx,Fy,Fz', square)
    call evaluator%evaluate(batch, 'flux', ierr)
    call expect_refusal('give layout=')
    call batch%set('E,Fx,Fy', square)
    call evaluator%evaluate(batch, 'flux', ierr)
    call expect_refusal('one variable for each name')
    call batch%set('E', energy)
    call batch%set('Fx', square)
    call evaluator%evaluate(batch, 'flux', ierr)
    call expect_refusal("'E' has 30 cells")

    call start(batch)
    call batch%set('E', -1d0)
    call evaluator%evaluate(batch, 'Pxx', ierr)
    call expect(radclosure_status_text(batch%status(1)) == 'repaired', 'a status')
    call batch%get('Pxx', square, ierr)
    call expect_refusal("the batch's cells")
    call evaluator%evaluate(batch, 'Pxx,Pzx', ierr)
    call expect_refusal("no output 'Pzx'")
    call batch%get('Pxx', one, ierr)
    call expect_refusal('no result')
  end subroutine

  subroutine check_region()
    type(radclosure_region) :: region
    type(radclosure_batch) :: batch
    call evaluator%allocate(region, 200_c_size_t, ierr)
    call expect(ierr == 0 .and. size(region%values) == 200, 'allocate')
    region%values(:100) = 3
    call start(batch)
    call batch%view_input('E', c_loc(region%values(1)), [100])
    call batch%view_output('Pxx', c_loc(region%values(101)), [100])
    call evaluator%evaluate(batch, '', ierr)
    call expect(ierr == 0 .and. all(abs(region%values(101:) - 1) < 1d-14), 'a region')
    call expect(region%is_shared(), 'sharing')
    call region%free()
  end subroutine

  subroutine check_fork()
    character(:), allocatable :: json
    integer(c_int) :: status
    if (fork() == 0) then
      call evaluator%describe(json, ierr)
      call leave(ierr)
    end if
    call expect(wait_for(status) > 0, 'wait')
    call expect(status / 256 == radclosure_forked, 'fork')
  end subroutine

end program
