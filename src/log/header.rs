//! The header line: the columns' titles, the format's version and the problem's description.

use super::details::Settings;
use super::exact::MAX_CELL;
use super::fault::Fault;
use super::text::{Line, Splitter, bare, quote, without_punctuation};
use super::titles::{self, Places};
use super::version::Version;
use super::{description, legacy, meaning};
use crate::problem::Domain;
use crate::sys::memory::{Grow, OutOfMemory};

/// The most characters that the lists of values and labels take in a header.
const MAX_LISTS: usize = 16 << 20;
/// The longest header, in characters. All but the lists take under 4 MiB.
pub const MAX_HEADER: usize = MAX_LISTS + (4 << 20);
/// How the title of the exact column starts, in every version.
const MARK: &str = "agp log v";
/// How the titles start that hold the rest of a description which is too long for one cell.
const CONTINUED: &str = "agp log continued";
const DELIMITERS: [u8; 4] = *b",;\t|";

/// The table around a log that a spreadsheet with another delimiter has put into one column.
#[derive(Clone, Copy, Debug)]
pub struct Wrapper {
    pub delimiter: u8,
    pub column: usize,
    pub width: usize,
    pub is_quoted: bool,
}

/// What a log is of, and where it keeps what. A spreadsheet's user may have moved columns, or added some.
#[derive(Debug)]
pub struct Header {
    pub version: Version,
    /// The problem, as far as this version states it.
    pub domain: Domain,
    pub settings: Settings,
    pub delimiter: u8,
    pub wrapper: Option<Wrapper>,
    pub titles: Vec<String>,
    pub places: Places,
    /// The column of the exact cells.
    pub exact: usize,
    /// The number of columns.
    pub width: usize,
}

/// Sees that there is room for the passing copies of a long text, which cannot report a lack of memory.
fn check_room(length: usize) -> Result<(), OutOfMemory> {
    Vec::<u8>::new().make_room(8 * length)
}

/// The header of a new log, and its line.
pub fn new(domain: &Domain, settings: &Settings, version: Version) -> Result<(Header, String), Fault> {
    let (domain, settings) = (version.view(domain), settings.clone());
    let lists = description::size_of_lists(&domain);
    if lists > MAX_LISTS {
        let most = MAX_LISTS >> 20;
        return Err(Fault::refused(format!(
            "the lists of values and labels are too long: a header has {most} MiB"
        )));
    }
    check_room(lists)?;
    let words = match version {
        Version::Three => description::write(&domain, &settings),
        _ => legacy::words(&domain).join(" "),
    };
    let mut parts = vec![format!("{MARK}{}", version as u8)];
    for word in words.split_whitespace() {
        let count = parts.len();
        match parts.last_mut().filter(|part| part.len() + word.len() < MAX_CELL) {
            Some(part) => part.extend([" ", word]),
            None if version == Version::Three => parts.push(format!("{CONTINUED} {count} {word}")),
            None => parts.push(format!("{CONTINUED} {word}")),
        }
    }
    parts.rotate_left(1);
    let titles = titles::titles(&domain, version);
    let (places, width) = (Places::in_order(&domain, titles.len()), titles.len() + parts.len());
    let line = [titles.join(","), parts.join(",")].join(",") + "\n";
    let (delimiter, exact) = (b',', width - 1);
    Ok((Header { version, domain, settings, delimiter, wrapper: None, titles, places, exact, width }, line))
}

/// What follows `mark` in a title, whose case and punctuation may have been changed.
fn after<'a>(mark: &str, title: &'a str) -> Option<&'a str> {
    let (start, rest) = title.split_at_checked(mark.len())?;
    (without_punctuation(start) == without_punctuation(mark)).then_some(rest)
}

/// Reads a line as a header, which must be that of the `expected` problem if there is one. Gives `None` for a
/// line that does not claim to be a header.
pub fn parse(line: &Line, expected: Option<&Domain>) -> Result<Option<Header>, Fault> {
    check_room(line.text.len())?;
    if !without_punctuation(&String::from_utf8_lossy(line.text)).contains(&without_punctuation(MARK)) {
        return Ok(None);
    }
    parse_text(line.text, expected).map(Some).map_err(|fault| match fault {
        Fault::Refused(cause) => Fault::on_line(line.number, cause),
        other => other,
    })
}

fn parse_text(text: &[u8], expected: Option<&Domain>) -> Result<Header, Fault> {
    let table = Table::find(text, expected)?.ok_or_else(|| {
        Fault::refused("the header's columns are not separated by commas, semicolons or tabs")
    })?;
    let (version, domain, settings) = table.describe(expected)?;
    let Table { delimiter, wrapper, cells, exact } = table;
    let titles = titles::titles(&domain, version);
    let places = titles::find(&domain, &titles, &cells)
        .map_err(|title| Fault::Refused(format!("the header has no column {title}")))?;
    Ok(Header { version, domain, settings, delimiter, wrapper, titles, places, exact, width: cells.len() })
}

/// Splits off the letters and digits that a text starts with.
fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(text.len()))
}

fn another_problem(difference: Option<String>) -> Result<(), Fault> {
    difference.map_or(Ok(()), |cause| Err(Fault::Refused(format!("the log is of another problem: {cause}"))))
}

