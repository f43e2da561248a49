//! Populations of two parts of one family.

use crate::Form;

/// A part that lies this far up the axis never fails.
const OUT_OF_REACH: f64 = 1e300;
/// Log odds at which the other share is lost in rounding.
pub(crate) const CERTAIN: f64 = 36.0;

/// How two parts make one population.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Each item belongs to one part or the other.
    Mixture,
    /// Each item has both flaws, and fails by the first to act.
    Competing,
    /// A mixture whose second part never fails.
    Limited,
}

/// Two lines on one axis, and the first one's share of the items.
#[derive(Clone, Copy, Debug)]
pub struct Parts {
    /// Where each part's standard variate is 0.
    pub centres: [f64; 2],
    /// The scale of each part.
    pub spreads: [f64; 2],
    /// ln(share / (1 - share)). Competing flaws have no share.
    pub log_odds: f64,
}

impl Parts {
    /// One line, and a second part that never fails.
    pub(crate) fn alone(centre: f64, spread: f64, log_odds: f64) -> Parts {
        Parts { centres: [centre, OUT_OF_REACH], spreads: [spread; 2], log_odds }
    }

    pub(crate) fn can_fail(&self, part: usize) -> bool {
        self.centres[part] < 1e-3 * OUT_OF_REACH
    }

    pub(crate) fn log_shares(&self) -> [f64; 2] {
        let larger = -(-self.log_odds.abs()).exp().ln_1p();
        [larger + self.log_odds.min(0.0), larger - self.log_odds.max(0.0)]
    }

    /// Replaces places on the axis by the cumulative hazards there.
    pub(crate) fn hazards_at(&self, kind: Kind, form: Form, places: &mut [f64]) {
        let [[cdf, _, log_sf], [other_cdf, _, other_log_sf]] = [0, 1].map(|part| {
            let variate = |y: &f64| (y - self.centres[part].min(OUT_OF_REACH)) / self.spreads[part];
            form.tails_at(&places.iter().map(|y| variate(y).clamp(-1e9, 1e9)).collect::<Vec<_>>())
        });
        let [log_share, other_log_share] = self.log_shares();
        let (share, other_share) = (log_share.exp(), other_log_share.exp());
        for (row, place) in places.iter_mut().enumerate() {
            let failed = share * cdf[row] + other_share * other_cdf[row];
            *place = if place.is_infinite() {
                place.max(0.0)
            } else if kind == Kind::Competing {
                -log_sf[row] - other_log_sf[row]
            } else if failed < 0.5 {
                -(-failed).ln_1p()
            } else {
                let (a, b) = (log_share + log_sf[row], other_log_share + other_log_sf[row]);
                -a.max(b) - (-(a - b).abs()).exp().ln_1p()
            };
        }
    }
}

/// A population of two parts, on the axis x or ln x.
#[derive(Clone, Copy, Debug)]
pub struct Mixture {
    /// How the parts combine.
    pub kind: Kind,
    /// The standard distribution of both.
    pub form: Form,
    /// Whether the axis is ln x.
    pub logarithmic: bool,
    /// The parts on that axis.
    pub parts: Parts,
}
