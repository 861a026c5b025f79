//! The opening exchange, in which the ranks find out whether they were all asked the same thing.

use super::link::Link;
use super::wire::{Tag, Writer};
use super::{Job, capacity};
use crate::{Error, ErrorKind, Options, Scheme};

/// The arguments that must agree, as indented lines, where those with a colon begin with a name.
fn describe(job: &Job<'_>, scheme: Scheme) -> String {
    let options = Options { progress: false, threads_per_rank: 0, ..job.options.clone() };
    let (domain, bounds, version) = (&job.problem.domain, job.bounds, env!("CARGO_PKG_VERSION"));
    format!(
        "the version of agp: {version}\nscheme: {scheme:?}\n{domain:#?}\nbounds: {bounds:#?}\n{options:#?}"
    )
}

/// The first difference between rank 0's description and another rank's.
fn difference(ours: &str, theirs: &str, rank: usize) -> Option<Error> {
    fn value(line: &str) -> &str {
        let value = line.split_once(": ").map_or(line, |(_, value)| value).trim_matches([' ', ',']);
        match value {
            "Some(" | "[" => "some",
            "None" | "[]" => "none",
            "]" => "no more",
            _ => value,
        }
    }
    let mut name = "";
    let (ours, theirs) = ours.lines().zip(theirs.lines()).find(|(ours, theirs)| {
        name = ours
            .split_once(": ")
            .filter(|(name, _)| !name.contains('"'))
            .map_or(name, |(name, _)| name.trim());
        ours != theirs
    })?;
    let message = format!(
        "the ranks disagree on {name}: rank 0 has {}, rank {rank} has {}",
        value(ours),
        value(theirs)
    );
    Some(Error::new(ErrorKind::Mpi, message))
}

/// Tells rank 0 what this rank was asked.
pub fn introduce(link: &mut Link, job: Result<(&Job<'_>, Scheme), &Error>) {
    let mut hello = Writer::default();
    hello.error(job.err());
    if let Ok((job, scheme)) = job {
        hello.word(capacity(job) as u64).list(describe(job, scheme).as_bytes());
    }
    link.send(0, Tag::Hello, &hello.0);
}

/// On rank 0: every rank's capacity, or the fault of the lowest rank that has one.
pub fn gather(link: &mut Link, job: &Job<'_>, scheme: Scheme) -> Result<Vec<usize>, Error> {
    let mut hellos: Vec<_> = (1..link.size()).map(|_| link.receive(Tag::Hello)).collect();
    hellos.sort_by_key(|hello| hello.rank);
    let (ours, mut capacities) = (describe(job, scheme), vec![capacity(job)]);
    for hello in hellos {
        let mut reader = hello.reader();
        if let Some(error) = reader.error() {
            return Err(error.on_rank(hello.rank));
        }
        capacities.push(reader.word() as usize);
        if let Some(error) = difference(&ours, &String::from_utf8_lossy(reader.list()), hello.rank) {
            return Err(error);
        }
    }
    Ok(capacities)
}

impl Error {
    /// Names the rank that an error came from.
    pub(super) fn on_rank(self, rank: usize) -> Self {
        Self::new(self.kind(), format!("rank {rank}: {self}"))
    }
}
