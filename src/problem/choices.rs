//! The lists that a variable may be confined to: values in order, or labels.

use std::fmt;
use std::sync::Arc;

use super::steps::Steps;
use crate::Error;
use crate::error::require;
use crate::sys::memory::{Grow, OutOfMemory};

/// The most values, and the most labels, of one variable.
const MAX_VALUES: usize = 1 << 24;
pub const MAX_LABELS: usize = 1 << 16;
/// The longest label, in bytes.
const MAX_LABEL: usize = 4096;

/// What a variable takes. The copies of a domain share its lists.
#[derive(Clone, Default, PartialEq)]
pub enum Choices {
    /// Whatever its kind and its bounds allow.
    #[default]
    Any,
    /// These numbers, which ascend.
    Values(Arc<Vec<f64>>),
    Steps(Steps),
    /// The positions of these labels, from 0.
    Labels(Arc<Vec<String>>),
}

/// The ascending values of a variable; none if it has no list.
#[derive(Clone, Copy, PartialEq)]
pub enum List<'a> {
    Listed(&'a [f64]),
    Steps(Steps),
}

impl List<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::Listed(values) => values.len(),
            Self::Steps(steps) => steps.count,
        }
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    pub fn get(self, k: usize) -> f64 {
        match self {
            Self::Listed(values) => values[k],
            Self::Steps(steps) => steps.get(k),
        }
    }

    pub fn iter(self) -> impl Iterator<Item = f64> {
        (0..self.len()).map(move |k| self.get(k))
    }

    /// The position of the first value that is `x` or more, or else of the last.
    pub fn position(self, x: f64) -> usize {
        let (mut low, mut high) = (0, self.len().saturating_sub(1));
        while low < high {
            let middle = low + (high - low) / 2;
            (low, high) = if self.get(middle) < x { (middle + 1, high) } else { (low, middle) };
        }
        low
    }

    /// The values as steps, if they can be written so.
    pub fn steps(self) -> Option<Steps> {
        match self {
            Self::Listed(values) => Steps::of(values),
            Self::Steps(steps) => Some(steps),
        }
    }
}

impl Choices {
    /// A checked copy of the values of the variable that messages call `owner`.
    pub fn of_values(values: &[f64], owner: &str) -> Result<Self, Error> {
        let count = values.len();
        require!(
            (1..=MAX_VALUES).contains(&count),
            "{owner} has {count} values, but needs 1 to {MAX_VALUES}"
        );
        for (k, value) in values.iter().enumerate() {
            require!(value.is_finite(), "{owner}: values[{k}] = {value}, but a value must be finite");
            require!(
                k == 0 || values[k - 1] < *value,
                "{owner}: values[{k}] = {value:?} follows {:?}, but the values must be ascending, with none repeated",
                values[k - 1]
            );
        }
        let mut copy = Vec::new();
        copy.try_extend(values)?;
        // Adding 0 turns a negative zero into the plain one.
        copy.iter_mut().for_each(|value| *value += 0.0);
        Ok(Self::Values(Arc::new(copy)))
    }

    /// The same for labels.
    pub fn of_labels(labels: &[impl AsRef<str>], owner: &str) -> Result<Self, Error> {
        let (count, mut copy) = (labels.len(), Vec::new());
        require!(
            (1..=MAX_LABELS).contains(&count),
            "{owner} has {count} labels, but needs 1 to {MAX_LABELS}"
        );
        for (k, label) in labels.iter().map(AsRef::as_ref).enumerate() {
            let len = label.len();
            require!(
                len <= MAX_LABEL,
                "{owner}: labels[{k}] has {len} bytes, but may have at most {MAX_LABEL}"
            );
            copy.try_push(copy_text(label)?)?;
        }
        for pair in alphabetical(&copy)?.windows(2) {
            let label = &copy[pair[0]];
            require!(*label != copy[pair[1]], "{owner}: the label {label:?} is repeated");
        }
        Ok(Self::Labels(Arc::new(copy)))
    }
}

/// The positions of the labels, in the order of their text.
pub fn alphabetical(labels: &[String]) -> Result<Vec<usize>, OutOfMemory> {
    let mut order = Vec::new();
    (0..labels.len()).try_for_each(|k| order.try_push(k))?;
    order.sort_unstable_by_key(|&k| &labels[k]);
    Ok(order)
}

/// A copy of one of many texts, which reports a lack of memory.
pub fn copy_text(text: &str) -> Result<String, OutOfMemory> {
    let mut copy = String::new();
    copy.try_reserve_exact(text.len()).map_err(|_| OutOfMemory)?;
    Ok(copy + text)
}

/// A long list is cut short, and a checksum stands for the rest.
impl fmt::Debug for Choices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 8;
        let mut checksum = crc32fast::Hasher::new();
        let count = match self {
            Self::Any => return f.write_str("no list"),
            Self::Steps(steps) => {
                let step = Steps { first: steps.step, most: f64::INFINITY, ..*steps }.get(0);
                return write!(f, "{:?} to {:?} in steps of {step:?}", steps.get(0), steps.most);
            }
            Self::Values(values) => {
                checksum.update(bytemuck::cast_slice(values));
                f.debug_list().entries(values.iter().take(SHOWN)).finish().map(|()| values.len())?
            }
            Self::Labels(labels) => {
                labels
                    .iter()
                    .flat_map(|label| [label.as_bytes(), &[0xff]])
                    .for_each(|part| checksum.update(part));
                f.debug_list().entries(labels.iter().take(SHOWN)).finish().map(|()| labels.len())?
            }
        };
        if count > SHOWN {
            write!(f, " and {} more ({:08x})", count - SHOWN, checksum.finalize())
        } else {
            Ok(())
        }
    }
}
