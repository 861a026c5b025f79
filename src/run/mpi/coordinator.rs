//! Rank 0: deals the session's points to the workers, and evaluates some itself.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::agreement::{self, Profile};
use super::comm::Backoff;
use super::group::Group;
use super::link::Link;
use super::part::Part;
use super::scoring::SharedLink;
use super::stop::StopRequests;
use super::wire::{Message, Tag, Writer};
use crate::error::contain;
use crate::problem::Evaluator;
use crate::run::helpers::Helpers;
use crate::run::work_queue::{Buffers, CloseOnDrop, Next, PointSource, WorkQueue};
use crate::run::{Session, threads};
use crate::sys::beacon::Beacon;
use crate::{Error, Scheme, Solution};

/// Rank 0's whole part.
pub fn run(link: Link, part: Result<Part<'_>, Error>) -> Result<Solution, Error> {
    let link = Arc::new(SharedLink::new(link));
    let result = contain(|| search(&link, part?));
    finish(&mut link.lock(), result)
}

/// Gives every worker the result, and reads whatever they still send.
fn finish(link: &mut Link, result: Result<Solution, Error>) -> Result<Solution, Error> {
    let (size, mut message) = (link.size(), Writer::default());
    message.result(&result);
    if link.is_broken() {
        link.leave(1..size, Tag::Abort, &mut message);
        return result;
    }
    for rank in 1..size {
        if let Err(error) = link.send(rank, Tag::Finish, &mut message) {
            // Some ranks have the result already, so the others should get the same.
            return if link.leave(rank..size, Tag::Finish, &mut message) { result } else { Err(error) };
        }
    }
    // The result stands even if MPI fails now. A rank that has left sends no `Bye`.
    (1..size).for_each(|rank| _ = link.receive(rank, &[Tag::Bye]));
    result
}

fn search(link: &Arc<SharedLink>, part: Part<'_>) -> Result<Solution, Error> {
    let profiles = agreement::gather(&mut link.lock(), &part)?;
    if profiles.len() == 1 {
        let threads = part.threads() as u32;
        return threads::solve(part.job, part.scheme, threads);
    }
    let (helpers, capacity) = (part.helpers()?, part.capacity());
    let Part { mut job, scheme, group, room } = part;
    job.watch.keep_minima = profiles.iter().any(|profile| profile.wants_minima);
    // While the calling thread evaluates it deals no points. Under the async scheme that costs the other
    // ranks about half of their time, which is worse than to idle a group with under a third of all ranks.
    let is_large = group.ranks.len() > 1 && 3 * group.ranks.len() >= profiles.len();
    let only_deals = scheme == Scheme::Async && helpers.is_none() && !is_large;
    let others: usize = profiles[1..].iter().map(|profile| profile.capacity).sum();
    let (evaluator, width) = (job.evaluator(), others + if only_deals { 0 } else { capacity });

    // Otherwise rank 0 waits for every worker before it deals again, and so has their messages.
    let deals_past_busy_ranks = scheme == Scheme::Async || helpers.is_some();
    let beacon = (deals_past_busy_ranks && profiles[1..].iter().any(|profile| profile.has_stop_flag))
        .then(Beacon::random);
    // The workers start first, because a search that is resumed shares its scoring while it begins.
    let mut workers = Workers::start(link, &profiles, scheme, beacon)?;
    let scorer = (scheme == Scheme::Characteristics).then(|| link.clone() as _);
    let mut session = job.begin(scheme, width, scorer)?;
    if profiles.iter().any(|profile| profile.is_stopped) {
        session.interrupt();
    }
    match helpers {
        Some(helpers) => session = workers.deal_beside(&helpers, capacity, session, &evaluator),
        None => workers.deal(&mut session, (!only_deals).then_some(&group), &evaluator, room),
    }
    session.finish()
}

/// The other ranks, as rank 0 sees them.
struct Workers<'a> {
    /// It is never locked while the session is asked, whose search may use it to share its scoring.
    link: &'a SharedLink,
    is_async: bool,
    /// Each rank once for every further point that it can take, the next to get one on top.
    idle: Vec<usize>,
    /// The number of points that each rank has, and their sum.
    held: Vec<usize>,
    busy: usize,
    stop: StopRequests<'static>,
    writer: Writer,
}

impl<'a> Workers<'a> {
    fn start(
        link: &'a SharedLink,
        profiles: &[Profile],
        scheme: Scheme,
        beacon: Option<Beacon>,
    ) -> Result<Self, Error> {
        // Every rank gets a point before any gets a second. Under characteristics none gets any.
        let most = profiles.iter().map(|profile| profile.capacity).max().unwrap_or(0);
        let layers = (0..if scheme == Scheme::Characteristics { 0 } else { most }).rev();
        let with_room =
            |layer| (1..profiles.len()).rev().filter(move |&rank| profiles[rank].capacity > layer);
        let mut writer = Writer::default();
        writer.list(beacon.map(|beacon| beacon.0).as_slice());
        (1..profiles.len()).try_for_each(|rank| link.lock().send(rank, Tag::Start, &mut writer))?;
        Ok(Self {
            link,
            is_async: scheme == Scheme::Async,
            idle: layers.flat_map(with_room).collect(),
            held: vec![0; profiles.len()],
            busy: 0,
            stop: StopRequests::new(None, beacon),
            writer,
        })
    }

    /// Ends the search with an error, and expects nothing more of these ranks.
    #[cold]
    fn lose(&mut self, ranks: std::ops::Range<usize>, error: Error, session: &mut Session<'_>) {
        session.fail(error);
        self.idle.retain(|rank| !ranks.contains(rank));
        let points: usize = self.held[ranks].iter_mut().map(std::mem::take).sum();
        (0..points).for_each(|_| session.withdraw());
        self.busy -= points;
    }

