//! A population, and the way that samples of it are recorded.

use super::Recording;
use crate::families::shaped::draw_quantiles;
use crate::numerics::simd::*;
use crate::random::Stream;
use crate::{Form, Generator, Params, Result, Runtime};

/// Anything that lives can be drawn from.
pub(crate) trait Population: Sync {
    /// Replaces finite values by their cumulative hazards.
    fn hazards_at(&self, values: &mut [f64]);
    /// The inverse.
    fn values_at(&self, hazards: &mut [f64]);
}

/// A member of a family, and the way that samples of it are recorded.
#[derive(Clone)]
pub struct Source {
    /// The standard distribution.
    pub form: Form,
    /// Whether the form describes ln(x - origin).
    pub logarithmic: bool,
    /// The population's parameters.
    pub params: Params,
    /// The number of items in a sample.
    pub size: u64,
    /// What is seen of them.
    pub recording: Recording,
}

impl Population for Source {
    fn hazards_at(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|x| *x = self.params.standardise(self.logarithmic, *x));
        let [_, _, log_sf] = self.form.tails_at(values);
        values.iter_mut().zip(log_sf).for_each(|(hazard, log_sf)| *hazard = -log_sf);
    }

    fn values_at(&self, hazards: &mut [f64]) {
        draw_quantiles(self.form, hazards);
        self.params.apply(self.logarithmic, hazards);
    }
}

impl Source {
    /// The number of failures, if every sample has the same and sees each of them.
    pub(crate) fn held_failures(&self) -> Option<usize> {
        let Recording { own, timeline, failures, .. } = &self.recording;
        let hides_nothing = own.size() == 0 && timeline.checks.is_empty();
        failures.or(hides_nothing.then_some(self.size as usize))
    }
}

/// Fills `out` with independent unit exponentials.
pub(super) fn fill_hazards(stream: &mut Stream, out: &mut [f64]) {
    stream.fill(out);
    ln_in_place(out);
    out.iter_mut().for_each(|log_uniform| *log_uniform = -*log_uniform);
}

/// Fills `out` with independent values from the population of `source`, by inversion or, for a
/// normal form, by the `polar` method.
pub fn random_sample(
    source: &Source,
    polar: bool,
    (generator, seed): (Generator, u64),
    out: &mut [f64],
    runtime: &Runtime,
) -> Result<()> {
    let fill = |(): &mut (), (block, values): (u64, &mut [f64])| {
        let mut stream = Stream::new(generator, seed, block);
        if polar {
            stream.fill_polar(values);
            source.params.apply(source.logarithmic, values);
        } else {
            fill_hazards(&mut stream, values);
            source.values_at(values);
        }
    };
    runtime.share((0..).zip(out.chunks_mut(8192)), || (), fill)
}
