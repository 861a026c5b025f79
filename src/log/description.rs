//! The words in a header that describe the problem, as in `constraints=1 x1=[0.5:2.0]:log:rate`.
//!
//! Version 2 adds to those of version 1, and leaves out each addition that has its default.

use super::text::quote;
use crate::problem::{Domain, Layout, Variable};

const KINDS: [(Variable, &str); 4] = [
    (Variable::Real, "real"),
    (Variable::Log, "log"),
    (Variable::Integer, "integer"),
    (Variable::Category, "category"),
];

fn kind_name(kind: Variable) -> &'static str {
    KINDS.iter().find(|(known, _)| *known == kind).map_or("", |(_, name)| name)
}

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

/// Whether rows mean something else than with separate functions. A lone objective is the same either way.
fn has_evaluator(domain: &Domain) -> bool {
    domain.simultaneous && domain.layout.numbers() > 1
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

/// Checks that a header's description is of this problem.
pub fn check(description: &str, domain: &Domain) -> Result<(), String> {
    let difference = match parse(description, domain) {
        Ok(logged) => difference(&logged, domain),
        Err(damage) => match difference_without_punctuation(description, domain) {
            Some(_) if description.contains('=') => return Err(damage),
            difference => difference,
        },
    };
    difference.map_or(Ok(()), |difference| Err(format!("the log is of another problem: {difference}")))
}

/// The problem in a description. What that does not speak of is as in `domain`.
fn parse(description: &str, domain: &Domain) -> Result<Domain, String> {
    let none = domain.of_axes(0..0);
    let mut logged = Domain { layout: Layout::new(domain.layout.constraints), simultaneous: false, ..none };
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
        key if key == format!("x{}", logged.variables() + 1) => {
            let (bounds, rest) = value.strip_prefix('[')?.split_once(']')?;
            // Replacing every point with a comma is one way to prepare a file for a spreadsheet.
            let bounds = bounds.replace(',', ".");
            let (lower, upper) = bounds.split_once(':')?;
            let rest = if rest.is_empty() { "real" } else { rest.strip_prefix(':')? };
            let (kind, name) = rest.split_once(':').unwrap_or((rest, ""));
            logged.lower.push(lower.parse().ok()?);
            logged.upper.push(upper.parse().ok()?);
            logged.kinds.push(KINDS.iter().find(|(_, name)| name.eq_ignore_ascii_case(kind))?.0);
            logged.names.push(unescape(name)?);
        }
        _ => return None,
    }
    Some(())
}

fn difference(logged: &Domain, domain: &Domain) -> Option<String> {
    let differs = |subject: &str, fact: &dyn Fn(&Domain) -> String| {
        let (there, here) = (fact(logged), fact(domain));
        (!there.eq_ignore_ascii_case(&here)).then(|| format!("{subject} {there} there and {here} here"))
    };
    let either = |holds: bool, yes: &str, no: &str| if holds { yes } else { no }.to_owned();
    let of_variable = |i: usize| {
        // Adding 0 makes the two zeros one.
        let bounds = |of: &Domain| format!("{:?}", [of.lower[i] + 0.0, of.upper[i] + 0.0]);
        let name = |of: &Domain| either(of.name(i).is_empty(), "none", &format!("{:?}", of.name(i)));
        let title = either(domain.name(i).is_empty(), &format!("x{}", i + 1), &name(domain));
        differs(&format!("the name of x{} is", i + 1), &name)
            .or_else(|| differs(&format!("the kind of {title} is"), &|of| kind_name(of.kinds[i]).into()))
            .or_else(|| differs(&format!("the bounds of {title} are"), &bounds))
    };
    differs("the number of variables is", &|of| of.variables().to_string())
        .or_else(|| differs("the number of equalities is", &|of| of.layout.equalities.to_string()))
        .or_else(|| differs("the number of constraints is", &|of| of.layout.constraints.to_string()))
        .or_else(|| differs("the number of residuals is", &|of| of.layout.residuals.to_string()))
        .or_else(|| {
            differs("the values come from", &|of| {
                either(has_evaluator(of), "an evaluator", "separate functions")
            })
        })
        .or_else(|| differs("maximize is", &|of| either(of.layout.maximize[0], "on", "off")))
        .or_else(|| (0..domain.variables()).find_map(of_variable))
}

/// R's `read.csv` and its like turn each mark in a title into a point. This does the same, in lower case.
pub fn without_punctuation(text: &str) -> String {
    text.bytes()
        .map(|byte| if byte.is_ascii_alphanumeric() { byte.to_ascii_lowercase().into() } else { '.' })
        .collect()
}

/// Such a description cannot be parsed, but it can be compared with what this problem's would have become.
fn difference_without_punctuation(description: &str, domain: &Domain) -> Option<String> {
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
