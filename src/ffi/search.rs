//! `agp_search`: ask/tell.

use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::boundary::{array, create, destroy, guard, guard_with_status, pointer, thread_id};
use super::codes::{StatusCode, agp_status};
use super::log::agp_details;
use super::options::agp_options;
use super::problem::{agp_problem, read_domain};
use super::result::{Outputs, agp_result};
use super::trials::agp_trials;
use crate::error::{contain, require};
use crate::problem::Domain;
use crate::{AskTell, Error, ErrorKind, Reply};

/// A search whose points the caller evaluates: several at a time, answered in any order, from any
/// thread. A call refused with `AGP_ERROR_ARGUMENT` changes nothing.
pub struct agp_search {
    search: Mutex<AskTell<'static>>,
    /// The thread that holds the mutex, or 0. It would wait for itself if its observer called back.
    holder: AtomicUsize,
    options: agp_options,
    /// Tells this search from any other, even a later one at the same address.
    identity: Arc<()>,
}

impl agp_search {
    unsafe fn new(domain: &Domain, options: *const agp_options) -> Result<Self, Error> {
        // SAFETY: the module's contract.
        unsafe {
            let options = agp_options::read(options)?;
            let search = Mutex::new(AskTell::watched(domain, &options.settings(domain)?, options.watch())?);
            Ok(Self { search, holder: AtomicUsize::new(0), options, identity: Arc::new(()) })
        }
    }

    unsafe fn with<T>(
        handle: *mut Self,
        body: impl FnOnce(&mut AskTell<'static>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        // SAFETY: the search is a live handle.
        let this = unsafe { pointer(handle, "search")?.as_ref() };
        require!(
            this.holder.load(Ordering::Relaxed) != thread_id(),
            "search cannot be used inside its own observer"
        );
        let mut search =
            this.search.lock().map_err(|_| Error::new(ErrorKind::Internal, "search has failed before"))?;
        this.holder.store(thread_id(), Ordering::Relaxed);
        let result = contain(|| body(&mut search));
        this.holder.store(0, Ordering::Relaxed);
        result
    }
}

/// Begins a search of a box under this many constraints. The options are copied, but their
/// `observer_data`, `stop_flag` and outputs must outlive the search. With `batch` set, points come
/// in rounds, and the order of the answers has no effect.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agp_search_new(
    n: usize,
    lower: *const f64,
    upper: *const f64,
    constraints: usize,
    options: *const agp_options,
    search: *mut *mut agp_search,
) -> agp_status {
    // SAFETY: the module's contract.
    unsafe {
        create(search, "search", || agp_search::new(&read_domain(n, lower, upper, constraints)?, options))
    }
}

/// `agp_search_new` for any problem, which is copied. Only its known constraints are called, so their
/// data must outlive the search. It needs no objective, and its evaluator may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agp_search_for(
    problem: *const agp_problem,
    options: *const agp_options,
    search: *mut *mut agp_search,
) -> agp_status {
    // SAFETY: the module's contract.
    unsafe {
        create(search, "search", || agp_search::new(&pointer(problem, "problem")?.as_ref().domain, options))
    }
}

/// Gets the next point and its ticket, and returns `AGP_OK`; or returns `AGP_WAIT` or `AGP_DONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agp_search_ask(
    search: *mut agp_search,
    x: *mut f64,
    ticket: *mut u64,
) -> agp_status {
    // SAFETY: the module's contract.
    guard_with_status(|| unsafe {
        agp_search::with(search, |search| {
            let (_, ticket) = (pointer(x, "x")?, pointer(ticket, "ticket")?);
            let point = std::slice::from_raw_parts_mut(x, search.domain().variables());
            Ok(match search.ask(point)? {
                Reply::Point(issued) => {
                    ticket.write(issued);
                    StatusCode::AGP_OK
                }
                Reply::Wait => StatusCode::AGP_WAIT,
                Reply::Done => StatusCode::AGP_DONE,
            })
        })
    })
}

/// Answers a point with `count` values: the constraints' in order, up to the first that is
/// violated or undefined, and then, if there is none, the objective's. For a problem with an evaluator
/// it takes all of that one's values, at infeasible points too, and NaN where it is undefined.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agp_search_tell(
    search: *mut agp_search,
    ticket: u64,
    values: *const f64,
    count: usize,
) -> agp_status {
    // SAFETY: the module's contract.
    unsafe { agp_search_tell_with(search, ticket, values, count, null()) }
}

/// `agp_search_tell`, with what else the log should keep of the trial. `details` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agp_search_tell_with(
    search: *mut agp_search,
    ticket: u64,
    values: *const f64,
    count: usize,
    details: *const agp_details,
) -> agp_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        agp_search::with(search, |search| {
            search.tell_with(ticket, array(values, count, "values")?, agp_details::read(details)?)
        })
    })
}

/// Withdraws a point. It is not a trial, is not logged, and is not asked for again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agp_search_give_up(search: *mut agp_search, ticket: u64) -> agp_status {
    // SAFETY: the module's contract.
    guard(|| unsafe { agp_search::with(search, |search| search.give_up(ticket)) })
}

/// Adds a trial made elsewhere, with values as for `agp_search_tell`. It counts and is logged like
/// any other. Adding the same trial again does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agp_search_add(
    search: *mut agp_search,
    x: *const f64,
    values: *const f64,
    count: usize,
) -> agp_status {
    // SAFETY: the module's contract.
    unsafe { agp_search_add_with(search, x, values, count, null()) }
}

/// `agp_search_add`, with what else the log should keep of the trial. `details` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agp_search_add_with(
    search: *mut agp_search,
    x: *const f64,
    values: *const f64,
    count: usize,
    details: *const agp_details,
) -> agp_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        agp_search::with(search, |search| {
            let x = array(x, search.domain().variables(), "x")?;
            search.add_with(x, array(values, count, "values")?, agp_details::read(details)?)
        })
    })
}

/// Gets the best trial so far, at any time, and fills the outputs in the options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agp_search_result(
    search: *mut agp_search,
    x: *mut f64,
    result: *mut agp_result,
) -> agp_status {
    // SAFETY: the module's contract.
    guard(|| unsafe {
        agp_search::with(search, |state| {
            pointer(x, "x").and(pointer(result, "result"))?;
            let agp_search { options, identity, .. } = &*search;
            let others = agp_options { history: null_mut(), ..*options };
            let delivered = Outputs { result, x, front: null_mut() }.deliver(state.solution(), Some(&others));
            let followed =
                state.history().map(|history| agp_trials::follow(options.history, history, identity));
            delivered.and(followed.unwrap_or(Ok(())))
        })
    })
}

/// Frees a search, and closes its log. NULL is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agp_search_free(search: *mut agp_search) {
    // SAFETY: the module's contract.
    unsafe { destroy(search) }
}
