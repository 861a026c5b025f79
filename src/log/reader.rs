//! Reads a log, and finds what must be mended before it can grow.

use std::io::Read;

use super::exact::Cell;
use super::fault::Fault;
use super::header::{self, Layout, Version};
use super::row::{self, Dialect, RowWriter};
use super::rows::Rows;
use super::text::{Encoding, Line, Lines, Splitter, bare, read_failure};
use crate::problem::Domain;

/// The last line on which the header may stand, below titles and empty rows.
const MAX_HEADER_LINE: u64 = 100;
/// The longest header, in characters. That of the widest problem with the longest names takes half.
const MAX_HEADER: usize = 2 << 20;
/// The longest row is this many characters, or 128 for each number if those are more. The writer needs 41.
const MAX_NARROW_ROW: usize = 64 << 10;

/// What a log holds, and how to continue it.
pub struct Contents {
    pub rows: Rows,
    /// The length in bytes without a torn last line.
    pub intact: u64,
    /// That line, if a person could have typed it just as well.
    pub doubtful: Vec<u8>,
    /// What must follow the intact bytes before a row can: a line ending, or the rest of the header.
    pub missing: Vec<u8>,
    pub writer: RowWriter,
}

impl Contents {
    fn new(layout: &Layout, domain: &Domain, dialect: Dialect, intact: u64) -> Self {
        let rows = Rows::new(domain.variables(), layout.version != Version::One);
        Self {
            rows,
            intact,
            doubtful: Vec::new(),
            missing: Vec::new(),
            writer: RowWriter::new(layout, dialect),
        }
    }
}

/// Reads a log of `domain`, which may be empty.
pub fn read(mut input: impl Read, domain: &Domain) -> Result<Contents, Fault> {
    let mut dialect = Dialect { encoding: Encoding::Bytes, ending: "\n", decimal_comma: false };
    let mut start = Vec::new();
    let headers = [Version::Two, Version::One].map(|version| header::new(domain, version));
    input.by_ref().take(headers[0].0.len() as u64).read_to_end(&mut start).map_err(read_failure)?;
    let fits_version1 = !domain.simultaneous && !domain.layout.maximize[0];
    for (header, layout) in &headers[..if fits_version1 { 2 } else { 1 }] {
        if let Some(rest @ [_, ..]) = header.as_bytes().strip_prefix(&start[..]) {
            // A new file, or one whose run was killed while it wrote the header.
            return Ok(Contents {
                missing: rest.to_vec(),
                ..Contents::new(layout, domain, dialect, start.len() as u64)
            });
        }
    }
    check_not_packed(&start)?;

    let mut lines = Lines::new(start.chain(input), MAX_HEADER)?;
    let (layout, intact, mut ending) = find_header(&mut lines, domain)?;
    lines.max_length = MAX_NARROW_ROW.max(128 * layout.numbers.len());
    dialect.encoding = lines.encoding;
    if !ending.is_empty() {
        dialect.ending = ending;
    }

    let mut contents = Contents::new(&layout, domain, dialect, intact);
    let mut wrapper = layout.wrapper.map(|wrapper| (Splitter::new(wrapper.delimiter), wrapper.column));
    let (mut splitter, mut exact) = (Splitter::new(layout.delimiter), Cell::default());
    while let Some(line) = lines.next()? {
        let text = match &mut wrapper {
            Some((outer, column)) => outer.split(line.text)?.get(*column).unwrap_or_default(),
            None => line.text,
        };
        let cells = splitter.split(text)?;
        let is_blank = cells.iter().all(|cell| bare(cell).is_empty());
        if !is_blank || layout.wrapper.is_some() && line.text.iter().any(u8::is_ascii_alphanumeric) {
            match row::parse(cells, &layout, domain, &mut exact) {
                Ok(()) => contents.rows.push(exact.number, &exact.steps, &exact.numbers)?,
                Err(_) if line.ending.is_empty() && is_torn(&line, text, &layout, &mut contents.writer) => {
                    contents.doubtful = if text.contains(&b'[') { Vec::new() } else { line.text.to_vec() };
                    break;
                }
                Err(cause) => return Err(damaged(&line, &cause)),
            }
            contents.writer.dialect.decimal_comma |=
                layout.numbers.iter().any(|&i| cells.get(i).is_some_and(|cell| cell.contains(&b',')));
        }
        (contents.intact, ending) = (line.end, line.ending);
    }

    if ending.is_empty() {
        contents.missing = dialect.ending.into();
        dialect.encoding.encode(&mut contents.missing);
    }
    Ok(contents)
}

/// Whether a last line, whose own cells are `text`, holds nothing but the start of a row.
fn is_torn(line: &Line, text: &[u8], layout: &Layout, writer: &mut RowWriter) -> bool {
    let around = layout.wrapper.map_or(0, |wrapper| wrapper.column + usize::from(wrapper.is_quoted));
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
        _ => return Ok(()),
    };
    Err(Fault::refused(format!("the file is {what}")))
}

/// Reads up to the header, and returns its layout, the offset after it and its line ending.
fn find_header(lines: &mut Lines<impl Read>, domain: &Domain) -> Result<(Layout, u64, &'static str), Fault> {
    let mut fault = Fault::refused(format!(
        "the file is not an agp log: no header with \"agp log v\" from line 1 to {MAX_HEADER_LINE}; \
         a log needs the column of that title"
    ));
    while let Some(line) = lines.next()?.filter(|line| line.number <= MAX_HEADER_LINE) {
        match header::parse(&line, domain) {
            Ok(Some(layout)) => return Ok((layout, line.end, line.ending)),
            Ok(None) => {}
            // This may be a title that names the format, with the header still to come.
            Err(cause) => fault = cause,
        }
    }
    Err(fault)
}
