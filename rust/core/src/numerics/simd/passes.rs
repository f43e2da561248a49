//! Passes that work value by value, on slices of any length and either precision.
//!
//! The last window overlaps the one before it, and a slice shorter than one window is padded
//! beforehand. So the loop has no branch or call that would drive its constants out of registers.

use super::*;

/// The most values in a window.
const LONGEST: usize = 16;

/// Replaces every value by `function` of it.
#[inline(always)]
pub(crate) fn map<S: Simd, T: Float>(
    simd: S,
    values: &mut [T],
    function: impl Fn(T::Wide<S>) -> T::Wide<S>,
) {
    let (width, len) = (<T::Wide<S>>::LEN, values.len());
    let mut spare;
    let padded = if len < width {
        spare = padding(values);
        &mut spare[..width]
    } else {
        &mut *values
    };
    let last = padded.len() - width;
    let (mut start, mut lanes) = (0, SimdBase::from_slice(simd, &padded[..width]));
    loop {
        // Read before this window overwrites what the two share.
        let following = last.min(start + width);
        let next = SimdBase::from_slice(simd, &padded[following..][..width]);
        function(lanes).store_slice(&mut padded[start..][..width]);
        if start == last {
            break;
        }
        (start, lanes) = (following, next);
    }
    if len < width {
        let first = padding(&padded[..len]);
        values.copy_from_slice(&first[..len]);
    }
}

/// Sets `out` to `function` of the values, and returns it.
#[inline(always)]
pub(crate) fn map_into<'a, S: Simd, T: Float>(
    simd: S,
    values: &[T],
    out: &'a mut Vec<T>,
    function: impl Fn(T::Wide<S>) -> T::Wide<S>,
) -> &'a mut [T] {
    transform(
        simd,
        [values],
        [out],
        #[inline(always)]
        |[lanes]| [function(lanes)],
    );
    out
}

/// Sets the `outputs` to `function` of the `inputs`, which have one length.
#[inline(always)]
pub(crate) fn transform<S: Simd, T: Float, const IN: usize, const OUT: usize>(
    simd: S,
    inputs: [&[T]; IN],
    mut outputs: [&mut Vec<T>; OUT],
    function: impl Fn([T::Wide<S>; IN]) -> [T::Wide<S>; OUT],
) {
    let (width, len) = (<T::Wide<S>>::LEN, inputs[0].len());
    let mut spare = [[T::default(); LONGEST]; IN];
    let padded = len.max(width);
    let mut sources: [&[T]; IN] = [&[]; IN];
    for index in 0..IN * usize::from(len < width) {
        spare[index] = padding(inputs[index]);
    }
    for index in 0..IN {
        sources[index] = &(if len < width { &spare[index] } else { inputs[index] })[..padded];
    }
    let mut targets: [&mut [T]; OUT] = std::array::from_fn(|_| Default::default());
    let mut unused = outputs.iter_mut();
    for target in &mut targets {
        *target = with_length(unused.next().expect("one for each"), padded);
    }
    let (mut start, last) = (0, padded - width);
    loop {
        let mut lanes = [SimdBase::splat(simd, T::default()); IN];
        for index in 0..IN {
            lanes[index] = SimdBase::from_slice(simd, &sources[index][start..][..width]);
        }
        let results = function(lanes);
        for index in 0..OUT {
            results[index].store_slice(&mut targets[index][start..][..width]);
        }
        if start == last {
            break;
        }
        start = last.min(start + width);
    }
    for output in outputs {
        output.truncate(len);
    }
}

/// `out` as a slice of this length, so that a loop need not read its length again.
#[inline(always)]
fn with_length<T: Float>(out: &mut Vec<T>, len: usize) -> &mut [T] {
    if out.len() != len {
        resize(out, len);
    }
    &mut out[..len]
}

#[inline(never)]
fn resize<T: Float>(out: &mut Vec<T>, len: usize) {
    out.resize(len, T::default());
}

/// A short slice with its last value repeated.
#[inline(never)]
fn padding<T: Float>(values: &[T]) -> [T; LONGEST] {
    let mut padded = [values.last().copied().unwrap_or_default(); LONGEST];
    padded[..values.len()].copy_from_slice(values);
    padded
}
