//! What a session did between two rows, as in `b4q1`. With the rows' values, these steps fix every
//! call that it made to its search.

use super::version::Version;
use super::word::write_whole;

/// One step. The first of a row gives the pace for the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// `b`: points come in rounds of up to this many.
    Batch(u32),
    /// `s`: points come in rounds of one from each of this many segments.
    Segments(u32),
    /// `f`: each point is a round of its own, and its values are told at once.
    Free,
    /// `r`: the rows before could not all be replayed, and the run went on from having added them.
    Restart,
    /// `q`: the search was asked for this many rounds.
    Ask(u32),
    /// `g`: a point was given up. This many had been asked for after it.
    GiveUp(u32),
    /// `a`: the row's trial was not asked for.
    Add,
    /// `p`: the row's trial was taken over from another search's log, and does not count towards the limit.
    Prior,
    /// `t`: the row answers the point after which this many had been asked for. Only a noisy search needs it.
    Answer(u32),
    /// `x`: the row takes the place of the failed trial with this number.
    Retry(u32),
}

/// Appends the steps that this version has.
pub fn write(version: Version, steps: &[Step], out: &mut Vec<u8>) {
    for &step in steps {
        let (letter, count) = match step {
            Step::Batch(width) => (b'b', Some(width)),
            Step::Segments(count) => (b's', Some(count)),
            Step::Free => (b'f', None),
            Step::Restart => (b'r', None),
            Step::Ask(rounds) => (b'q', Some(rounds)),
            Step::GiveUp(later) => (b'g', Some(later)),
            Step::Add => (b'a', None),
            Step::Prior if version != Version::Three => (b'a', None),
            _ if version != Version::Three => continue,
            Step::Prior => (b'p', None),
            Step::Answer(later) => (b't', Some(later)),
            Step::Retry(row) => (b'x', Some(row)),
        };
        out.push(letter);
        count.inspect(|&count| write_whole(count, out));
    }
}

/// Appends the steps in `text`, which is in lower case, unless it is malformed.
pub fn parse(mut text: &str, steps: &mut Vec<Step>) -> Option<()> {
    while let Some((letter, rest)) = text.split_at_checked(1) {
        let (digits, rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        steps.push(match (letter, digits.parse().ok()) {
            ("b", Some(width @ 1..)) => Step::Batch(width),
            ("s", Some(count @ 1..)) => Step::Segments(count),
            ("f", None) => Step::Free,
            ("r", None) => Step::Restart,
            ("q", Some(rounds)) => Step::Ask(rounds),
            ("g", Some(later)) => Step::GiveUp(later),
            ("a", None) => Step::Add,
            ("p", None) => Step::Prior,
            ("t", Some(later)) => Step::Answer(later),
            ("x", Some(row)) => Step::Retry(row),
            _ => return None,
        });
        text = rest;
    }
    text.is_empty().then_some(())
}
