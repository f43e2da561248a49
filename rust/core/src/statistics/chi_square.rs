//! Pearson's χ² in classes of equal probability under the fit.

use crate::{Error, Observations, Result};

/// `cdf` is the fitted distribution function at the sample's failures or class limits. Given
/// classes are joined, from the left, until each holds about 1 / `classes` of the probability.
pub(crate) fn chi_square(sample: &Observations, cdf: &[f64], classes: usize) -> Result<f64> {
    if !sample.runouts.is_empty() {
        return Err(Error::Invalid("χ² needs a sample without runouts"));
    }
    let (size, share) = (sample.size(), (classes as f64).recip());
    if sample.classes.is_empty() {
        let mut counts = vec![0.0; classes];
        for (row, probability) in cdf.iter().enumerate() {
            let class = (probability * classes as f64) as usize;
            counts[class.min(classes - 1)] += sample.failures.count(row);
        }
        // Whole numbers until the last step, so that equal tables give equal statistics.
        let squares: f64 = counts.iter().map(|count| count * count).sum();
        return Ok(squares * classes as f64 / size - size);
    }
    let term =
        |count: f64, probability: f64| (count - size * probability).powi(2) / (size * probability);
    let (mut sum, mut count, mut counted, mut below) = (0.0, 0.0, 0.0, 0.0);
    for (row, &probability) in cdf.iter().enumerate() {
        count += sample.classes.count(row);
        if (probability - below).min(1.0 - probability) >= 0.5 * share {
            sum += term(count, probability - below);
            (counted, count, below) = (counted + count, 0.0, probability);
        }
    }
    Ok(sum + term(size - counted, 1.0 - below))
}
