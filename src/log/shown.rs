//! Users' text in a row's cells, where it is only for people to read.

use std::io::Write;

/// What spreadsheets, pandas or R take for something other than text.
const SPECIAL_WORDS: [&str; 9] = ["true", "false", "na", "n/a", "nan", "inf", "infinity", "null", "none"];
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// Whether a spreadsheet may take the text for a date.
pub fn is_like_date(text: &str) -> bool {
    text.ends_with(|c: char| c.is_ascii_digit())
        && text.get(..3).is_some_and(|start| MONTHS.iter().any(|month| month.eq_ignore_ascii_case(start)))
}

/// Whether no program takes a cell with this text for a formula, a number or a missing value.
pub fn is_plain(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '/')
        && !text.ends_with(char::is_whitespace)
        && !SPECIAL_WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
        && !is_like_date(text)
}

/// Appends a cell. Text that is not plain stands between apostrophes. A character that could end a line, or a
/// cell under another separator, is percent-encoded; so are commas and quotes, unless the cell `may_quote`.
pub fn write(text: &str, may_quote: bool, out: &mut Vec<u8>) {
    let quote = (may_quote && text.contains([',', '"'])).then_some(b'"');
    let apostrophe = (!is_plain(text)).then_some(b'\'');
    out.extend(quote.into_iter().chain(apostrophe));
    for character in text.chars() {
        let is_break = character.is_control() || matches!(character, ';' | '|' | '\u{2028}' | '\u{2029}');
        let mut buffer = [0; 4];
        let bytes = character.encode_utf8(&mut buffer).as_bytes();
        if is_break || matches!(character, ',' | '"') && !may_quote {
            bytes.iter().for_each(|byte| _ = write!(out, "%{byte:02X}"));
        } else {
            out.extend(bytes.iter().chain((character == '"').then_some(&b'"')));
        }
    }
    out.extend(apostrophe.into_iter().chain(quote));
}
