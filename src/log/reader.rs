//! The one reader of logs. For a search it also finds what must be mended before the file can grow.

use std::io::{Chain, Cursor, Read};

use super::details::Settings;
use super::exact::Cell;
use super::fault::Fault;
use super::header::{self, Header, MAX_HEADER};
use super::row;
use super::rows::Rows;
use super::text::{Line, Lines, Splitter, bare, read_failure};
use super::version::Version;
use super::writer::{Dialect, RowWriter};
use crate::problem::Domain;
use crate::sys::memory::Grow;

/// The last line on which the header may stand, below titles and empty rows.
const MAX_HEADER_LINE: u64 = 100;
/// The longest row is this many characters, or 128 for each number if those are more. The writer needs 41.
const MAX_NARROW_ROW: usize = 64 << 10;
/// Version 3 has this many more for a trial's details, and for each label.
const MAX_DETAILS: usize = 128 << 10;
const MAX_LABEL: usize = 16 << 10;

/// Reads a log's rows, one by one.
pub struct Reader<'a, R> {
    pub header: Header,
    /// Those read so far.
    pub rows: Rows,
    expected: Option<&'a Domain>,
    lines: Lines<Chain<Cursor<Vec<u8>>, R>>,
    /// What splits the table around the log, if there is one, and what splits the log's own cells.
    splitters: (Option<Splitter>, Splitter),
    cell: Cell,
    writer: RowWriter,
    /// The length in bytes without a torn last line, and whether the line before that was ended.
    intact: u64,
    is_ended: bool,
    /// The torn line, if a person could have typed it just as well.
    doubtful: Vec<u8>,
}

impl<'a, R: Read> Reader<'a, R> {
    /// Reads up to the header, which must be that of the `expected` problem if there is one.
    pub fn new(mut input: R, expected: Option<&'a Domain>) -> Result<Self, Fault> {
        let start = read_start(&mut input, 4)?;
        check_not_packed(&start)?;
        let mut lines = Lines::new(Cursor::new(start).chain(input), MAX_HEADER)?;
        let (header, intact, ending) = find_header(&mut lines, expected)?;
        let Header { version, domain, .. } = &header;
        lines.max_length = MAX_NARROW_ROW.max(128 * header.titles.len());
        if *version == Version::Three {
            lines.max_length += MAX_DETAILS + MAX_LABEL * domain.choices.len();
        }
        let mut dialect = Dialect { encoding: lines.encoding, ..Dialect::OWN };
        if !ending.is_empty() {
            dialect.ending = ending;
        }
        Ok(Self {
            rows: Rows::new(domain.variables(), *version != Version::One),
            expected,
            lines,
            splitters: (
                header.wrapper.map(|wrapper| Splitter::new(wrapper.delimiter)),
                Splitter::new(header.delimiter),
            ),
            cell: Cell::default(),
            writer: RowWriter::new(&header, dialect),
            intact,
            is_ended: !ending.is_empty(),
            doubtful: Vec::new(),
            header,
        })
    }

    /// Reads the next row, and returns its exact cell.
    pub fn next(&mut self) -> Result<Option<&Cell>, Fault> {
        let header = &self.header;
        while let Some(line) = self.lines.next()? {
            let text = match self.splitters.0.as_mut().zip(header.wrapper) {
                Some((outer, wrapper)) => outer.split(line.text)?.get(wrapper.column).unwrap_or_default(),
                None => line.text,
            };
            let cells = self.splitters.1.split(text)?;
            let is_row = !cells.iter().all(|cell| bare(cell).is_empty())
                || header.wrapper.is_some() && line.text.iter().any(u8::is_ascii_alphanumeric)
                // The quote that opens a label looks like padding.
                || line.ending.is_empty() && matches!(text, [b'"' | b'\'', ..]) && is_torn(&line, text, header, &mut self.writer);
            let domain = self.expected.unwrap_or(&header.domain);
            if is_row && let Err(cause) = row::parse(cells, header, domain, &mut self.cell) {
                if !line.ending.is_empty() || !is_torn(&line, text, header, &mut self.writer) {
                    return Err(damaged(&line, &cause));
                }
                self.doubtful = if text.contains(&b'[') { Vec::new() } else { line.text.to_vec() };
                break;
            }
            (self.intact, self.is_ended) = (line.end, !line.ending.is_empty());
            if is_row {
                self.writer.dialect.decimal_comma |= header.delimiter != b','
                    && header.places.numbers.iter().enumerate().any(|(i, &column)| {
                        header.domain.labels(i).is_empty()
                            && cells.get(column).is_some_and(|cell| cell.contains(&b','))
                    });
                self.rows.push(&self.cell)?;
                return Ok(Some(&self.cell));
            }
        }
        Ok(None)
    }
}

