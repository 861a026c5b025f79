//! Queries about the library.

use std::ffi::c_char;

/// The library's version, such as "1.2.0".
#[unsafe(no_mangle)]
pub extern "C" fn agp_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Whether the library was built with MPI.
#[unsafe(no_mangle)]
pub extern "C" fn agp_has_mpi() -> bool {
    cfg!(feature = "mpi")
}
