//! The formats that a log can have.

use crate::problem::{Domain, Variable};

/// The format of a log. One that is continued keeps its version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    One = 1,
    Two = 2,
    Three = 3,
}

impl Version {
    /// The newest first.
    pub const ALL: [Self; 3] = [Self::Three, Self::Two, Self::One];

    /// Whether a log of this version can hold the trials of a problem.
    pub fn serves(self, domain: &Domain) -> bool {
        match self {
            Self::One => !domain.simultaneous && !domain.layout.maximize[0],
            Self::Two => domain.layout.objectives == 1,
            Self::Three => true,
        }
    }

    /// What a header of this version says of a problem.
    pub fn view(self, domain: &Domain) -> Domain {
        let plain = || domain.of_axes(0..domain.variables());
        match self {
            Self::One => Domain { kinds: vec![Variable::Real; domain.variables()], ..plain() },
            Self::Two => Domain { names: domain.names.clone(), ..plain() },
            Self::Three => domain.clone(),
        }
    }
}
