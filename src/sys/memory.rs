//! Growth that reports a lack of memory, where `Vec` would abort the host.
//!
//! Everything whose size follows the number of trials grows through [`Grow`].

/// An allocation was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

/// What must remain after a large growth, for small allocations that cannot report failure.
const HEADROOM: usize = 4 << 20;
/// The size in bytes from which a growth counts as large.
pub const LARGE: usize = 64 << 10;
const HUGE_PAGE: usize = 2 << 20;
/// A vector of this many bytes or more gets huge pages. A smaller one would waste too much of its first.
const HUGE: usize = HUGE_PAGE / 4;
/// Room for what the allocator adds to a block.
const BLOCK_HEADER: usize = 256;

/// Fails unless small allocations are still safe.
///
/// It asks the system directly. Freeing a large block would make glibc's allocator keep later ones
/// on its heap, where they grow by copying and leave holes.
#[cfg(unix)]
pub fn check_headroom() -> Result<(), OutOfMemory> {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: the mapping is new, is never touched, and is all that is unmapped.
    unsafe {
        let probe = libc::mmap(std::ptr::null_mut(), HEADROOM, access, kind, -1, 0);
        if probe == libc::MAP_FAILED {
            return Err(OutOfMemory);
        }
        libc::munmap(probe, HEADROOM);
    }
    Ok(())
}

#[cfg(windows)]
pub fn check_headroom() -> Result<(), OutOfMemory> {
    use windows_sys::Win32::System::Memory::{
        MEM_COMMIT, MEM_RELEASE, MEM_RESERVE, PAGE_READWRITE, VirtualAlloc, VirtualFree,
    };
    // SAFETY: the region is new, is never touched, and is all that is released.
    unsafe {
        let probe = VirtualAlloc(std::ptr::null(), HEADROOM, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
        if probe.is_null() {
            return Err(OutOfMemory);
        }
        VirtualFree(probe, 0, MEM_RELEASE);
    }
    Ok(())
}

/// Fallible growth of a vector.
pub trait Grow<T> {
    /// Makes room for `additional` more elements.
    fn make_room(&mut self, additional: usize) -> Result<(), OutOfMemory>;
    /// Appends one element.
    fn try_push(&mut self, value: T) -> Result<(), OutOfMemory>;
    /// Appends a copy of `values`.
    fn try_extend(&mut self, values: &[T]) -> Result<(), OutOfMemory>
    where
        T: Copy;
    /// Sets the length, filling new places with `value`.
    fn try_resize(&mut self, len: usize, value: T) -> Result<(), OutOfMemory>
    where
        T: Copy;
}

impl<T> Grow<T> for Vec<T> {
    #[inline]
    fn make_room(&mut self, additional: usize) -> Result<(), OutOfMemory> {
        if self.capacity() - self.len() >= additional { Ok(()) } else { grow(self, additional) }
    }

    #[inline]
    fn try_push(&mut self, value: T) -> Result<(), OutOfMemory> {
        self.make_room(1)?;
        self.push(value);
        Ok(())
    }

    #[inline]
    fn try_extend(&mut self, values: &[T]) -> Result<(), OutOfMemory>
    where
        T: Copy,
    {
        self.make_room(values.len())?;
        self.extend_from_slice(values);
        Ok(())
    }

    #[inline]
    fn try_resize(&mut self, len: usize, value: T) -> Result<(), OutOfMemory>
    where
        T: Copy,
    {
        self.make_room(len.saturating_sub(self.len()))?;
        self.resize(len, value);
        Ok(())
    }
}

/// Small vectors double. Large ones grow by half, which bounds the unused share.
#[cold]
fn grow<T>(vector: &mut Vec<T>, additional: usize) -> Result<(), OutOfMemory> {
    let len = vector.len();
    let large = len.saturating_add(additional).saturating_mul(size_of::<T>()) >= LARGE;
    let step = if large { len / 2 } else { len.max(32) };
    let mut bytes = len.saturating_add(additional.max(step)).saturating_mul(size_of::<T>());
    let huge = bytes >= HUGE;
    if huge {
        // Linux aligns a mapping to huge pages only if it is a whole number of them.
        let mapped = bytes.saturating_add(BLOCK_HEADER).checked_next_multiple_of(HUGE_PAGE);
        bytes = mapped.ok_or(OutOfMemory)? - BLOCK_HEADER;
    }
    vector.try_reserve_exact(bytes / size_of::<T>() - len).map_err(|_| OutOfMemory)?;
    if huge {
        ask_for_huge_pages(vector.as_ptr().addr(), bytes);
    }
    if large && check_headroom().is_err() {
        vector.shrink_to_fit();
        return Err(OutOfMemory);
    }
    Ok(())
}

/// Huge pages spare a long search most of its page faults, and its random reads a walk of the page tables.
fn ask_for_huge_pages(start: usize, bytes: usize) {
    #[cfg(target_os = "linux")]
    // SAFETY: the advice changes no contents. It covers whole pages, since a mapping that it split in
    // two could no longer grow in place.
    unsafe {
        let lead = start % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(std::ptr::without_provenance_mut(start - lead), lead + bytes, libc::MADV_HUGEPAGE);
    }
    #[cfg(not(target_os = "linux"))]
    let _ = (start, bytes);
}

/// Memory set aside, to be freed when the rest runs out so that a result can still be returned.
pub struct Ballast(#[expect(dead_code, reason = "it is only held")] Vec<u8>);

impl Ballast {
    pub fn new() -> Result<Self, OutOfMemory> {
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(LARGE / 2).map_err(|_| OutOfMemory)?;
        Ok(Self(std::hint::black_box(bytes)))
    }
}
