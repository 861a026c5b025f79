//! Local methods, which are ask/tell state machines too.

pub mod hooke_jeeves;
