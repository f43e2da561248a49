//! Takes the effect of the fit out of the standardised values.
//!
//! A level's own scale hugs its few values, so theirs is not the family's distribution however
//! many levels there are. Compared with the family itself, lognormal lives in levels of five
//! would pass for Weibull more often than Weibull lives do.

/// Maps `ascending` values by the broken line through rising `points`, which goes on with slope 1
/// beyond its ends.
pub(super) fn adjust(points: &[(f64, f64)], ascending: &mut [f64]) {
    let mut above = 0;
    for z in ascending {
        while points.get(above).is_some_and(|point| point.0 <= *z) {
            above += 1;
        }
        let Some(&(from, to)) = points.get(above.saturating_sub(1)) else { return };
        let next = points.get(above).filter(|_| above > 0);
        *z = to + (*z - from) * next.map_or(1.0, |next| (next.1 - to) / (next.0 - from));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joins_its_points_and_goes_on_beyond_them() {
        let mut values = [-1.0, 0.5, 1.0, 2.0, 5.0];
        adjust(&[(0.0, 0.0), (1.0, 2.0), (1.0, 3.0), (3.0, 4.0)], &mut values);
        assert_eq!(values, [-1.0, 1.0, 3.0, 3.5, 6.0]);
    }
}
