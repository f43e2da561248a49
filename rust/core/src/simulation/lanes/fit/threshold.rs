//! Three-parameter fits: each lane has a threshold of its own, and all share every pass.

use super::likelihood::Kind;
use super::search::{Outcome, Search};
use super::{Estimator, Fitter};
use crate::Params;
use crate::families::form::Shortcut;
use crate::fit::Route;
use crate::numerics::simd::*;
use crate::simulation::lanes::reading::{self, Axis};
use crate::simulation::lanes::table::*;

/// How much more error a line may have while little but the sign of its slope matters.
const ROUGHER: f64 = 30.0;

#[derive(Default)]
pub(crate) struct Profile<T> {
    /// The batch on the papers of the last thresholds.
    pub plotted: Batch<T>,
    least: PerLane<T>,
    /// How far each threshold lies below the least failure.
    distance: PerLane<T>,
    /// The moments of the last plot, which predict the next line from the last.
    rough: Option<Lines<T>>,
    searches: Vec<Search>,
}

impl<T: Float> Profile<T> {
    /// Fits values on a linear axis: failures by their likelihood, or classes as a product of
    /// spacings. Returns the lanes that must be fitted alone, and those whose likelihood has no
    /// interior maximum.
    pub fn fit(
        &mut self,
        fitter: &mut Fitter<T>,
        estimator: &Estimator,
        batch: &Batch<T>,
    ) -> (LaneSet, LaneSet) {
        let range = self.begin(estimator, batch);
        let is_weibull = estimator.form.shortcut() == Some(Shortcut::ShapeEquation(1.0));
        loop {
            let open = lanes_where(|lane| self.searches[lane].outcome().is_none());
            if open == 0 {
                break;
            }
            let mut ratio = per_lane(|lane| T::of(self.searches[lane].depth));
            exp_in_place(&mut ratio);
            self.distance = per_lane(|lane| range[lane] * ratio[lane]);
            self.plot(batch);
            self.predict(estimator, &mut fitter.lines);
            let exploring = members(open).all(|lane| self.searches[lane].is_exploring());
            let tolerance = estimator.tolerance * if exploring { ROUGHER } else { 1.0 };
            let unsettled =
                fitter.maximise(&Estimator { tolerance, ..*estimator }, &self.plotted, None, open);
            let slopes = self.slopes(fitter, estimator);
            for lane in members(open) {
                // Scaled to stay of order n at both ends.
                let slope = slopes[lane].double() * (1.0 + ratio[lane].double());
                let slope = if unsettled >> lane & 1 == 1 { f64::NAN } else { slope };
                let past_hope = is_weibull && fitter.lines.spread[lane] >= T::of(1.0);
                self.searches[lane].take(slope, past_hope);
            }
        }
        let with = |outcome| lanes_where(|lane| self.searches[lane].outcome() == Some(outcome));
        (with(Outcome::Unsettled), with(Outcome::Unbounded))
    }

    /// The paper of a lane's fit, given the `axis` of its values, and how the fit was found.
    pub fn paper(&self, axis: Axis, lane: usize) -> (Axis, Route) {
        let (Params { origin, scale, .. }, distance) = (axis.params, self.distance[lane].double());
        let origin = origin + scale * (self.least[lane].double() - distance);
        let params = Params { origin, scale: scale * distance, spread: 1.0 };
        let route = match self.searches[lane].outcome() {
            Some(Outcome::Found(route)) => route,
            _ => Route::Estimator,
        };
        (Axis { params, logarithmic: true }, route)
    }

    /// Starts the searches, and returns the range of each sample.
    fn begin(&mut self, estimator: &Estimator, batch: &Batch<T>) -> PerLane<T> {
        let (marks, largest) = (&batch.marks().values, batch.largest());
        let route =
            if batch.classes.values.is_empty() { Route::Estimator } else { Route::Spacings };
        // False position gains half its digits again with the step that it takes last.
        let tolerance = estimator.tolerance.powf(0.6);
        (self.least, self.rough) = (marks[0], None);
        let range = per_lane(|lane| largest[lane] - marks[0][lane]);
        self.searches.clear();
        self.searches.extend((0..WIDTH).map(|lane| {
            let mut gaps = marks.iter().map(|row| (row[lane] - marks[0][lane]).double());
            let gap = gaps.find(|&gap| gap > 0.0).unwrap_or(0.0);
            Search::new(route, (gap / range[lane].double()).ln(), tolerance)
        }));
        range
    }

