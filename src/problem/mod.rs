//! What is searched: the variables, the functions, and the values and trials that they give.

mod domain;
mod functions;
mod layout;
mod points;
mod trial;
mod values;

pub use domain::{Domain, Outputs, Variable, between};
pub use functions::{Evaluator, FAILURE, Function, OVERRUN, Problem, scalar};
pub use layout::{Layout, Role, sum_of_squares};
pub use points::PointIndex;
pub use trial::{Abridged, Trial, Trials};
pub use values::{Best, Outcome, Values};
