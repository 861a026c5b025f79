//! Whether a log's rows mean the same in the present problem.
//!
//! The equality tolerance and a sweep's bound may differ, since each row is judged afresh. So may the order
//! of a category's labels, since the rows are then renumbered. Any other difference is refused.

use super::description::{has_evaluator, kind_name};
use crate::problem::{Domain, List, alphabetical};
use crate::sys::memory::{Grow, OutOfMemory};

/// The first difference that makes `logged` another problem than `domain`.
pub fn difference(logged: &Domain, domain: &Domain, keeps_case: bool) -> Result<Option<String>, OutOfMemory> {
    let differs = |subject: &str, fact: &dyn Fn(&Domain) -> String| {
        let (there, here) = (fact(logged), fact(domain));
        let is_same = if keeps_case { there == here } else { there.eq_ignore_ascii_case(&here) };
        (!is_same).then(|| format!("{subject} {there} there and {here} here"))
    };
    let either = |holds: bool, yes: &str, no: &str| if holds { yes } else { no }.to_owned();
    let shown = |name: &str| either(name.is_empty(), "none", &format!("{name:?}"));
    let of_function = |k: usize| {
        let name = |of: &Domain| shown(of.function_names.get(k).map_or("", String::as_str));
        differs(&format!("the name of value {} is", k + 1), &name)
    };
    let of_objective = |k: usize| {
        let subject =
            either(domain.layout.objectives == 1, "maximize is", &format!("maximize for f{} is", k + 1));
        differs(&subject, &|of| either(of.layout.maximize[k], "on", "off"))
    };
    let source = |of: &Domain| either(has_evaluator(of), "an evaluator", "separate functions");
    let of_values = differs("the number of variables is", &|of| of.variables().to_string())
        .or_else(|| differs("the number of equalities is", &|of| of.layout.equalities.to_string()))
        .or_else(|| differs("the number of constraints is", &|of| of.layout.constraints.to_string()))
        .or_else(|| differs("the number of objectives is", &|of| of.layout.objectives.to_string()))
        .or_else(|| differs("the number of residuals is", &|of| of.layout.residuals.to_string()))
        .or_else(|| differs("the values come from", &source))
        .or_else(|| (0..domain.layout.objectives).find_map(of_objective))
        .or_else(|| (0..domain.layout.functions()).find_map(of_function));
    if of_values.is_some() {
        return Ok(of_values);
    }
    for i in 0..domain.variables() {
        let title = either(domain.name(i).is_empty(), &format!("x{}", i + 1), &shown(domain.name(i)));
        // Adding 0 makes the two zeros one.
        let bounds = |of: &Domain| format!("{:?}", [of.lower[i] + 0.0, of.upper[i] + 0.0]);
        let of_lists = difference_of_lists(logged, domain, i)?;
        let found = differs(&format!("the name of x{} is", i + 1), &|of| shown(of.name(i)))
            .or_else(|| differs(&format!("the kind of {title} is"), &|of| kind_name(of.kinds[i]).into()))
            .or_else(|| of_lists.map(|difference| format!("{title} has {difference}")))
            .or_else(|| differs(&format!("the bounds of {title} are"), &bounds));
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

/// A category may have labels on one side alone, since its positions are then all that the other knows.
fn difference_of_lists(logged: &Domain, domain: &Domain, i: usize) -> Result<Option<String>, OutOfMemory> {
    if logged.values(i).is_empty() != domain.values(i).is_empty() {
        let (with, without) = if domain.values(i).is_empty() { ("there", "here") } else { ("here", "there") };
        return Ok(Some(format!("a list of values {with}, but not {without}")));
    }
    let (there, here) = (logged.labels(i), domain.labels(i));
    if there.is_empty() || here.is_empty() {
        let (there, here) = (logged.values(i), domain.values(i));
        // Steps may be too many to go through. If the first of them agree, their bounds tell the rest.
        let most =
            if matches!((there, here), (List::Steps(_), List::Steps(_))) { 1 << 16 } else { usize::MAX };
        return Ok(first_unshared(there.iter().take(most), here.iter().take(most), "value"));
    }
    let sorted = [alphabetical(there)?, alphabetical(here)?];
    Ok(first_unshared(sorted[0].iter().map(|&k| &there[k]), sorted[1].iter().map(|&k| &here[k]), "label"))
}

/// Names the first item that only one of two ascending lists has.
fn first_unshared<T: PartialOrd + std::fmt::Debug>(
    mut there: impl Iterator<Item = T>,
    mut here: impl Iterator<Item = T>,
    noun: &str,
) -> Option<String> {
    loop {
        match (there.next(), here.next()) {
            (a, b) if a == b => a?,
            (Some(a), b) if b.as_ref().is_none_or(|b| a < *b) => {
                return Some(format!("the {noun} {a:?} there, but not here"));
            }
            (_, b) => return Some(format!("the {noun} {:?} here, but not there", b?)),
        };
    }
}

/// Turns the positions of labels in one order into those in another.
#[derive(Default)]
pub struct Renumbering(Vec<(usize, Vec<f64>)>);

impl Renumbering {
    /// For two domains without a [`difference`].
    pub fn new(from: &Domain, to: &Domain) -> Result<Self, OutOfMemory> {
        let mut axes = Vec::new();
        for i in 0..from.variables() {
            let (old, new) = (from.labels(i), to.labels(i));
            if old.len() == new.len() && old != new {
                let mut positions = Vec::new();
                positions.try_resize(old.len(), 0.0)?;
                alphabetical(old)?
                    .into_iter()
                    .zip(alphabetical(new)?)
                    .for_each(|(a, b)| positions[a] = b as f64);
                axes.push((i, positions));
            }
        }
        Ok(Self(axes))
    }

    pub fn apply(&self, x: &mut [f64]) {
        self.0.iter().for_each(|(i, positions)| x[*i] = positions[x[*i] as usize]);
    }
}
