//! The terms of a model. All of them are 0 at the *anchor*, so a site near it has few, and the model is to a
//! function of discrete variables what a Taylor polynomial is to a function of reals.
//!
//! | variable | its own terms | its *factors*, whose products with those of others are terms too |
//! | --- | --- | --- |
//! | labels | one for each label but the anchor's | the same |
//! | integer or real, at `u` units from the anchor | `u`, `u^2`, `u^3` | `u`, and `u^2` for a coarser partner |
//! | integer with few values | also one for each step on the way from the anchor | |

use super::grid::{Grid, Kind};
use crate::parameters::uses;
use crate::sys::memory::{Grow, OutOfMemory};
use crate::sys::workspace;

/// Beyond this many factors a model has no products. Nor has it beyond this many integers and reals, which
/// are seldom at the anchor, so that every trial would have every product.
const MOST_FACTORS: usize = 256;
const MOST_ORDERED: usize = 48;
/// Beyond this many terms there is no model.
const MOST_TERMS: f64 = 20_000.0;
const NONE: u32 = u32::MAX;

/// The terms of one class are expected to be about as large as each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Slope,
    Square,
    Cube,
    Step,
    Product,
    /// A product with a square, which lets a choice change a curvature.
    Bend,
}

pub const CLASSES: usize = 6;

/// The terms that are not 0 at a site: their numbers and values.
pub type Row = Vec<(u32, f64)>;

/// One variable's terms.
#[derive(Clone, Copy)]
pub struct Block {
    pub kind: Kind,
    /// The numbers of its first term and its first factor.
    pub term: usize,
    pub factor: usize,
    pub anchor: f64,
    /// The reciprocal of its unit.
    pub scale: f64,
}

impl Block {
    /// The place of a label among the variable's terms and factors. The anchor's has none.
    #[inline]
    pub fn label(&self, entry: f64) -> Option<usize> {
        (self.kind == Kind::Labels && entry != self.anchor)
            .then(|| entry as usize - usize::from(entry > self.anchor))
    }

    /// The units from the anchor to an entry.
    #[inline]
    pub fn offset(&self, entry: f64) -> f64 {
        (entry - self.anchor) * self.scale
    }
}

pub struct Basis {
    pub blocks: Vec<Block>,
    /// The number of terms that are no products, and so come first.
    pub singles: usize,
    pub factors: usize,
    /// Per product: its two factors.
    pub products: Vec<[u16; 2]>,
    /// Per two factors: their product's number among the terms.
    numbers: Vec<u32>,
    /// Per term: its group. The terms of one class in one variable, or in two, matter or do not together.
    pub groups: Vec<u32>,
    /// Per group.
    pub classes: Vec<Class>,
}

impl Basis {
    /// The terms for a grid, unless they are too many.
    pub fn new(grid: &Grid) -> Result<Option<Self>, OutOfMemory> {
        let count = grid.ranges.iter().map(|range| if range.is_smooth() { 3.0 } else { range.span() });
        if count.sum::<f64>() > MOST_TERMS {
            return Ok(None);
        }
        let (blocks, products, numbers, groups, classes) = Default::default();
        let mut basis = Self { blocks, singles: 0, factors: 0, products, numbers, groups, classes };
        for range in &grid.ranges {
            let (kind, term, factor, span) =
                (range.kind, basis.terms(), basis.factors, range.span() as usize);
            basis.blocks.try_push(Block { kind, term, factor, anchor: range.first, scale: 1.0 })?;
            if kind == Kind::Labels {
                basis.add_group(Class::Slope, span)?;
            } else {
                [Class::Slope, Class::Square, Class::Cube]
                    .into_iter()
                    .try_for_each(|c| basis.add_group(c, 1))?;
            }
            if kind == Kind::Steps {
                basis.add_group(Class::Step, span)?;
            }
            basis.factors += if kind == Kind::Labels { span } else { 2 };
        }
        basis.singles = basis.terms();
        let ordered = grid.axes(|range| range.kind != Kind::Labels).len();
        if basis.factors <= MOST_FACTORS && ordered <= MOST_ORDERED && uses::products() {
            basis.add_products(grid)?;
        }
        Ok(Some(basis))
    }

