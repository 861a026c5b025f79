//! Resuming: the driver goes through a log's steps again, with the rows in place of evaluations.
//!
//! A search depends only on the order of its calls and on the values told, so it ends up where it was,
//! with the same points outstanding. Where it asks for other points than the log holds, because the options
//! or the release have changed or a row is missing, the rows are added to it instead. That too depends only
//! on the log and the options, so the next run will add the same rows, and replay those that follow them.
//! A row that fails a known constraint is passed over, so those may change between runs.

use super::driver::Driver;
use super::interruptions::Interruptions;
use super::records::Source;
use crate::log::{Row, Rows, Step};
use crate::options::MAX_BATCH;
use crate::search::Pace;
use crate::{Error, ErrorKind};

/// The step that records a pace.
pub fn step_of(pace: Pace) -> Step {
    match pace {
        Pace::Batch(width) => Step::Batch(width as u32),
        Pace::Segments(count) => Step::Segments(count as u32),
        Pace::Free(_) => Step::Free,
    }
}

/// The pace at which to go on. A box that was cut into segments keeps their number.
pub fn pace_after(rows: &Rows, pace: Pace) -> Pace {
    let logged = rows.iter().find_map(|row| match row.steps.first() {
        Some(&Step::Segments(count)) if count <= MAX_BATCH => Some(Pace::Segments(count as usize)),
        _ => None,
    });
    logged.filter(|_| matches!(pace, Pace::Segments(_))).unwrap_or(pace)
}

/// Takes in a log's rows, and leaves the driver ready to go on at `pace`.
#[cold]
pub fn resume(
    driver: &mut Driver<'_>,
    rows: &Rows,
    pace: Pace,
    clock: &Interruptions<'_>,
) -> Result<(), Error> {
    if !rows.has_steps && !driver.domain.noisy {
        // A log of version 1 has no steps. The search starts afresh, and the cache answers for the rows.
        let mut rows = rows.iter().filter(|row| driver.domain.known.passes(row.x));
        return rows.try_for_each(|row| driver.recall.hold(row.x, row.values));
    }
    driver.recall.keeps_all = true;
    driver.set_width(Some(1))?;
    let (mut in_step, mut numbers, mut health) = (true, Vec::new(), Ok(()));
    for row in rows.iter() {
        if driver.has_trial_at(row.x) {
            continue;
        }
        if !driver.domain.known.passes(row.x) {
            in_step = false;
            continue;
        }
        driver.records.complete(&row, &mut numbers)?;
        in_step = (in_step || row.steps.contains(&Step::Restart)) && clock.due().is_none();
        match replay_row(driver, &row, &numbers, in_step) {
            Ok(was_expected) => in_step &= was_expected,
            // The answer is the best of all rows, even if the observer fails at one of them.
            Err(error) if error.kind() == ErrorKind::Callback => {
                (driver.has_failed, health) = (true, Err(error))
            }
            Err(error) => return health.and(Err(error)),
        }
    }

    set_pace(driver, step_of(pace))?;
    driver.queue_unanswered()?;
    driver.records.begin_steps(step_of(pace));
    if !in_step {
        driver.records.note(Step::Restart);
    }
    health
}

/// Takes a row, after its steps if `in_step`. Returns whether the search did as the row says.
fn replay_row(driver: &mut Driver<'_>, row: &Row<'_>, numbers: &[f64], in_step: bool) -> Result<bool, Error> {
    let mut answered = None;
    for &step in row.steps.iter().filter(|_| in_step) {
        match step {
            Step::Batch(_) | Step::Segments(_) | Step::Free => set_pace(driver, step)?,
            Step::Ask(rounds) => ask_again(driver, rounds)?,
            Step::GiveUp(later) => {
                if let Some(slot) = unanswered(driver, |slot| driver.asked_after(slot) == later)? {
                    driver.answer_undealt(slot, &[], Source::Log)?;
                }
            }
            Step::Answer(later) => answered = Some(later),
            Step::Restart | Step::Add | Step::Prior | Step::Retry(_) => {}
        }
    }
    let source = if row.steps.contains(&Step::Prior) { Source::Prior } else { Source::Log };
    let was_added = source == Source::Prior || row.steps.contains(&Step::Add);
    // A noisy search may have the same point outstanding several times.
    let is_it = |slot| {
        driver.slots.trial(slot).0 == row.x && answered.is_none_or(|later| driver.asked_after(slot) == later)
    };
    if driver.domain.noisy
        && !was_added
        && let Some(slot) = unanswered(driver, is_it)?
    {
        return driver.answer_undealt(slot, numbers, source).map(|()| true);
    }
    Ok(driver.enter(row.x, numbers, source)? || was_added)
}

/// The earliest of the points that only an evaluation can answer, among those that are `wanted`.
fn unanswered(driver: &Driver<'_>, wanted: impl Fn(usize) -> bool) -> Result<Option<usize>, Error> {
    let slots = driver.slots.in_use()?.into_iter();
    let candidates = slots.filter(|&slot| driver.slots.states[slot].needs_dealing() && wanted(slot));
    Ok(candidates.max_by_key(|&slot| driver.asked_after(slot)))
}

/// Asks for up to this many rounds, as far as the search and the unanswered points allow.
fn ask_again(driver: &mut Driver<'_>, rounds: u32) -> Result<(), Error> {
    for _ in 0..rounds {
        let is_free = !driver.round.is_joint || driver.round.slots.is_empty();
        if !is_free || driver.end.is_some() || !driver.is_listening() || !driver.ask_round()? {
            break;
        }
        if driver.end.is_none() {
            driver.recall_round()?;
        }
    }
    Ok(())
}

fn set_pace(driver: &mut Driver<'_>, pace: Step) -> Result<(), Error> {
    driver.set_width(match pace {
        Step::Batch(width) | Step::Segments(width) => Some(width.min(MAX_BATCH) as usize),
        _ => None,
    })
}
