//! Whether a simulation runs side by side, on which paper, and in which precision.

use std::ops::Range;
use std::sync::LazyLock;

use super::draw::{Exit, exits_of, expected_failures};
use super::fit::{Estimator, has_equation};
use super::grid::step_at;
use super::reading::Reading;
use crate::fit::paper::{Known, Line};
use crate::{Form, Measure, Method, Model, Params, Source};

/// Beyond these a batch leaves the cache, and one sample fills the vectors as well.
const MOST_FAILURES: f64 = 2048.0;
const MOST_EXITS: usize = 128;
/// A² loses digits in proportion to the number of items.
pub(super) const MOST_ITEMS_IN_SINGLE: u64 = 500;
/// With fewer failures than this, or fewer steps between their quartiles, rounded samples recur.
pub(super) const LEAST_FAILURES_WITHOUT_TIES: f64 = 20.0;
const LEAST_STEPS_WITHOUT_TIES: f64 = 5.0;

/// The spreads of a gamma whose variates keep their digits in single precision.
const GAMMAS_IN_SINGLE: Range<f64> = 0.05..2.0;

pub(super) static ALWAYS_DOUBLE: LazyLock<bool> =
    LazyLock::new(|| std::env::var("WALODDI_PRECISION").as_deref() == Ok("double"));

pub(crate) struct Plan<'a> {
    pub source: &'a Source,
    pub measure: &'a Measure,
    pub reading: Reading,
    pub exits: Vec<Exit>,
    /// How many items fail on average.
    pub failures: f64,
    pub estimator: Estimator,
    pub free_threshold: bool,
    /// Whether single precision will do.
    pub single: bool,
}

impl<'a> Plan<'a> {
    /// The plan, unless the replicates must be measured one at a time.
    pub fn new(source: &'a Source, measure: &'a Measure) -> Option<Plan<'a>> {
        let exits = exits_of(source);
        let failures = expected_failures(source, &exits)?;
        let model = model_for(source, measure, failures)?;
        let free_threshold = model.has_free_threshold();
        let reading = Reading::new(source, model.origin.filter(|_| model.logarithmic))?;
        let stopped_at_time = source.held_failures().is_some() && !exits.is_empty();
        let fits = (0.5..=MOST_FAILURES).contains(&failures)
            && exits.len() <= MOST_EXITS
            && (!stopped_at_time || (failures < source.size as f64 && reading.shows(exits[0].time)))
            && (!matches!(measure, Measure::Edf(..) | Measure::StoppedEdf(_)) || exits.iter().all(|exit| reading.shows(exit.time)))
            // Only the exponential fitted alone has a place for readings of zero.
            && (source.logarithmic || source.recording.rounding.is_none() || !model.exponential);
        if !fits {
            return None;
        }
        let quartiles = quartiles(source, failures);
        let start = start_line(source, model.form, &reading, quartiles);
        let nothing = Known { centre: None, spread: None };
        let estimator = Estimator {
            form: model.form.at_spread(reading.axis.params.spread),
            method: model.method,
            exponential: model.exponential,
            ranks_vary: source.held_failures().is_none(),
            known: if free_threshold { nothing } else { reading.axis.known(&model) },
            start,
            tolerance: 0.0,
        };
        let plan = Plan {
            source,
            measure,
            reading,
            exits,
            failures,
            estimator,
            free_threshold,
            single: false,
        };
        let single = !*ALWAYS_DOUBLE && plan.suits_single(quartiles);
        start.spread.is_normal().then(|| plan.in_precision(single))
    }

    pub fn in_precision(self, single: bool) -> Self {
        let estimator = Estimator { tolerance: tolerance(single), ..self.estimator };
        Plan { single, estimator, ..self }
    }

    /// Whether the cumulative hazards that were drawn are those of the line that a fit starts from.
    pub fn starts_at_hazards(&self) -> bool {
        let Estimator { form, known, .. } = self.estimator;
        let both_smallest = form == Form::Smallest && self.source.form == form;
        both_smallest
            && self.reading.keeps_variates()
            && known.spread.is_none_or(|known| known == 1.0)
    }

    fn suits_single(&self, quartiles: [(f64, f64); 2]) -> bool {
        let Estimator { form, start, known, .. } = self.estimator;
        let (complete, centred) = (self.failures == self.source.size as f64, 20.0 * start.spread);
        let keeps_digits = match form {
            Form::Shaped(unit) => {
                has_equation(unit, complete && self.exits.is_empty())
                    && GAMMAS_IN_SINGLE.contains(&(unit.spread() * start.spread))
                    && start.centre.abs() < 10.0 * centred
            }
            _ => start.centre.abs() < centred,
        };
        let in_range = self.source.size <= MOST_ITEMS_IN_SINGLE
            && self.reading.growth.is_none_or(|spread| spread <= 2.5)
            && (1e-6..1e3).contains(&start.spread)
            && keeps_digits
            && known.spread.is_none_or(|spread| (0.05..20.0).contains(&(spread / start.spread)));
        match self.measure {
            Measure::Estimates(..) => in_range,
            Measure::Edf(..) | Measure::StoppedEdf(_) | Measure::SuspendedEdf(_) => {
                in_range && !self.may_tie(quartiles)
            }
            // Q and the quotients vary too little about 1, and a user's statistic is unknown.
            _ => false,
        }
    }

    /// Whether a replicate has a real chance of the very statistic that was observed. It must then
    /// come out equal to nine digits.
    fn may_tie(&self, [(_, lower), (_, upper)]: [(f64, f64); 2]) -> bool {
        let known = self.estimator.known;
        let Some(rounding) = self.source.recording.rounding else {
            // With nothing estimated, D is often the gap at the fixed end of the test.
            return known.centre.is_some() && known.spread.is_some() && !self.exits.is_empty();
        };
        let step = step_at(rounding, lower.abs().max(upper.abs()));
        !known.is_nothing()
            || self.failures < LEAST_FAILURES_WITHOUT_TIES
            || upper - lower < LEAST_STEPS_WITHOUT_TIES * step
    }
}