/// What a log holds, and how to continue it.
pub struct Contents {
    pub rows: Rows,
    /// Those of the header.
    pub settings: Settings,
    /// Whether the file will hold nothing but the header of a new log.
    pub is_new: bool,
    /// The length in bytes without a torn last line.
    pub intact: u64,
    /// That line, if a person could have typed it just as well.
    pub doubtful: Vec<u8>,
    /// What must follow the intact bytes before a row can: a line ending, or the rest of the header.
    pub missing: Vec<u8>,
    pub writer: RowWriter,
}

/// Reads a log of `domain`, which may be empty, for a run with these settings.
pub fn read(mut input: impl Read, domain: &Domain, settings: &Settings) -> Result<Contents, Fault> {
    let mut start = Vec::new();
    for version in Version::ALL.into_iter().filter(|version| version.serves(domain)) {
        let (header, line) = header::new(domain, settings, version)?;
        let more = read_start(&mut input, (line.len() + 1).saturating_sub(start.len()))?;
        start.try_extend(&more)?;
        if let Some(rest) = line.as_bytes().strip_prefix(&start[..]) {
            // A new file, or one whose run was killed before it wrote a row.
            return Ok(Contents {
                rows: Rows::new(domain.variables(), version != Version::One),
                is_new: version == Version::Three,
                intact: start.len() as u64,
                doubtful: Vec::new(),
                missing: rest.to_vec(),
                writer: RowWriter::new(&header, Dialect::OWN),
                settings: header.settings,
            });
        }
    }

    let mut reader = Reader::new(start.chain(input), Some(domain))?;
    while reader.next()?.is_some() {}
    let Reader { header, rows, writer, intact, is_ended, doubtful, .. } = reader;
    let mut missing = if is_ended { Vec::new() } else { writer.dialect.ending.into() };
    writer.dialect.encoding.encode(&mut missing);
    Ok(Contents { rows, settings: header.settings, is_new: false, intact, doubtful, missing, writer })
}

fn read_start(input: &mut impl Read, length: usize) -> Result<Vec<u8>, Fault> {
    let mut start = Vec::new();
    start.make_room(length)?;
    input.take(length as u64).read_to_end(&mut start).map_err(read_failure)?;
    Ok(start)
}

/// Whether a last line, whose own cells are `text`, holds nothing but the start of a row.
fn is_torn(line: &Line, text: &[u8], header: &Header, writer: &mut RowWriter) -> bool {
    let around = header.wrapper.map_or(0, |wrapper| wrapper.column + usize::from(wrapper.is_quoted));
    line.text.len() == around + text.len() && writer.could_have_begun(text)
}

fn damaged(line: &Line, cause: &str) -> Fault {
    let quotes = line.text.iter().filter(|&&byte| byte == b'"').count();
    let cause = if quotes % 2 == 1 { "a quote has no pair: no cell may hold a line break" } else { cause };
    Fault::on_line(line.number, format!("{cause}; restore or delete the line"))
}

/// Names the formats that a log is most often saved in by mistake.
fn check_not_packed(start: &[u8]) -> Result<(), Fault> {
    let what = match start {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "a workbook or a zip archive: save it as CSV"
        }
        [0x1f, 0x8b, ..] => "compressed with gzip: unpack it",
        [] => "empty: the log holds no trials yet",
        _ => return Ok(()),
    };
    Err(Fault::refused(format!("the file is {what}")))
}

/// Reads up to the header, and returns it, the offset after it and its line ending.
fn find_header(
    lines: &mut Lines<impl Read>,
    expected: Option<&Domain>,
) -> Result<(Header, u64, &'static str), Fault> {
    let mut fault = Fault::refused(format!(
        "the file is not an agp log: no header with \"agp log v\" from line 1 to {MAX_HEADER_LINE}; \
         a log needs the column of that title"
    ));
    while let Some(line) = lines.next()?.filter(|line| line.number <= MAX_HEADER_LINE) {
        match header::parse(&line, expected) {
            Ok(Some(header)) => return Ok((header, line.end, line.ending)),
            Ok(None) => {}
            // This may be a title that names the format, with the header still to come.
            Err(cause @ Fault::Refused(_)) => fault = cause,
            Err(other) => return Err(other),
        }
    }
    Err(fault)
}
