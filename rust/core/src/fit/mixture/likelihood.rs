//! The likelihood of two parts, with its exact derivatives.
//!
//! The five parameters are each part's shift in its own spreads and the logarithm of its spread,
//! and the log odds of the first. Every row's term is ln(e^A ± e^B) for some A and B that are sums
//! over the parts, so its derivatives are a weighted mean of theirs and one outer product.

use super::points::Points;
use crate::families::form::{Density, Tails};
use crate::numerics::simd::*;
use crate::{Form, Kind, Parts};

pub(super) const PARAMETERS: usize = 5;
pub(super) type Vector = [f64; PARAMETERS];

/// Standard variates are held to this, which also stands for an open end.
const FAR_OUT: f64 = 1e4;
/// A term this far below another, in logarithms, is dropped before its slopes can overflow.
const NEGLIGIBLE: f64 = -100.0;

/// A value, its gradient, and the lower triangle of minus its Hessian.
#[derive(Clone, Copy, Default)]
pub(super) struct Terms {
    pub value: f64,
    pub gradient: Vector,
    pub hessian: [Vector; PARAMETERS],
}

/// One part's log density or log survival at some places, with minus its two derivatives in z.
#[derive(Default)]
struct Column {
    z: Vec<f64>,
    terms: Density,
}

#[derive(Default)]
pub(super) struct Likelihood {
    /// For each part: the two columns that a kind of row needs.
    columns: [[Column; 2]; 2],
    tails: Tails,
}

impl Likelihood {
    pub fn terms(&mut self, kind: Kind, form: Form, points: &Points, parts: &Parts) -> Terms {
        let mut terms = Terms::default();
        let competing = kind == Kind::Competing;
        let log_shares = if competing { [0.0; 2] } else { parts.log_shares() };
        let Points { failures, survivors, intervals } = points;
        if !failures.is_empty() {
            self.densities(form, &failures.values, parts, 0);
            if competing {
                self.survivals(form, &failures.values, parts, 1);
            }
            let offsets = [0, 1].map(|part| log_shares[part] - parts.spreads[part].ln());
            let add = if competing { add_competing_failures } else { add_mixed_failures };
            add(&self.columns, offsets, &failures.counts, &mut terms);
        }
        if !survivors.is_empty() {
            self.survivals(form, &survivors.values, parts, 0);
            let add = if competing { add_competing_survivors } else { add_mixed_survivors };
            add(&self.columns, log_shares, &survivors.counts, &mut terms);
        }
        if !intervals.is_empty() {
            self.survivals(form, &intervals.lower, parts, 0);
            self.survivals(form, &intervals.upper, parts, 1);
            let add = if competing { add_competing_intervals } else { add_mixed_intervals };
            add(&self.columns, log_shares, &intervals.counts, &mut terms);
        }
        if !competing {
            let ([share, other], items) = (log_shares.map(f64::exp), points.net_items());
            terms.gradient[4] -= items * share;
            terms.hessian[4][4] += items * share * other;
        }
        terms
    }

    fn densities(&mut self, form: Form, places: &[f64], parts: &Parts, slot: usize) {
        for (part, columns) in self.columns.iter_mut().enumerate() {
            let Column { z, terms } = &mut columns[slot];
            standardise(places, parts.centres[part], parts.spreads[part].recip(), z);
            form.density(z, terms);
        }
    }

    fn survivals(&mut self, form: Form, places: &[f64], parts: &Parts, slot: usize) {
        self.densities(form, places, parts, slot);
        for columns in &mut self.columns {
            let Column { z, terms } = &mut columns[slot];
            if form == Form::Smallest {
                // The cumulative hazard e^z is the density's curvature, and its own derivative.
                terms.pull.clone_from(&terms.curvature);
                rescale(&terms.curvature, 0.0, -1.0, &mut terms.log_pdf);
            } else {
                form.tails(z, &mut self.tails);
                to_survival(&self.tails.log_sf, terms);
            }
        }
    }
}

