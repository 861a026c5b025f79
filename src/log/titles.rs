//! The titles of the columns, and how they are found again in a header.

use super::shown::is_like_date;
use super::text::skeleton;
use super::version::Version;
use crate::problem::{Domain, Role};

/// More residuals than this get no columns, which would make a log too large for people to open.
const MOST_RESIDUAL_COLUMNS: usize = 100;
/// The most numbers whose exact cell fits a spreadsheet: the widest problem's, without residuals.
const MOST_COLUMNS: usize = 2001;

/// The columns of version 3 that follow the outputs'.
#[derive(Clone, Copy)]
pub enum Detail {
    Start,
    Seconds,
    Folder,
    Failure,
    /// The outputs that have no column of their own.
    OtherOutputs,
}

impl Detail {
    pub const ALL: [Self; 5] = [Self::Start, Self::Seconds, Self::Folder, Self::Failure, Self::OtherOutputs];
    const TITLES: [&str; 5] =
        ["trial start", "trial seconds", "trial folder", "trial failure", "other outputs"];
}

/// The column of each title. A user may have deleted those that no search needs.
#[derive(Debug)]
pub struct Places {
    /// The variables, and then the values.
    pub numbers: Vec<usize>,
    pub outputs: Vec<Option<usize>>,
    pub details: Vec<Option<usize>>,
}

impl Places {
    /// Those of a new log with this many [`titles`].
    pub fn in_order(domain: &Domain, titles: usize) -> Self {
        let outputs = domain.variables() + domain.layout.functions() + residual_columns(domain);
        let details = outputs + domain.layout.outputs;
        let all = |range: std::ops::Range<usize>| range.map(Some).collect();
        Self {
            numbers: (0..outputs).collect(),
            outputs: all(outputs..details),
            details: all(details..titles),
        }
    }
}

/// The number of residuals that have columns: all or none.
pub fn residual_columns(domain: &Domain) -> usize {
    let residuals = domain.layout.range(Role::Residual);
    let fits = residuals.len() <= MOST_RESIDUAL_COLUMNS && domain.variables() + residuals.end <= MOST_COLUMNS;
    if fits { residuals.len() } else { 0 }
}

/// For the variables, the values and the outputs: a title such as `x1`, and the name, which may be empty.
fn columns(domain: &Domain) -> Vec<(String, &str)> {
    let count = |role| domain.layout.range(role).len();
    let numbered = |letter: &'static str, count: usize| {
        (1..=count)
            .map(move |i| if letter == "f" && count == 1 { letter.into() } else { format!("{letter}{i}") })
    };
    let names = |names| <[String]>::iter(names).map(String::as_str).chain(std::iter::repeat(""));
    let functions = numbered("g", count(Role::Inequality))
        .chain(numbered("h", count(Role::Equality)))
        .chain(numbered("f", count(Role::Objective)));
    (numbered("x", domain.variables()).zip(names(&domain.names)))
        .chain(functions.zip(names(&domain.function_names)))
        .chain(numbered("r", residual_columns(domain)).zip(names(&[])))
        .chain(numbered("o", count(Role::Output)).zip(names(&domain.output_names)))
        .collect()
}

/// What the variables, the values and the outputs are called.
pub fn names(domain: &Domain) -> Vec<String> {
    columns(domain)
        .into_iter()
        .map(|(title, name)| if name.is_empty() { title } else { name.into() })
        .collect()
}

/// The titles of the variables' columns, and then of the values', the outputs' and the details'.
///
/// A name is its own title where a spreadsheet keeps it as text and no other title resembles it.
/// Any other stands in brackets after the column's number, as in `x1 (=cmd())`.
pub fn titles(domain: &Domain, version: Version) -> Vec<String> {
    let details = if version == Version::Three { &Detail::TITLES[..] } else { &[] };
    let names = names(domain);
    let first_output = names.len() - domain.layout.outputs;
    let all = names.iter().map(String::as_str).chain(details.iter().copied());
    let skeletons: Vec<String> = all.map(skeleton).collect();
    let title = |(i, (numbered, name)): (usize, (String, &str))| {
        // The columns that every version has keep their titles, whatever follows them.
        let rivals = if i < first_output { &skeletons[..first_output] } else { &skeletons[..] };
        if name.is_empty() {
            numbered
        } else if stays_text(name) && rivals.iter().filter(|other| **other == skeletons[i]).count() == 1 {
            name.into()
        } else {
            format!("{numbered} ({})", name.replace(breaks_cell, "_"))
        }
    };
    columns(domain)
        .into_iter()
        .enumerate()
        .map(title)
        .chain(details.iter().map(|&title| title.into()))
        .collect()
}

/// Whether a character could end a cell or a line in some program.
fn breaks_cell(character: char) -> bool {
    ",;|\"'".contains(character) || character.is_control() || character.is_whitespace() && character != ' '
}

/// Whether no program takes a title with this text for a formula, a value or a mark of its own.
fn stays_text(name: &str) -> bool {
    let plain = skeleton(name);
    // Excel takes a file that starts with "ID" for another format, and "sep=" for an instruction.
    let is_mark = name.starts_with("ID") || name.contains('=') || plain.starts_with("agplog");
    name.starts_with(char::is_alphabetic)
        && !name.ends_with(' ')
        && !name.contains(breaks_cell)
        && !["true", "false"].contains(&plain.as_str())
        && !is_like_date(&plain)
        && !is_mark
}

/// The column of each of the [`titles`] among a header's cells, or the needed title that has none.
///
/// Another code page can change a name beyond recognition. Its column is then the one before the next title's.
pub fn find(domain: &Domain, titles: &[String], cells: &[String]) -> Result<Places, String> {
    let (mut places, mut is_taken) = (vec![None; titles.len()], vec![false; cells.len()]);
    for form in [str::to_lowercase, skeleton] {
        let cells: Vec<String> = cells.iter().map(|cell| form(cell)).collect();
        for (title, place) in titles.iter().zip(&mut places).filter(|(_, place)| place.is_none()) {
            let title = form(title);
            *place = (0..cells.len()).find(|&k| !is_taken[k] && cells[k] == title);
            place.inspect(|&k| is_taken[k] = true);
        }
    }
    let columns = columns(domain);
    let needed = columns.len() - domain.layout.outputs;
    for i in (0..columns.len())
        .rev()
        .filter(|&i| !columns[i].1.is_empty() && (i < needed || !titles[i].is_ascii()))
    {
        let next = places.get(i + 1).copied().flatten();
        places[i] = places[i].or(next.and_then(|next| next.checked_sub(1)).filter(|&k| !is_taken[k]));
    }
    let (details, outputs) = (places.split_off(columns.len()), places.split_off(needed));
    let numbers = places.into_iter().zip(titles).map(|(place, title)| place.ok_or_else(|| title.clone()));
    Ok(Places { numbers: numbers.collect::<Result<_, _>>()?, outputs, details })
}
