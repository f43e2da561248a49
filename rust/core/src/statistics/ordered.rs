//! Statistics of the ordered failures: Tiku and Singh's, of their gaps, and Shapiro and Wilk's.

use crate::numerics::simd::*;
use crate::{Error, Result, Rows};

/// 2·Σ(m - i)·g(i) / ((m - 1)·Σg(i)) over the m gaps between `scores`, where g is a gap times its
/// weight: one over its expected size.
pub(crate) fn tiku_singh(scores: &[f64], weights: &[f64]) -> Result<f64> {
    if weights.len() < 2 || scores.len() != weights.len() + 1 {
        return Err(Error::Invalid("Tiku-Singh needs two gaps or more, and a weight for each"));
    }
    let (total, moment) = weighted_gaps(scores, weights);
    let statistic = 2.0 - 2.0 * moment / (total * (weights.len() - 1) as f64);
    if statistic.is_finite() { Ok(statistic) } else { Err(Error::TooFewValues) }
}

kernel! {
    /// Σg(i) and Σ(i - 1)·g(i).
    fn weighted_gaps(simd, scores: &[f64], weights: &[f64]) -> (f64, f64) {
        let [mut total, mut moment] = [Lanes::splat(simd, 0.0); 2];
        for window in windows(simd, weights.len()) {
            let gap = window.weigh(window.load(&scores[1..]) - window.load(scores), weights);
            total += gap;
            moment = gap.mul_add(window.places(), moment);
        }
        (total.reduce_sum(), moment.reduce_sum())
    }
}

/// The squared correlation of `scores` with `coefficients`, which have mean 0 and length 1.
///
/// With `share_ties`, tied scores each take the mean of their coefficients.
pub(crate) fn shapiro_wilk(scores: &Rows, coefficients: &[f64], share_ties: bool) -> Result<f64> {
    let values = &scores.values;
    if values.len() != coefficients.len() {
        return Err(Error::Invalid("Shapiro-Wilk needs one coefficient per failure"));
    }
    if values.first() == values.last() {
        return Err(Error::TooFewValues);
    }
    let length = if share_ties { shared_squares(values, coefficients) } else { 1.0 };
    let squares = scores.mean_and_variance().1 * values.len() as f64;
    Ok((dot(values, coefficients).powi(2) / (squares * length)).min(1.0))
}

fn shared_squares(values: &[f64], mut coefficients: &[f64]) -> f64 {
    let square_of_run = |tied: &[f64]| {
        let (shared, rest) = coefficients.split_at(tied.len());
        coefficients = rest;
        shared.iter().sum::<f64>().powi(2) / tied.len() as f64
    };
    values.chunk_by(|a, b| a == b).map(square_of_run).sum()
}

/// Counts ascending `values` into the classes that end at `limits`, the last of which is infinite.
pub(crate) fn count_in_classes(mut values: &[f64], limits: &[f64], classes: &mut Rows) {
    classes.clear();
    for &limit in limits {
        let count = values.iter().take_while(|&&value| value <= limit).count();
        classes.push(limit, count as f64);
        values = &values[count..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_as_expected_give_one() {
        for gaps in [2, 7, 8, 9, 30] {
            let scores: Vec<f64> = (0..=gaps).map(|i| f64::from(i * i)).collect();
            let weights: Vec<f64> =
                scores.windows(2).map(|pair| 3.0 / (pair[1] - pair[0])).collect();
            assert!((tiku_singh(&scores, &weights).unwrap() - 1.0).abs() < 1e-14);
        }
        assert_eq!(tiku_singh(&[0.0, 1.0, 1.0], &[1.0, 1.0]), Ok(2.0));
        assert_eq!(tiku_singh(&[1.0; 3], &[1.0, 1.0]), Err(Error::TooFewValues));
    }

    #[test]
    fn two_tied_groups_are_a_perfect_line_once_they_share() {
        let scores = Rows { values: vec![0.0, 0.0, 1.0], counts: vec![] };
        let coefficients = [-(0.5_f64.sqrt()), 0.0, 0.5_f64.sqrt()];
        assert!((shapiro_wilk(&scores, &coefficients, false).unwrap() - 0.75).abs() < 1e-14);
        assert!((shapiro_wilk(&scores, &coefficients, true).unwrap() - 1.0).abs() < 1e-14);
    }
}
