//! A row's exact cell: the bits of its numbers, and a checksum.
//!
//! | version | cell |
//! | --- | --- |
//! | 1 | `[NUMBER:NUMBER=SUM]` |
//! | 2 | `[ROW:STEPS:NUMBERNUMBER=CRC]` |
//! | 3 | `[ROW:STEPS:NUMBERNUMBER:WORD:WORD=CRC]` |
//!
//! Spreadsheets round numbers but keep text, so this cell is the one that counts. Its closing
//! bracket also tells a whole last line from a torn one.

use std::time::{Duration, UNIX_EPOCH};

use super::details::{Details, Settings};
use super::step::{self, Step};
use super::version::Version;
use super::word::{ReadWords, Words, write_whole};

/// The most characters in a cell of Excel's. The widest problem's numbers take 32,016.
pub const MAX_CELL: usize = 32_767;

const NUMBER_DIGITS: usize = 16;
const SUM_DIGITS: usize = 4;
const CRC_DIGITS: usize = 8;

/// A row that is to be written.
pub struct Entry<'a> {
    pub number: u64,
    pub steps: &'a [Step],
    /// The point, and then its values.
    pub numbers: &'a [f64],
    pub details: &'a Details,
    /// The run's, if they are new to the log.
    pub settings: Option<&'a Settings>,
}

/// What a cell holds.
#[derive(Default)]
pub struct Cell {
    /// The row's place in the order written, from 1. Version 1 has none.
    pub number: Option<u64>,
    pub steps: Vec<Step>,
    pub numbers: Vec<f64>,
    pub details: Details,
    pub settings: Option<Settings>,
    lower_case: String,
}

/// The sum of the numbers' groups of four hexadecimal digits, which any one changed digit changes.
fn sum_of_groups(numbers: &[f64]) -> u16 {
    numbers
        .iter()
        .flat_map(|number| [0, 16, 32, 48].map(|at| (number.to_bits() >> at) as u16))
        .fold(0, u16::wrapping_add)
}

fn write_hex(bits: u64, digits: usize, out: &mut Vec<u8>) {
    let all: [u8; 16] = std::array::from_fn(|i| b"0123456789abcdef"[(bits >> (60 - 4 * i)) as usize & 15]);
    out.extend_from_slice(&all[all.len() - digits..]);
}

fn parse_hex(text: &[u8], digits: usize) -> Option<u64> {
    let shift_in = |bits: u64, &digit: &u8| Some(bits << 4 | u64::from(char::from(digit).to_digit(16)?));
    if text.len() == digits { text.iter().try_fold(0, shift_in) } else { None }
}

/// Appends the cell of version 1 for `numbers`, of which there is at least one.
fn write_version1(numbers: &[f64], out: &mut Vec<u8>) {
    for (i, number) in numbers.iter().enumerate() {
        out.push(if i == 0 { b'[' } else { b':' });
        write_hex(number.to_bits(), NUMBER_DIGITS, out);
    }
    out.push(b'=');
    write_hex(sum_of_groups(numbers).into(), SUM_DIGITS, out);
    out.push(b']');
}

/// Appends a row's cell. Steps and details that would overfill it are left out.
pub fn write(version: Version, entry: &Entry<'_>, out: &mut Vec<u8>) {
    if version == Version::One {
        return write_version1(entry.numbers, out);
    }
    let start = out.len();
    let limit = start + MAX_CELL - CRC_DIGITS - "=]".len();
    out.push(b'[');
    write_whole(entry.number, out);
    out.push(b':');
    let before_steps = out.len();
    step::write(version, entry.steps, out);
    if out.len() + ":".len() + NUMBER_DIGITS * entry.numbers.len() > limit {
        out.truncate(before_steps);
    }
    out.push(b':');
    entry.numbers.iter().for_each(|number| write_hex(number.to_bits(), NUMBER_DIGITS, out));
    if version == Version::Three {
        write_details(entry, limit, out);
    }
    let crc = crc32fast::hash(&out[start + 1..]);
    out.push(b'=');
    write_hex(crc.into(), CRC_DIGITS, out);
    out.push(b']');
}

