//! Vector kernels with the instruction set chosen at run time.
//!
//! A kernel works on slices, eight values at a time at every level, so sums are taken in the
//! same order on every machine. The rest of the crate is ordinary scalar code that calls kernels.

mod elementary;

use std::sync::LazyLock;

pub(crate) use elementary::{exp, exp_m1, ln, ln_near_one, polynomial};
pub use elementary::{exp_in_place, ln_in_place};
pub(crate) use fearless_simd::prelude::*;
use fearless_simd::{Level, f64x8};

pub(crate) const LANES: usize = 8;
pub(crate) type Lanes<S> = f64x8<S>;

static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var("WALODDI_SIMD").as_deref() {
    Ok("scalar") => Level::fallback(),
    _ => Level::new(),
});

#[inline]
pub(crate) fn level() -> Level {
    *LEVEL
}

/// The name of the instructions in use. `WALODDI_SIMD=scalar` turns the vector kernels off.
pub fn instruction_set() -> String {
    let name = format!("{:?}", level()).to_lowercase();
    name.split('(').next().unwrap_or_default().replace("fallback", "scalar")
}

/// Defines a function that is compiled once per instruction set and dispatched when called.
macro_rules! kernel {
    ($(#[$meta:meta])* $vis:vis fn $name:ident($simd:ident, $($arg:ident: $type:ty),* $(,)?)
        $(-> $result:ty)? $body:block) => {
        $(#[$meta])*
        $vis fn $name($($arg: $type),*) $(-> $result)? {
            #[inline(always)]
            fn generic<S: fearless_simd::Simd>($simd: S, $($arg: $type),*) $(-> $result)? $body
            fearless_simd::dispatch!($crate::simd::level(), token => generic(token, $($arg),*))
        }
    };
}
pub(crate) use kernel;

/// Eight neighbouring places of a slice. The last window overlaps the one before it, so that
/// no length needs a scalar remainder loop.
#[derive(Clone, Copy)]
pub(crate) struct Window<S: Simd> {
    simd: S,
    start: usize,
    /// How many leading lanes an earlier window has covered.
    overlap: usize,
    len: usize,
}

#[inline(always)]
pub(crate) fn windows<S: Simd>(simd: S, len: usize) -> impl Iterator<Item = Window<S>> {
    (0..len.div_ceil(LANES)).map(
        #[inline(always)]
        move |index| Window::new(simd, index * LANES, len),
    )
}

impl<S: Simd> Window<S> {
    #[inline(always)]
    fn new(simd: S, first_new: usize, len: usize) -> Self {
        let start = first_new.min(len.saturating_sub(LANES));
        Window { simd, start, overlap: first_new - start, len }
    }

    #[inline(always)]
    pub(crate) fn load(self, values: &[f64]) -> Lanes<S> {
        if self.len >= LANES {
            Lanes::from_slice(self.simd, &values[self.start..self.start + LANES])
        } else {
            Lanes::load_array(self.simd, std::array::from_fn(|i| values[i.min(self.len - 1)]))
        }
    }

    #[inline(always)]
    pub(crate) fn store(self, lanes: Lanes<S>, values: &mut [f64]) {
        if self.len >= LANES {
            lanes.store_slice(&mut values[self.start..self.start + LANES]);
        } else {
            values[..self.len].copy_from_slice(&lanes.to_array()[..self.len]);
        }
    }

    /// The place in the slice of each lane.
    #[inline(always)]
    pub(crate) fn places(self) -> Lanes<S> {
        Lanes::load_array(self.simd, [0., 1., 2., 3., 4., 5., 6., 7.]) + self.start as i64 as f64
    }

    /// Zeroes the lanes that must not enter a sum: those seen before, and those past the end.
    #[inline(always)]
    pub(crate) fn once(self, lanes: Lanes<S>) -> Lanes<S> {
        if self.overlap == 0 && self.len >= LANES {
            return lanes;
        }
        let places = self.places();
        let first = (self.start + self.overlap) as i64 as f64;
        let fresh = places.simd_ge(first) & places.simd_lt(self.len as i64 as f64);
        fresh.select(lanes, Lanes::splat(self.simd, 0.0))
    }

    /// `lanes` times the rows' counts (none means one each), ready to be summed.
    #[inline(always)]
    pub(crate) fn weigh(self, lanes: Lanes<S>, counts: &[f64]) -> Lanes<S> {
        self.once(if counts.is_empty() { lanes } else { lanes * self.load(counts) })
    }
}

/// Replaces every value by `function` of it.
#[inline(always)]
pub(crate) fn map<S: Simd>(simd: S, values: &mut [f64], function: impl Fn(Lanes<S>) -> Lanes<S>) {
    let len = values.len();
    if len == 0 {
        return;
    }
    // Read before the overlapping window overwrites part of it.
    let last = Window::new(simd, len, len).load(values);
    for window in windows(simd, len) {
        let lanes = if window.overlap > 0 { last } else { window.load(values) };
        window.store(function(lanes), values);
    }
}

/// Sets `out` to `function` of the values.
#[inline(always)]
pub(crate) fn map_into<S: Simd>(
    simd: S,
    values: &[f64],
    out: &mut Vec<f64>,
    function: impl Fn(Lanes<S>) -> Lanes<S>,
) {
    out.resize(values.len(), 0.0);
    let out = &mut out[..];
    for window in windows(simd, values.len()) {
        window.store(function(window.load(values)), out);
    }
}

kernel! {
    /// Sets `out` to `(values - origin) * factor`.
    pub(crate) fn rescale(simd, values: &[f64], origin: f64, factor: f64, out: &mut Vec<f64>) {
        map_into(simd, values, out, #[inline(always)] |x| (x - origin) * factor);
    }
}

kernel! {
    /// The sum of products of two slices of one length.
    pub(crate) fn dot(simd, left: &[f64], right: &[f64]) -> f64 {
        let mut sum = Lanes::splat(simd, 0.0);
        for window in windows(simd, left.len()) {
            sum += window.once(window.load(left) * window.load(right));
        }
        sum.reduce_sum()
    }
}
