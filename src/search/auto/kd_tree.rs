//! The box, halved again and again along each axis in turn.
//!
//! The cells are the dyadic intervals of the Z-order curve. Each knows the best trial inside it, and each
//! leaf lists its trials. Cuts lie at *fractions* of the sides, from 0 to 1.

use super::archive::{Archive, TrialId};
use crate::problem::Outcome;
use crate::sys::cpu::prefetch;
use crate::sys::memory::{Grow, OutOfMemory};

/// The number of a cell.
pub type CellId = u32;

/// The whole box.
pub const ROOT: CellId = 0;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Cell {
    /// With `index`, the best outcome inside.
    value: f64,
    index: u16,
    /// The number of cuts between the box and this cell, and the axis of the next, which is no greater. The
    /// global search needs twice the trials for each level, so a byte holds them.
    level: u8,
    axis: u8,
    parent: CellId,
    /// The lower half, which the upper one follows; `NONE` for a leaf.
    halves: CellId,
    /// The best trial inside. In a leaf it heads the list of them all.
    best: TrialId,
    /// Where the cell is cut, or will be.
    middle: f64,
}

impl Cell {
    fn outcome(&self) -> Outcome {
        Outcome { index: self.index, value: self.value }
    }

    fn set_best(&mut self, trial: TrialId, outcome: Outcome) {
        (self.best, self.index, self.value) = (trial, outcome.index, outcome.value);
    }
}

/// How a cell is cut.
pub struct Cut {
    pub axis: usize,
    pub middle: f64,
    pub halves: [CellId; 2],
}

/// The cells, and the trials in them.
pub struct KdTree {
    pub archive: Archive,
    /// The lower bounds.
    corner: Vec<f64>,
    cells: Vec<Cell>,
    /// Per trial: the next one in its leaf.
    next: Vec<TrialId>,
    /// Per level: the number of leaves.
    leaves: Vec<u32>,
}

impl KdTree {
    pub fn new(corner: Vec<f64>) -> Self {
        let root = Cell {
            value: 0.0,
            index: 0,
            level: 0,
            axis: 0,
            parent: NONE,
            halves: NONE,
            best: NONE,
            middle: 0.5,
        };
        Self {
            archive: Archive::new(corner.len()),
            corner,
            cells: vec![root],
            next: Vec::new(),
            leaves: vec![1],
        }
    }

    /// The fraction of a side at which a point lies.
    #[inline]
    pub fn fraction(&self, point: &[f64], axis: usize) -> f64 {
        point[axis] - self.corner[axis]
    }

    fn cell(&self, id: CellId) -> &Cell {
        &self.cells[id as usize]
    }

    /// Fetches a cell that will be cut soon.
    pub fn prefetch(&self, id: CellId) {
        prefetch(&self.cells, id as usize);
    }

    /// Fetches the best trial of a cell that has been fetched.
    pub fn prefetch_trial(&self, id: CellId) {
        let Cell { best, parent, .. } = *self.cell(id);
        prefetch(&self.cells, parent as usize);
        prefetch(&self.next, best as usize);
        self.archive.prefetch(best);
    }

    /// The number of cuts between the box and the cell.
    pub fn level(&self, id: CellId) -> usize {
        self.cell(id).level.into()
    }

    /// The number of cells that have been cut.
    pub fn cuts(&self) -> u64 {
        self.cells.len() as u64 / 2
    }

    /// The level of the largest leaf.
    pub fn coarsest_level(&self) -> usize {
        self.leaves.iter().position(|&count| count > 0).expect("the box has leaves")
    }

    pub fn is_leaf(&self, id: CellId) -> bool {
        self.cell(id).halves == NONE
    }

    /// The best outcome inside.
    pub fn outcome(&self, id: CellId) -> Outcome {
        self.cell(id).outcome()
    }

    /// The best trial inside, unless the cell is empty.
    pub fn best(&self, id: CellId) -> Option<TrialId> {
        Some(self.cell(id).best).filter(|&best| best != NONE)
    }

    /// The cell that this one, which is not the box, is a half of.
    pub fn parent(&self, half: CellId) -> CellId {
        self.cell(half).parent
    }

    /// The other half of the same cell.
    pub fn other_half(&self, half: CellId) -> CellId {
        ((half - 1) ^ 1) + 1
    }

    /// How the cell is cut, unless it is a leaf.
    #[inline]
    pub fn cut(&self, id: CellId) -> Option<Cut> {
        let &Cell { axis, middle, halves, .. } = self.cell(id);
        (halves != NONE).then(|| Cut { axis: axis.into(), middle, halves: [halves, halves + 1] })
    }

    /// The sides of the cells of a level, by axis.
    pub fn sides(&self, level: usize) -> impl Fn(usize) -> f64 + use<> {
        let (level, variables) = (level as u32, self.archive.variables() as u32);
        let (longest, halved) =
            (f64::from_bits(u64::from(1023 - level / variables) << 52), level % variables);
        move |axis| if axis < halved as usize { 0.5 * longest } else { longest }
    }

    /// The side of a cube of the cell's volume: the length `D` of its interval of the curve.
    pub fn width(&self, id: CellId) -> f64 {
        libm::exp2(-(self.level(id) as f64) / self.archive.variables() as f64)
    }

