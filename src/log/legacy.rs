//! The words in a header of version 1 or 2 that describe the problem, as in `constraints=1 x1=[0.5:2.0]:log:rate`.
//!
//! Version 2 adds to those of version 1, and leaves out each addition that has its default.

use super::description::{empty_domain, has_evaluator, kind_name, kind_named};
use super::text::{quote, without_punctuation};
use crate::problem::{Domain, MAX_VARIABLES, Variable};

/// A name in characters that every code page and every kind of CSV keeps.
fn escape(name: &str) -> String {
    let escape = |byte: u8| match byte {
        b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    name.bytes().map(escape).collect()
}

fn unescape(text: &str) -> Option<String> {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}

/// The words for a problem.
pub fn words(domain: &Domain) -> Vec<String> {
    let additions = [
        ("equalities", domain.layout.equalities),
        ("residuals", domain.layout.residuals),
        ("evaluator", has_evaluator(domain).into()),
        ("maximize", domain.layout.maximize[0].into()),
    ];
    let mut words = vec![format!("constraints={}", domain.layout.constraints)];
    words.extend(
        additions.iter().filter(|(_, value)| *value > 0).map(|(key, value)| format!("{key}={value}")),
    );
    for i in 0..domain.variables() {
        let mut word = format!("x{}=[{:?}:{:?}]", i + 1, domain.lower[i], domain.upper[i]);
        match (domain.kinds[i], domain.name(i)) {
            (Variable::Real, "") => {}
            (kind, "") => word += &format!(":{}", kind_name(kind)),
            (kind, name) => word += &format!(":{}:{}", kind_name(kind), escape(name)),
        }
        words.push(word);
    }
    words
}

/// The problem in a description.
pub fn parse(description: &str) -> Result<Domain, String> {
    let mut logged = empty_domain();
    for (i, word) in description.split_whitespace().enumerate() {
        parse_word(word, i == 0, &mut logged)
            .ok_or_else(|| format!("the header is damaged at {}", quote(word)))?;
    }
    Ok(logged)
}

fn parse_word(word: &str, is_first: bool, logged: &mut Domain) -> Option<()> {
    let (key, value) = word.split_once('=')?;
    match key.to_ascii_lowercase().as_str() {
        "constraints" if is_first => logged.layout.constraints = value.parse::<u16>().ok()?.into(),
        _ if is_first => return None,
        "equalities" => logged.layout.equalities = value.parse().ok()?,
        "residuals" => logged.layout.residuals = value.parse::<u32>().ok()? as usize,
        "evaluator" if value == "1" => logged.simultaneous = true,
        "maximize" if value == "1" => logged.layout.maximize[0] = true,
        key if key == format!("x{}", logged.variables() + 1) && logged.variables() < MAX_VARIABLES => {
            let (bounds, rest) = value.strip_prefix('[')?.split_once(']')?;
            // Replacing every point with a comma is one way to prepare a file for a spreadsheet.
            let bounds = bounds.replace(',', ".");
            let (lower, upper) = bounds.split_once(':')?;
            let rest = if rest.is_empty() { "real" } else { rest.strip_prefix(':')? };
            let (kind, name) = rest.split_once(':').unwrap_or((rest, ""));
            logged.lower.push(lower.parse().ok()?);
            logged.upper.push(upper.parse().ok()?);
            logged.kinds.push(kind_named(kind)?);
            logged.names.push(unescape(name)?);
        }
        _ => return None,
    }
    Some(())
}

/// A description that has lost its punctuation cannot be parsed, but it can be compared with what this problem's
/// would have become.
pub fn difference_without_punctuation(description: &str, domain: &Domain) -> Option<String> {
    let logged = without_punctuation(description) + ".";
    let mut rest = logged.as_str();
    for word in words(domain) {
        match rest.strip_prefix(&(without_punctuation(&word) + ".")) {
            Some(after) => rest = after,
            None => return Some(format!("the header has {} there and {} here", quote(rest), quote(&word))),
        }
    }
    (!rest.is_empty()).then(|| format!("the header goes on with {} there, and ends here", quote(rest)))
}