/// The model whose paper and estimator the measure needs, if lanes can give the measure.
fn model_for(source: &Source, measure: &Measure, failures: f64) -> Option<Model> {
    let mixed = source.held_failures().is_none();
    let complete = !mixed && failures == source.size as f64;
    let stops_once = !mixed || source.recording.timeline.stops_once();
    let plain = |form, threshold: Option<f64>| Model {
        form,
        logarithmic: threshold.is_some(),
        exponential: false,
        origin: threshold,
        scale: None,
        spread: None,
        method: Method::Likelihood,
    };
    let model = match *measure {
        Measure::Estimates(model, false) | Measure::SuspendedEdf(model) => model,
        Measure::Edf(model, classes) if complete || (stops_once && classes == 0) => model,
        Measure::StoppedEdf(model) if stops_once => model,
        Measure::Standardised(model, size, _) if !mixed && size as f64 <= failures => model,
        Measure::TikuSingh(model, _) | Measure::ShapiroWilk(model, ..) if !mixed => model,
        Measure::Combined(model, _, ref limits) if !mixed && limits.is_empty() => model,
        Measure::Q(ref weights, logarithmic) if complete && weights.len() as f64 == failures => {
            plain(Form::Normal, logarithmic.then_some(0.0))
        }
        Measure::Homogeneity { location, depth } if !mixed && depth as f64 + 2.0 <= failures => {
            plain(Form::Smallest, Some(location))
        }
        _ => return None,
    };
    let all_free = model.scale.is_none() && model.spread.is_none();
    let covered = match model.method {
        _ if !has_a_score_for_each(measure, failures) => false,
        method if model.has_free_threshold() || model.form.depends_on_spread() => {
            method == Method::Likelihood && all_free
        }
        Method::Moments => complete,
        _ => true,
    };
    covered.then_some(model)
}

fn has_a_score_for_each(measure: &Measure, failures: f64) -> bool {
    let scored = match measure {
        Measure::TikuSingh(model, weights) | Measure::Combined(model, weights, _) => {
            weights.len() + usize::from(!model.exponential)
        }
        Measure::ShapiroWilk(_, coefficients, _) => coefficients.len(),
        _ => return true,
    };
    scored as f64 == failures
}

/// The relative error that an iteration may leave.
pub(super) fn tolerance(single: bool) -> f64 {
    if single { 1e-6 } else { 1e-12 }
}

/// The population's own line if it is one of `form`, and otherwise one through its quartiles.
fn start_line(source: &Source, form: Form, reading: &Reading, quartiles: [(f64, f64); 2]) -> Line {
    let Form::Shaped(shaped) = form else {
        let own = reading.keeps_variates() && source.form == form;
        return if own {
            Line { centre: 0.0, spread: 1.0 }
        } else {
            line_through(quartiles, form, reading)
        };
    };
    let (Params { origin, scale, spread }, unit) = (source.params, reading.axis.params.spread);
    if source.form == form.at_spread(spread) {
        let middle = origin + scale * shaped.at_spread(spread).middle().exp();
        return Line { centre: reading.axis.coordinate(middle), spread: spread / unit };
    }
    let lognormal = line_through(quartiles, Form::Normal, reading);
    Line { spread: shaped.spread_for(lognormal.spread * unit) / unit, ..lognormal }
}

/// The cumulative hazard and the value at each quartile of the failures, roughly.
fn quartiles(source: &Source, failures: f64) -> [(f64, f64); 2] {
    let hazards = [0.25, 0.75].map(|share| -(-share * failures / source.size as f64).ln_1p());
    let mut values = hazards;
    source.form.quantiles_of_hazards(&mut values);
    source.params.apply(source.logarithmic, &mut values);
    [(hazards[0], values[0]), (hazards[1], values[1])]
}

/// The line of `form` that has these quartiles; no line at all if they lie off the paper.
fn line_through(quartiles: [(f64, f64); 2], form: Form, reading: &Reading) -> Line {
    let mut z = quartiles.map(|(hazard, _)| hazard);
    form.quantiles_of_hazards(&mut z);
    let y = quartiles.map(|(_, value)| reading.axis.coordinate(value));
    let spread = (y[1] - y[0]) / (z[1] - z[0]);
    Line { centre: y[0] - spread * z[0], spread }
}
