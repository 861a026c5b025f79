//! The lists that a variable may be confined to: values in order, or labels.

use std::fmt;
use std::sync::Arc;

use crate::Error;
use crate::error::require;
use crate::sys::memory::{Grow, OutOfMemory};

/// The most values, and the most labels, of one variable.
pub const MAX_VALUES: usize = 1 << 24;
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
    /// The positions of these labels, from 0.
    Labels(Arc<Vec<String>>),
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