kernel! {
    fn standardise(simd, places: &[f64], centre: f64, rate: f64, z: &mut Vec<f64>) {
        map_into(simd, places, z, #[inline(always)] |y| ((y - centre) * rate).max(-FAR_OUT).min(FAR_OUT));
    }
}

kernel! {
    fn to_survival(simd, log_sf: &[f64], terms: &mut Density) {
        let Density { log_pdf, pull, curvature } = terms;
        for (log_pdf, log_sf) in log_pdf.iter_mut().zip(log_sf) {
            *log_pdf -= log_sf;
        }
        let hazards = log_pdf;
        map(simd, hazards, #[inline(always)] |log_hazard| exp(log_hazard));
        transform(simd, [hazards, pull], [curvature], #[inline(always)] |[hazard, pull]| {
            [hazard * (hazard - pull)]
        });
        std::mem::swap(hazards, pull);
        hazards.copy_from_slice(log_sf);
    }
}

/// One part's term at eight rows, as `Terms` is for the whole.
#[derive(Clone, Copy)]
struct Jet<S: Simd> {
    value: Lanes<S>,
    gradient: [Lanes<S>; 2],
    hessian: [Lanes<S>; 3],
}

impl<S: Simd> Jet<S> {
    #[inline(always)]
    fn survival(window: Window<S>, column: &Column) -> Self {
        let (z, pull) = (window.load(&column.z), window.load(&column.terms.pull));
        let curvature = window.load(&column.terms.curvature);
        let twist = curvature.mul_add(z, pull);
        let value = window.load(&column.terms.log_pdf);
        Jet { value, gradient: [pull, pull * z], hessian: [curvature, twist, twist * z] }
    }

    #[inline(always)]
    fn density(window: Window<S>, column: &Column) -> Self {
        let mut jet = Self::survival(window, column);
        jet.gradient[1] -= 1.0;
        jet
    }

    /// The log probability between two limits, from the log survival at each.
    #[inline(always)]
    fn between(window: Window<S>, [lower, upper]: &[Column; 2]) -> Self {
        let (lower, upper) = (Self::survival(window, lower), Self::survival(window, upper));
        let (log_part, odds) = what_fails(upper.value - lower.value);
        let gap = [lower.gradient[0] - upper.gradient[0], lower.gradient[1] - upper.gradient[1]];
        let pulled = [gap[0] * odds, gap[1] * odds];
        let mut jet = lower;
        jet.value += log_part;
        jet.gradient = [lower.gradient[0] + pulled[0], lower.gradient[1] + pulled[1]];
        for (cell, (i, j)) in [(0, 0), (1, 0), (1, 1)].into_iter().enumerate() {
            let own = (lower.hessian[cell] - upper.hessian[cell]) * odds;
            jet.hessian[cell] += pulled[i].mul_add(pulled[j] + gap[j], own);
        }
        jet
    }
}

/// For the change of ln S over an interval: the logarithm of the share of those at its start
/// that fail within it, and the odds against that.
#[inline(always)]
fn what_fails<S: Simd>(change: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    let failing = (-exp_m1(change)).max(1e-100);
    (ln(failing), exp_or_nothing(change) / failing)
}

#[inline(always)]
fn exp_or_nothing<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    x.simd_gt(NEGLIGIBLE).select(exp(x), Lanes::splat(x.token(), 0.0))
}

/// ln(e^a + e^b), and the share of each in the sum.
#[inline(always)]
fn either<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> (Lanes<S>, [Lanes<S>; 2]) {
    let odds = exp_or_nothing(-(a - b).abs());
    let larger = (odds + 1.0).recip();
    let (first, smaller) = (a.simd_gt(b), odds * larger);
    let shares = [first.select(larger, smaller), first.select(smaller, larger)];
    (a.max(b) + ln_near_one(odds + 1.0, odds), shares)
}

