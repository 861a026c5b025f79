//! The strategies for discrete variables.
//!
//! | file | job |
//! | --- | --- |
//! | `walk` | walks from point to better point, by the moves that models of the functions suggest |
//! | `models` | keeps those models, within a budget of time |
//! | `steps` | tries every step of one variable, which shows that a point is a local minimum |
//! | `leftovers` | takes the last points of a small lattice in order |

mod leftovers;
mod models;
mod steps;
mod walk;

pub use leftovers::Leftovers;
pub use steps::Steps;
pub use walk::Walk;
