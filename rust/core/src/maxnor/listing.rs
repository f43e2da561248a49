//! The report's two programs: the combinations of points whose curve reaches MAXNOR, and M_min,
//! the least squared deviation among curves with enough runs.
//!
//! The best curve of a region of equal runs touches some of the points, so both programs go
//! through the subsets of points and take the least-squares curve through each.

use std::sync::{Mutex, PoisonError};

use super::Curves;
use crate::fit::ranks::Points;
use crate::numerics::solve;
use crate::{Error, Observations, Params, Result, Runtime};

/// A curve that touches some points.
#[derive(Clone, Debug)]
pub struct Listed {
    /// The indices of the points touched.
    pub points: Vec<usize>,
    /// The curve, nudged off those points.
    pub params: Params,
    /// Its runs.
    pub runs: u32,
    /// Its sum of squared deviations, in the units of the data over their range.
    pub squares: f64,
}

/// A sample's points, ready to be held against the curves of a family.
pub struct Plot<'a> {
    curves: &'a Curves,
    points: Points,
    range: f64,
}

/// The least and the greatest origin allowed.
type Origins = (f64, f64);

impl<'a> Plot<'a> {
    /// Ranks the sample.
    pub fn new(curves: &'a Curves, sample: &Observations) -> Result<Self> {
        let mut points = Points::default();
        points.update(sample, &curves.ranks, curves.model.form, curves.positions)?;
        match (points.values.first(), points.values.last()) {
            (Some(least), Some(largest)) if least < largest => {
                Ok(Plot { curves, range: largest - least, points })
            }
            _ => Err(Error::TooFewValues),
        }
    }

    /// The values, their ranks and their cumulative hazards.
    pub fn columns(self) -> [Vec<f64>; 3] {
        [self.points.values, self.points.ranks, self.points.hazards]
    }

    /// Every curve through as many points as the family has parameters that can be nudged to
    /// `runs` runs. A curve with its threshold at a limit has one point fewer.
    pub fn combinations(&self, runs: u32, runtime: &Runtime) -> Result<Vec<Listed>> {
        let (low, high) = self.origins();
        let mut searches = vec![(self.freedom(), (low, high))];
        if self.curves.model.has_free_threshold() {
            searches.extend([low, high].map(|limit| (self.freedom() - 1, (limit, limit))));
        }
        let mut listed = Vec::new();
        for (size, origins) in searches {
            listed.extend(self.each_subset(size, origins, runs, f64::INFINITY, runtime)?);
        }
        listed.sort_by(|a, b| a.points.cmp(&b.points));
        Ok(listed)
    }

    /// The curve of least squared deviation among those with at least `runs` runs.
    pub fn least_squares(&self, runs: u32, runtime: &Runtime) -> Result<Option<Listed>> {
        let mut best: Option<Listed> = None;
        for size in 0..=self.freedom() {
            let ceiling = best.as_ref().map_or(f64::INFINITY, |best| best.squares);
            let found = self.each_subset(size, self.origins(), runs, ceiling, runtime)?;
            best = found.into_iter().chain(best).min_by(|a, b| {
                a.squares.total_cmp(&b.squares).then_with(|| a.points.cmp(&b.points))
            });
            if size == 0 && best.is_some() {
                break;
            }
        }
        Ok(best)
    }

    fn freedom(&self) -> usize {
        let model = &self.curves.model;
        1 + usize::from(model.origin.is_none())
            + usize::from(model.logarithmic && model.spread.is_none())
    }

