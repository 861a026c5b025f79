! A user of release 1.1's Fortran module. Arguments go by position where they can, so that their order is pinned.
module models
    implicit none
contains
    recursive double precision function peak(x)
        double precision, intent(in) :: x(:)
        peak = -(log10(x(1)) + 1)**2 - (x(2) - 6.8d0)**2
    end function

    ! The nearest point to (1, 2) with x <= y and x + y = 1 is (0, 1).
    recursive subroutine fit(x, values)
        double precision, intent(in) :: x(:)
        double precision, intent(out) :: values(:)
        values = [x(1) - x(2), sum(x) - 1, x - [1, 2]]
    end subroutine
end module

program user
    use, intrinsic :: iso_c_binding, only: c_bool
    use agp
    use models
    implicit none
    logical(c_bool), target :: flag = .false.
    type(agp_options) :: options
    type(agp_result) :: best
    type(agp_workers) :: workers

    options = agp_options(agp_method_auto, 0d0, 0d0, 0d0, 1d0, 0d0, 1d-5, -huge(1d0), 400, 0, 0, 3, 2)
    call agp_solve(fit, [-2d0, -2d0], [2d0, 2d0], best, options, agp_threads(2, agp_scheme_batch), &
                   [agp_variable_real, agp_variable_real], ["u", "v"], 1, 1, 2)
    if (best%status /= agp_ok .or. .not. best%feasible .or. abs(best%value - 2) > 1d-3) error stop "the fit"
    if (best%trials > 400 .or. best%iterations >= best%trials .or. best%unvisited > 1) error stop "the counts"
    if (any(abs(best%minima%x(:, 1) - best%x) > 0)) error stop "the minima"

    options = agp_options(maximize=.true., target=-0.0401d0, keep_history=.true., log_path="peak.csv", resume=.true.)
    options%starts = reshape([1d0, 2d0], [2, 1])
    call agp_minimize(peak, [1d-6, 2d0], [1d0, 40d0], best, options, workers, [agp_variable_log, agp_variable_integer])
    if (best%stop /= agp_stop_target .or. best%message /= "AGP_STOP_TARGET") error stop "the target"
    if (nint(best%x(2)) /= 7 .or. nint(best%history%x(2, 1)) /= 2) error stop "the kinds and the start"
    if (size(best%history%value) /= best%trials .or. .not. all(best%history%feasible)) error stop "the history"

    options = agp_options(method=agp_method_classic, curve=agp_curve_linear, tuning=agp_tuning_blended, stop_flag=flag)
    call agp_request_stop(flag)
    call agp_minimize(peak, [1d-6, 2d0], [1d0, 40d0], best, options)
    if (best%stop /= agp_stop_caller) error stop "the flag"

    ! MPI is not running, or the library has none.
    call agp_minimize(peak, [1d-6, 2d0], [1d0, 40d0], best, workers=agp_ranks(0, agp_scheme_async, 1, 0))
    if (all(best%status /= [agp_error_mpi, agp_error_unsupported])) error stop "the ranks"
end program
