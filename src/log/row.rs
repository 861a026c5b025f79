//! One trial as a row: its numbers in decimal for people, and the exact cell for resume.

use std::io::Write;

use csv::ByteRecord;

use super::exact::{self, Cell};
use super::header::{Layout, Version, Wrapper};
use super::step::Step;
use super::text::{Encoding, bare, quote};
use crate::problem::Domain;

/// How far a reader that is not correctly rounded, such as pandas's default one, may move a number.
const CARELESS_PARSING: f64 = 1e-11;

/// How a log is spelled. Rows are appended in the dialect that the file was last saved in.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub encoding: Encoding,
    pub ending: &'static str,
    pub decimal_comma: bool,
}

/// Formats rows, without allocating once it has made the longest.
pub struct RowWriter {
    pub dialect: Dialect,
    version: Version,
    delimiter: u8,
    wrapper: Option<Wrapper>,
    columns: Vec<Column>,
    numbers: Vec<f64>,
    line: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Column {
    Number(usize),
    Exact,
    Foreign,
}

impl RowWriter {
    pub fn new(layout: &Layout, dialect: Dialect) -> Self {
        let mut columns = vec![Column::Foreign; layout.width];
        for (i, &column) in layout.numbers.iter().enumerate() {
            columns[column] = Column::Number(i);
        }
        columns[layout.exact] = Column::Exact;
        let &Layout { version, delimiter, wrapper, .. } = layout;
        Self { dialect, version, delimiter, wrapper, columns, numbers: Vec::new(), line: Vec::new() }
    }

    /// The bytes to append for the trial of row number `row`.
    pub fn line(&mut self, row: u64, steps: &[Step], x: &[f64], values: &[f64]) -> &[u8] {
        x.clone_into(&mut self.numbers);
        self.numbers.extend_from_slice(values);
        self.line.clear();
        if let Some(Wrapper { delimiter, column, width, is_quoted }) = self.wrapper {
            let quote = is_quoted.then_some(b'"');
            self.line.extend(std::iter::repeat_n(delimiter, column).chain(quote));
            self.write_cells(row, steps);
            self.line.extend(quote.into_iter().chain(std::iter::repeat_n(delimiter, width - column - 1)));
        } else {
            self.write_cells(row, steps);
        }
        self.line.extend_from_slice(self.dialect.ending.as_bytes());
        self.dialect.encoding.encode(&mut self.line);
        &self.line
    }

    /// Appends the cells for `self.numbers`. None needs quotes.
    fn write_cells(&mut self, row: u64, steps: &[Step]) {
        let Self { numbers, line, .. } = self;
        for column in &self.columns {
            match *column {
                // The shortest digits that read back exactly. Writing to a vector cannot fail.
                Column::Number(i) if i < numbers.len() => drop(write!(line, "{:?}", numbers[i])),
                Column::Exact if self.version == Version::One => exact::write_version1(numbers, line),
                Column::Exact => exact::write(row, steps, numbers, line),
                _ => {}
            }
            line.push(self.delimiter);
        }
        line.pop();
        if self.dialect.decimal_comma && self.delimiter != b',' {
            line.iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = b',');
        }
    }

    /// Whether `text` could be the start of the cells of a row that this has written, but not all of them.
    pub fn could_have_begun(&mut self, text: &[u8]) -> bool {
        let cells: Vec<&[u8]> = text.split(|&byte| byte == self.delimiter).collect();
        let mut whole = Cell::default();
        for (k, cell) in cells.iter().enumerate() {
            let is_last = k + 1 == cells.len();
            let fits = match self.columns.get(k) {
                Some(Column::Number(_)) => {
                    is_own_number(&String::from_utf8_lossy(cell).replace(',', "."), is_last)
                }
                // With columns after the exact one, a tear can come after it. It says what they should hold.
                Some(Column::Exact) if whole.parse(&String::from_utf8_lossy(cell)).is_some() => {
                    (self.numbers, self.line) = (whole.numbers, Vec::new());
                    self.write_cells(whole.number.unwrap_or(0), &whole.steps);
                    return self.line.starts_with(text) && self.line != text;
                }
                Some(Column::Exact) => is_last && exact::is_start_of_cell(cell),
                Some(Column::Foreign) => cell.is_empty(),
                None => false,
            };
            if !fits {
                return false;
            }
        }
        true
    }
}

/// Whether a cell is empty or a number as the writer spells it; with `cut_short`, or the start of one.
fn is_own_number(cell: &str, cut_short: bool) -> bool {
    if cut_short {
        let is_word = ["NaN", "inf", "-inf"].iter().any(|word| word.starts_with(cell));
        is_word || !cell.contains(['+', 'E']) && format!("{cell}0").parse::<f64>().is_ok()
    } else {
        cell.is_empty() || cell.parse::<f64>().is_ok_and(|number| format!("{number:?}") == cell)
    }
}

