// agp for C++17: lambdas, values in place of handles, and errors as exceptions. Header-only.
// To run on MPI ranks, include agp_mpi.h as well, before or after this header.
#ifndef AGP_HPP
#define AGP_HPP

#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "agp.h"

namespace agp {

/// A view of a point's coordinates. A function may take it as a `const double *` or a vector instead.
class Point {
public:
    Point(const double *data, std::size_t size) : data_(data), size_(size) {}
    Point(const std::vector<double> &x) : Point(x.data(), x.size()) {}

    std::size_t size() const { return size_; }
    const double *data() const { return data_; }
    const double *begin() const { return data_; }
    const double *end() const { return data_ + size_; }
    operator const double *() const { return data_; } // also gives x[i]
    operator std::vector<double>() const { return std::vector<double>(begin(), end()); }

private:
    const double *data_;
    std::size_t size_;
};

using Function = std::function<double(Point)>;

/// The least `objective` over a box, where each of `constraints`, checked in order, is at most 0.
struct Problem {
    std::vector<double> lower, upper;
    Function objective;
    std::vector<Function> constraints = {};
};

/// An agp_trial that owns its numbers.
struct Trial {
    std::vector<double> x;
    std::vector<double> values; ///< The constraints and then the objective, as far as evaluated.
    double value = 0;           ///< The last of `values`.
    double position = 0;        ///< Along the curve, from 0 to 1; NaN if the method has none.
    bool feasible = false;
};

/// An agp_result with the whole point and the search's other outputs.
struct Result {
    std::vector<double> x;
    double value = 0;
    bool feasible = false;
    agp_stop stop = AGP_STOP_NONE;
    std::uint64_t trials = 0, iterations = 0;
    double lipschitz = 0;
    std::vector<std::uint64_t> evaluations; ///< Calls of each constraint and then the objective.
    std::vector<double> estimates;          ///< Their Hoelder estimates.
    std::vector<Trial> history;             ///< With Options::keep_history; under MPI on rank 0 only.
};

/// The fields of agp_options, initialised. Its callback and its outputs have C++ forms instead.
struct Options : agp_options {
    Options() : agp_options() { agp_options_init(this); }

    /// Sees every trial, one call at a time, and returns true to stop the search.
    std::function<bool(const Trial &)> observer;
    bool keep_history = false;
    /// Receives the best point so far when an exception of any type ends the search.
    std::optional<Result> *best_on_throw = nullptr;

private:
    using agp_options::estimates;
    using agp_options::evaluations;
    using agp_options::history;
    using agp_options::observer_data;
    using agp_options::size;
};

/// A failure of the library. `what()` names the cause.
class Error : public std::runtime_error {
public:
    Error(agp_status status, const std::string &message, std::optional<Result> best = std::nullopt)
        : std::runtime_error(message), status_(status),
          best_(best ? std::make_shared<const Result>(std::move(*best)) : nullptr) {}

    agp_status status() const noexcept { return status_; }
    /// The best point so far, or null if there is none.
    const Result *best() const noexcept { return best_.get(); }

private:
    agp_status status_;
    std::shared_ptr<const Result> best_; // shared, so that copying the exception cannot throw
};

/// Workers: threads of this process. A count of 0 means the cores that it may use.
struct Threads {
    Threads(std::uint32_t threads = 0, agp_scheme shared_by = AGP_SCHEME_BATCH)
        : count(threads), scheme(shared_by) {}
    /// The count comes first. A scheme in its place would pass for a number of threads.
    Threads(decltype(AGP_SCHEME_BATCH), std::uint32_t = 0) = delete;

    std::uint32_t count;
    agp_scheme scheme;
};

/// Workers: the ranks of an MPI_Comm. A template, so that this header needs no mpi.h.
template <class Comm> struct Ranks {
    Comm comm;
    agp_scheme scheme = AGP_SCHEME_BATCH;
};
template <class Comm> Ranks(Comm) -> Ranks<Comm>;
template <class Comm> Ranks(Comm, agp_scheme) -> Ranks<Comm>;

/// What a Pareto sweep found.
struct Front {
    std::vector<Trial> points; ///< The non-dominated feasible trials, by rising bounded criterion.
    Result result;
};

namespace detail {

struct Free {
    void operator()(agp_problem *problem) const { agp_problem_free(problem); }
    void operator()(agp_search *search) const { agp_search_free(search); }
    void operator()(agp_trials *trials) const { agp_trials_free(trials); }
};
template <class T> using Handle = std::unique_ptr<T, Free>;

inline void check(agp_status status) {
    if (status < 0) throw Error(status, agp_last_error());
}

inline void check_size(const char *name, std::size_t size, std::size_t n) {
    if (size != n) {
        throw Error(AGP_ERROR_ARGUMENT, std::string(name) + " has " + std::to_string(size) +
                                            " coordinates, but lower has " + std::to_string(n));
    }
}

inline Trial own(const agp_trial &trial) {
    return {Point(trial.x, trial.n), Point(trial.values, trial.count), trial.value, trial.position,
            trial.feasible};
}

inline Handle<agp_trials> new_trials() {
    agp_trials *trials = nullptr;
    check(agp_trials_new(&trials));
    return Handle<agp_trials>(trials);
}

inline std::vector<Trial> own(const agp_trials *trials) {
    std::vector<Trial> owned(trials ? agp_trials_count(trials) : 0);
    for (std::size_t i = 0; i < owned.size(); ++i) {
        agp_trial trial{};
        check(agp_trials_get(trials, i, &trial));
        owned[i] = own(trial);
    }
    return owned;
}

// Everything that the C interface points to during one search. It cannot move.
class Run {
public:
    agp_options options{};
    agp_result summary{};
    std::vector<double> x;

