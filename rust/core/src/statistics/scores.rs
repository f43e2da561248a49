//! A sample's ordered failures, restated by its fit.

use crate::form::Tails;
use crate::paper::Line;
use crate::{Error, Form, Result, Rows};

/// What the failures become.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// The standard variates z of the family's form.
    Variates,
    /// F(x).
    Probabilities,
}

#[derive(Default)]
pub(crate) struct Scores {
    z: Vec<f64>,
    tails: Tails,
}

impl Scores {
    /// The plotted `failures` on `scale`, in ascending order.
    pub fn of(&mut self, form: Form, failures: &Rows, line: Line, scale: Scale) -> Result<&[f64]> {
        if !failures.counts.is_empty() {
            return Err(Error::Invalid("this statistic needs one row per failure"));
        }
        line.standardise(&failures.values, &mut self.z);
        if scale == Scale::Variates {
            return Ok(&self.z);
        }
        form.tails(&self.z, &mut self.tails);
        Ok(&self.tails.cdf)
    }
}
