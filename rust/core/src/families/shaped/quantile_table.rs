//! The gamma's quantiles from a table, for drawing: finding each by Newton's method would take
//! twenty times as long as all the rest of a replicate.

use std::cell::RefCell;

use super::Shaped;
use crate::Form;
use crate::numerics::simd::*;

/// The logarithms of the hazards that the table spans. A draw beyond them has a chance below 1e-17.
const SPAN: (f64, f64) = (-40.0, 4.0);
/// Knots in a unit of that logarithm. Cubics between them are right to about 1e-8.
const DENSITY: f64 = 16.0;

/// The cubics for one spread, in both precisions.
#[derive(Default)]
struct Cubics {
    spread: f64,
    double: Vec<[f64; 4]>,
    single: Vec<[f32; 4]>,
}

thread_local! {
    static LAST: RefCell<Cubics> = RefCell::default();
}

/// [`Form::quantiles_of_hazards`] for hazards that were drawn at random.
pub(crate) fn draw_quantiles<T: Float>(form: Form, values: &mut [T]) {
    let Form::Shaped(Shaped::LogGamma(spread)) = form else {
        return form.quantiles_of_hazards(values);
    };
    ln_in_place(values);
    LAST.with_borrow_mut(|last| {
        if last.spread != spread {
            let double = cubics(form);
            let single = double.iter().map(|cubic| cubic.map(|term| term as f32)).collect();
            *last = Cubics { spread, double, single };
        }
        interpolate(last, values);
    });
}

fn cubics(form: Form) -> Vec<[f64; 4]> {
    let knots = ((SPAN.1 - SPAN.0) * DENSITY) as u32 + 2;
    let logs: Vec<f64> = (0..knots).map(|knot| SPAN.0 + f64::from(knot) / DENSITY).collect();
    let mut z: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
    form.quantiles_of_hazards(&mut z);
    let log_pdf = form.log_density_at(&z);
    let slope = |knot: usize| (logs[knot] - logs[knot].exp() - log_pdf[knot]).exp() / DENSITY;
    let cubic = |knot: usize| {
        let (rise, start, end) = (z[knot + 1] - z[knot], slope(knot), slope(knot + 1));
        [z[knot], start, 3.0 * rise - 2.0 * start - end, start + end - 2.0 * rise]
    };
    (0..z.len() - 1).map(cubic).collect()
}

kernel! {
    /// Only the look-up goes value by value.
    fn interpolate<T>(simd, cubics: &Cubics, logs: &mut [T]) {
        const PART: usize = 256;
        let (mut knots, mut terms) = ([T::default(); PART], [[T::default(); 4]; PART]);
        for part in logs.chunks_mut(PART) {
            map(simd, part, #[inline(always)] |log| log.max(T::of(SPAN.0)).min(T::of(SPAN.1)) * T::of(DENSITY));
            let knots = &mut knots[..part.len()];
            knots.copy_from_slice(part);
            map(simd, knots, #[inline(always)] |place| place.floor());
            for (knot, terms) in knots.iter().zip(&mut terms) {
                // Adding 2^52 leaves a whole number in the low bits.
                let row = (knot.double() + (2f64.powi(52) - SPAN.0 * DENSITY)).to_bits() as u32 as usize;
                *terms = if T::SINGLE { cubics.single[row].map(|x| T::of(x.into())) } else { cubics.double[row].map(T::of) };
            }
            for ((value, &knot), &[a, b, c, d]) in part.iter_mut().zip(&*knots).zip(&terms) {
                let t = *value - knot;
                *value = (a + b * t) + (c + d * t) * (t * t);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_follows_the_quantiles() {
        for spread in [0.01, 0.3, 1.0, 3.0] {
            let form = Form::Shaped(Shaped::LogGamma(spread));
            let mut exact: Vec<f64> = (-3000..350).map(|i| (f64::from(i) / 97.0).exp()).collect();
            let mut drawn = exact.clone();
            form.quantiles_of_hazards(&mut exact);
            draw_quantiles(form, &mut drawn);
            for (drawn, exact) in drawn.iter().zip(exact) {
                assert!((drawn - exact).abs() < 1e-6, "{spread}: {drawn} {exact}");
            }
        }
    }
}