    void prepare(std::size_t n, std::size_t constraints, const Options &given) {
        options = given;
        best_on_throw_ = given.best_on_throw;
        if (best_on_throw_) best_on_throw_->reset();
        x.resize(n);
        evaluations_.resize(constraints + 1);
        estimates_.resize(constraints + 1);
        if (given.keep_history) history_ = new_trials();
        observer_ = given.observer;
        options.evaluations = evaluations_.data();
        options.estimates = estimates_.data();
        options.history = history_.get();
        options.observer = observer_ ? observe : nullptr;
        options.observer_data = this;
    }

    // An exception must not unwind through the library, so the first waits here for `finish`.
    template <class T, class Body> T guard(T failure, Body &&body) noexcept {
        try {
            return body();
        } catch (...) {
            if (!failed_.exchange(true)) exception_ = std::current_exception();
            return failure;
        }
    }

    // Throws what ended a call, if anything did. `refresh` may bring `summary` up to date first.
    template <class Refresh> void finish(agp_status status, Refresh &&refresh) {
        const bool caught = failed_.exchange(false);
        if (status >= 0 && !caught) return;
        const std::string message = agp_last_error();
        refresh();
        std::optional<Result> best = best_so_far();
        if (best_on_throw_) *best_on_throw_ = best;
        if (caught) std::rethrow_exception(std::exchange(exception_, nullptr));
        throw Error(status, message, std::move(best));
    }

    Result result(bool with_history = true) const {
        return {x, summary.value, summary.feasible, summary.stop, summary.trials, summary.iterations,
                summary.lipschitz, evaluations_, estimates_, own(with_history ? history_.get() : nullptr)};
    }

private:
    static std::int32_t observe(const agp_trial *trial, void *data) noexcept {
        Run &run = *static_cast<Run *>(data);
        return run.guard(-1, [&] { return run.observer_(own(*trial)) ? 1 : 0; });
    }

    std::optional<Result> best_so_far() const {
        if (summary.trials == 0 || std::isnan(summary.value)) return std::nullopt;
        try {
            return result();
        } catch (const std::bad_alloc &) {
            return result(false); // a search that ran out of memory has no room for a copy of its history
        }
    }

    std::vector<std::uint64_t> evaluations_;
    std::vector<double> estimates_;
    Handle<agp_trials> history_;
    std::function<bool(const Trial &)> observer_;
    std::optional<Result> *best_on_throw_ = nullptr;
    std::atomic<bool> failed_{false};
    std::exception_ptr exception_;
};

// A Run in which the library calls the problem's functions.
class Solve : public Run {
public:
    Handle<agp_problem> problem;
    Handle<agp_trials> front;

    // Never throws: a rank that cannot set up must still join the collective call. It does so with a
    // null problem, which fails the call on every rank, and `finish` then throws the true cause.
    Solve(const Problem &given, const Options &settings, bool with_front) noexcept {
        guard(false, [&] {
            prepare(given.lower.size(), given.constraints.size(), settings);
            if (with_front) front = new_trials();
            problem = bind(given);
            return true;
        });
    }

    Result finish(agp_status status) {
        Run::finish(status, [] {});
        return result();
    }

private:
    struct Binding {
        const Function *function;
        Run *run;
    };

    static double call(const double *point, std::size_t n, void *data) noexcept {
        const Binding &bound = *static_cast<const Binding *>(data);
        return bound.run->guard(agp_failure(), [&] { return (*bound.function)(Point(point, n)); });
    }

    Binding *bind(const Function &function, const std::string &name) {
        if (!function) throw Error(AGP_ERROR_ARGUMENT, name + " is empty");
        return &bindings_.emplace_back(Binding{&function, this});
    }

    Handle<agp_problem> bind(const Problem &given) {
        check_size("upper", given.upper.size(), given.lower.size());
        agp_problem *raw = nullptr;
        check(agp_problem_new(given.lower.size(), given.lower.data(), given.upper.data(), &raw));
        Handle<agp_problem> bound(raw);
        bindings_.reserve(given.constraints.size() + 1); // the library keeps their addresses
        for (const Function &g : given.constraints) {
            const std::string name = "constraints[" + std::to_string(bindings_.size()) + "]";
            check(agp_problem_add_constraint(raw, call, bind(g, name)));
        }
        check(agp_problem_set_objective(raw, call, bind(given.objective, "the objective")));
        return bound;
    }

