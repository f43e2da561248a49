//! The two precisions that a lane can have.

use fearless_simd::{f32x16, f64x8};

use super::*;

/// `f32` or `f64`. Whatever is generic over this is written once for both.
pub trait Float: SimdFloatElement + Send + Sync + 'static {
    /// Sixty-four bytes of lanes, whatever the instruction set.
    type Wide<S: Simd>: SimdFloat<S, Element = Self>;
    /// Whether this is `f32`.
    const SINGLE: bool;
    /// The stored bits of the mantissa.
    const MANTISSA_BITS: u32;
    /// What is added to an exponent to store it.
    const EXPONENT_BIAS: f64;
    /// The least normal number.
    const TINY: f64;
    /// The arguments whose exponentials are normal numbers.
    const EXP_RANGE: (f64, f64);

    /// The nearest number to `value`.
    fn of(value: f64) -> Self;
    /// The nearest number to `word`.
    fn of_word(word: i32) -> Self;
    /// The same number in double precision.
    fn double(self) -> f64;
    /// The square root.
    fn sqrt(self) -> Self;
}

/// As many lanes as one register holds.
pub(crate) type Native<S, T> = <T as SimdFloatElement>::Native<S>;

macro_rules! float {
    ($type:ident, $wide:ident, $exp_range:expr) => {
        impl Float for $type {
            type Wide<S: Simd> = $wide<S>;
            const SINGLE: bool = size_of::<$type>() == 4;
            const MANTISSA_BITS: u32 = $type::MANTISSA_DIGITS - 1;
            const EXPONENT_BIAS: f64 = ($type::MAX_EXP - 1) as f64;
            const TINY: f64 = $type::MIN_POSITIVE as f64;
            const EXP_RANGE: (f64, f64) = $exp_range;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $type
            }

            #[inline(always)]
            fn of_word(word: i32) -> Self {
                word as $type
            }

            #[inline(always)]
            fn double(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                $type::sqrt(self)
            }
        }
    };
}

float!(f32, f32x16, (-87.0, 88.0));
float!(f64, f64x8, (-708.0, 709.0));
