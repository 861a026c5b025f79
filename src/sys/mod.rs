//! Every call to the system or the processor. A port to another platform changes only this folder.
#![allow(unsafe_code)]

pub mod affinity;
#[cfg(feature = "mpi")]
pub mod beacon;
pub mod clock;
pub mod cpu;
pub mod file;
pub mod float;
#[cfg(target_os = "linux")]
mod loader;
pub mod memory;
pub mod slots;
pub mod stack;
pub mod stderr;
pub mod workspace;

/// Whether the process has loaded a shared library whose file name starts so. Only Linux tells.
#[cfg(feature = "mpi")]
pub fn is_loaded(_prefix: &str) -> bool {
    #[cfg(target_os = "linux")]
    return loader::Library::find(&[_prefix]).is_some();
    #[cfg(not(target_os = "linux"))]
    false
}
