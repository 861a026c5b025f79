//! Built without MPI, the library's MPI functions say so. It is a Cargo test because the CMake tests
//! of this folder exist only in a build with MPI.
#![cfg(not(feature = "mpi"))]
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};

use agp as _;

type Pointer = *const c_void;
/// Room for an `agp_result`.
type Room = [u64; 32];

unsafe extern "C" {
    safe fn agp_has_mpi() -> bool;
    safe fn agp_last_error() -> *const c_char;
    safe fn agp_status_name(status: i32) -> *const c_char;
    fn agp_minimize_mpi_f(
        f: extern "C" fn(f64) -> f64,
        a: f64,
        b: f64,
        options: Pointer,
        scheme: i32,
        comm: i32,
        result: *mut Room,
    ) -> i32;
    fn agp_solve_mpi_f(
        problem: Pointer,
        options: Pointer,
        scheme: i32,
        comm: i32,
        x: *mut f64,
        result: *mut Room,
    ) -> i32;
}

extern "C" fn square(x: f64) -> f64 {
    x * x
}

#[test]
fn a_build_without_mpi_says_how_to_get_it() {
    assert!(!agp_has_mpi());
    let mut result = Room::default();
    // SAFETY: each pointer is null or has room, and the library's strings end in a zero.
    unsafe {
        let check = |status| {
            assert_eq!(CStr::from_ptr(agp_status_name(status)), c"AGP_ERROR_UNSUPPORTED");
            assert!(CStr::from_ptr(agp_last_error()).to_string_lossy().contains("AGP_WITH_MPI"));
        };
        check(agp_minimize_mpi_f(square, 0.0, 1.0, null(), 0, 0, &raw mut result));
        check(agp_solve_mpi_f(null(), null(), 0, 0, null_mut(), &raw mut result));
    }
}