/// The problem in a description of version 1 or 2.
fn parse_legacy(words: &str, expected: Option<Domain>) -> Result<Domain, Fault> {
    let has_punctuation = words.contains('=');
    let Some(expected) = expected else {
        return match legacy::parse(words) {
            Ok(logged) if description::is_possible(&logged) => Ok(logged),
            Ok(_) => Err(Fault::refused("the header is damaged, or cut short")),
            Err(damage) if has_punctuation => Err(Fault::Refused(damage + ": restore that title")),
            Err(_) => Err(Fault::refused(
                "the title of the column \"agp log\" has lost its punctuation, so only a search that resumes the \
                 log can read it: restore that title",
            )),
        };
    };
    another_problem(match legacy::parse(words) {
        Ok(logged) => {
            // A change of case is forgiven, unless the case is all that tells two variables apart.
            let names = &expected.names;
            let is_twin = |i: usize| {
                names[..i].iter().any(|name| *name != names[i] && name.eq_ignore_ascii_case(&names[i]))
            };
            meaning::difference(&logged, &expected, (0..names.len()).any(is_twin))?
        }
        Err(damage) => match legacy::difference_without_punctuation(words, &expected) {
            Some(_) if has_punctuation => return Err(Fault::Refused(damage)),
            difference => difference,
        },
    })?;
    Ok(expected)
}

/// A header, split into its cells.
struct Table {
    delimiter: u8,
    wrapper: Option<Wrapper>,
    cells: Vec<String>,
    exact: usize,
}

impl Table {
    /// Splits a header so that the exact column's title stands apart, if need be inside one cell of another table.
    fn find(text: &[u8], expected: Option<&Domain>) -> Result<Option<Self>, Fault> {
        if let Some(table) = Self::plain(text)?.filter(|table| !table.is_joined(expected)) {
            return Ok(Some(table));
        }
        // Those that the line holds come first. If it is all one quoted cell, any will do.
        let mut delimiters = DELIMITERS;
        delimiters.rotate_left(1);
        delimiters.sort_by_key(|delimiter| !text.contains(delimiter));
        for delimiter in delimiters {
            let cells = Splitter::new(delimiter).split(text)?.clone();
            for (column, cell) in cells.iter().enumerate().filter(|(_, cell)| cell.len() > MARK.len()) {
                if let Some(table) = Self::plain(cell)? {
                    let is_quoted = table.delimiter == delimiter || text.contains(&b'"');
                    let wrapper = Some(Wrapper { delimiter, column, width: cells.len(), is_quoted });
                    return Ok(Some(Self { wrapper, ..table }));
                }
            }
        }
        Ok(None)
    }

    /// Whether the first title shares its cell with a column of another table.
    fn is_joined(&self, expected: Option<&Domain>) -> bool {
        let mut ends = self.cells.iter().filter_map(|cell| cell.rsplit_once([';', '\t', '|'])).peekable();
        let described = ends.peek().and_then(|_| self.describe(expected).ok());
        let first = described.map(|(version, domain, _)| titles::titles(&domain, version).swap_remove(0));
        ends.any(|(_, end)| end == "x1" || Some(end) == first.as_deref())
    }

    /// What the titles of agp's own columns say.
    fn describe(&self, expected: Option<&Domain>) -> Result<(Version, Domain, Settings), Fault> {
        let (number, first) = first_word(after(MARK, &self.cells[self.exact]).unwrap_or_default());
        let version = Version::ALL.into_iter().find(|&version| (version as u8).to_string() == number);
        let version = version.ok_or_else(|| {
            let number = quote(number);
            Fault::Refused(format!(
                "the log's format is version {number}, and this agp reads versions 1 to 3"
            ))
        })?;
        // Each part begins with the space, or whatever has replaced it, that sets it off from its mark.
        let later = self.cells.iter().filter_map(|cell| after(CONTINUED, cell));
        if version != Version::Three {
            let words: String = [first].into_iter().chain(later).collect();
            let domain = parse_legacy(
                words.get(1..).unwrap_or_default(),
                expected.map(|domain| version.view(domain)),
            )?;
            let settings = Settings::new(&domain, "");
            return Ok((version, domain, settings));
        }
        let mut later = Vec::from_iter(later.map(|part| first_word(part.get(1..).unwrap_or_default())));
        later.sort_unstable_by_key(|&(place, _)| (place.len(), place));
        let words: String = [first].into_iter().chain(later.into_iter().map(|(_, part)| part)).collect();
        let (domain, settings) = description::parse(&words)?;
        if let Some(expected) = expected {
            another_problem(meaning::difference(&domain, expected, true)?)?;
        }
        Ok((version, domain, settings))
    }

    fn plain(text: &[u8]) -> Result<Option<Self>, Fault> {
        for delimiter in DELIMITERS.into_iter().filter(|delimiter| text.contains(delimiter)) {
            let cells: Vec<String> =
                Splitter::new(delimiter).split(text)?.iter().map(|cell| bare(cell).into()).collect();
            // Commas can stand in the description, as decimal marks.
            let is_exact =
                |cell: &String| after(MARK, cell).is_some() && !cell.contains([';', '\t', '|', '"']);
            if let Some(exact) = cells.iter().position(is_exact)
                && (after(MARK, &cells[exact]).is_some_and(|rest| !rest.starts_with(['1', '2']))
                    || cells
                        .iter()
                        .any(|cell| cell.eq_ignore_ascii_case("f") || cell.eq_ignore_ascii_case("x1")))
            {
                return Ok(Some(Self { delimiter, wrapper: None, cells, exact }));
            }
        }
        Ok(None)
    }
}
