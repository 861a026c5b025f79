//! Writes one trial as a row: its numbers and texts for people, and the exact cell for agp.

use std::io::Write;
use std::time::UNIX_EPOCH;

use super::exact::{self, Cell, Entry};
use super::header::{Header, Wrapper};
use super::shown;
use super::text::Encoding;
use super::titles::Detail;
use super::version::Version;
use super::word::write_whole;
use crate::problem::Domain;

/// The cell of the outputs that have no column takes no more once it is this long.
const MOST_OTHER_OUTPUTS: usize = 8192;

/// How a log is spelled. Rows are appended in the dialect that the file was last saved in.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub encoding: Encoding,
    pub ending: &'static str,
    pub decimal_comma: bool,
}

impl Dialect {
    pub const OWN: Self = Self { encoding: Encoding::Bytes, ending: "\n", decimal_comma: false };
}

/// Formats rows, without allocating once it has made the longest.
pub struct RowWriter {
    pub dialect: Dialect,
    version: Version,
    /// The problem as the header has it.
    pub domain: Domain,
    delimiter: u8,
    wrapper: Option<Wrapper>,
    columns: Vec<Column>,
    line: Vec<u8>,
    /// The second in which the last trial began, and its text.
    clock: (u64, Vec<u8>),
}

#[derive(Clone, Copy)]
enum Column {
    Number(usize),
    Label(usize),
    Output(usize),
    Detail(Detail),
    Exact,
    Foreign,
}

impl RowWriter {
    pub fn new(header: &Header, dialect: Dialect) -> Self {
        let &Header { version, delimiter, wrapper, ref domain, ref places, .. } = header;
        let mut columns = vec![Column::Foreign; header.width];
        for (i, &column) in places.numbers.iter().enumerate() {
            columns[column] = if domain.labels(i).is_empty() { Column::Number(i) } else { Column::Label(i) };
        }
        let outputs = places.outputs.iter().zip((0..).map(Column::Output));
        for (place, column) in outputs.chain(places.details.iter().zip(Detail::ALL.map(Column::Detail))) {
            place.inspect(|&place| columns[place] = column);
        }
        columns[header.exact] = Column::Exact;
        let (domain, clock) = (domain.clone(), (u64::MAX, Vec::new()));
        Self { dialect, version, domain, delimiter, wrapper, columns, line: Vec::new(), clock }
    }

    /// The bytes to append for a trial.
    pub fn line(&mut self, entry: &Entry<'_>) -> &[u8] {
        self.line.clear();
        if let Some(Wrapper { delimiter, column, width, is_quoted }) = self.wrapper {
            let quote = is_quoted.then_some(b'"');
            self.line.extend(std::iter::repeat_n(delimiter, column).chain(quote));
            self.write_cells(entry);
            self.line.extend(quote.into_iter().chain(std::iter::repeat_n(delimiter, width - column - 1)));
        } else {
            self.write_cells(entry);
        }
        self.line.extend_from_slice(self.dialect.ending.as_bytes());
        self.dialect.encoding.encode(&mut self.line);
        &self.line
    }

    fn write_cells(&mut self, entry: &Entry<'_>) {
        for k in 0..self.columns.len() {
            match self.columns[k] {
                Column::Number(i) => self.write_number(entry.numbers.get(i).copied()),
                Column::Output(i) => self.write_number(entry.details.output(&self.domain.output_names[i])),
                Column::Label(i) => {
                    let label =
                        self.domain.labels(i).get(entry.numbers[i] as usize).map_or("", String::as_str);
                    shown::write(label, self.wrapper.is_none(), &mut self.line);
                }
                Column::Detail(detail) => self.write_detail(detail, entry),
                Column::Exact => exact::write(self.version, entry, &mut self.line),
                Column::Foreign => {}
            }
            self.line.push(self.delimiter);
        }
        self.line.pop();
    }

    fn point(&self) -> u8 {
        if self.dialect.decimal_comma && self.delimiter != b',' { b',' } else { b'.' }
    }

    /// Writes the shortest digits that read back exactly. Writing to a vector cannot fail.
    fn write_number(&mut self, number: Option<f64>) {
        let (start, point) = (self.line.len(), self.point());
        number.inspect(|number| _ = write!(self.line, "{number:?}"));
        if point != b'.' {
            self.line[start..].iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = point);
        }
    }

    fn write_detail(&mut self, detail: Detail, Entry { details, .. }: &Entry<'_>) {
        match detail {
            Detail::Start => {
                let Some(since) = details.since_1970() else { return };
                if std::mem::replace(&mut self.clock.0, since.as_secs()) != since.as_secs() {
                    self.clock.1 = humantime::format_rfc3339_seconds(UNIX_EPOCH + since).to_string().into();
                }
                self.line.extend_from_slice(&self.clock.1);
            }
            Detail::Seconds => {
                let (Some(duration), point) = (details.duration, self.point()) else { return };
                write_whole(duration.as_secs(), &mut self.line);
                // The leading 1 keeps the zeros after it, and becomes the point.
                let place = self.line.len();
                write_whole(1_000_000 + duration.subsec_micros(), &mut self.line);
                self.line[place] = point;
            }
            Detail::Folder => self.write_text(&details.folder),
            Detail::Failure => self.write_text(&details.failure),
            Detail::OtherOutputs => {
                let mut text = String::new();
                for (name, value) in &details.outputs {
                    if text.len() < MOST_OTHER_OUTPUTS && !self.domain.output_names.contains(name) {
                        text += &format!("{name}={value:?} ");
                    }
                }
                self.write_text(text.trim_end());
            }
        }
    }

    fn write_text(&mut self, text: &str) {
        if !text.is_empty() {
            shown::write(text, self.wrapper.is_none(), &mut self.line);
        }
    }

    /// Whether `text` could be the start of the cells of a row that this has written, but not all of them.
    pub fn could_have_begun(&mut self, text: &[u8]) -> bool {
        let (mut is_quoted, delimiter) = (false, self.delimiter);
        let ends_cell = |&byte: &u8| {
            is_quoted ^= byte == b'"';
            byte == delimiter && !is_quoted
        };
        let (cells, mut whole) = (Vec::from_iter(text.split(ends_cell)), Cell::default());
        for (k, cell) in cells.iter().enumerate() {
            let is_last = k + 1 == cells.len();
            let fits = match self.columns.get(k) {
                Some(Column::Number(_) | Column::Output(_)) => {
                    is_own_number(&String::from_utf8_lossy(cell).replace(',', "."), is_last)
                }
                Some(&Column::Label(i)) => self.domain.labels(i).iter().any(|label| {
                    self.line.clear();
                    shown::write(label, self.wrapper.is_none(), &mut self.line);
                    if is_last { self.line.starts_with(cell) } else { self.line == *cell }
                }),
                Some(Column::Detail(Detail::Start | Detail::Seconds)) => {
                    cell.iter().all(|byte| byte.is_ascii_digit() || b"-T:Z.,".contains(byte))
                }
                Some(Column::Detail(_)) => true,
                // With columns after the exact one, a tear can come after it. It says what they should hold.
                Some(Column::Exact) if whole.parse(&String::from_utf8_lossy(cell)).is_some() => {
                    self.line.clear();
                    if whole.numbers.len() >= self.domain.variables() {
                        self.write_cells(&whole.entry());
                    }
                    return self.line.starts_with(text) && self.line != text;
                }
                Some(Column::Exact) => is_last && exact::is_start_of_cell(self.version, cell),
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
