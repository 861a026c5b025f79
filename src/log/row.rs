//! Reads one row: the exact cell, which counts, and the cells for people, which must agree with it.

use csv::ByteRecord;

use super::exact::Cell;
use super::header::Header;
use super::shown;
use super::text::{bare, quote, skeleton};
use crate::problem::Domain;

/// How far a reader that is not correctly rounded, such as pandas's default one, may move a number.
const CARELESS_PARSING: f64 = 1e-11;

/// Reads a row's exact cell into `exact`, or says what is wrong with the row.
pub fn parse(cells: &ByteRecord, header: &Header, domain: &Domain, exact: &mut Cell) -> Result<(), String> {
    let Some(cell) = cells.get(header.exact).map(bare) else {
        return Err(format!("the row ends after {} of the header's {} columns", cells.len(), header.width));
    };
    // Two rows that were joined would otherwise read as the first alone.
    if cells.iter().skip(header.width).any(|cell| !bare(cell).is_empty()) {
        return Err(format!("the row has {} columns, but the header has {}", cells.len(), header.width));
    }
    if cell.is_empty() {
        return Err(format!("the row is no trial: column {} has no exact numbers", header.exact + 1));
    }
    let (n, all) = (domain.variables(), header.places.numbers.len());
    let is_count = |count| match domain.simultaneous {
        true => count == all || count == n + domain.layout.functions(),
        false => (n..=all).contains(&count),
    };
    if exact.parse(&cell).is_none() || !is_count(exact.numbers.len()) {
        return Err(format!(
            "column {} should hold the exact numbers, but {} is damaged",
            header.exact + 1,
            quote(&cell)
        ));
    }
    let (x, values) = exact.numbers.split_at(n);
    check_trial(x, values, domain, &header.titles)?;
    check_shown(cells, header, exact)
}

/// Checks that the cells for people say what the exact one does.
fn check_shown(cells: &ByteRecord, header: &Header, exact: &Cell) -> Result<(), String> {
    let Header { domain, places, titles, .. } = header;
    let numbers =
        places.numbers.iter().enumerate().map(|(i, &column)| (i, column, exact.numbers.get(i).copied()));
    // An output that did not fit the exact cell stands only in its column.
    let outputs = places.outputs.iter().zip(&domain.output_names).zip(places.numbers.len()..);
    let outputs =
        outputs.filter_map(|((column, name), i)| Some((i, (*column)?, Some(exact.details.output(name)?))));
    for (i, column, number) in numbers.chain(outputs) {
        let (cell, labels) = (bare(cells.get(column).unwrap_or_default()), domain.labels(i));
        let recorded = match number {
            Some(position) if !labels.is_empty() => match &labels[position as usize] {
                label if shows_label(&cell, label, labels) => continue,
                label => quote(label),
            },
            Some(number) if !shows(&cell, number) => format!("{number:?}"),
            None if !is_no_number(&cell) => "none".to_owned(),
            _ => continue,
        };
        return Err(format!("{} is {}, but the row's exact cell has {recorded}", titles[i], quote(&cell)));
    }
    Ok(())
}

/// Whether a cell may be what has become of one of the `labels`. Other code pages, and programs that take a
/// label for a number after all, can change it beyond recognition.
fn shows_label(cell: &str, label: &str, labels: &[String]) -> bool {
    let is_written_so = |may_quote| {
        let mut written = Vec::new();
        shown::write(label, may_quote, &mut written);
        let written = String::from_utf8_lossy(&written).replace("\"\"", "\"");
        bare(written.as_bytes()) == cell
    };
    let is_fragile = || !label.is_ascii() || !shown::is_plain(label);
    cell == label
        || is_written_so(true)
        || is_written_so(false)
        || !labels.iter().any(|other| other == cell) && (is_fragile() || skeleton(cell) == skeleton(label))
}

/// Checks what the search relies on. The last constraint is exempt, since a Pareto sweep moves its bound.
fn check_trial(x: &[f64], values: &[f64], domain: &Domain, titles: &[String]) -> Result<(), String> {
    if let Some(i) = domain.outside(x) {
        return Err(format!("{} = {:?} is outside the bounds", titles[i], x[i]));
    }
    if let Some(i) = domain.fractional(x) {
        return Err(format!("{} = {:?} is no whole number", titles[i], x[i]));
    }
    if let Some(i) = domain.unlisted(x) {
        return Err(format!("{} = {:?} is none of its values", titles[i], x[i]));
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