    fn origins(&self) -> Origins {
        match self.curves.model.origin {
            Some(origin) => (origin, origin),
            None if self.curves.model.logarithmic => {
                let highest = self.points.values[0] - 16.0 * self.nudge(0);
                (self.curves.least_origin, highest.max(self.curves.least_origin))
            }
            None => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// How far a curve is moved off a point: far beyond rounding, far short of any other value.
    fn nudge(&self, index: usize) -> f64 {
        let (x, value) = (&self.points.values, self.points.values[index]);
        let above = x.get(x.partition_point(|&other| other <= value));
        let below = x[..x.partition_point(|&other| other < value)].last();
        let gap = [above, below]
            .iter()
            .flatten()
            .fold(self.range, |gap, &&other| gap.min((other - value).abs()));
        (1e-8 * gap).max(1e-12 * value.abs()).min(0.01 * gap)
    }

    fn each_subset(
        &self,
        size: usize,
        origins: Origins,
        runs: u32,
        ceiling: f64,
        runtime: &Runtime,
    ) -> Result<Vec<Listed>> {
        let (count, found) = (self.points.values.len(), Mutex::new(Vec::new()));
        let firsts = if size == 0 { 0..1 } else { 0..(count + 1).saturating_sub(size) };
        runtime.share(firsts, Vec::new, |fitted, first| {
            let mut subset: Vec<usize> = (first..first + size).collect();
            while runtime.check().is_ok() {
                if let Some(listed) = self.nudged(&subset, origins, runs, ceiling, fitted) {
                    found.lock().unwrap_or_else(PoisonError::into_inner).push(listed);
                }
                let Some(turn) = (1..size).rev().find(|&k| subset[k] + size - k < count) else {
                    break;
                };
                let next = subset[turn] + 1;
                subset[turn..].iter_mut().zip(next..).for_each(|(index, next)| *index = next);
            }
        })?;
        Ok(found.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// The curve through `subset`, nudged off it so that it has the most runs, if those are enough.
    fn nudged(
        &self,
        subset: &[usize],
        origins: Origins,
        runs: u32,
        ceiling: f64,
        fitted: &mut Vec<f64>,
    ) -> Option<Listed> {
        let (x, t) = (&self.points.values, &self.points.variates);
        let touched: Vec<_> = subset.iter().map(|&i| (t[i], x[i])).collect();
        let exact = self.through(&touched, origins, fitted)?;
        if self.squares(exact, fitted) > ceiling || self.runs(exact, 1e-11, fitted).1 < runs {
            return None;
        }
        let nudged = (0..1 << subset.len()).filter_map(|sides: u32| {
            let side = |k: usize| if sides >> k & 1 == 1 { 1.0 } else { -1.0 };
            let moved =
                subset.iter().enumerate().map(|(k, &i)| (t[i], x[i] + side(k) * self.nudge(i)));
            let params = self.through(&moved.collect::<Vec<_>>(), origins, fitted)?;
            let squares = self.squares(params, fitted);
            Some(Listed {
                points: subset.to_vec(),
                params,
                runs: self.runs(params, 2e-15, fitted).0,
                squares,
            })
        });
        nudged.filter(|listed| listed.runs >= runs).max_by_key(|listed| listed.runs)
    }

    /// Evaluates the curve into `fitted` and returns its squared deviations.
    fn squares(&self, params: Params, fitted: &mut Vec<f64>) -> f64 {
        fitted.clone_from(&self.points.variates);
        params.apply(self.curves.model.logarithmic, fitted);
        let deviations =
            self.points.values.iter().zip(fitted).map(|(x, fit)| (x - *fit) / self.range);
        deviations.map(|deviation| deviation * deviation).sum()
    }

    /// The runs about `fitted` without the points within `tolerance` of it, and the most that
    /// there could be with them.
    fn runs(&self, params: Params, tolerance: f64, fitted: &[f64]) -> (u32, u32) {
        let (mut runs, mut on_curve, mut last) = (0, 0, None);
        for (x, fit) in self.points.values.iter().zip(fitted) {
            if (x - fit).abs() <= tolerance * (x.abs() + params.origin.abs()) {
                on_curve += 1;
            } else if last.replace(x > fit) != Some(x > fit) {
                runs += 1;
            }
        }
        (runs, runs + 2 * on_curve)
    }

    /// The least-squares curve through the `touched` points (t, x), if the family has one.
    fn through(
        &self,
        touched: &[(f64, f64)],
        origins: Origins,
        work: &mut Vec<f64>,
    ) -> Option<Params> {
        let model = &self.curves.model;
        if let Some(spread) = model.spread.or((!model.logarithmic).then_some(1.0)) {
            return self.of_spread(spread, touched, origins, work);
        }
        let &[first, .., last] = touched else {
            return self.least_over((-10.0, 4.0), work, |log_spread, work| {
                self.of_spread(log_spread.exp(), touched, origins, work)
            });
        };
        let least = self.points.values[0];
        let of_origin = |origin: f64| {
            let spread = ((last.1 - first.1) / (first.1 - origin)).ln_1p() / (last.0 - first.0);
            let scale = (first.1 - origin) * (-spread * first.0).exp();
            (spread > 0.0 && scale > 0.0).then_some(Params { origin, scale, spread })
        };
        if origins.0 == origins.1 {
            return of_origin(origins.0);
        }
        let origin_at = |depth: f64| (least - depth.exp()).clamp(origins.0, origins.1);
        let depths = ((least - origins.1).ln(), (least - origins.0).ln());
        let &[_, middle, _] = touched else {
            return self.least_over(depths, work, |depth, _| of_origin(origin_at(depth)));
        };
        let miss = |depth: f64| {
            let rise = |x: f64| ((x - first.1) / (first.1 - origin_at(depth))).ln_1p();
            rise(middle.1) / rise(last.1) - (middle.0 - first.0) / (last.0 - first.0)
        };
        let ends = [depths.0, depths.1].map(|depth| (depth, miss(depth)));
        let brackets = ends[0].1 > 0.0 && ends[1].1 < 0.0;
        let depth =
            brackets.then(|| solve::root(ends[0], ends[1], 1e-14, |depth| Ok(miss(depth))))?;
        of_origin(origin_at(depth.ok()?))
    }

    /// With the spread given, the curve is linear in its origin and scale.
    fn of_spread(
        &self,
        spread: f64,
        touched: &[(f64, f64)],
        (low, high): Origins,
        z: &mut Vec<f64>,
    ) -> Option<Params> {
        let logarithmic = self.curves.model.logarithmic;
        let bend = |t: f64| if logarithmic { (spread * t).exp() } else { t };
        let (origin, scale) = if let &[(t0, x0), (t1, x1)] = touched {
            let scale = (x1 - x0) / (bend(t1) - bend(t0));
            (x0 - scale * bend(t0), scale)
        } else {
            z.clone_from(&self.points.variates);
            Params { origin: 0.0, scale: 1.0, spread }.apply(logarithmic, z);
            let x = &self.points.values;
            let slope_about = |(z0, x0): (f64, f64)| {
                let products: f64 = z.iter().zip(x).map(|(z, x)| (z - z0) * (x - x0)).sum();
                products / z.iter().map(|z| (z - z0) * (z - z0)).sum::<f64>()
            };
            let mean = |column: &[f64]| column.iter().sum::<f64>() / column.len() as f64;
            let pivot = touched.first().map_or_else(|| (mean(z), mean(x)), |&(t, x)| (bend(t), x));
            let scale = slope_about(pivot);
            let free = pivot.1 - scale * pivot.0;
            match free.clamp(low, high) {
                origin if origin == free => (origin, scale),
                origin if touched.is_empty() => (origin, slope_about((0.0, origin))),
                origin => (origin, (pivot.1 - origin) / pivot.0),
            }
        };
        (scale > 0.0 && (low..=high).contains(&origin)).then_some(Params { origin, scale, spread })
    }

    /// The curve of least squares along a one-parameter path: a coarse scan, then golden section.
    fn least_over(
        &self,
        (low, high): (f64, f64),
        work: &mut Vec<f64>,
        curve: impl Fn(f64, &mut Vec<f64>) -> Option<Params>,
    ) -> Option<Params> {
        const STEPS: u32 = 20;
        let step = (high - low) / f64::from(STEPS);
        let mut squares =
            |at: f64| curve(at, work).map_or(f64::INFINITY, |params| self.squares(params, work));
        let scan = (0..=STEPS).map(|k| low + step * f64::from(k)).map(|at| (at, squares(at)));
        let coarse = scan.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let around = ((coarse.0 - step).max(low), (coarse.0 + step).min(high));
        let fine = solve::minimum(around, 36, 0.0, |at| Ok(squares(at))).ok()?;
        curve(if fine.1 < coarse.1 { fine.0 } else { coarse.0 }, work)
    }
}
