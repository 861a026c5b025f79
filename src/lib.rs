//! Global minimisation of black-box functions with Strongin's algorithm.

mod domain;
mod error;
mod log;
mod memory;
mod options;
mod search;
mod trial;

pub use error::{Error, ErrorKind};
pub use options::{Curve, Method, Options, Scheme, Tuning};
pub use search::Stop;
pub use trial::{Trial, Trials};