struct Sums<S: Simd> {
    value: Lanes<S>,
    gradient: [Lanes<S>; PARAMETERS],
    hessian: [[Lanes<S>; PARAMETERS]; PARAMETERS],
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Sums { value: zero, gradient: [zero; 5], hessian: [[zero; 5]; 5] }
    }

    #[inline(always)]
    fn add_part(&mut self, part: usize, weight: Lanes<S>, jet: Jet<S>) {
        let first = 2 * part;
        for i in 0..2 {
            self.gradient[first + i] = jet.gradient[i].mul_add(weight, self.gradient[first + i]);
            for j in 0..=i {
                let cell = &mut self.hessian[first + i][first + j];
                *cell = jet.hessian[i + j].mul_add(weight, *cell);
            }
        }
    }

    /// The curvature that is lost by not knowing which of two terms applies.
    #[inline(always)]
    fn add_doubt<const N: usize>(&mut self, weight: Lanes<S>, gap: [Lanes<S>; N]) {
        for i in 0..N {
            let pulled = -weight * gap[i];
            for (cell, &other) in self.hessian[i].iter_mut().zip(&gap[..=i]) {
                *cell = pulled.mul_add(other, *cell);
            }
        }
    }

    /// Rows whose items belong to one part or the other.
    #[inline(always)]
    fn add_mixed(&mut self, count: Lanes<S>, offsets: [f64; 2], [a, b]: [Jet<S>; 2]) {
        let (value, shares) = either(a.value + offsets[0], b.value + offsets[1]);
        let weight = count * shares[0];
        self.value = value.mul_add(count, self.value);
        self.add_part(0, weight, a);
        self.add_part(1, count * shares[1], b);
        self.gradient[4] += weight;
        let one = Lanes::splat(count.token(), 1.0);
        let gap = [a.gradient[0], a.gradient[1], -b.gradient[0], -b.gradient[1], one];
        self.add_doubt(weight * shares[1], gap);
    }

    /// Rows with two terms, `a` and `b`, to each of which both flaws contribute.
    #[inline(always)]
    fn add_competing(&mut self, count: Lanes<S>, shares: [Lanes<S>; 2], [a, b]: [[Jet<S>; 2]; 2]) {
        let mut gap = [count; 4];
        for part in 0..2 {
            self.add_part(part, count * shares[0], a[part]);
            self.add_part(part, count * shares[1], b[part]);
            for i in 0..2 {
                gap[2 * part + i] = a[part].gradient[i] - b[part].gradient[i];
            }
        }
        self.add_doubt(count * shares[0] * shares[1], gap);
    }

    #[inline(always)]
    fn add_to(self, terms: &mut Terms) {
        terms.value += self.value.reduce_sum();
        for i in 0..PARAMETERS {
            terms.gradient[i] += self.gradient[i].reduce_sum();
            for j in 0..=i {
                terms.hessian[i][j] += self.hessian[i][j].reduce_sum();
            }
        }
    }
}

/// Defines the kernel that sums one kind of row. `offsets` is added to each part's value.
macro_rules! rows {
    ($name:ident, |$sums:ident, $window:ident, $count:ident, $columns:ident, $offsets:ident| $add:block) => {
        kernel! {
            fn $name(
                simd, $columns: &[[Column; 2]; 2], $offsets: [f64; 2], counts: &[f64], terms: &mut Terms
            ) {
                let mut $sums = Sums::new(simd);
                for $window in windows(simd, counts.len()) {
                    let $count = $window.once($window.load(counts));
                    $add
                }
                $sums.add_to(terms);
            }
        }
    };
}

rows!(add_mixed_failures, |sums, window, count, columns, offsets| {
    let jets = [Jet::density(window, &columns[0][0]), Jet::density(window, &columns[1][0])];
    sums.add_mixed(count, offsets, jets);
});

rows!(add_mixed_survivors, |sums, window, count, columns, offsets| {
    let jets = [Jet::survival(window, &columns[0][0]), Jet::survival(window, &columns[1][0])];
    sums.add_mixed(count, offsets, jets);
});

rows!(add_mixed_intervals, |sums, window, count, columns, offsets| {
    let jets = [Jet::between(window, &columns[0]), Jet::between(window, &columns[1])];
    sums.add_mixed(count, offsets, jets);
});

rows!(add_competing_failures, |sums, window, count, columns, offsets| {
    let a = [Jet::density(window, &columns[0][0]), Jet::survival(window, &columns[1][1])];
    let b = [Jet::survival(window, &columns[0][1]), Jet::density(window, &columns[1][0])];
    let (value, shares) =
        either(a[0].value + a[1].value + offsets[0], b[0].value + b[1].value + offsets[1]);
    sums.value += value * count;
    sums.add_competing(count, shares, [a, b]);
});

rows!(add_competing_survivors, |sums, window, count, columns, _offsets| {
    for (part, [column, _]) in columns.iter().enumerate() {
        let jet = Jet::survival(window, column);
        sums.value += jet.value * count;
        sums.add_part(part, count, jet);
    }
});

rows!(add_competing_intervals, |sums, window, count, columns, _offsets| {
    let lower = [Jet::survival(window, &columns[0][0]), Jet::survival(window, &columns[1][0])];
    let upper = [Jet::survival(window, &columns[0][1]), Jet::survival(window, &columns[1][1])];
    let start = lower[0].value + lower[1].value;
    let (log_part, odds) = what_fails(upper[0].value + upper[1].value - start);
    sums.value += (start + log_part) * count;
    sums.add_competing(count, [odds + 1.0, -odds], [lower, upper]);
});
