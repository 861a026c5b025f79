//! The Rust interface for callers who evaluate points themselves.

use crate::error::require;
use crate::problem::Domain;
use crate::run::{Next, PointSource, Session, Watch};
use crate::search::{Pace, Plan};
use crate::sys::memory::Grow;
use crate::{Details, Error, ErrorKind, Options, Problem, Solution, Trials};

/// The reply to [`AskTell::ask`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    /// A point was written. Its answer goes under this ticket.
    Point(u64),
    /// There is no point until an outstanding one is answered or given up.
    Wait,
    /// The search has ended.
    Done,
}

/// A search whose points the caller evaluates: several at a time, answered in any order.
///
/// With `batch` set, points come in rounds of up to that many, and the order of the answers has no
/// effect. A refused call changes nothing.
pub struct AskTell<'a> {
    session: Session<'a>,
    /// Per slot of the session: the ticket that is outstanding in it, or 0.
    tickets: Vec<u64>,
    issued: u32,
    /// The numbers of the trial that is being told or added.
    numbers: Vec<f64>,
}

impl<'a> AskTell<'a> {
    /// A search of a box, under this many constraints.
    pub fn new(lower: &[f64], upper: &[f64], constraints: usize, options: &Options) -> Result<Self, Error> {
        Self::watched(&Domain::new(lower, upper, constraints)?, options, Watch::default())
    }

    /// A search of any problem. Of its functions, only the known constraints are called.
    pub fn for_problem(problem: &Problem<'_>, options: &Options) -> Result<Self, Error> {
        Self::watched(&problem.domain, options, Watch::default())
    }

    pub(crate) fn watched(domain: &Domain, options: &Options, watch: Watch<'a>) -> Result<Self, Error> {
        options.check(domain)?;
        let pace = if options.batch == 0 { Pace::Free(1) } else { Pace::Batch(options.batch as usize) };
        let mut session = Session::new(domain, options, &Plan::new(pace), watch)?;
        session.remember_every_point();
        Ok(Self { session, tickets: Vec::new(), issued: 0, numbers: Vec::new() })
    }

    pub(crate) fn domain(&self) -> &Domain {
        self.session.domain()
    }

    pub(crate) fn history(&self) -> Option<&Trials> {
        self.session.history()
    }

    /// Writes the next point to `x`.
    pub fn ask(&mut self, x: &mut [f64]) -> Result<Reply, Error> {
        let n = self.domain().variables();
        require!(x.len() == n, "x has room for {} coordinates, but a point has {n}", x.len());
        match self.session.ask() {
            Next::Point(slot) => {
                x.copy_from_slice(self.session.point(slot));
                if let Err(error) = self.tickets.try_resize(self.tickets.len().max(slot + 1), 0) {
                    self.session.tell(slot, Err(error.into()));
                    return Err(error.into());
                }
                self.issued = self.issued.wrapping_add(1).max(1);
                self.tickets[slot] = u64::from(self.issued) << 32 | slot as u64;
                Ok(Reply::Point(self.tickets[slot]))
            }
            Next::Wait => self.session.health().map(|()| Reply::Wait),
            Next::Done => self.session.health().map(|()| Reply::Done),
        }
    }

    /// Answers a point with the values of the constraints in order, up to the first that is violated
    /// or undefined, and then, if there is none, the objective's. For a problem with an evaluator it
    /// takes all of that one's values.
    pub fn tell(&mut self, ticket: u64, values: &[f64]) -> Result<(), Error> {
        self.tell_with(ticket, values, Details::default())
    }

    /// [`Self::tell`], with what else the log should keep of the trial.
    pub fn tell_with(&mut self, ticket: u64, values: &[f64], details: Details) -> Result<(), Error> {
        self.take_values(values)?;
        let slot = self.redeem(ticket)?;
        self.describe(details);
        self.session.tell(slot, Ok(&self.numbers));
        self.session.health()
    }

    /// Withdraws a point. It is not a trial, is not logged, and is not asked for again.
    pub fn give_up(&mut self, ticket: u64) -> Result<(), Error> {
        let slot = self.redeem(ticket)?;
        self.session.tell(slot, Ok(&[]));
        self.session.health()
    }

    /// Adds a trial made elsewhere. Adding the same trial again does nothing.
    pub fn add(&mut self, x: &[f64], values: &[f64]) -> Result<(), Error> {
        self.add_with(x, values, Details::default())
    }

    /// [`Self::add`], with what else the log should keep of the trial.
    pub fn add_with(&mut self, x: &[f64], values: &[f64], details: Details) -> Result<(), Error> {
        self.domain().check_point(x, &"x")?;
        self.domain().known.check(x, &"x")?;
        self.take_values(values)?;
        self.describe(details);
        self.session.add(x, &self.numbers)?;
        self.session.health()
    }

    /// The best trial so far.
    pub fn solution(&self) -> Result<Solution, Error> {
        self.session.report()
    }

    /// The distinct feasible local minima found so far, best first. The first is the best trial.
    pub fn minima(&self) -> Result<Trials, Error> {
        Ok(self.session.minima()?)
    }

    fn describe(&mut self, details: Details) {
        if let Some(next) = self.session.details() {
            *next = details.within_limits();
        }
    }

    fn redeem(&mut self, ticket: u64) -> Result<usize, Error> {
        let slot = (ticket & u64::from(u32::MAX)) as usize;
        require!(
            ticket != 0 && self.tickets.get(slot) == Some(&ticket),
            "ticket = {ticket} is not outstanding: it was never issued, or was answered or given up before"
        );
        self.tickets[slot] = 0;
        Ok(slot)
    }

    /// Checks the caller's values, and makes `self.numbers` of them.
    fn take_values(&mut self, values: &[f64]) -> Result<(), Error> {
        self.check_count(values)?;
        let domain = self.session.domain();
        self.numbers.clear();
        self.numbers.try_extend(values)?;
        if domain.simultaneous {
            self.numbers.try_resize(domain.layout.numbers(), 0.0)?;
            let count = domain.layout.complete(&mut self.numbers);
            self.numbers.truncate(count);
        }
        Ok(())
    }

    fn check_count(&self, values: &[f64]) -> Result<(), Error> {
        let domain = self.domain();
        let (count, functions, outputs) = (values.len(), domain.layout.functions(), domain.layout.given());
        if domain.simultaneous {
            require!(
                count == outputs,
                "count = {count}, but the evaluator gives {outputs} values at every point; NaN where it is undefined"
            );
            return Ok(());
        }
        require!((1..=functions).contains(&count), "count = {count}: a trial has 1 to {functions} values");
        let violated = domain.layout.first_violated(values);
        let needed = violated.map_or(functions, |i| i + 1);
        let message = match violated {
            _ if count == needed => return Ok(()),
            Some(i) => format!(
                "count = {count}, but the trial ends at values[{i}] = {:?}, a constraint that fails",
                values[i]
            ),
            None => format!("count = {count}, but every constraint given holds, so the next value is needed"),
        };
        Err(Error::new(ErrorKind::Argument, message))
    }
}
