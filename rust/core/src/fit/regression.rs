//! The closed-form estimators: least squares on ranks, and moments.

use crate::fit::paper::{Known, Line, Paper};
use crate::fit::ranks::Points;
use crate::numerics::simd::*;
use crate::{Form, Rows};

/// Regresses the plotted data on the reduced variates, as Liao and Shimokawa do.
pub(super) fn on_variates(points: &Points, known: Known) -> Line {
    let (y, t) = (&points.values, &points.variates);
    let [sum_y, sum_t, products, squares] = cross_sums(y, t);
    let (mean_y, mean_t) = (sum_y / y.len() as f64, sum_t / y.len() as f64);
    let spread = known.spread.unwrap_or(match known.centre {
        Some(centre) => (products - centre * sum_t) / squares,
        None if y.first() == y.last() => 0.0,
        None => (products - mean_y * sum_t) / (squares - mean_t * sum_t),
    });
    Line { centre: known.centre.unwrap_or(mean_y - spread * mean_t), spread }
}

kernel! {
    fn cross_sums(simd, y: &[f64], t: &[f64]) -> [f64; 4] {
        let [mut sum_y, mut sum_t, mut products, mut squares] = [Lanes::splat(simd, 0.0); 4];
        for window in windows(simd, y.len()) {
            let (y, t) = (window.once(window.load(y)), window.once(window.load(t)));
            (sum_y, sum_t) = (sum_y + y, sum_t + t);
            (products, squares) = (y.mul_add(t, products), t.mul_add(t, squares));
        }
        [sum_y.reduce_sum(), sum_t.reduce_sum(), products.reduce_sum(), squares.reduce_sum()]
    }
}

/// The exponential's regression: the data themselves on the cumulative hazards.
pub(super) fn through_origin(points: &Points, paper: Paper) -> Line {
    let scale = dot(&points.values, &points.hazards) / dot(&points.hazards, &points.hazards);
    Line { centre: (scale / paper.unit).ln(), spread: 1.0 }
}

pub(super) fn by_moments(form: Form, plotted: &Rows, known: Known) -> Line {
    let (standard_mean, standard_deviation) = form.moments();
    let ((mean, variance), size) = (plotted.mean_and_variance(), plotted.total());
    let spread = known.spread.unwrap_or_else(|| match known.centre {
        Some(centre) => {
            (variance + (mean - centre).powi(2)).sqrt() / standard_mean.hypot(standard_deviation)
        }
        None => (variance * size / (size - 1.0)).sqrt() / standard_deviation,
    });
    Line { centre: known.centre.unwrap_or(mean - spread * standard_mean), spread }
}
