//! Every rank but 0: evaluates points and scores intervals until it hears the result.

use std::collections::VecDeque;
use std::time::Instant;

use super::comm::Backoff;
use super::group::Group;
use super::link::Link;
use super::part::Part;
use super::stop::{self, StopRequests};
use super::wire::{Message, Tag, Writer};
use super::{agreement, scoring};
use crate::error::contain;
use crate::problem::Evaluator;
use crate::run::helpers::Helpers;
use crate::run::work_queue::{Buffers, CloseOnDrop, Next, PointSource, WorkQueue};
use crate::sys::beacon::Beacon;
use crate::sys::slots::Slots;
use crate::{Error, Solution};

/// The whole part of a rank other than 0.
pub fn run(mut link: Link, part: Result<Part<'_>, Error>) -> Result<Solution, Error> {
    let own = link.rank();
    // Should this rank leave early, these could wait for it: rank 0, and its members or its leader.
    let mut waiting = vec![0];
    match part.as_ref().map(|part| &part.group) {
        Ok(group) if group.leader() == own => waiting.extend(group.others(own)),
        Ok(group) if group.leader() != 0 => waiting.push(group.leader()),
        _ => {}
    }
    let last = contain(|| serve(&mut link, part));
    let is_finished = last.as_ref().is_ok_and(|message| message.tag == Tag::Finish);
    let (result, mut message) = (last.and_then(|message| message.reader().result()), Writer::default());
    if !is_finished {
        link.leave(waiting, Tag::Abort, message.result(&result));
    } else if let Err(error) = link.send(0, Tag::Bye, message.word(0)) {
        // Every rank has the result, so it stands.
        link.leave([0], Tag::Abort, message.begin().result(&Err(error)));
    }
    result
}

/// Does this rank's work, and returns the `Finish` or `Abort` that ends it.
fn serve(link: &mut Link, part: Result<Part<'_>, Error>) -> Result<Message, Error> {
    let prepared = part.and_then(|part| Ok((part.helpers()?, part)));
    agreement::introduce(link, prepared.as_ref().map(|(_, part)| part))?;
    let start = link.receive(0, &[Tag::Start, Tag::Finish, Tag::Abort])?;
    let (Ok((helpers, part)), Tag::Start) = (prepared, start.tag) else { return Ok(start) };

    let (flag, beacon) = (part.job.watch.stop_flag, start.reader().list().first().copied().map(Beacon));
    let (evaluator, allows_threads) = (part.job.evaluator(), link.allows_threads());
    let mut worker = Worker { link, stop: StopRequests::new(flag, beacon), writer: Writer::default() };
    match (helpers, flag.zip(beacon).filter(|_| allows_threads)) {
        (Some(helpers), _) => worker.serve_beside(&helpers, &evaluator),
        (None, None) => worker.serve_alone(&part.group, &evaluator, part.room),
        (None, Some((flag, beacon))) => {
            stop::while_watching(flag, beacon, || worker.serve_alone(&part.group, &evaluator, part.room))
        }
    }
}

fn nanoseconds_since(start: Instant) -> u64 {
    start.elapsed().as_nanos() as u64
}

struct Worker<'a> {
    link: &'a mut Link,
    stop: StopRequests<'a>,
    writer: Writer,
}

