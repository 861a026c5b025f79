//! The one panic boundary, the last error, and the one way to check a pointer.

use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::io::Write;
use std::ptr::NonNull;

use super::codes::{StatusCode, agp_status};
use crate::error::contain;
use crate::sys::float::DefaultMode;
use crate::{Error, ErrorKind};

const MESSAGE_BYTES: usize = 2048;

thread_local! {
    // A plain array needs no allocation, and no destructor that could run after `dlclose`.
    static LAST_ERROR: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

/// The message of this thread's last failure, which names the cause; "" if there has been none.
/// It stays valid until this thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn agp_last_error() -> *const c_char {
    LAST_ERROR.with(|message| message.as_ptr().cast())
}

/// A number that tells the calling thread from all other live ones, and is never 0.
pub fn thread_id() -> usize {
    agp_last_error().addr()
}

/// Runs the body of an exported function.
pub fn guard(body: impl FnOnce() -> Result<(), Error>) -> agp_status {
    guard_with_status(|| body().map(|()| StatusCode::AGP_OK))
}

/// [`guard`] for a function with more than one way to succeed.
pub fn guard_with_status(body: impl FnOnce() -> Result<StatusCode, Error>) -> agp_status {
    let _mode = DefaultMode::enter();
    contain(body).unwrap_or_else(|error| {
        let mut message = [0; MESSAGE_BYTES];
        // A message that does not fit is cut, at a character's end.
        _ = write!(&mut message[..MESSAGE_BYTES - 1], "{error}");
        if let Err(cut) = std::str::from_utf8(&message) {
            message[cut.valid_up_to()] = 0;
        }
        LAST_ERROR.set(message);
        error.kind().into()
    }) as agp_status
}

/// The error for a null argument.
pub fn null(name: &str) -> Error {
    Error::new(ErrorKind::Argument, format!("{name} is NULL"))
}

/// A pointer that must not be null.
pub fn pointer<T>(pointer: *const T, name: &str) -> Result<NonNull<T>, Error> {
    NonNull::new(pointer.cast_mut()).ok_or_else(|| null(name))
}

/// An array that may be null only if it is empty.
pub unsafe fn array<'a, T>(items: *const T, len: usize, name: &str) -> Result<&'a [T], Error> {
    if len == 0 {
        return Ok(&[]);
    }
    crate::error::require!(len <= u32::MAX as usize, "{name} cannot have {len} entries");
    // SAFETY: the caller's array has `len` entries.
    Ok(unsafe { NonNull::slice_from_raw_parts(pointer(items, name)?, len).as_ref() })
}

/// A C string in UTF-8, or none for null.
pub unsafe fn text<'a>(text: *const c_char, name: &dyn std::fmt::Display) -> Result<Option<&'a str>, Error> {
    // SAFETY: the caller's string ends with a zero.
    let Some(text) = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }) else { return Ok(None) };
    text.to_str()
        .map(Some)
        .map_err(|_| Error::new(ErrorKind::Argument, format!("{name} = {text:?} is not UTF-8")))
}

/// Copies to an array of the caller's, unless it is null.
pub unsafe fn fill<T: Copy>(array: *mut T, items: &[T]) {
    if !array.is_null() {
        // SAFETY: the caller's array has room for the items.
        unsafe { array.copy_from_nonoverlapping(items.as_ptr(), items.len()) };
    }
}

/// Makes a handle for the caller, who gets null if that fails.
pub unsafe fn create<T>(out: *mut *mut T, name: &str, make: impl FnOnce() -> Result<T, Error>) -> agp_status {
    guard(|| {
        let out = pointer(out, name)?;
        // SAFETY: `out` is the caller's variable.
        unsafe {
            out.write(std::ptr::null_mut());
            out.write(Box::into_raw(Box::new(make()?)));
        }
        Ok(())
    })
}

/// Frees a handle from [`create`], unless it is null.
pub unsafe fn destroy<T>(handle: *mut T) {
    if !handle.is_null() {
        guard(|| {
            // SAFETY: the handle is a box that the caller gives up.
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}
