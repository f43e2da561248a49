//! The quotients of Weibull's test of homogeneity.

use crate::fit::extreme_value_line;
use crate::fit::paper::Paper;
use crate::{Error, Observations, Result};

/// Fills `quotients` with m̂(k) / m̂(k - 1), from all the failures downwards, where m̂(k) is the
/// shape estimated from the k smallest values with every other item censored at the k-th.
pub(crate) fn shape_quotients(
    sample: &Observations,
    location: f64,
    plotted: &mut Observations,
    quotients: &mut [f64],
) -> Result<()> {
    let values = &sample.failures.values;
    if !sample.failures.counts.is_empty() {
        return Err(Error::Invalid("the quotients need one row per failure"));
    }
    if values.len() < quotients.len() + 2 {
        return Err(Error::TooFewValues);
    }
    if values[0] <= location {
        return Err(Error::OutsideSupport);
    }
    Paper::logarithmic(values[0], location).plot(values, &mut plotted.failures.values);
    let mut previous = None;
    for censored in 0..=quotients.len() {
        let kept = values.len() - censored;
        plotted.failures.values.truncate(kept);
        plotted.runouts.clear();
        if sample.size() > kept as f64 {
            plotted.runouts.push(plotted.failures.values[kept - 1], sample.size() - kept as f64);
        }
        let spread = extreme_value_line(plotted, 1.0, None, previous)?.spread;
        if let Some(previous) = previous.replace(spread) {
            quotients[censored - 1] = spread / previous;
        }
    }
    Ok(())
}
