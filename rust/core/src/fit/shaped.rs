//! Maximum likelihood for the forms that change with their spread.
//!
//! Newton's method runs over the middle of the distribution and the logarithm of the spread. The
//! form's derivatives in the spread are not known, so those come from differences.

use super::{Likelihood, Terms};
use crate::families::shaped::Shaped;
use crate::fit::paper::{Known, Line};
use crate::{Error, Form, Observations, Result};

pub(crate) const DIFFERENCE: f64 = 1e-4;
/// Beyond this the likelihood is rising towards a limit outside the family.
const WIDEST: f64 = 1e4;
/// With runouts it levels off towards such a limit, and beyond this its slope drowns in rounding.
pub(crate) const WIDEST_WITH_RUNOUTS: f64 = 1e2;
/// Below this the variates have too few digits.
const NARROWEST: f64 = 1e-6;

struct Surface<'a> {
    likelihood: &'a mut Likelihood,
    form: Shaped,
    sample: &'a Observations,
    known: Known,
}

pub(super) fn maximise(
    likelihood: &mut Likelihood,
    form: Shaped,
    sample: &Observations,
    known: Known,
) -> Result<Line> {
    let start = start(likelihood, form, sample, known)?;
    let mut surface = Surface { likelihood, form, sample, known };
    let (mut middle, mut spread) = (start.centre, start.spread);
    let mut here = surface.terms(middle, spread);
    for _ in 0..300 {
        let [shift, growth] = surface.newton_step(middle, spread, &here);
        let moved = |part: f64| (middle + part * shift * spread, spread * (part * growth).exp());
        let length = shift.abs() + growth.abs();
        if length < 1e-6 {
            let (middle, spread) = moved(1.0);
            return Ok(surface.line(middle, spread));
        }
        // Close to the top the gain drowns in rounding, and a full step is safe.
        let uphill = |next: &Terms| next.value > here.value || length < 1e-4;
        ((middle, spread), here) = (0..60)
            .map(|halvings| moved(0.5_f64.powi(halvings) / growth.abs().max(1.0)))
            .map(|trial| (trial, surface.terms(trial.0, trial.1)))
            .find(|(_, next)| next.value.is_finite() && uphill(next))
            .ok_or(Error::Numerical)?;
        match spread {
            _ if known.spread.is_some() => {}
            WIDEST.. => return Err(Error::NoMaximum),
            WIDEST_WITH_RUNOUTS.. if !sample.is_complete() => return Err(Error::NoMaximum),
            ..NARROWEST => return Err(Error::Numerical),
            _ => {}
        }
    }
    Err(Error::NoMaximum)
}

/// The middle and the spread that the lognormal suggests. It also finds what cannot be fitted.
fn start(
    likelihood: &mut Likelihood,
    form: Shaped,
    sample: &Observations,
    known: Known,
) -> Result<Line> {
    let normal = Known { centre: None, spread: known.spread };
    let line = match (likelihood.maximise(Form::Normal, sample, normal, None), known.centre) {
        (Err(Error::NoMaximum), Some(centre)) => Line { centre, spread: 1.0 },
        (line, _) => line?,
    };
    let spread = known.spread.unwrap_or_else(|| form.spread_for(line.spread));
    // The mean of a gamma lies above the mean of its logarithms.
    let lift = if matches!(form, Shaped::LogGamma(_)) { 0.5 * spread * spread } else { 0.0 };
    Ok(Line { centre: line.centre + lift.min(2.0 * line.spread), spread })
}

impl Surface<'_> {
    fn line(&self, middle: f64, spread: f64) -> Line {
        let free = middle - self.form.at_spread(spread).middle();
        Line { centre: self.known.centre.unwrap_or(free), spread }
    }

    fn terms(&mut self, middle: f64, spread: f64) -> Terms {
        let form = Form::Shaped(self.form.at_spread(spread));
        let line = self.line(middle, spread);
        self.likelihood.terms(form, self.sample, line)
    }

    fn newton_step(&mut self, middle: f64, spread: f64, here: &Terms) -> [f64; 2] {
        let at = |terms: &Terms| [terms.value, terms.gradient[0], terms.hessian[0]];
        if self.known.spread.is_some() {
            let shift = here.gradient[0] / here.hessian[0].abs();
            return [if self.known.centre.is_none() { shift } else { 0.0 }, 0.0];
        }
        let [wide, narrow] =
            [DIFFERENCE, -DIFFERENCE].map(|h| self.terms(middle, spread * h.exp()));
        step_by_differences([at(&narrow), at(here), at(&wide)], self.known.centre.is_none())
    }
}

/// The move of the middle, in spreads, and that of ln(spread). The points lie [`DIFFERENCE`] apart
/// in that logarithm; each has the log-likelihood, and its slope and minus its curvature in the
/// middle. Where the surface is not concave, each parameter goes uphill by its own curvature.
pub(crate) fn step_by_differences(
    [narrow, here, wide]: [[f64; 3]; 3],
    free_middle: bool,
) -> [f64; 2] {
    let [value, g0, h00] = here;
    let g1 = (wide[0] - narrow[0]) / (2.0 * DIFFERENCE);
    let h11 = (2.0 * value - wide[0] - narrow[0]) / (DIFFERENCE * DIFFERENCE);
    let h01 = g0 - (wide[1] - narrow[1]) / (2.0 * DIFFERENCE);
    let determinant = h00 * h11 - h01 * h01;
    if free_middle && h00 > 0.0 && determinant > 0.0 {
        [(h11 * g0 - h01 * g1) / determinant, (h00 * g1 - h01 * g0) / determinant]
    } else {
        [if free_middle { g0 / h00.abs() } else { 0.0 }, g1 / h11.abs()]
    }
}
