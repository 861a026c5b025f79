//! Texts and numbers as words of letters and digits, in which version 3 keeps all that agp reads back.
//!
//! No spreadsheet, code page or change of case and punctuation alters what such a word says.

use std::io::Write;

/// Appends words, each after a separator. Writing to a vector cannot fail.
pub struct Words<'a> {
    pub out: &'a mut Vec<u8>,
    pub separator: u8,
}

impl Words<'_> {
    /// A keyword.
    pub fn word(&mut self, word: &str) -> &mut Self {
        self.out.push(self.separator);
        self.out.extend_from_slice(word.as_bytes());
        self
    }

    /// A whole number that is not negative.
    pub fn whole(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.word(itoa::Buffer::new().format(number))
    }

    /// A number, with `p` for its point and `m` for a minus.
    pub fn number(&mut self, number: f64) -> &mut Self {
        let start = self.out.len();
        _ = write!(self.word("").out, "{number:?}");
        for byte in &mut self.out[start..] {
            *byte = match *byte {
                b'.' => b'p',
                b'-' => b'm',
                b'N' => b'n',
                other => other,
            };
        }
        self
    }

    /// Any text. A byte other than a digit or `a` to `y` becomes `z` and two hexadecimal digits, and no text is `z`.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.word(if text.is_empty() { "z" } else { "" });
        for byte in text.bytes() {
            match byte {
                b'0'..=b'9' | b'a'..=b'y' => self.out.push(byte),
                _ => _ = write!(self.out, "z{byte:02x}"),
            }
        }
        self
    }
}

/// Appends a whole number's digits. It is several times quicker than `write!`, which counts in every row.
pub fn write_whole(number: impl itoa::Integer, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// Reads what [`Words`] wrote, from words in lower case.
pub trait ReadWords<'a>: Iterator<Item = &'a str> {
    fn whole<T: std::str::FromStr>(&mut self) -> Option<T> {
        self.next()?.parse().ok()
    }

    fn number(&mut self) -> Option<f64> {
        self.next()?.replace('p', ".").replace('m', "-").parse().ok()
    }

    fn text(&mut self) -> Option<String> {
        let (word, mut bytes) = (self.next()?, Vec::new());
        bytes.try_reserve_exact(word.len()).ok()?;
        let mut pieces = if word == "z" { "" } else { word }.split('z');
        bytes.extend(pieces.next()?.bytes());
        for piece in pieces {
            let (digits, rest) = piece.split_at_checked(2)?;
            bytes.push(u8::from_str_radix(digits, 16).ok()?);
            bytes.extend(rest.bytes());
        }
        String::from_utf8(bytes).ok()
    }
}

impl<'a, I: Iterator<Item = &'a str>> ReadWords<'a> for I {}
