//! Every MPI call, with its return code checked.
//!
//! The duplicate inherits the host's error handler. Under `MPI_ERRORS_RETURN` a failed call leaves
//! its outputs undefined, and the `mpi` crate's wrappers would go on to use them. So only that
//! crate's raw bindings are used.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int};
use std::marker::PhantomData;
use std::mem::zeroed;
use std::time::{Duration, Instant};

use mpi::ffi;

use crate::sys::memory::Grow;
use crate::{Error, ErrorKind};

/// More than the longest version string or error text of any MPI, even one that agp was not built for.
const TEXT_BYTES: usize = 1 << 14;
/// How long a waiting rank keeps polling before it starts to sleep between polls.
const SPIN_TIME: Duration = Duration::from_millis(2);
/// A sleep is this fraction of the wait so far, within these limits.
const SLEEP_FRACTION: u32 = 64;
const SLEEPS: [Duration; 2] = [Duration::from_micros(20), Duration::from_millis(1)];

/// Calls an MPI function, and turns its return code into a `Result`.
macro_rules! checked {
    ($function:ident($($argument:expr),*)) => {
        check(stringify!($function), ffi::$function($($argument),*))
    };
}

#[inline]
fn check(function: &str, code: c_int) -> Result<(), Error> {
    if code == 0 { Ok(()) } else { Err(failure(function, code)) }
}

#[cold]
fn failure(function: &str, code: c_int) -> Error {
    // SAFETY: the buffer holds the longest text. If the call fails too, the text stays empty.
    let text = text_from(|text, len| unsafe { ffi::MPI_Error_string(code, text, len) });
    Error::new(ErrorKind::Mpi, format!("{function} failed with error code {code} ({text})"))
}

/// The text that an MPI function writes to a buffer.
fn text_from(function: impl FnOnce(*mut std::ffi::c_char, *mut c_int) -> c_int) -> String {
    let (mut text, mut len) = (vec![0u8; TEXT_BYTES], 0);
    function(text.as_mut_ptr().cast(), &raw mut len);
    CStr::from_bytes_until_nul(&text).map(CStr::to_string_lossy).unwrap_or_default().into_owned()
}

fn refuse<T>(message: impl Into<std::borrow::Cow<'static, str>>) -> Result<T, Error> {
    Err(Error::new(ErrorKind::Mpi, message))
}

/// Checks what can be asked of any MPI in any state. No handle may be touched before this passes.
fn check_environment() -> Result<(), Error> {
    // SAFETY: the call is allowed at any time, takes no handle, and writes less than the buffer holds.
    let version = text_from(|text, len| unsafe { ffi::MPI_Get_library_version(text, len) });
    // Handles are integers in MPICH and its descendants, and pointers in Open MPI and its.
    let (ours, others) = if size_of::<ffi::MPI_Comm>() == size_of::<c_int>() {
        ("MPICH", &["Open MPI"][..])
    } else {
        ("Open MPI", &["MPICH", "Intel"][..])
    };
    let name = version.lines().next().unwrap_or_default().split(',').next().unwrap_or_default();
    if others.iter().any(|other| name.contains(other)) {
        let name = name.split_whitespace().collect::<Vec<_>>().join(" ");
        return refuse(format!(
            "agp was built for {ours}, but this program runs on another MPI ({name}): rebuild agp with that one"
        ));
    }
    // An MPI gives the same version text under both ABIs, but the standard fixes this library's name.
    if crate::sys::is_loaded("libmpi_abi.") {
        return refuse(format!(
            "agp was built for {ours}, but this program uses MPI's standard ABI (libmpi_abi): \
             build the program with the mpicc that agp was built with"
        ));
    }
    let (mut initialised, mut finalised) = (0, 0);
    // SAFETY: both calls are allowed at any time.
    unsafe {
        checked!(MPI_Initialized(&raw mut initialised))?;
        checked!(MPI_Finalized(&raw mut finalised))?;
    }
    if finalised != 0 {
        refuse("MPI has been finalised already")
    } else if initialised == 0 {
        refuse(format!(
            "MPI is not initialised: call MPI_Init first, in the MPI that agp was built for ({ours})"
        ))
    } else {
        Ok(())
    }
}

/// One of the host's communicators, not checked yet.
#[derive(Clone, Copy)]
pub struct Handle<'a>(Form, PhantomData<&'a ()>);

#[derive(Clone, Copy)]
enum Form {
    C(ffi::MPI_Comm),
    Fortran(i32),
}

