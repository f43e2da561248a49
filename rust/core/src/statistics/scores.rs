//! A sample's ordered failures, restated by its fit.

use crate::families::form::Tails;
use crate::fit::paper::Line;
use crate::{Error, Form, Model, Result, Rows};

/// Hazards are held within these, so that a far point has a large normal score and not infinity.
const HAZARD_RANGE: (f64, f64) = (1e-300, 690.0);

/// What the failures become.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    /// The standard variates z of the family's form.
    Variates,
    /// F(x).
    Probabilities,
    /// The standard normal quantiles of F(x).
    Normal,
    /// Zero, and then -ln(1 - F(x)).
    HazardsFromZero,
}

impl Scale {
    /// The scale on which the model's gaps are taken. The exponential's spread is known, which
    /// only the gaps of the values themselves can put to the test; and a form that changes with
    /// its spread has no expected gaps of its own.
    pub fn of_gaps(model: &Model) -> Scale {
        match model {
            Model { exponential: true, .. } => Scale::HazardsFromZero,
            Model { form, .. } if form.depends_on_spread() => Scale::Normal,
            _ => Scale::Variates,
        }
    }
}

#[derive(Default)]
pub(crate) struct Scores {
    scores: Rows,
    tails: Tails,
}

impl Scores {
    /// The plotted `failures` on `scale`, in ascending order.
    pub fn of(&mut self, form: Form, failures: &Rows, line: Line, scale: Scale) -> Result<&Rows> {
        if !failures.counts.is_empty() {
            return Err(Error::Invalid("this statistic needs one row per failure"));
        }
        let z = &mut self.scores.values;
        line.standardise(&failures.values, z);
        if scale == Scale::Variates || (scale == Scale::Normal && form == Form::Normal) {
            return Ok(&self.scores);
        }
        form.at_spread(line.spread).tails(z, &mut self.tails);
        z.clear();
        let hazards = self.tails.log_sf.iter().map(|log_sf| -log_sf);
        match scale {
            Scale::Normal => {
                z.extend(hazards.map(|hazard| hazard.clamp(HAZARD_RANGE.0, HAZARD_RANGE.1)));
                Form::Normal.quantiles_of_hazards(z);
            }
            Scale::HazardsFromZero => z.extend(std::iter::once(0.0).chain(hazards)),
            _ => std::mem::swap(z, &mut self.tails.cdf),
        }
        Ok(&self.scores)
    }
}
