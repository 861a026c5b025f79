! A program whose default reals and integers have 8 bytes.
program default_reals
    use, intrinsic :: iso_fortran_env, only: int32
    use agp
    implicit none
    type(agp_result) :: best

    call agp_minimize(f, [0.0], [9.0], best, workers=agp_threads(2, agp_scheme_async), kinds=[agp_variable_integer])
    if (best%status /= agp_ok .or. nint(best%x(1)) /= 3) error stop "the minimum"

    ! MPI's handles have 4 bytes or 8, as that was built. It is not running here.
    call agp_minimize(f, [0.0], [9.0], best, workers=agp_ranks(0_int32, agp_scheme_async, 2, 0_int32))
    if (all(best%status /= [agp_error_mpi, agp_error_unsupported])) error stop "short handles"
    call agp_minimize(f, [0.0], [9.0], best, workers=agp_ranks(0, group=0))
    if (all(best%status /= [agp_error_mpi, agp_error_unsupported])) error stop "long handles"
contains
    recursive real function f(x)
        real, intent(in) :: x(:)
        f = (x(1) - 3.2)**2
    end function
end program