impl<'a> Handle<'a> {
    pub fn of(comm: &'a impl mpi::traits::Communicator) -> Self {
        Self(Form::C(comm.as_raw()), PhantomData)
    }

    /// # Safety
    /// The Fortran handle is -1, or that of the null communicator, or of one that lives for `'a`.
    pub unsafe fn from_fortran(handle: i32) -> Self {
        Self(Form::Fortran(handle), PhantomData)
    }

    /// The C handle, if it is an intracommunicator. MPI must be running. `name` is the argument's.
    fn intracommunicator(self, name: &str) -> Result<ffi::MPI_Comm, Error> {
        // SAFETY: the handle is used only once it is known to be neither null nor the zero that stands
        // for an unknown Fortran handle.
        unsafe {
            let comm = match self.0 {
                Form::C(comm) => comm,
                Form::Fortran(-1) => return refuse(format!("{name} is not a communicator")),
                Form::Fortran(handle) => ffi::RSMPI_Comm_f2c(handle),
            };
            if comm == ffi::RSMPI_COMM_NULL || comm == zeroed() {
                return refuse(format!("{name} is MPI_COMM_NULL, or no communicator at all"));
            }
            let mut inter = 0;
            checked!(MPI_Comm_test_inter(comm, &raw mut inter))?;
            if inter != 0 {
                return refuse(format!("{name} is an intercommunicator: an intracommunicator is needed"));
            }
            Ok(comm)
        }
    }
}

/// Paces a polling loop, so that a short wait adds no delay and a long one takes no core.
#[derive(Default)]
pub struct Backoff {
    since: Option<Instant>,
}

impl Backoff {
    /// Pauses after a poll that found nothing.
    pub fn pause(&mut self) {
        if self.waited() < SPIN_TIME { std::thread::yield_now() } else { self.sleep() }
    }

    /// Pauses without competing for the core, which this rank's own threads need.
    pub fn sleep(&mut self) {
        std::thread::sleep((self.waited() / SLEEP_FRACTION).clamp(SLEEPS[0], SLEEPS[1]));
    }

    fn waited(&mut self) -> Duration {
        self.since.get_or_insert_with(Instant::now).elapsed()
    }
}

/// A private duplicate of the host's communicator, for use on the calling thread only.
///
/// Nothing here waits inside MPI for another rank to act. A blocked rank would spin, which starves
/// the others where ranks outnumber cores, and could not see a stop request.
pub struct Comm {
    raw: ffi::MPI_Comm,
    pub rank: usize,
    pub size: usize,
    /// Whether the host's thread level allows threads beside the one that calls MPI.
    pub allows_threads: bool,
    /// Whether a message may have been left behind. The duplicate is then never freed, since MPI could
    /// reuse its context and deliver that message to a later communicator.
    pub is_spoiled: bool,
    /// Keeps it on one thread, also where handles are plain integers.
    _one_thread: PhantomData<*const ()>,
}

impl Comm {
    /// Collective over `host`.
    pub fn duplicate(host: Handle<'_>) -> Result<Self, Error> {
        check_environment()?;
        let host = host.intracommunicator("comm")?;
        let (mut rank, mut size, mut level, mut done) = (0, 0, 0, 0);
        // SAFETY: MPI is running and `host` is live. MPI may write the new handle for as long as the
        // request is active, so its place is leaked unless the request completes.
        unsafe {
            checked!(MPI_Comm_rank(host, &raw mut rank))?;
            checked!(MPI_Comm_size(host, &raw mut size))?;
            checked!(MPI_Query_thread(&raw mut level))?;
            let (copy, mut request) =
                (Box::into_raw(Box::new(ffi::RSMPI_COMM_NULL)), ffi::RSMPI_REQUEST_NULL);
            checked!(MPI_Comm_idup(host, copy, &raw mut request))?;
            let mut backoff = Backoff::default();
            while done == 0 {
                backoff.pause();
                checked!(MPI_Test(&raw mut request, &raw mut done, ffi::RSMPI_STATUS_IGNORE))?;
            }
            Ok(Self {
                raw: *Box::from_raw(copy),
                rank: rank as usize,
                size: size as usize,
                allows_threads: level >= ffi::RSMPI_THREAD_FUNNELED,
                is_spoiled: false,
                _one_thread: PhantomData,
            })
        }
    }

