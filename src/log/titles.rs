//! The titles of the columns of numbers, and how they are found again in a header.

use crate::problem::{Domain, Role};

/// More residuals than this get no columns, which would make a log too large for people to open.
const MOST_RESIDUAL_COLUMNS: usize = 100;
/// The most numbers whose exact cell fits a spreadsheet: the widest problem's, without residuals.
const MOST_COLUMNS: usize = 2001;

/// The number of residuals that have columns: all or none.
pub fn residual_columns(domain: &Domain) -> usize {
    let fits = domain.layout.residuals <= MOST_RESIDUAL_COLUMNS
        && domain.variables() + domain.layout.numbers() <= MOST_COLUMNS;
    if fits { domain.layout.residuals } else { 0 }
}

/// The titles of the variables' columns, and then of the values'.
///
/// A name is its own title where a spreadsheet keeps it as text and no other title resembles it.
/// Any other stands in brackets after the variable's number, as in `x1 (=cmd())`.
pub fn titles(domain: &Domain) -> Vec<String> {
    let numbered = |letter: char, count: usize| (1..=count).map(move |i| format!("{letter}{i}"));
    let count = |role| domain.layout.range(role).len();
    let mut titles: Vec<String> = numbered('x', domain.variables())
        .chain(numbered('g', count(Role::Inequality)))
        .chain(numbered('h', count(Role::Equality)))
        .chain(["f".to_owned()])
        .chain(numbered('r', residual_columns(domain)))
        .collect();
    let wanted = |(i, title): (usize, &String)| {
        skeleton(if domain.name(i).is_empty() { title } else { domain.name(i) })
    };
    let skeletons: Vec<String> = titles.iter().enumerate().map(wanted).collect();
    for (i, name) in domain.names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        let is_unique = skeletons.iter().filter(|other| **other == skeletons[i]).count() == 1;
        titles[i] = if is_unique && stays_text(name) {
            name.clone()
        } else {
            format!("{} ({})", titles[i], name.replace(breaks_cell, "_"))
        };
    }
    titles
}

/// Whether a character could end a cell or a line in some program.
fn breaks_cell(character: char) -> bool {
    ",;|\"'".contains(character) || character.is_control() || character.is_whitespace() && character != ' '
}

/// Whether no program takes a cell with this text for a formula, a value or a mark of its own.
fn stays_text(name: &str) -> bool {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let plain = skeleton(name);
    let is_date =
        MONTHS.iter().any(|month| plain.starts_with(month)) && plain.ends_with(|c: char| c.is_ascii_digit());
    // Excel takes a file that starts with "ID" for another format, and "sep=" for an instruction.
    let is_mark = name.starts_with("ID") || name.contains('=') || plain.starts_with("agplog");
    name.starts_with(char::is_alphabetic)
        && !name.ends_with(' ')
        && !name.contains(breaks_cell)
        && !["true", "false"].contains(&plain.as_str())
        && !is_date
        && !is_mark
}

/// What is left of a title after programs have changed its case and its punctuation.
fn skeleton(title: &str) -> String {
    title.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The column of each title among a header's cells, or the title that has none.
///
/// Another code page can change a name beyond recognition. Its column is then the one before the next title's.
pub fn find(domain: &Domain, cells: &[String]) -> Result<Vec<usize>, String> {
    let titles = titles(domain);
    let (mut columns, mut is_taken) = (vec![None; titles.len()], vec![false; cells.len()]);
    for form in [str::to_lowercase, skeleton] {
        let cells: Vec<String> = cells.iter().map(|cell| form(cell)).collect();
        for (title, column) in titles.iter().zip(&mut columns).filter(|(_, column)| column.is_none()) {
            let title = form(title);
            *column = (0..cells.len()).find(|&k| !is_taken[k] && cells[k] == title);
            column.inspect(|&k| is_taken[k] = true);
        }
    }
    for i in (0..domain.names.len()).rev().filter(|&i| !domain.name(i).is_empty()) {
        let before_next = columns[i + 1].and_then(|next| next.checked_sub(1)).filter(|&k| !is_taken[k]);
        columns[i] = columns[i].or(before_next);
    }
    columns.into_iter().zip(titles).map(|(column, title)| column.ok_or(title)).collect()
}
