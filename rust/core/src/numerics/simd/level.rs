//! The choice of instruction set.

use std::sync::LazyLock;

use fearless_simd::{Level, Simd};

/// The widest set, or the one that `WALODDI_SIMD` names if this processor has it.
static LEVEL: LazyLock<Level> = LazyLock::new(|| {
    let wanted = std::env::var("WALODDI_SIMD").unwrap_or_default();
    available().find(|&level| name(level) == wanted).unwrap_or_else(Level::new)
});

#[inline]
pub(crate) fn level() -> Level {
    *LEVEL
}

fn available() -> impl Iterator<Item = Level> {
    let widest = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let narrower = [
        widest.as_sse2().map(Level::Sse2),
        widest.as_sse4_2().map(Level::Sse4_2),
        widest.as_avx2().map(Level::Avx2),
    ];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let narrower: [Option<Level>; 0] = [];
    narrower.into_iter().flatten().chain([Level::fallback(), widest])
}

fn name(level: Level) -> String {
    let name = format!("{level:?}").to_lowercase();
    name.split('(').next().unwrap_or_default().replace("fallback", "scalar")
}

/// The name of the instructions in use: `scalar`, `sse2`, `sse4_2`, `avx2`, `avx512` or `neon`.
pub fn instruction_set() -> String {
    name(fearless_simd::dispatch!(level(), simd => simd.level()))
}
