//! What the log's tests share. Those through the C interface are in `tests/log/`.

mod damage;
mod files;
mod fuzz;
mod problems;
mod resaved;

use super::fault::Fault;
use super::header::{self, Version};
use super::text::Encoding;
use super::{Rows, Step, reader};
use crate::problem::{Domain, Layout};

/// A trial's point and then its values.
type Row = Vec<f64>;

fn domain() -> Domain {
    Domain::new(&[-1.0 / 3.0, 0.0], &[2000.0, 1e-3], 2).unwrap()
}

fn changed(mut domain: Domain, change: impl Fn(&mut Layout)) -> Domain {
    change(&mut domain.layout);
    domain
}

/// Every length of trial and every kind of number.
fn sample() -> Vec<Row> {
    vec![
        vec![-1.0 / 3.0, 1e-3, -0.1 - 0.2, -0.0, std::f64::consts::PI],
        vec![1234.5678901234567, 1e-3 / 7.0, 2.0 / 3.0],
        vec![0.0, 5e-324, -1e300, f64::NAN],
        vec![2000.0, 1e-7 / 3.0, f64::NEG_INFINITY, -1.0, f64::INFINITY],
        vec![1.5, 0.0],
        vec![0.1, 0.0, -1.0, 7.0, f64::MAX],
        vec![1.0 / 7.0, 1e-4, -2.0, -3.0, f64::NEG_INFINITY],
    ]
}

fn bits(rows: &[Row]) -> Vec<Vec<u64>> {
    rows.iter().map(|row| row.iter().map(|number| number.to_bits()).collect()).collect()
}

const VERSIONS: [Version; 2] = [Version::One, Version::Two];
const STEPS: [Step; 2] = [Step::Batch(1), Step::Ask(1)];

fn rows_of(rows: &Rows) -> Vec<Row> {
    rows.iter().map(|row| [row.x, row.values].concat()).collect()
}

/// Resumes a log held in memory: returns its rows, and the file after `more` are appended.
fn resume(file: &[u8], more: &[Row]) -> Result<(Vec<Row>, Vec<u8>), Fault> {
    resume_in(&domain(), file, more)
}

fn resume_in(domain: &Domain, file: &[u8], more: &[Row]) -> Result<(Vec<Row>, Vec<u8>), Fault> {
    let mut contents = reader::read(file, domain)?;
    let mut file = [&file[..contents.intact as usize], &contents.missing].concat();
    for (row, number) in more.iter().zip(contents.rows.last_number() + 1..) {
        let (x, values) = row.split_at(domain.variables());
        file.extend_from_slice(contents.writer.line(number, &STEPS, x, values));
    }
    Ok((rows_of(&contents.rows), file))
}

fn log_in(version: Version, rows: &[Row]) -> String {
    String::from_utf8(resume(header::new(&domain(), version).0.as_bytes(), rows).unwrap().1).unwrap()
}

fn log_of(rows: &[Row]) -> String {
    String::from_utf8(resume(b"", rows).unwrap().1).unwrap()
}

#[track_caller]
fn check_refused(file: impl std::io::Read, domain: &Domain, words: &str) {
    match reader::read(file, domain).err() {
        Some(Fault::Refused(message)) => assert!(message.contains(words), "{message}"),
        other => panic!("{other:?} instead of {words}"),
    }
}

fn encoded(text: &str, encoding: Encoding) -> Vec<u8> {
    match encoding {
        Encoding::Bytes => text.into(),
        Encoding::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Encoding::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    }
}

/// The log with `change` applied to the decimal cells of its rows, and another delimiter.
fn respelled(log: &str, delimiter: &str, change: impl Fn(&str) -> String) -> String {
    let cell = |row: usize, cell: &str| {
        if row == 0 || cell.is_empty() || cell.starts_with('[') { cell.to_owned() } else { change(cell) }
    };
    let line = |(row, line): (usize, &str)| line.split(',').map(|text| cell(row, text)).collect::<Vec<_>>();
    log.lines().enumerate().map(|row| line(row).join(delimiter) + "\n").collect()
}

/// The sample as a spreadsheet in a comma-decimal locale saves it.
fn continental() -> String {
    let rounded = |cell: &str| format!("{:.14E}", cell.parse::<f64>().unwrap()).replace('.', ",");
    respelled(&log_of(&sample()), ";", rounded).replace('\n', "\r\n")
}
