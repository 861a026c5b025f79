//! A log as text: its encoding, its lines and their cells.

use std::io::{self, BufRead, BufReader, Cursor, Read, SeekFrom};

use csv::ByteRecord;

use super::fault::Fault;
use crate::sys::memory::Grow;

/// The most zero bytes that are taken for a tail which a power cut left unwritten.
const MAX_ZEROS: u64 = 64 << 20;

/// How characters are stored. All that agp reads back from a log is ASCII.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    /// UTF-8, or any code page that extends ASCII.
    Bytes,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// The encoding of a file that starts so, and the length of its byte-order mark.
    fn detect(start: &[u8]) -> (Self, usize) {
        match start {
            [0xef, 0xbb, 0xbf, ..] => (Self::Bytes, 3),
            [0xff, 0xfe, ..] => (Self::Utf16Le, 2),
            [0xfe, 0xff, ..] => (Self::Utf16Be, 2),
            [1..=255, 0, ..] => (Self::Utf16Le, 0),
            [0, 1..=255, ..] => (Self::Utf16Be, 0),
            _ => (Self::Bytes, 0),
        }
    }

    /// Converts UTF-8 to this encoding.
    pub fn encode(self, text: &mut Vec<u8>) {
        if self != Self::Bytes {
            let bytes = if self == Self::Utf16Le { u16::to_le_bytes } else { u16::to_be_bytes };
            *text = String::from_utf8_lossy(text).encode_utf16().flat_map(bytes).collect();
        }
    }
}

/// One line, in UTF-8 or the file's code page.
pub struct Line<'a> {
    /// Counted from 1, as an editor does.
    pub number: u64,
    pub text: &'a [u8],
    /// Empty for a last line that was not ended.
    pub ending: &'static str,
    /// The offset in the file of the byte after the line and its ending.
    pub end: u64,
}

/// Splits a file into lines. No cell spans lines, so a stray quote damages its own line alone.
pub struct Lines<R> {
    input: BufReader<R>,
    pub encoding: Encoding,
    /// The longest line, in characters.
    pub max_length: usize,
    offset: u64,
    number: u64,
    text: Vec<u8>,
    /// A unit that was read to see whether a line feed follows a carriage return.
    ahead: Option<u16>,
}

pub fn read_failure(error: io::Error) -> Fault {
    Fault::System("read", error)
}

impl<R: Read> Lines<R> {
    /// The first read of `input` must give its byte-order mark whole.
    pub fn new(input: R, max_length: usize) -> Result<Self, Fault> {
        let mut input = BufReader::new(input);
        let (encoding, mark) = Encoding::detect(input.fill_buf().map_err(read_failure)?);
        input.consume(mark);
        Ok(Self {
            input,
            encoding,
            max_length,
            offset: mark as u64,
            number: 0,
            text: Vec::new(),
            ahead: None,
        })
    }

    /// The next code unit. Half of one at the end of the file is torn, and counts as none.
    #[inline]
    fn unit(&mut self) -> Result<Option<u16>, Fault> {
        if self.ahead.is_some() {
            return Ok(self.ahead.take());
        }
        let mut bytes = [0; 2];
        let read = match self.encoding {
            Encoding::Bytes => self.input.read_exact(&mut bytes[..1]),
            _ => self.input.read_exact(&mut bytes),
        };
        match read {
            Ok(()) if self.encoding == Encoding::Utf16Be => Ok(Some(u16::from_be_bytes(bytes))),
            Ok(()) => Ok(Some(u16::from_le_bytes(bytes))),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
            Err(error) => Err(read_failure(error)),
        }
    }

    /// After a power cut some file systems show zeros for the data that never reached the disk.
    fn skip_zero_tail(&mut self) -> Result<(), Fault> {
        for _ in 0..MAX_ZEROS {
            match self.unit()? {
                None => return Ok(()),
                Some(0) => {}
                Some(_) => break,
            }
        }
        Err(Fault::on_line(
            self.number,
            "it holds zero bytes: the file is damaged, or not UTF-8 or UTF-16 text",
        ))
    }