    /// The trials in a leaf, the best first.
    pub fn members(&self, leaf: CellId) -> impl Iterator<Item = TrialId> {
        std::iter::successors(self.best(leaf), |&id| {
            Some(self.next[id as usize]).filter(|&next| next != NONE)
        })
    }

    /// The leaf that holds `point`, which lies in the cell `within`.
    pub fn leaf(&self, mut within: CellId, point: &[f64]) -> CellId {
        while let Some(cut) = self.cut(within) {
            within = cut.halves[usize::from(self.fraction(point, cut.axis) >= cut.middle)];
        }
        within
    }

    /// Enters an archived trial of the cell `within`, and returns its leaf. If it is complete, it must
    /// be [ranked](Self::rank) next.
    pub fn insert(&mut self, trial: TrialId, within: CellId) -> Result<CellId, OutOfMemory> {
        self.next.try_resize(self.next.len().max(trial as usize + 1), NONE)?;
        let leaf = self.leaf(within, self.archive.point(trial));
        let head = &mut self.cells[leaf as usize].best;
        if *head == NONE {
            *head = trial;
        } else {
            self.next[trial as usize] = std::mem::replace(&mut self.next[*head as usize], trial);
        }
        Ok(leaf)
    }

    fn link(&mut self, leaf: CellId, trial: TrialId) {
        let (cell, outcome) = (&mut self.cells[leaf as usize], self.archive.outcome(trial));
        if cell.best == NONE || outcome.beats(cell.outcome()) {
            self.next[trial as usize] = cell.best;
            cell.set_best(trial, outcome);
        } else {
            self.next[trial as usize] = std::mem::replace(&mut self.next[cell.best as usize], trial);
        }
    }

    /// Takes the outcome of a trial that was entered in the cell `within`, and returns its leaf.
    pub fn rank(&mut self, trial: TrialId, within: CellId) -> CellId {
        let outcome = self.archive.outcome(trial);
        let leaf = self.leaf(within, self.archive.point(trial));
        let head = self.cell(leaf).best;
        if head != trial && outcome.beats(self.outcome(leaf)) {
            let before = self.members(leaf).find(|&other| self.next[other as usize] == trial);
            self.next[before.expect("a trial is in its leaf") as usize] = self.next[trial as usize];
            self.next[trial as usize] = head;
        }
        let mut at = leaf;
        while let Some(cell) = self.cells.get_mut(at as usize).filter(|cell| outcome.beats(cell.outcome())) {
            cell.set_best(trial, outcome);
            at = cell.parent;
        }
        leaf
    }

    /// Cuts a leaf that has trials, and shares them out. One half may be left empty.
    pub fn split(&mut self, leaf: CellId) -> Result<[CellId; 2], OutOfMemory> {
        self.cells.make_room(2)?;
        let lower = CellId::try_from(self.cells.len() + 2).map_err(|_| OutOfMemory)? - 2;
        let cell = *self.cell(leaf);
        // A good trial in the new half will be passed up this far, or further.
        prefetch(
            &self.cells,
            self.cells.get(cell.parent as usize).map_or(0, |parent| parent.parent as usize),
        );
        let axis = usize::from(cell.axis);
        let next_axis = if axis + 1 == self.archive.variables() { 0 } else { axis + 1 };
        let (level, parent) = (cell.level + 1, leaf);
        let half = Cell { value: 0.0, index: 0, level, axis: next_axis as u8, parent, best: NONE, ..cell };
        let side = self.sides(level.into())(next_axis);
        let middles = if next_axis == axis {
            [cell.middle - 0.5 * side, cell.middle + 0.5 * side]
        } else {
            [corner(self.fraction(self.archive.point(cell.best), next_axis), side) + 0.5 * side; 2]
        };
        self.cells.extend(middles.map(|middle| Cell { middle, ..half }));
        self.cells[leaf as usize].halves = lower;
        self.leaves.resize(self.leaves.len().max(usize::from(level) + 1), 0);
        self.leaves[usize::from(level) - 1] -= 1;
        self.leaves[usize::from(level)] += 2;
        let mut trial = cell.best;
        while trial != NONE {
            let next = self.next[trial as usize];
            self.link(
                lower + u32::from(self.fraction(self.archive.point(trial), axis) >= cell.middle),
                trial,
            );
            trial = next;
        }
        Ok([lower, lower + 1])
    }
}

/// Where the side that holds the coordinate `u` begins, among cells with such sides.
pub fn corner(u: f64, side: f64) -> f64 {
    (((u * reciprocal(side)) as i64) as f64 * side).min(1.0 - side)
}

/// 1 over a side, which is a power of two, without the time of a division.
#[inline]
pub fn reciprocal(side: f64) -> f64 {
    f64::from_bits((2046 << 52) - side.to_bits())
}

/// Where a point of the unit box lies along the curve, from 0 to 1: its coordinates' bits, interleaved.
pub fn position(point: &[f64]) -> f64 {
    if let &[u] = point {
        return u;
    }
    let scale = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let bit = |level: usize| {
        let coordinate = (point[level % point.len()] * scale).min(scale - 1.0) as u64;
        coordinate >> (f64::MANTISSA_DIGITS as usize - 1 - level / point.len()) & 1
    };
    (0..f64::MANTISSA_DIGITS as usize).fold(0, |bits, level| bits << 1 | bit(level)) as f64 / scale
}
