//! Roots and minima in one dimension.

use crate::Result;

/// The root of `function` between two (argument, value) pairs of opposite sign, by false
/// position with the Anderson-Björck correction.
pub(crate) fn root(
    mut kept: (f64, f64),
    mut latest: (f64, f64),
    tolerance: f64,
    mut function: impl FnMut(f64) -> Result<f64>,
) -> Result<f64> {
    for round in 1..200 {
        let mut x = latest.0 - latest.1 * (latest.0 - kept.0) / (latest.1 - kept.1);
        if round > 2 && (x - latest.0).abs() <= tolerance {
            return Ok(x);
        }
        // A kink or a jump defeats false position, so halve now and then.
        if round % 10 == 0 || !x.is_finite() {
            x = 0.5 * (kept.0 + latest.0);
        }
        let value = function(x)?;
        if value == 0.0 {
            return Ok(x);
        }
        if (value > 0.0) == (latest.1 > 0.0) {
            let shrink = 1.0 - value / latest.1;
            kept.1 *= if shrink > 0.0 { shrink } else { 0.5 };
        } else {
            kept = latest;
        }
        latest = (x, value);
    }
    Ok(latest.0)
}

/// Golden-section search. Returns the least (argument, value) met, at once if it is below `enough`.
pub(crate) fn minimum(
    (mut start, mut end): (f64, f64),
    rounds: usize,
    enough: f64,
    mut function: impl FnMut(f64) -> Result<f64>,
) -> Result<(f64, f64)> {
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    let first = end + GOLDEN * (start - end);
    let mut best = (first, function(first)?);
    for _ in 0..rounds {
        if best.1 < enough {
            break;
        }
        // `best` is always the inner point nearer to `start`.
        let x = start + GOLDEN * (end - start);
        let value = function(x)?;
        if value < best.1 {
            (start, best) = (best.0, (x, value));
        } else {
            (start, end) = (x, start);
        }
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_root_and_a_minimum() {
        let found = root((0.0, -1.0), (3.0, 3f64.exp() - 2.0), 1e-13, |x| Ok(x.exp() - 2.0));
        assert!((found.unwrap() - 2f64.ln()).abs() < 1e-12);
        let (at, _) = minimum((-4.0, 9.0), 50, -1.0, |x| Ok((x - 1.5).powi(2))).unwrap();
        assert!((at - 1.5).abs() < 1e-8);
    }
}
