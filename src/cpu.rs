//! What the processor offers beyond the build's baseline.
#![allow(unsafe_code)]

/// Runs `kernel` compiled for AVX2 and BMI2 where the processor has them. Only what is inlined into
/// it gains. Rust never fuses or reorders floating-point operations, so the bits are the same.
#[inline(always)]
pub fn at_full_width<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2")]
        fn wide<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }

        #[inline(never)]
        fn narrow<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }

        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
        {
            // SAFETY: the processor has these features.
            unsafe { wide(kernel) }
        } else {
            narrow(kernel)
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    kernel()
}

/// Asks the processor to fetch an element that will be needed soon.
#[inline(always)]
pub fn prefetch<T>(items: &[T], i: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is only a hint, which is harmless at any address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(i).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, i);
}
