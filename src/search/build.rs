//! Puts together the search that a set of options describes.

use super::fixed::{Fixed, OnePoint};
use super::pareto::Sweep;
use super::segments::Segments;
use super::stages::Stages;
use super::{Search, auto, classic, nested};
use crate::domain::Domain;
use crate::local::hooke_jeeves::HookeJeeves;
use crate::memory::Grow;
use crate::{Error, Method, Options};

/// How points will be asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Rounds of up to this many points, all told before the next round.
    Batch(usize),
    /// Rounds of one point from each of this many segments.
    Segments(usize),
    /// At any time, with about this many outstanding.
    Free(usize),
}

impl Pace {
    /// The number of points outstanding at once.
    pub fn width(self) -> usize {
        let (Self::Batch(width) | Self::Segments(width) | Self::Free(width)) = self;
        width
    }
}

/// The search for checked options. With `bounds` it is a Pareto sweep.
pub fn build(
    domain: &Domain,
    options: &Options,
    pace: Pace,
    bounds: &[f64],
) -> Result<Box<dyn Search>, Error> {
    let mut starts = Vec::new();
    starts.try_extend(&options.starts)?;
    let trials = options.trial_limit().saturating_sub((starts.len() / domain.variables()) as u64);
    let search = if bounds.is_empty() {
        over_free_variables(domain, options, pace, trials)?
    } else {
        let (shape, options) = (domain.clone(), options.clone());
        let level = move |trials| over_free_variables(&shape, &options, pace, trials);
        Box::new(Sweep::new(domain, bounds, trials, Box::new(level))?)
    };
    Ok(if starts.is_empty() { search } else { Box::new(Stages::new(starts, search, None)) })
}

fn over_free_variables(
    domain: &Domain,
    options: &Options,
    pace: Pace,
    trials: u64,
) -> Result<Box<dyn Search>, Error> {
    Ok(match domain.free_axes().count() {
        0 => Box::new(Fixed::new(domain, Box::new(OnePoint::default()))),
        free if free == domain.variables() => refined(domain, options, pace, trials)?,
        _ => {
            Box::new(Fixed::new(domain, refined(&domain.of_axes(domain.free_axes()), options, pace, trials)?))
        }
    })
}

fn refined(domain: &Domain, options: &Options, pace: Pace, trials: u64) -> Result<Box<dyn Search>, Error> {
    let search = match pace {
        Pace::Segments(count) if count > 1 => {
            Box::new(Segments::new(domain, count, trials, |part| method(part, options, Pace::Batch(1)))?)
        }
        _ => method(domain, options, pace)?,
    };
    if !options.refine || options.method == Method::Auto {
        return Ok(search);
    }
    let (eps, eps_rel) = classic::accuracy(options, domain.variables());
    Ok(Box::new(Stages::new(Vec::new(), search, Some(HookeJeeves::new(domain, eps, eps_rel)))))
}

fn method(domain: &Domain, options: &Options, pace: Pace) -> Result<Box<dyn Search>, Error> {
    let free = matches!(pace, Pace::Free(_));
    match options.method {
        Method::Auto => Ok(auto::new(domain, options)),
        Method::Classic => classic::new(domain, options, free),
        Method::Nested => Ok(nested::new(domain, options, (!free).then_some(pace.width()))),
    }
}