/// Reads a row's exact cell into `exact`, or says what is wrong with the row.
pub fn parse(cells: &ByteRecord, layout: &Layout, domain: &Domain, exact: &mut Cell) -> Result<(), String> {
    let Some(cell) = cells.get(layout.exact).map(bare) else {
        return Err(format!("the row ends after {} of the header's {} columns", cells.len(), layout.width));
    };
    // Two rows that were joined would otherwise read as the first alone.
    if cells.iter().skip(layout.width).any(|cell| !bare(cell).is_empty()) {
        return Err(format!("the row has {} columns, but the header has {}", cells.len(), layout.width));
    }
    if cell.is_empty() {
        return Err(format!("the row is no trial: column {} has no exact numbers", layout.exact + 1));
    }
    let (n, all) = (domain.variables(), layout.numbers.len());
    let is_count = |count| match domain.simultaneous {
        true => count == all || count == n + domain.layout.functions(),
        false => (n..=all).contains(&count),
    };
    if exact.parse(&cell).is_none() || !is_count(exact.numbers.len()) {
        return Err(format!(
            "column {} should hold the exact numbers, but {} is damaged",
            layout.exact + 1,
            quote(&cell)
        ));
    }
    for (i, (&column, title)) in layout.numbers.iter().zip(&layout.titles).enumerate() {
        let cell = bare(cells.get(column).unwrap_or_default());
        let recorded = match exact.numbers.get(i) {
            Some(&number) if !shows(&cell, number) => format!("{number:?}"),
            None if !is_no_number(&cell) => "none".to_owned(),
            _ => continue,
        };
        return Err(format!("{title} is {}, but the row's exact cell has {recorded}", quote(&cell)));
    }
    let (x, values) = exact.numbers.split_at(n);
    check_trial(x, values, domain, &layout.titles)
}

/// Checks what the search relies on. The last constraint is exempt, since a Pareto sweep moves its bound.
fn check_trial(x: &[f64], values: &[f64], domain: &Domain, titles: &[String]) -> Result<(), String> {
    if let Some(i) = domain.outside(x) {
        return Err(format!("{} = {:?} is outside the bounds", titles[i], x[i]));
    }
    if let Some(i) = domain.fractional(x) {
        return Err(format!("{} = {:?} is no whole number", titles[i], x[i]));
    }
    let in_order = if domain.simultaneous { 0 } else { domain.layout.constraints.saturating_sub(1) };
    for (i, &value) in values.iter().enumerate().take(in_order) {
        let (holds, goes_on) = (domain.layout.holds(i, value), i + 1 < values.len());
        if holds != goes_on {
            return Err(format!(
                "g{} = {value:?}, yet the trial {}",
                i + 1,
                if holds { "ends there" } else { "goes on" }
            ));
        }
    }
    Ok(())
}

/// Whether a cell is one of the ways in which programs save a missing or non-finite number.
fn is_no_number(cell: &str) -> bool {
    // A spreadsheet takes -inf for a formula, and saves that or its error.
    cell.is_empty()
        || cell.starts_with(['#', '='])
        || ["na", "n/a", "null", "none"].iter().any(|word| cell.eq_ignore_ascii_case(word))
        || cell.parse::<f64>().is_ok_and(|number| !number.is_finite())
}

/// Whether a cell is `number`, rounded to as many digits as the cell has.
fn shows(cell: &str, number: f64) -> bool {
    if cell.parse() == Ok(number) {
        return true;
    }
    if !number.is_finite() {
        return is_no_number(cell);
    }
    // With the number known, there is no harm in trying both meanings of a comma, or (1) for -1.
    [('.', ','), (',', '.')].into_iter().any(|(point, group)| {
        let plain = |c| match c {
            '\u{2212}' | '(' => Some('-'),
            ')' => None,
            _ if c == point => Some('.'),
            _ if c == group || c == '\'' || c.is_whitespace() => None,
            _ => Some(c),
        };
        rounds_to(number, &cell.chars().filter_map(plain).collect::<String>()).unwrap_or(false)
    })
}

fn rounds_to(number: f64, text: &str) -> Option<bool> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let last_place = libm::exp10(f64::from(exponent.parse::<i16>().ok()?) - decimals as f64);
    // Rounding carries the largest doubles to infinity, and spreadsheets flush the smallest to zero.
    let shown = text.parse::<f64>().ok()?.clamp(f64::MIN, f64::MAX);
    Some((shown - number).abs() <= 0.5 * last_place + CARELESS_PARSING * number.abs() + f64::MIN_POSITIVE)
}
