//! The trial log: an append-only CSV file from which a killed search resumes.
//!
//! ```text
//! rate,f,agp log v2 constraints=0 x1=[0.5:2.0]:log:rate
//! 1.0,2.0,[1:b1q1:3ff00000000000004000000000000000=4b5f5adf]
//! ```
//!
//! The version and the problem's shape are the name of the last column, so that any CSV reader sees
//! a plain table. That column repeats each row's numbers as text that a spreadsheet does not round,
//! and says what the session did since the row before. `docs/long-runs.md` specifies the format.

mod description;
mod exact;
mod fault;
mod file;
mod header;
mod reader;
mod residuals;
mod row;
mod rows;
mod step;
#[cfg(test)]
mod tests;
mod text;
mod titles;

pub use rows::{Row, Rows};
pub use step::Step;

use std::path::{Path, PathBuf};

use crate::Error;
use crate::problem::{Domain, sum_of_squares};
use crate::sys::memory::{Grow, OutOfMemory};
use fault::Fault;
use file::LogFile;
use residuals::ResidualFile;
use row::RowWriter;

/// An open log, which no other search can write until this one is dropped.
pub struct Log {
    path: PathBuf,
    domain: Domain,
    // It comes first, so that it is closed before the lock is released.
    residuals: Option<ResidualFile>,
    file: LogFile,
    writer: RowWriter,
    /// The highest number that a row has.
    last_number: u64,
    /// The run's pace, and then what the session has done since the last row.
    steps: Vec<Step>,
}

impl Log {
    /// Opens or creates the log, and returns the rows that it holds. Residuals that are too many for a
    /// row are kept only if the search `uses_residuals`.
    ///
    /// A file that is refused is left as it was.
    pub fn open(
        path: &Path,
        domain: &Domain,
        resume: bool,
        uses_residuals: bool,
    ) -> Result<(Self, Rows), Error> {
        let (mut log, rows) = Self::try_open(path, domain, resume).map_err(|fault| fault.at(path))?;
        if uses_residuals
            && domain.layout.residuals > titles::residual_columns(domain)
            && log.file.is_regular()
        {
            log.residuals = Some(ResidualFile::open(path, domain.layout.residuals, log.last_number)?);
        }
        Ok((log, rows))
    }

    fn try_open(path: &Path, domain: &Domain, resume: bool) -> Result<(Self, Rows), Fault> {
        let mut file = LogFile::open(path)?;
        if !resume && file.len() > 0 {
            return Err(Fault::refused("the file exists: set resume to continue it, or choose another path"));
        }
        let reader::Contents { mut rows, intact, doubtful, missing, writer } =
            reader::read(file.contents(), domain)?;
        let last_number = rows.last_number();
        rows.prepare(domain);
        if !doubtful.is_empty() {
            file::set_aside(path, &doubtful)?;
        }
        file.truncate(intact)?;
        file.append(&missing)?;
        file.sync()?;
        let (path, domain) = (path.to_owned(), domain.clone());
        Ok((Self { path, domain, residuals: None, file, writer, last_number, steps: Vec::new() }, rows))
    }

    /// Replaces `numbers` with a logged trial's, and its residuals if they are intact.
    pub fn complete(&mut self, row: &Row<'_>, numbers: &mut Vec<f64>) -> Result<(), OutOfMemory> {
        let functions = self.domain.layout.functions();
        numbers.clear();
        numbers.try_extend(row.values)?;
        if let Some(file) = &mut self.residuals {
            numbers.try_resize(self.domain.layout.numbers(), f64::NAN)?;
            file.read(row.number, &mut numbers[functions..]);
        }
        if numbers.len() > functions {
            let sum = sum_of_squares(&numbers[functions..]);
            if !sum.is_finite() || sum != numbers[functions - 1] {
                numbers.truncate(functions);
            }
        }
        Ok(())
    }

    /// Begins the steps of a run at this pace, or those after a replay.
    pub fn begin(&mut self, pace: Step) {
        self.steps = vec![pace];
    }

    /// Notes a step for the next row.
    pub fn note(&mut self, step: Step) {
        let is_full = self.steps.len() > exact::MAX_CELL;
        match (self.steps.last_mut(), step) {
            (Some(Step::Ask(count)), Step::Ask(more)) => *count = count.saturating_add(more),
            // So many would not fit the row, and a replay will stop short of it in any case.
            _ if is_full => {}
            _ => self.steps.push(step),
        }
    }

    /// Adds a trial, which from then on survives the death of the process.
    ///
    /// A failure leaves no part of a line behind.
    pub fn append(&mut self, x: &[f64], numbers: &[f64]) -> Result<(), Error> {
        let number = self.last_number.saturating_add(1);
        let functions = self.domain.layout.functions();
        let (values, apart) =
            numbers.split_at(numbers.len().min(functions + titles::residual_columns(&self.domain)));
        // The row counts even without its residuals, so it is written in either case.
        let kept = self.residuals.as_mut().map_or(Ok(()), |file| file.write(number, apart));
        let line = self.writer.line(number, &self.steps, x, values);
        self.file.append(line).map_err(|fault| fault.at(&self.path))?;
        self.last_number = number;
        self.steps.truncate(1);
        if self.file.is_sync_due() { kept.and(self.sync()) } else { kept }
    }

    /// Forces every trial to the disk. Dropping the log does so too, but cannot report a failure.
    pub fn sync(&mut self) -> Result<(), Error> {
        let kept = self.residuals.as_mut().map_or(Ok(()), ResidualFile::sync);
        self.file.sync().map_err(|fault| fault.at(&self.path)).and(kept)
    }
}