impl Worker<'_> {
    /// Tells rank 0 of a request to stop, once.
    fn report_stop(&mut self) -> Result<(), Error> {
        if self.stop.arrives() { self.link.send(0, Tag::Stop, self.writer.begin().word(0)) } else { Ok(()) }
    }

    /// The next message, if one has arrived. A point that comes after a request to stop is sent back.
    fn poll(&mut self) -> Result<Option<Message>, Error> {
        let message = self.link.poll()?;
        self.report_stop()?;
        match message {
            Some(point) if point.tag == Tag::Point && self.stop.is_raised() => {
                self.link.send(0, Tag::Declined, self.writer.begin().word(0)).map(|()| None)
            }
            message => Ok(message),
        }
    }

    /// Works on the calling thread, together with the other ranks of its group.
    fn serve_alone(
        &mut self,
        group: &Group,
        evaluator: &Evaluator<'_>,
        mut values: Vec<f64>,
    ) -> Result<Message, Error> {
        let (own, leader) = (self.link.rank(), group.leader());
        // A member leaves only after its leader, which may have had the other members begin a function.
        let superior = if own == leader { 0 } else { leader };
        let (mut keys, mut backoff) = (Vec::new(), Backoff::default());
        loop {
            let Some(message) = self.poll()? else {
                backoff.pause();
                continue;
            };
            match message.tag {
                Tag::Point => {
                    let mut reader = message.reader();
                    let (slot, x, start) = (reader.word(), reader.list(), Instant::now());
                    let count = group.evaluate(self.link, evaluator, x, &mut values);
                    self.report_stop()?;
                    self.writer
                        .begin()
                        .word(slot)
                        .word(nanoseconds_since(start))
                        .values(count.map(|count| &values[..count]));
                    self.link.send(0, Tag::Values, &mut self.writer)?;
                }
                Tag::Call => {
                    group.answer(own, &message, evaluator, &mut values, &mut self.writer);
                    self.link.send(leader, Tag::Return, &mut self.writer)?;
                }
                Tag::Score => {
                    scoring::answer(&message, &mut keys, &mut self.writer);
                    self.link.send(0, Tag::Keys, &mut self.writer)?;
                }
                Tag::Finish => return Ok(message),
                Tag::Abort if message.rank == superior => return Ok(message),
                _ => {}
            }
            self.link.recycle(message);
            backoff = Backoff::default();
        }
    }

    /// Carries messages while helper threads evaluate. If it has more points than helpers, as in a
    /// host's team, this thread evaluates between messages.
    fn serve_beside(&mut self, helpers: &Helpers<'_>, evaluator: &Evaluator<'_>) -> Result<Message, Error> {
        let queue = WorkQueue::new(Backlog { rank: self.link.rank(), ..Backlog::default() });
        let carry_messages = |helpers| {
            let _closing = CloseOnDrop(&queue);
            let (mut backoff, mut buffers) = (Backoff::default(), Buffers::default());
            loop {
                let mut replies = std::mem::take(&mut queue.lock().replies);
                self.report_stop()?;
                replies.iter_mut().try_for_each(|reply| self.link.send(0, Tag::Values, reply))?;
                let (message, mut backlog) = (self.poll()?, queue.lock());
                if let Some(message) = message {
                    if message.tag != Tag::Point {
                        return Ok(message);
                    }
                    backlog.push(message);
                    queue.notify(backlog);
                } else if backlog.points.len() > helpers
                    && let Next::Point(place) = backlog.ask()
                {
                    drop(queue.evaluate(backlog, place, false, evaluator, &mut buffers, &|_| ()));
                } else if replies.is_empty() {
                    drop(backlog);
                    backoff.sleep();
                    continue;
                }
                backoff = Backoff::default();
            }
        };
        helpers.run(|| queue.work(evaluator, &|_| ()), carry_messages)
    }
}

/// The points that have come from rank 0, and the replies that are to go there.
#[derive(Default)]
struct Backlog {
    rank: usize,
    /// Each with the time at which a thread took it.
    points: Slots<(Message, Instant)>,
    /// The places in `points` of those that no thread has taken.
    waiting: VecDeque<usize>,
    replies: Vec<Writer>,
}

impl Backlog {
    fn push(&mut self, point: Message) {
        let place = self.points.insert((point, Instant::now())).expect("a rank holds few points");
        self.waiting.push_back(place);
    }
}

impl PointSource for Backlog {
    fn ask(&mut self) -> Next {
        let Some(place) = self.waiting.pop_front() else { return Next::Wait };
        self.points[place].1 = Instant::now();
        Next::Point(place)
    }

    fn point(&self, place: usize) -> &[f64] {
        let mut reader = self.points[place].0.reader();
        let _slot = reader.word();
        reader.list()
    }

    fn tell(&mut self, place: usize, values: Result<&[f64], Error>) {
        let (mut reply, (point, start)) = (Writer::default(), self.points.remove(place));
        reply.word(point.reader().word()).word(nanoseconds_since(start));
        reply.values(values.map_err(|error| error.on_rank(self.rank)));
        self.replies.push(reply);
    }
}
