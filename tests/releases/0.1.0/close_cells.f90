! Closes a grid: on the server that RADCLOSURE_SERVER names, or else in-process.
program close_cells
  use radclosure
  implicit none
  type(radclosure_evaluator) :: evaluator
  type(radclosure_batch) :: cells
  real(8) :: u(3, 1, 1, 4) = 0, pxx(3, 1, 1)
  integer :: ierr

  u(:, 1, 1, 1) = [3d0, 1d0, 1d0]
  u(:, 1, 1, 2) = [0d0, 0.5d0, 1d0]

  call cells%closure('m1')
  call cells%option('units', 'natural')
  call cells%set('E,Fx,Fy,Fz', u)
  call evaluator%connect(ierr)
  if (ierr == 0) call evaluator%evaluate(cells, 'flux', ierr)
  if (ierr == 0) call cells%get('Pxx', pxx, ierr)
  call evaluator%close()

  if (ierr /= 0) then
    write (0, '(a)') radclosure_last_error()
    stop 1
  end if
  print '(f8.6)', pxx
end program
