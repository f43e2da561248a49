//! The likelihood of a curve, with its first two derivatives.

use super::random_limit::RandomLimit;
use super::rows::{FAR_OUT, RowTerms};
use super::*;
use crate::numerics::simd::*;

#[derive(Default)]
pub(super) struct Likelihood {
    rows: RowTerms,
    /// For each row: 1/σ, what the slope multiplies, and that one's derivatives in the limit.
    rates: Vec<f64>,
    regressors: [Vec<f64>; 3],
    random_limit: RandomLimit,
    one: Specimens,
}

impl Likelihood {
    pub fn terms(&mut self, curve: &Curve, specimens: &Specimens, at: &Coefficients) -> Terms {
        if curve.relation == Relation::RandomLimit {
            return self.random_limit.terms(curve.form, specimens, at);
        }
        let (value, along) = self.evaluate(curve, specimens, at);
        let mut terms = sum_rows(self, curve.relation, specimens, at[SLOPE]);
        terms.value += value;
        terms.gradient[LN_SIGMA] -= specimens.exact as f64;
        terms.gradient[SPREAD] -= along;
        terms.mirrored()
    }

    /// The log-likelihood alone.
    pub fn value(&mut self, curve: &Curve, specimens: &Specimens, at: &Coefficients) -> f64 {
        if curve.relation == Relation::RandomLimit {
            return self.terms(curve, specimens, at).value;
        }
        self.evaluate(curve, specimens, at).0 + total(self.rows.values())
    }

    /// Fills `rows`, and gives what the exact ones lack, -Σ ln σ, with the sum of their places.
    fn evaluate(&mut self, curve: &Curve, specimens: &Specimens, at: &Coefficients) -> (f64, f64) {
        self.standardise(curve.relation, specimens, at);
        self.rows.evaluate(curve.form, specimens.exact);
        let varies = curve.free[SPREAD] || at[SPREAD] != 0.0;
        let along = if varies { total(&specimens.axis[..specimens.exact]) } else { 0.0 };
        (-(specimens.exact as f64) * at[LN_SIGMA] - along * at[SPREAD], along)
    }

    /// The same for one runout, whose likelihood is the chance of outlasting that log life.
    pub fn survival(&mut self, curve: &Curve, level: Level, life: f64, at: &Coefficients) -> Terms {
        let mut one = std::mem::take(&mut self.one);
        one.set(&[level], &[life], &[f64::INFINITY]);
        let terms = self.terms(curve, &one, at);
        self.one = one;
        terms
    }

    /// The residuals at the lower limits and at the intervals' upper ones, and their distribution.
    pub fn residuals(
        &mut self,
        curve: &Curve,
        specimens: &Specimens,
        at: &Coefficients,
    ) -> (Form, &[f64], &[f64]) {
        if curve.relation != Relation::RandomLimit {
            self.standardise(curve.relation, specimens, at);
            return (curve.form, &self.rows.z, &self.rows.upper);
        }
        // The logarithm of any cumulative hazard has the smallest extreme value's distribution.
        let mut log_hazards = |first: usize, lives: &[f64]| -> Vec<f64> {
            let log_hazard = |(row, &life): (usize, &f64)| {
                if life == f64::NEG_INFINITY {
                    return -FAR_OUT;
                }
                (-self.survival(curve, specimens.level(row), life, at).value).max(1e-12).ln()
            };
            (first..).zip(lives).map(log_hazard).collect()
        };
        let lower = log_hazards(0, &specimens.lower);
        let upper = log_hazards(specimens.first_interval(), &specimens.upper);
        (self.rows.z, self.rows.upper) = (lower, upper);
        (Form::Smallest, &self.rows.z, &self.rows.upper)
    }

    fn standardise(&mut self, relation: Relation, specimens: &Specimens, at: &Coefficients) {
        let columns = [&mut self.rows.z, &mut self.rates].into_iter().chain(&mut self.regressors);
        columns.for_each(|column| column.resize(specimens.len(), 0.0));
        self.rows.upper.resize(specimens.upper.len(), 0.0);
        standardise(self, relation, specimens, at);
    }
}

/// What the third parameter multiplies, in a relation without a limit.
#[inline(always)]
fn bend<S: Simd>(relation: Relation, specimens: &Specimens, window: Window<S>) -> Lanes<S> {
    let x = window.load(&specimens.axis);
    if relation == Relation::Bent { window.load(&specimens.stress) } else { x * x }
}

