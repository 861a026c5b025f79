//! Every trial of a search, with its point in the unit box.

use crate::local::Sample;
use crate::memory::{Grow, OutOfMemory};
use crate::trial::Outcome;

/// The number of a trial, in the order asked for or added.
pub type TrialId = u32;

#[derive(Clone, Copy)]
struct Record {
    value: f64,
    /// Where the values before the last one begin in `earlier`.
    offset: u32,
    index: u16,
    earlier: u16,
}

/// The trials. One that is outstanding counts as undefined.
pub struct Archive {
    variables: usize,
    points: Vec<f64>,
    records: Vec<Record>,
    claimed: Vec<bool>,
    earlier: Vec<f64>,
}

impl Archive {
    pub fn new(variables: usize) -> Self {
        Self { variables, points: Vec::new(), records: Vec::new(), claimed: Vec::new(), earlier: Vec::new() }
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Stores a point whose values are yet to come.
    pub fn push(&mut self, point: &[f64]) -> Result<TrialId, OutOfMemory> {
        let id = i32::try_from(self.len()).map_err(|_| OutOfMemory)?;
        self.records.make_room(1)?;
        self.claimed.make_room(1)?;
        self.points.try_extend(point)?;
        self.claimed.push(false);
        self.records.push(Record { value: 0.0, offset: 0, index: 0, earlier: 0 });
        Ok(id.cast_unsigned())
    }

    /// Stores a trial's values.
    pub fn complete(&mut self, id: TrialId, values: &[f64]) -> Result<Outcome, OutOfMemory> {
        let outcome = Outcome::of(values);
        let earlier = &values[..values.len().saturating_sub(1)];
        let offset = u32::try_from(self.earlier.len()).map_err(|_| OutOfMemory)?;
        self.earlier.try_extend(earlier)?;
        self.records[id as usize] =
            Record { value: outcome.value, offset, index: outcome.index, earlier: earlier.len() as u16 };
        Ok(outcome)
    }

    #[inline]
    pub fn point(&self, id: TrialId) -> &[f64] {
        &self.points[id as usize * self.variables..][..self.variables]
    }

    #[inline]
    pub fn outcome(&self, id: TrialId) -> Outcome {
        let Record { index, value, .. } = self.records[id as usize];
        Outcome { index, value }
    }

    /// Whether a descent has had the trial, so that none need start from it.
    pub fn is_claimed(&self, id: TrialId) -> bool {
        self.claimed[id as usize]
    }

    pub fn set_claimed(&mut self, id: TrialId, claimed: bool) {
        self.claimed[id as usize] = claimed;
    }

    /// The trial's values, as far as they are defined.
    #[inline]
    pub fn values(&self, id: TrialId) -> impl Iterator<Item = f64> {
        let record = self.records[id as usize];
        let earlier = &self.earlier[record.offset as usize..][..record.earlier.into()];
        earlier.iter().copied().chain((record.index > 0).then_some(record.value))
    }

    /// A copy of the trial, for a local method.
    pub fn sample(&self, id: TrialId) -> Sample {
        Sample {
            point: self.point(id).to_vec(),
            values: self.values(id).collect(),
            outcome: self.outcome(id),
        }
    }
}