    pub fn terms(&self) -> usize {
        self.groups.len()
    }

    fn add_group(&mut self, class: Class, terms: usize) -> Result<(), OutOfMemory> {
        self.groups.try_resize(self.terms() + terms, self.classes.len() as u32)?;
        self.classes.try_push(class)
    }

    fn add_products(&mut self, grid: &Grid) -> Result<(), OutOfMemory> {
        self.numbers.try_resize(self.factors * self.factors, NONE)?;
        let n = self.blocks.len();
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            let [a, b] = [i, j].map(|axis| {
                let Block { kind, factor, .. } = self.blocks[axis];
                (
                    kind,
                    factor..factor + if kind == Kind::Labels { grid.ranges[axis].span() as usize } else { 1 },
                )
            });
            if i < j {
                self.add_table(Class::Product, a.1.clone(), b.1.clone())?;
            }
            let bends = a.0 == Kind::Labels && b.0 != Kind::Labels || a.0 == Kind::Steps && b.0 == Kind::Real;
            if bends && uses::bends() {
                self.add_table(Class::Bend, a.1, b.1.end..b.1.end + 1)?;
            }
        }
        Ok(())
    }

    /// Adds the products of each of some factors with each of some others, as one group.
    fn add_table(
        &mut self,
        class: Class,
        rows: std::ops::Range<usize>,
        columns: std::ops::Range<usize>,
    ) -> Result<(), OutOfMemory> {
        self.add_group(class, rows.len() * columns.len())?;
        for (a, b) in rows.flat_map(|a| columns.clone().map(move |b| (a, b))) {
            self.numbers[a.max(b) * self.factors + a.min(b)] = (self.singles + self.products.len()) as u32;
            self.products.try_push([a as u16, b as u16])?;
        }
        Ok(())
    }

    /// Moves the anchor. A variable's unit becomes its median distance from there among the `sites` that differ.
    pub fn move_to(&mut self, anchor: &[f64], sites: &[&[f64]]) {
        for (j, block) in self.blocks.iter_mut().enumerate() {
            block.anchor = anchor[j];
            if block.kind != Kind::Labels {
                let mut offsets: Vec<f64> = sites
                    .iter()
                    .map(|site| (site[j] - anchor[j]).abs())
                    .filter(|&offset| offset > 0.0)
                    .collect();
                let middle = offsets.len() / 2;
                if !offsets.is_empty() {
                    block.scale = offsets.select_nth_unstable_by(middle, f64::total_cmp).1.max(1e-30).recip();
                }
            }
        }
    }

    /// Writes the terms of a site, and returns the square of its distance from the anchor, in units.
    pub fn write_row(&self, site: &[f64], has_products: bool, row: &mut Row) -> f64 {
        let (mut factors, mut square) = (Vec::with_capacity(2 * site.len()), 0.0);
        row.clear();
        workspace::reserve(row, self.terms());
        for (block, &entry) in self.blocks.iter().zip(site).filter(|(block, entry)| block.anchor != **entry) {
            let (term, u) = (block.term as u32, block.offset(entry));
            if let Some(label) = block.label(entry) {
                row.push((term + label as u32, 1.0));
                factors.push((block.factor + label, 1.0));
                square += 1.0;
                continue;
            }
            row.extend([(term, u), (term + 1, u * u), (term + 2, u * u * u)]);
            factors.extend([(block.factor, u), (block.factor + 1, u * u)]);
            square += u * u;
            if block.kind == Kind::Steps {
                let steps = entry.min(block.anchor) as u32..entry.max(block.anchor) as u32;
                row.extend(steps.map(|step| (term + 3 + step, block.scale.sqrt())));
            }
        }
        if has_products && !self.products.is_empty() {
            for (i, &(a, first)) in factors.iter().enumerate() {
                let products = factors[..i]
                    .iter()
                    .map(|&(b, second)| (self.numbers[a * self.factors + b], first * second));
                row.extend(products.filter(|product| product.0 != NONE));
            }
        }
        square
    }
}