    /// The ranks here of the processes of `group`, in its order. It needs no other rank's help.
    pub fn ranks_of(&self, group: Handle<'_>) -> Result<Vec<usize>, Error> {
        let (group, mut size) = (group.intracommunicator("group")?, 0);
        let (from, to) = (Processes::of(group)?, Processes::of(self.raw)?);
        // SAFETY: the handles are live, and both lists have `size` entries.
        unsafe {
            checked!(MPI_Comm_size(group, &raw mut size))?;
            let (theirs, mut ours) = (Vec::from_iter(0..size), vec![0; size as usize]);
            checked!(MPI_Group_translate_ranks(from.0, size, theirs.as_ptr(), to.0, ours.as_mut_ptr()))?;
            if let Some(stranger) = ours.iter().position(|&rank| rank == ffi::RSMPI_UNDEFINED) {
                return refuse(format!("rank {stranger} of group is not in comm"));
            }
            Ok(ours.into_iter().map(|rank| rank as usize).collect())
        }
    }

    /// Sends `words`, and calls `keep_waiting` for as long as MPI needs them. Returns whether the send
    /// has completed. If not, MPI keeps the buffer for good, and `words` is a copy.
    pub fn send(
        &mut self,
        (rank, tag): (usize, i32),
        words: &mut Vec<u64>,
        mut keep_waiting: impl FnMut(&mut Self) -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let Ok(count) = c_int::try_from(words.len()) else { return refuse("a message would exceed 16 GiB") };
        // SAFETY: the buffer is borrowed until the request completes, and is otherwise leaked.
        unsafe {
            let (data, word, mut request) =
                (words.as_ptr().cast(), ffi::RSMPI_UINT64_T, ffi::RSMPI_REQUEST_NULL);
            checked!(MPI_Isend(data, count, word, rank as c_int, tag, self.raw, &raw mut request))?;
            let mut wait = || loop {
                let mut done = 0;
                checked!(MPI_Test(&raw mut request, &raw mut done, ffi::RSMPI_STATUS_IGNORE))?;
                if done != 0 || !keep_waiting(self)? {
                    return Ok(done != 0);
                }
            };
            let completed = wait();
            if !matches!(completed, Ok(true)) {
                let copy = words.clone();
                std::mem::replace(words, copy).leak();
                if request != ffi::RSMPI_REQUEST_NULL {
                    // The search has failed already, so a second error would add nothing.
                    ffi::MPI_Request_free(&raw mut request);
                }
            }
            completed
        }
    }

    /// Moves one message that has arrived into `words`, and returns its sender and tag.
    pub fn try_receive(&mut self, words: &mut Vec<u64>) -> Result<Option<(usize, i32)>, Error> {
        // SAFETY: the status and the message are used only after a probe that found one, and the buffer
        // has the message's length.
        unsafe {
            let (anyone, any_tag, word) = (ffi::RSMPI_ANY_SOURCE, ffi::RSMPI_ANY_TAG, ffi::RSMPI_UINT64_T);
            let (mut found, mut count, mut message, mut status) = (0, 0, ffi::RSMPI_MESSAGE_NULL, zeroed());
            checked!(MPI_Improbe(
                anyone,
                any_tag,
                self.raw,
                &raw mut found,
                &raw mut message,
                &raw mut status
            ))?;
            if found == 0 {
                return Ok(None);
            }
            checked!(MPI_Get_count(&raw const status, word, &raw mut count))?;
            let Ok(len) = usize::try_from(count) else { return refuse("a message arrived cut short") };
            words.try_resize(len, 0)?;
            let data = words.as_mut_ptr().cast();
            checked!(MPI_Mrecv(data, count, word, &raw mut message, ffi::RSMPI_STATUS_IGNORE))?;
            Ok(Some((status.MPI_SOURCE as usize, status.MPI_TAG)))
        }
    }
}

impl Drop for Comm {
    fn drop(&mut self) {
        if !self.is_spoiled {
            // SAFETY: the duplicate is live. The ranks have their result, which a failure here cannot spoil.
            unsafe { ffi::MPI_Comm_free(&raw mut self.raw) };
        }
    }
}

/// The `MPI_Group` of a communicator.
struct Processes(ffi::MPI_Group);

impl Processes {
    fn of(comm: ffi::MPI_Comm) -> Result<Self, Error> {
        // SAFETY: `comm` is live.
        unsafe {
            let mut group = ffi::RSMPI_GROUP_NULL;
            checked!(MPI_Comm_group(comm, &raw mut group))?;
            Ok(Self(group))
        }
    }
}

impl Drop for Processes {
    fn drop(&mut self) {
        // SAFETY: the group is live. A failure only leaks it.
        unsafe { ffi::MPI_Group_free(&raw mut self.0) };
    }
}