kernel! {
    fn total(simd, values: &[f64]) -> f64 {
        let mut sum = Lanes::splat(simd, 0.0);
        for window in windows(simd, values.len()) {
            sum += window.once(window.load(values));
        }
        sum.reduce_sum()
    }
}

kernel! {
    fn standardise(simd, out: &mut Likelihood, relation: Relation, specimens: &Specimens, at: &Coefficients) {
        let (zero, far) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, FAR_OUT));
        let (constant_rate, central) = (exp(zero - at[LN_SIGMA]), (1.0 - at[BEND]).recip());
        // For now `z` takes μ.
        for window in windows(simd, specimens.len()) {
            let x = window.load(&specimens.axis);
            let rate = if at[SPREAD] == 0.0 { constant_rate } else { exp(x * -at[SPREAD]) * constant_rate };
            window.store(rate, &mut out.rates);
            let centre = if relation == Relation::Limit {
                let excess = window.load(&specimens.stress) - at[BEND];
                let (above, inverse) = (excess.simd_gt(0.0), excess.recip());
                let regressor = ln(excess * central);
                let columns = [regressor, -inverse + central, -inverse * inverse + central * central];
                for (column, out) in columns.into_iter().zip(&mut out.regressors) {
                    window.store(above.select(column, zero), out);
                }
                above.select(regressor.mul_add(at[SLOPE], at[INTERCEPT]), far * far)
            } else {
                bend(relation, specimens, window).mul_add(at[BEND], x.mul_add(at[SLOPE], at[INTERCEPT]))
            };
            window.store(centre, &mut out.rows.z);
        }
        let (first, RowTerms { z, upper, .. }) = (specimens.first_interval(), &mut out.rows);
        let standard = |life: f64, centre: f64, rate: f64| ((life - centre) * rate).clamp(-FAR_OUT, FAR_OUT);
        for (row, (upper, &life)) in (first..).zip(upper.iter_mut().zip(&specimens.upper)) {
            *upper = standard(life, z[row], out.rates[row]);
        }
        for (z, (&life, &rate)) in z.iter_mut().zip(specimens.lower.iter().zip(&out.rates)) {
            *z = standard(life, *z, rate);
        }
    }
}

kernel! {
    fn sum_rows(simd, at: &Likelihood, relation: Relation, specimens: &Specimens, slope: f64) -> Terms {
        let (zero, axis) = (Lanes::splat(simd, 0.0), &specimens.axis);
        let (mut value, mut gradient, mut hessian) = (zero, [zero; TERMS], [[zero; TERMS]; TERMS]);
        for window in windows(simd, axis.len()) {
            let (row, x) = (at.rows.load(window), window.load(axis));
            let (one, rate) = (window.once(zero + 1.0), window.once(window.load(&at.rates)));
            // The derivatives of μ over σ, and then those of ln σ.
            let mut along = [rate, rate * x, rate * bend(relation, specimens, window), one, one * x];
            if relation == Relation::Limit {
                let [regressor, first, second] = &at.regressors;
                let first = window.load(first) * rate;
                (along[SLOPE], along[BEND]) = (window.load(regressor) * rate, first * slope);
                hessian[BEND][SLOPE] -= row.shift * first;
                hessian[BEND][BEND] -= row.shift * window.load(second) * rate * slope;
            }
            value = row.value.mul_add(one, value);
            for j in 0..TERMS {
                let (first, with_shift) =
                    if j < LN_SIGMA { (row.shift, row.shift_shift) } else { (row.stretch, row.shift_stretch) };
                gradient[j] = first.mul_add(along[j], gradient[j]);
                for k in 0..TERMS {
                    if k <= j {
                        let second = if k < LN_SIGMA { with_shift } else { row.stretch_stretch };
                        hessian[j][k] = (second * along[j]).mul_add(along[k], hessian[j][k]);
                    }
                }
            }
        }
        reduced(value, gradient, hessian)
    }
}

/// The sums of the lanes, with the Hessian's lower triangle alone.
#[inline(always)]
pub(super) fn reduced<S: Simd>(
    value: Lanes<S>,
    gradient: [Lanes<S>; TERMS],
    hessian: [[Lanes<S>; TERMS]; TERMS],
) -> Terms {
    let mut terms = Terms { value: value.reduce_sum(), ..Terms::default() };
    for j in 0..TERMS {
        terms.gradient[j] = gradient[j].reduce_sum();
        for (total, lanes) in terms.hessian[j].iter_mut().zip(&hessian[j]).take(j + 1) {
            *total = lanes.reduce_sum();
        }
    }
    terms
}