    /// Gives points to idle ranks for as long as there are both. Returns whether the search is done.
    fn feed(&mut self, session: &mut Session<'_>) -> bool {
        while let Some(&rank) = self.idle.last() {
            let slot = match session.ask() {
                Next::Point(slot) => slot,
                next => return next == Next::Done,
            };
            self.idle.pop();
            self.held[rank] += 1;
            self.busy += 1;
            self.writer.begin().word(slot as u64).list(session.point(slot));
            let sent = self.link.lock().send(rank, Tag::Point, &mut self.writer);
            sent.unwrap_or_else(|error| self.lose(0..self.held.len(), error, session));
        }
        false
    }

    fn release(&mut self, rank: usize) {
        self.held[rank] -= 1;
        self.idle.push(rank);
        self.busy -= 1;
    }

    fn poll(&mut self) -> Result<Option<Message>, Error> {
        self.link.lock().poll()
    }

    /// Acts on the outcome of [`Self::poll`], and returns whether there was anything to act on.
    fn handle(&mut self, polled: Result<Option<Message>, Error>, session: &mut Session<'_>) -> bool {
        if self.stop.arrives() {
            session.interrupt();
        }
        let message = match polled {
            Ok(Some(message)) => message,
            Ok(None) => return false,
            Err(error) => {
                self.lose(0..self.held.len(), error, session);
                return false;
            }
        };
        let (rank, mut reader) = (message.rank, message.reader());
        match message.tag {
            Tag::Values => {
                self.release(rank);
                let (slot, duration) = (reader.word() as usize, Duration::from_nanos(reader.word()));
                // The message may have waited for this rank's own trial.
                session.details().into_iter().for_each(|details| details.duration = Some(duration));
                session.tell(slot, reader.values());
            }
            Tag::Stop => session.interrupt(),
            Tag::Declined => {
                self.release(rank);
                session.interrupt();
                session.withdraw();
            }
            Tag::Abort => {
                reader.error().into_iter().for_each(|error| self.lose(rank..rank + 1, error, session))
            }
            // Replies to work that a failure has cut short.
            _ => {}
        }
        self.link.lock().recycle(message);
        true
    }

    /// Handles one message, and returns whether there was one.
    fn take_one(&mut self, session: &mut Session<'_>) -> bool {
        let polled = self.poll();
        self.handle(polled, session)
    }

    /// Waits for one message, while a worker has a point and the deadline has not passed.
    fn wait_for_one(&mut self, session: &mut Session<'_>, deadline: Option<Instant>) -> bool {
        let mut backoff = Backoff::default();
        while self.busy > 0 && deadline.is_none_or(|deadline| Instant::now() < deadline) {
            if self.take_one(session) {
                return true;
            }
            backoff.pause();
        }
        false
    }

    /// Runs the search with no thread but this one. With its `group` it evaluates the points that the
    /// workers have no room for.
    fn deal(
        &mut self,
        session: &mut Session<'_>,
        group: Option<&Group>,
        evaluator: &Evaluator<'_>,
        mut values: Vec<f64>,
    ) {
        while !self.feed(session) {
            let next = if group.is_some() || self.busy == 0 { session.ask() } else { Next::Wait };
            match (next, group) {
                (Next::Done, _) => break,
                (Next::Point(slot), Some(group)) => {
                    let start = self.is_async.then(Instant::now);
                    let count =
                        group.evaluate(&mut self.link.lock(), evaluator, session.point(slot), &mut values);
                    session.tell(slot, count.map(|count| &values[..count]));
                    // A rank that finishes a moment later would otherwise wait out a whole evaluation.
                    let deadline = start.map(|start| Instant::now() + start.elapsed() / 8);
                    while self.wait_for_one(session, deadline) {}
                    while self.take_one(session) {}
                }
                _ => _ = self.wait_for_one(session, None),
            }
        }
    }

    /// Runs the search while this rank's helper threads evaluate too. If they are fewer than its
    /// `capacity`, as in a host's team, this thread evaluates between messages.
    fn deal_beside<'s>(
        &mut self,
        helpers: &Helpers<'_>,
        capacity: usize,
        mut session: Session<'s>,
        evaluator: &Evaluator<'_>,
    ) -> Session<'s> {
        // The other ranks should not wait for this one's threads to start, nor lose every point to them.
        self.feed(&mut session);
        let queue = WorkQueue::new(session);
        let carry_messages = |helpers| {
            let _closing = CloseOnDrop(&queue);
            let (mut backoff, mut buffers) = (Backoff::default(), Buffers::default());
            while !queue.is_closed() {
                let (polled, mut session) = (self.poll(), queue.lock());
                let has_changed = polled.is_err() | self.handle(polled, &mut session);
                if self.feed(&mut session) {
                    break;
                }
                match if helpers < capacity && !has_changed { session.ask() } else { Next::Wait } {
                    Next::Done => break,
                    Next::Point(slot) => {
                        queue.notify(queue.evaluate(session, slot, true, evaluator, &mut buffers, &|_| ()))
                    }
                    Next::Wait if has_changed => queue.notify(session),
                    Next::Wait => {
                        drop(session);
                        backoff.sleep();
                        continue;
                    }
                }
                backoff = Backoff::default();
            }
        };
        helpers.run(|| queue.work(evaluator, &|_| ()), carry_messages);
        queue.into_inner()
    }
}
