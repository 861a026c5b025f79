//! The host's floating-point traps, which would kill it at the first NaN or infinity in a search.

use std::ffi::c_int;

/// Room for the `fenv_t` of any system.
#[repr(C, align(16))]
struct Environment([u8; 128]);

/// cbindgen:ignore
#[allow(unused_doc_comments)]
unsafe extern "C" {
    fn feholdexcept(environment: *mut Environment) -> c_int;
    fn fesetenv(environment: *const Environment) -> c_int;
}

/// Turns traps off on this thread, and those that it starts. Dropping it restores traps and flags.
pub struct HeldTraps(Environment);

impl HeldTraps {
    pub fn new() -> Self {
        let mut saved = Environment([0; _]);
        // SAFETY: the call fills the buffer, and leaves the environment that Rust code assumes.
        unsafe { feholdexcept(&raw mut saved) };
        Self(saved)
    }
}

impl Drop for HeldTraps {
    fn drop(&mut self) {
        // SAFETY: the buffer holds what `feholdexcept` saved, and only the return to the host follows.
        unsafe { fesetenv(&raw const self.0) };
    }
}
