//! Declares the default method's tuned numbers and mechanisms, so that benchmarks can change them.
//!
//! In a usual build each is a constant. With the feature `ablation`, every search reads two environment
//! variables as it begins: `AGP_WITHOUT=a,b` turns those mechanisms off, and `AGP_SCALE=x=2,y=0.5` multiplies
//! those numbers. That is global state, which no build for users may have.

/// Makes each `name = value;` a function.
macro_rules! tuned {
    ($($(#[$doc:meta])+ $name:ident = $value:literal;)+) => {$(
        $(#[$doc])+
        #[inline(always)]
        pub fn $name() -> f64 {
            #[cfg(feature = "ablation")]
            return {
                static FACTOR: crate::ablation::Setting = crate::ablation::Setting::new();
                $value * FACTOR.get("AGP_SCALE", stringify!($name))
            };
            #[cfg(not(feature = "ablation"))]
            return $value;
        }
    )+};
}

/// Makes each `name;` a function that says whether that mechanism is in use.
macro_rules! mechanisms {
    ($($(#[$doc:meta])+ $name:ident;)+) => {$(
        $(#[$doc])+
        #[inline(always)]
        pub fn $name() -> bool {
            #[cfg(feature = "ablation")]
            return {
                static FACTOR: crate::ablation::Setting = crate::ablation::Setting::new();
                FACTOR.get("AGP_WITHOUT", stringify!($name)) != 0.0
            };
            #[cfg(not(feature = "ablation"))]
            return true;
        }
    )+};
}

pub(crate) use {mechanisms, tuned};

#[cfg(feature = "ablation")]
pub use self::settings::{Setting, renew};

/// Marks the beginning of a search.
#[cfg(not(feature = "ablation"))]
pub fn renew() {}

#[cfg(feature = "ablation")]
mod settings {
    use std::sync::atomic::AtomicU64;
    use std::sync::atomic::Ordering::Relaxed;

    /// Counts the searches begun.
    static SEARCH: AtomicU64 = AtomicU64::new(1);

    /// Marks the beginning of a search.
    pub fn renew() {
        SEARCH.fetch_add(1, Relaxed);
    }

    /// What the environment said of one name, and during which search.
    pub struct Setting {
        search: AtomicU64,
        bits: AtomicU64,
    }

    impl Setting {
        pub const fn new() -> Self {
            Self { search: AtomicU64::new(0), bits: AtomicU64::new(0) }
        }

        /// The factor that the list in `variable` gives `name`: 1 if it is not there, and 0 if it stands alone.
        #[inline]
        pub fn get(&self, variable: &str, name: &str) -> f64 {
            if self.search.load(Relaxed) != SEARCH.load(Relaxed) {
                self.read(variable, name);
            }
            f64::from_bits(self.bits.load(Relaxed))
        }

        #[cold]
        fn read(&self, variable: &str, name: &str) {
            let list = std::env::var(variable).unwrap_or_default();
            let mut entries = list.split(',').map(|entry| entry.split_once('=').unwrap_or((entry, "0")));
            let factor = entries.find(|entry| entry.0 == name).map_or(1.0, |(_, factor)| {
                factor.parse::<f64>().unwrap_or_else(|_| panic!("{variable}: {name}={factor} is no number"))
            });
            self.bits.store(factor.to_bits(), Relaxed);
            self.search.store(SEARCH.load(Relaxed), Relaxed);
        }
    }
}
