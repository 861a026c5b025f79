! agp from Fortran. The functions whose names end in _f take Fortran's own communicator handle.
module agp
    use, intrinsic :: iso_c_binding
    implicit none

    integer(c_int32_t), parameter :: agp_ok = 0, agp_scheme_batch = 0

    type, bind(c) :: agp_result
        real(c_double) :: x, value
        integer(c_int64_t) :: trials, iterations
        real(c_double) :: lipschitz
        integer(c_int32_t) :: stop
        logical(c_bool) :: feasible
        integer(c_int64_t) :: reserved(8)
    end type

    interface
        integer(c_int32_t) function agp_minimize_mpi_f(f, a, b, options, scheme, comm, result) bind(c)
            import
            type(c_funptr), value :: f
            real(c_double), value :: a, b
            type(c_ptr), value :: options
            integer(c_int32_t), value :: scheme, comm
            type(agp_result), intent(out) :: result
        end function
    end interface
end module

module objective
    use, intrinsic :: iso_c_binding
    implicit none
contains
    real(c_double) function f(x) bind(c)
        real(c_double), value :: x
        f = sin(x) + sin(10 * x / 3)
    end function
end module

program minimal_mpi
    use agp
    use mpi
    use objective
    implicit none
    type(agp_result) :: best
    integer :: rank, status, error

    call MPI_Init(error)
    call MPI_Comm_rank(MPI_COMM_WORLD, rank, error)
    status = agp_minimize_mpi_f(c_funloc(f), 2.7d0, 7.5d0, c_null_ptr, agp_scheme_batch, MPI_COMM_WORLD, best)
    call MPI_Finalize(error)

    if (status /= agp_ok) error stop "agp_minimize_mpi_f failed"
    if (rank == 0) print '("f(", f0.4, ") = ", f0.4)', best%x, best%value
end program