fn write_details(Entry { details, settings, .. }: &Entry<'_>, limit: usize, out: &mut Vec<u8>) {
    let mut if_it_fits = |write: &dyn Fn(&mut Words<'_>)| {
        let before = out.len();
        write(&mut Words { out, separator: b':' });
        if out.len() > limit {
            out.truncate(before);
        }
    };
    if let Some(since) = details.since_1970() {
        if_it_fits(&|words| _ = words.word("s").whole(since.as_micros() as u64));
    }
    if let Some(duration) = details.duration {
        if_it_fits(&|words| {
            _ = words.word("n").whole(u64::try_from(duration.as_nanos()).unwrap_or(u64::MAX))
        });
    }
    if let Some(settings) = settings {
        if_it_fits(&|words| settings.write(words));
    }
    for (key, text) in [("c", &details.failure), ("d", &details.folder)] {
        if !text.is_empty() {
            if_it_fits(&|words| _ = words.word(key).text(text));
        }
    }
    for (name, value) in &details.outputs {
        if_it_fits(&|words| _ = words.word("o").text(name).number(*value));
    }
}

/// Whether `text` could be what is left of a cell that was cut short.
pub fn is_start_of_cell(version: Version, text: &[u8]) -> bool {
    let Some(inside) = text.strip_prefix(b"[") else { return text.is_empty() };
    let is_inner = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'=');
    // All versions but the first begin with the row's number.
    let is_first =
        |byte: &u8| if version == Version::One { byte.is_ascii_hexdigit() } else { byte.is_ascii_digit() };
    inside.first().is_none_or(is_first) && inside.iter().all(is_inner)
}

impl Cell {
    /// Reads a cell of any version, unless it is malformed or fails its checksum.
    pub fn parse(&mut self, text: &str) -> Option<()> {
        let Self { number, steps, numbers, details, settings, lower_case } = self;
        (*details, *settings) = Default::default();
        text.strip_prefix('[')?.strip_suffix(']')?.clone_into(lower_case);
        lower_case.make_ascii_lowercase();
        let (body, check) = lower_case.split_once('=')?;
        steps.clear();
        numbers.clear();
        let mut take =
            |digits| parse_hex(digits, NUMBER_DIGITS).map(|bits| numbers.push(f64::from_bits(bits)));
        if let Some(sum) = parse_hex(check.as_bytes(), SUM_DIGITS) {
            *number = None;
            body.split(':').map(str::as_bytes).try_for_each(take)?;
            return (sum == sum_of_groups(numbers).into()).then_some(());
        }
        if parse_hex(check.as_bytes(), CRC_DIGITS)? != crc32fast::hash(body.as_bytes()).into() {
            return None;
        }
        let mut fields = body.split(':');
        *number = Some(fields.next()?.parse().ok()?);
        step::parse(fields.next()?, steps)?;
        fields.next()?.as_bytes().chunks(NUMBER_DIGITS).try_for_each(&mut take)?;
        while let Some(key) = fields.next() {
            match key {
                "s" => details.start = UNIX_EPOCH.checked_add(Duration::from_micros(fields.whole()?)),
                "n" => details.duration = Some(Duration::from_nanos(fields.whole()?)),
                "d" => details.folder = fields.text()?,
                "c" => details.failure = fields.text()?,
                "o" => details.outputs.push((fields.text()?, fields.number()?)),
                "run" => *settings = Some(Settings::parse(&mut fields)?),
                // A later release may add words at the end, if a replay can do without them.
                _ => break,
            }
        }
        Some(())
    }

    /// The row that would have this cell.
    pub fn entry(&self) -> Entry<'_> {
        let Self { number, steps, numbers, details, settings, .. } = self;
        Entry { number: number.unwrap_or(0), steps, numbers, details, settings: settings.as_ref() }
    }
}