    std::vector<Binding> bindings_;
};

inline agp_status solve_on(Threads on, Solve &run) {
    return agp_solve_threads(run.problem.get(), &run.options, on.scheme, on.count, run.x.data(),
                             &run.summary);
}

// The MPI calls are looked up where these templates are used; agp_mpi.h declares them.
template <class Comm> agp_status solve_on(Ranks<Comm> on, Solve &run) {
    return agp_solve_mpi(run.problem.get(), &run.options, on.scheme, on.comm, run.x.data(), &run.summary);
}

inline agp_status sweep_on(Threads on, const std::vector<double> &bounds, Solve &run) {
    return agp_pareto(run.problem.get(), bounds.data(), bounds.size(), &run.options, on.scheme, on.count,
                      run.front.get(), &run.summary);
}

template <class Comm> agp_status sweep_on(Ranks<Comm> on, const std::vector<double> &bounds, Solve &run) {
    return agp_pareto_mpi(run.problem.get(), bounds.data(), bounds.size(), &run.options, on.scheme, on.comm,
                          run.front.get(), &run.summary);
}

} // namespace detail

/// Finds the problem's global minimum, on this thread unless `workers` is a Threads or a Ranks.
template <class Workers = Threads>
Result solve(const Problem &problem, const Options &options = {}, Workers workers = Threads{1}) {
    detail::Solve run(problem, options, false);
    return run.finish(detail::solve_on(workers, run));
}

/// Finds the global minimum of `f(double)` over [a, b]. `f` is not copied.
template <class F, class Workers = Threads>
Result minimize(F &&f, double a, double b, const Options &options = {}, Workers workers = Threads{1}) {
    return agp::solve({{a}, {b}, [&f](Point x) -> double { return f(*x.data()); }}, options, workers);
}

/// Minimises the objective with the last constraint function held at or below each bound in turn.
template <class Workers = Threads>
Front pareto(const Problem &problem, const std::vector<double> &bounds, const Options &options = {},
             Workers workers = Threads{1}) {
    detail::Solve run(problem, options, true);
    Result result = run.finish(detail::sweep_on(workers, bounds, run));
    return {detail::own(run.front.get()), std::move(result)};
}

/// A point that a Search wants evaluated.
struct Request {
    std::uint64_t ticket = 0;
    std::vector<double> x;
};

/// A search whose points the caller evaluates. It can be moved; use it from one thread at a time.
class Search {
public:
    Search(const std::vector<double> &lower, const std::vector<double> &upper, const Options &options = {},
           std::size_t constraints = 0)
        : state_(std::make_unique<State>()) {
        detail::check_size("upper", upper.size(), lower.size());
        state_->prepare(lower.size(), constraints, options);
        agp_search *raw = nullptr;
        const agp_status status =
            agp_search_new(lower.size(), lower.data(), upper.data(), constraints, &state_->options, &raw);
        state_->search.reset(raw);
        finish(status);
    }

    /// The next point. There is none when the search is `done()`, or needs an answer first.
    std::optional<Request> ask() {
        Request request{0, state().x};
        const agp_status status = agp_search_ask(handle(), request.x.data(), &request.ticket);
        finish(status);
        state().done = status == AGP_DONE;
        return status == AGP_OK ? std::optional(std::move(request)) : std::nullopt;
    }

    /// Whether the last `ask()` found the search over.
    bool done() const { return state().done; }

    /// Answers a request: the constraints up to the first one violated, and if none is, the objective.
    void tell(std::uint64_t ticket, const std::vector<double> &values) {
        finish(agp_search_tell(handle(), ticket, values.data(), values.size()));
    }

    /// Withdraws a request that will get no answer.
    void give_up(std::uint64_t ticket) { finish(agp_search_give_up(handle(), ticket)); }

    /// Adds a trial that the search did not ask for.
    void add(const std::vector<double> &x, const std::vector<double> &values) {
        detail::check_size("x", x.size(), state().x.size());
        finish(agp_search_add(handle(), x.data(), values.data(), values.size()));
    }

    /// The best point so far. If a failure has ended the search, this throws an Error that holds it.
    Result result() {
        state().finish(refresh(), [] {});
        return state().result();
    }

private:
    struct State : detail::Run {
        detail::Handle<agp_search> search;
        bool done = false;
    };

    State &state() const {
        if (!state_) throw Error(AGP_ERROR_ARGUMENT, "the Search has been moved from");
        return *state_;
    }

    agp_search *handle() const { return state().search.get(); }
    agp_status refresh() { return agp_search_result(handle(), state().x.data(), &state().summary); }

    void finish(agp_status status) {
        state().finish(status, [this] { refresh(); });
    }

    std::unique_ptr<State> state_;
};

} // namespace agp

#endif
