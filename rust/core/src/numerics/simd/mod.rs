//! Vector kernels with the instruction set chosen at run time.
//!
//! A kernel that sums along a slice takes eight values at a time at every level, so that the
//! order is the same on every machine. The rest of the crate is ordinary scalar code that calls kernels.

mod elementary;
mod float;
mod level;
mod passes;

use std::marker::PhantomData;

pub(crate) use elementary::{
    exp, exp_m1, exp_remainder, ln, ln_near_one, ln_of_quotient, ln_parts_near_one, ln_quotient,
    polynomial,
};
pub use elementary::{exp_in_place, ln_in_place};
use fearless_simd::f64x8;
pub(crate) use fearless_simd::prelude::*;
pub(crate) use float::{Float, Native};
pub use level::instruction_set;
pub(crate) use level::level;
pub(crate) use passes::{map, map_into, transform};

pub(crate) const LANES: usize = 8;
pub(crate) type Lanes<S> = f64x8<S>;

/// Defines a function that is compiled once per instruction set and dispatched when called.
/// A type parameter, as in `fn name<T>(simd, ...)`, stands for either [`Float`].
macro_rules! kernel {
    ($(#[$meta:meta])* $vis:vis fn $name:ident $(<$float:ident>)?
        ($simd:ident, $($arg:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$meta])*
        $vis fn $name $(<$float: $crate::numerics::simd::Float>)? ($($arg: $type),*) $(-> $result)? {
            #[inline(always)]
            fn generic<S: fearless_simd::Simd $(, $float: $crate::numerics::simd::Float)?>(
                $simd: S, $($arg: $type),*
            ) $(-> $result)? $body
            fearless_simd::dispatch!($crate::numerics::simd::level(), token => generic(token, $($arg),*))
        }
    };
}
pub(crate) use kernel;

/// Neighbouring places of a slice: eight doubles or sixteen singles. The last window overlaps the
/// one before it, so that no length needs a scalar remainder loop.
#[derive(Clone, Copy)]
pub(crate) struct Window<S: Simd, T: Float = f64> {
    simd: S,
    start: usize,
    /// How many leading lanes an earlier window has covered.
    overlap: usize,
    len: usize,
    precision: PhantomData<T>,
}

#[inline(always)]
pub(crate) fn windows<S: Simd>(simd: S, len: usize) -> impl Iterator<Item = Window<S>> {
    Window::all(simd, len)
}

impl<S: Simd, T: Float> Window<S, T> {
    const LEN: usize = <T::Wide<S>>::LEN;

    #[inline(always)]
    pub(crate) fn all(simd: S, len: usize) -> impl Iterator<Item = Self> {
        (0..len.div_ceil(Self::LEN)).map(
            #[inline(always)]
            move |index| Self::new(simd, index * Self::LEN, len),
        )
    }

    #[inline(always)]
    fn new(simd: S, first_new: usize, len: usize) -> Self {
        let start = first_new.min(len.saturating_sub(Self::LEN));
        Window { simd, start, overlap: first_new - start, len, precision: PhantomData }
    }

    /// The place in the slice of the first lane.
    #[inline(always)]
    pub(crate) fn start(self) -> usize {
        self.start
    }

    #[inline(always)]
    pub(crate) fn load(self, values: &[T]) -> T::Wide<S> {
        if self.len >= Self::LEN {
            SimdBase::from_slice(self.simd, &values[self.start..self.start + Self::LEN])
        } else {
            SimdBase::from_fn(self.simd, |i| values[i.min(self.len - 1)])
        }
    }

    #[inline(always)]
    pub(crate) fn store(self, lanes: T::Wide<S>, values: &mut [T]) {
        if self.len >= Self::LEN {
            lanes.store_slice(&mut values[self.start..self.start + Self::LEN]);
        } else {
            values[..self.len].copy_from_slice(&lanes.to_array().as_ref()[..self.len]);
        }
    }
}

impl<S: Simd> Window<S> {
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
