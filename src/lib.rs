//! Global minimisation of costly black-box functions.
//!
//! The default method is a portfolio of global and local strategies. [`Method::Classic`] is Strongin's algorithm.
//!
//! ```
//! use agp::{Options, Problem, Scheme, Solver};
//!
//! let best = agp::minimize(|x| x.sin() + (10.0 * x / 3.0).sin(), 2.7, 7.5, &Options::default())?;
//! assert!((best.x[0] - 5.1457).abs() < 1e-3);
//!
//! let problem = Problem::new(&[-2.0, -2.0], &[2.0, 2.0], |x| x[0] + x[1])?
//!     .constraint(|x| x[0] * x[0] + x[1] * x[1] - 1.0)?;
//! let best = Solver::new(&problem, &Options::default()).solve_threads(Scheme::Batch, 2)?;
//! assert!(best.feasible && best.value < -1.41);
//! # Ok::<(), agp::Error>(())
//! ```
//!
//! # The crate's layout
//!
//! Data goes one way, down this table.
//!
//! | module | job |
//! | --- | --- |
//! | `ffi` | the C interface: pointer checks and conversion |
//! | `solver`, `ask_tell` | the Rust interface, which the C one calls |
//! | `run` | who evaluates (this thread, a pool, MPI ranks), and the limits and records of a run |
//! | `log` | the trial log |
//! | `search` | the methods, as ask/tell state machines |
//! | `local` | local methods |
//! | `parameters`, `ablation` | the default method's tuned numbers, and the switches that measure them |
//! | `linalg` | dense linear algebra |
//! | `problem` | variables, values and their ordering, trials |
//! | `sys` | every call to the system or the processor |

/// cbindgen:ignore
mod ablation;
mod ask_tell;
mod error;
mod ffi;
mod linalg;
mod local;
mod log;
#[cfg(test)]
mod memory_tests;
mod options;
/// cbindgen:ignore
mod parameters;
mod problem;
mod run;
/// cbindgen:ignore
mod search;
mod solution;
mod solver;
/// cbindgen:ignore
mod sys;

pub use ask_tell::{AskTell, Reply};
pub use error::{Error, ErrorKind};
pub use log::{Column, ColumnRole, Details, read_log};
pub use options::{Curve, Method, Options, Scheme, Tuning};
pub use problem::{Outputs, Problem, Trial, Trials, Variable};
pub use run::Verdict;
pub use search::Stop;
pub use solution::Solution;
pub use solver::{Solver, minimize};