    /// Moves up to `most` buffered bytes to the line, as far as none could end it. Returns how many.
    fn take_ordinary_bytes(&mut self, most: usize) -> Result<usize, Fault> {
        if self.encoding != Encoding::Bytes || self.ahead.is_some() {
            return Ok(0);
        }
        let buffered = self.input.buffer();
        let count = buffered.iter().take(most).take_while(|&&byte| byte > b'\r').count();
        self.text.try_extend(&buffered[..count])?;
        self.input.consume(count);
        Ok(count)
    }

    /// The next line, if there is one.
    pub fn next(&mut self) -> Result<Option<Line<'_>>, Fault> {
        self.number += 1;
        self.text.clear();
        let mut length = 0;
        let ending = loop {
            length += self.take_ordinary_bytes(self.max_length - length)?;
            self.text.make_room(4)?;
            match self.unit()? {
                None => break "",
                Some(0) => break self.skip_zero_tail().map(|()| "")?,
                Some(0x0a) => break "\n",
                Some(0x0d) => {
                    self.ahead = self.unit()?;
                    break if self.ahead.take_if(|unit| *unit == 0x0a).is_some() { "\r\n" } else { "\r" };
                }
                Some(_) if length == self.max_length => {
                    return Err(Fault::on_line(
                        self.number,
                        format!("too long: the limit is {} characters", self.max_length),
                    ));
                }
                Some(unit) if unit < 0x80 || self.encoding == Encoding::Bytes => self.text.push(unit as u8),
                Some(unit) => {
                    let character = char::from_u32(unit.into()).unwrap_or(char::REPLACEMENT_CHARACTER);
                    self.text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                }
            }
            length += 1;
        };
        let units = (length + ending.len()) as u64;
        self.offset += if self.encoding == Encoding::Bytes { units } else { 2 * units };
        Ok((units > 0).then_some(Line { number: self.number, text: &self.text, ending, end: self.offset }))
    }
}

/// Splits lines into cells.
pub struct Splitter {
    reader: csv::Reader<Cursor<Vec<u8>>>,
    cells: ByteRecord,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(delimiter).flexible(true);
        let mut reader = builder.from_reader(Cursor::default());
        // Otherwise the reader would keep the first line for its header.
        reader.set_byte_headers(ByteRecord::new());
        Self { reader, cells: ByteRecord::new() }
    }

    /// The cells of a line, unquoted but not trimmed.
    pub fn split(&mut self, line: &[u8]) -> Result<&ByteRecord, Fault> {
        line.clone_into(self.reader.get_mut().get_mut());
        // Rewinding resets the parser, at far less cost than building one.
        self.reader
            .seek_raw(SeekFrom::Start(0), csv::Position::new())
            .and_then(|()| self.reader.read_byte_record(&mut self.cells))
            .map_err(|error| read_failure(error.into()))?;
        Ok(&self.cells)
    }
}

/// A cell without the padding, and the quotes inside padding, that editors leave around it.
pub fn bare(cell: &[u8]) -> std::borrow::Cow<'_, str> {
    let padding = |c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '\u{feff}' | '\u{200b}');
    match str::from_utf8(cell) {
        Ok(text) => text.trim_matches(padding).into(),
        Err(_) => String::from_utf8_lossy(cell).trim_matches(padding).to_owned().into(),
    }
}

/// The start of some text from the file, fit to stand in a message.
pub fn quote(text: &str) -> String {
    let start: String = text.chars().take(40).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

/// R's `read.csv` and its like turn each mark in a title into a point. This does the same, in lower case.
pub fn without_punctuation(text: &str) -> String {
    text.bytes()
        .map(|byte| if byte.is_ascii_alphanumeric() { byte.to_ascii_lowercase().into() } else { '.' })
        .collect()
}

/// What is left of a text after programs have changed its case and its punctuation.
pub fn skeleton(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