    /// Plots a batch above the last thresholds. Runouts below them say nothing, and count as none.
    pub fn plot(&mut self, batch: &Batch<T>) {
        let rate = per_lane(|lane| T::of(1.0) / self.distance[lane]);
        let Batch { failures, runouts, classes } = &mut self.plotted;
        let parts =
            [(&batch.failures, failures), (&batch.classes, classes), (&batch.runouts, runouts)];
        for (rows, plotted) in parts {
            plotted.values.resize(rows.values.len(), every(0.0));
            plotted.counts.clone_from(&rows.counts);
            plotted.total = rows.total;
            shift_and_scale(&rows.values, self.least, rate, &mut plotted.values);
        }
        if !batch.runouts.values.is_empty() {
            drop_below_threshold(&mut self.plotted.runouts);
            self.plotted.runouts.recount();
        }
        let Batch { failures, runouts, classes } = &mut self.plotted;
        for rows in [failures, runouts, classes] {
            reading::plot(rows.values.as_flattened_mut(), 1.0, 1.0);
        }
    }

    /// Moves the lines as the moments of the plot have moved.
    fn predict(&mut self, estimator: &Estimator, lines: &mut Lines<T>) {
        let rough = self.plotted.marks().moments();
        let before = self.rough.replace(rough).unwrap_or_else(|| {
            let (mean, deviation) = estimator.form.moments();
            *lines = Lines { centre: every(0.0), spread: every(1.0) };
            Lines { centre: every(mean), spread: every(deviation) }
        });
        let stretch = per_lane(|lane| rough.spread[lane] / before.spread[lane]);
        let offset = per_lane(|lane| lines.centre[lane] - before.centre[lane]);
        lines.centre = per_lane(|lane| rough.centre[lane] + offset[lane] * stretch[lane]);
        lines.spread = per_lane(|lane| lines.spread[lane] * stretch[lane]);
    }

    /// The derivative of each profile in its threshold, times the distance.
    fn slopes(&self, fitter: &mut Fitter<T>, estimator: &Estimator) -> PerLane<T> {
        let Batch { failures, runouts, classes } = &self.plotted;
        let parts =
            [(failures, Kind::Failures), (runouts, Kind::Runouts), (classes, Kind::Classes)];
        let mut slopes = every(0.0);
        for (rows, kind) in parts.into_iter().filter(|part| !part.0.values.is_empty()) {
            let pulls = fitter.likelihood.pulls(estimator.form, rows, kind, &fitter.lines);
            let jacobian = f64::from(kind == Kind::Failures);
            add_slopes(&rows.values, pulls, &fitter.lines, jacobian, &mut slopes);
        }
        slopes
    }
}

kernel! {
    /// `rows` hold distances above the least failure, in units of the threshold's below it.
    fn drop_below_threshold<T>(simd, rows: &mut Rows<T>) {
        for (values, counts) in rows.values.iter_mut().zip(&mut rows.counts) {
            for column in Column::<S, T>::all(simd) {
                let (above, zero) = (column.load(values).simd_gt(T::of(-1.0)), column.splat(0.0));
                column.store(above.select(column.load(values), zero), values);
                column.store(above.select(column.load(counts), zero), counts);
            }
        }
    }
}

kernel! {
    /// `jacobian` is 1 for failures, whose density also has the factor 1 / (x - threshold).
    ///
    /// Each pull is weighted by e^-y. At the best line the weights 1 and y add up to known sums,
    /// so for a remote threshold they are taken out, which keeps the slope's digits.
    fn add_slopes<T>(
        simd, y: &[PerLane<T>], pulls: [&[PerLane<T>]; 2], lines: &Lines<T>, jacobian: f64,
        slopes: &mut PerLane<T>,
    ) {
        for column in Column::<S, T>::all(simd) {
            let (rate, mut sum) = (column.load(&lines.spread).recip(), column.load(slopes));
            let is_near = column.load(&lines.centre).simd_gt(T::of(1.0));
            let near = is_near.select(column.splat(1.0), column.splat(0.0));
            for (y, (pull, count)) in y.iter().zip(pulls[0].iter().zip(pulls[1])) {
                let y = column.load(y);
                let bend = exp_remainder(-y);
                let (weight, own) = (near.mul_add(-y, near + bend), near + bend - y);
                let term = (column.load(pull) * rate).mul_add(weight, own * T::of(jacobian));
                sum = term.mul_add(column.load(count), sum);
            }
            column.store(sum, slopes);
        }
    }
}
