//! The C interface: pointer checks and conversion, and no logic. The header is generated from here,
//! so doc comments on exported items are written for C programmers.
//!
//! Every function has the same safety contract: each pointer is null or valid for what the header
//! says of it. Every fallible one runs inside [`boundary::guard`].
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod boundary;
mod codes;
mod evaluator;
mod info;
mod log;
mod options;
mod problem;
mod result;
mod search;
mod solve;
mod team;
mod trials;
