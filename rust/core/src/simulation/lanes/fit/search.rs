//! One lane's search over the depth of a threshold, turned inside out: it is told a slope and
//! answers with the next depth, so that all the lanes of a batch can share each evaluation.
//!
//! It visits the depths that [`crate::fit`] visits for one sample, until no maximum can follow.

use crate::fit::{NEAREST, REMOTE, Route};

const GOLDEN: f64 = 0.618_033_988_749_894_9;
const DIP_ROUNDS: u32 = 8;
/// A convex dip falls at most this many times as far as its sides rise, given the scan's steps.
const DIP_REACH: f64 = LONG_STEP / SHORT_STEP;
const ROOT_ROUNDS: u32 = 20;
const NEAR_END: f64 = 0.1;
const LONG_STEP: f64 = 2.3;
const SHORT_STEP: f64 = 0.9;

/// A depth, ln(distance / range), and the slope of the profile there.
type Point = (f64, f64);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    /// The last evaluation is the fit.
    Found(Route),
    /// The likelihood rises all the way to the least failure.
    Unbounded,
    /// The sample must be fitted alone.
    Unsettled,
}

#[derive(Clone, Copy)]
enum Stage {
    Scan,
    /// Golden section between `start` and `end`, for the slope nearest to changing sign.
    Dip {
        start: f64,
        end: f64,
        best: Option<Point>,
        round: u32,
    },
    /// Steps towards the one maximum that a product of spacings has.
    Walk,
    /// False position with the Anderson-Björck correction.
    Root {
        kept: Point,
        latest: Point,
        round: u32,
    },
    Last(Route),
    Done(Outcome),
}

#[derive(Clone, Copy)]
pub(super) struct Search {
    /// Where the slope is wanted next.
    pub depth: f64,
    stage: Stage,
    route: Route,
    tolerance: f64,
    /// The depth of the gap between the two least failures.
    gap: f64,
    /// The last three points of the scan, the latest last.
    recent: [Point; 3],
    bracket: Option<[Point; 2]>,
    rises_at_first: bool,
    hopeless: u32,
}

impl Search {
    /// `route` tells whether the profile is a likelihood's or a product of spacings'.
    pub fn new(route: Route, gap: f64, tolerance: f64) -> Search {
        let (depth, stage) = match route {
            _ if !gap.is_finite() => (0.0, Stage::Done(Outcome::Unsettled)),
            Route::Spacings => ((gap + 1.0).min(0.0), Stage::Walk),
            _ => (REMOTE.ln(), Stage::Scan),
        };
        let (recent, bracket) = ([(f64::NAN, f64::NAN); 3], None);
        Search {
            depth,
            stage,
            route,
            tolerance,
            gap,
            recent,
            bracket,
            rises_at_first: false,
            hopeless: 0,
        }
    }

    pub fn outcome(&self) -> Option<Outcome> {
        if let Stage::Done(outcome) = self.stage { Some(outcome) } else { None }
    }

    /// Whether the next slope serves to find a maximum's neighbourhood, and not yet its place.
    pub fn is_exploring(&self) -> bool {
        matches!(self.stage, Stage::Scan | Stage::Walk)
    }

    /// Takes the slope at `depth`, or NaN if there is none. A profile is `past_hope` once it can
    /// only rise.
    pub fn take(&mut self, slope: f64, past_hope: bool) {
        let point = (self.depth, slope);
        self.stage = match self.stage {
            _ if !slope.is_finite() => Stage::Done(Outcome::Unsettled),
            Stage::Scan => self.scan(point, past_hope),
            Stage::Dip { start, end, best, round } => self.dip(point, (start, end), best, round),
            Stage::Walk => self.walk(point),
            Stage::Root { mut kept, latest, round } => {
                // The scan's slopes are rough, so the root can lie just outside their bracket.
                let by_secant = (point.0 - kept.0).abs() < NEAR_END || kept.1 * latest.1 > 0.0;
                if (slope > 0.0) == (latest.1 > 0.0) && !by_secant {
                    let shrink = 1.0 - slope / latest.1;
                    kept.1 *= if shrink > 0.0 { shrink } else { 0.5 };
                } else {
                    kept = latest;
                }
                self.root([kept, point], point.0 - latest.0, round + 1)
            }
            Stage::Last(route) => Stage::Done(Outcome::Found(route)),
            done @ Stage::Done(_) => done,
        };
    }

    fn scan(&mut self, after: Point, past_hope: bool) -> Stage {
        let [_, before, middle] = self.recent;
        self.recent = [before, middle, after];
        self.rises_at_first |= middle.0.is_nan() && after.1 > 0.0;
        self.hopeless += u32::from(past_hope);
        // A maximum and a minimum can hide between two steps, where the slope dips.
        let side = middle.1.signum();
        let rises = [side * (before.1 - middle.1), side * (after.1 - middle.1)];
        if rises.iter().all(|&rise| rise > 0.0)
            && side * middle.1 < DIP_REACH * rises[0].max(rises[1])
        {
            self.depth = after.0 + GOLDEN * (before.0 - after.0);
            return Stage::Dip { start: before.0, end: after.0, best: None, round: 0 };
        }
        self.go_on([middle, after])
    }

    fn dip(&mut self, point: Point, ends: (f64, f64), best: Option<Point>, round: u32) -> Stage {
        let [before, middle, after] = self.recent;
        let side = middle.1.signum();
        if side * point.1 < 0.0 {
            let (far, near) = if point.0 > middle.0 { (before, middle) } else { (middle, after) };
            return self.go_on(if side > 0.0 { [far, point] } else { [point, near] });
        }
        if round == DIP_ROUNDS {
            return self.go_on([middle, after]);
        }
        let (best, start, end) = match best {
            None => (point, ends.0, ends.1),
            Some(best) if side * point.1 < side * best.1 => (point, best.0, ends.1),
            Some(best) => (best, point.0, ends.0),
        };
        self.depth = start + GOLDEN * (end - start);
        Stage::Dip { start, end, best: Some(best), round: round + 1 }
    }

    /// Notes a maximum between the `pair`, if there is one, and takes the scan's next step.
    fn go_on(&mut self, pair: [Point; 2]) -> Stage {
        if pair[0].1 > 0.0 && pair[1].1 <= 0.0 && self.bracket.replace(pair).is_some() {
            // To choose between two maxima takes their heights.
            return Stage::Done(Outcome::Unsettled);
        }
        let ((depth, slope), close) = (self.recent[2], self.gap + 0.01_f64.ln());
        self.depth = depth - if depth > 2.5 || depth < close { LONG_STEP } else { SHORT_STEP };
        // Once the least failure stands alone, a falling profile has only its minimum to come.
        let fallen = slope < 0.0 && depth < self.gap;
        if self.depth > self.gap + NEAREST.ln() && self.hopeless < 2 && !fallen {
            return Stage::Scan;
        }
        self.depth = REMOTE.ln();
        match self.bracket {
            Some(pair) => self.root(pair, f64::INFINITY, 0),
            None if self.rises_at_first => Stage::Done(Outcome::Unbounded),
            None => Stage::Last(Route::RemoteThreshold),
        }
    }

    fn walk(&mut self, point: Point) -> Stage {
        let before = std::mem::replace(&mut self.recent[2], point);
        if before.1 * point.1 <= 0.0 {
            return self.root([before, point], f64::INFINITY, 0);
        }
        self.depth -= (1.5 * SHORT_STEP).copysign(point.1);
        if self.is_within_reach() { Stage::Walk } else { Stage::Done(Outcome::Unsettled) }
    }

    fn is_within_reach(&self) -> bool {
        (self.gap + NEAREST.ln()..=REMOTE.ln()).contains(&self.depth)
    }

    /// One short step proves little, so the last must follow a `moved` that was short too.
    fn root(&mut self, [kept, latest]: [Point; 2], moved: f64, round: u32) -> Stage {
        let part = latest.1 / (latest.1 - kept.1);
        // The first point keeps clear of the rough ends, so that the next has a sound neighbour.
        let part = if round == 0 { part.clamp(0.1, 0.9) } else { part };
        self.depth = latest.0 - part * (latest.0 - kept.0);
        // Two slopes of exactly zero give no depth at all, which must not pass for a short step.
        let step = (self.depth - latest.0).abs();
        if step <= self.tolerance && 0.1 * moved * moved <= self.tolerance {
            Stage::Last(self.route)
        } else if round < ROOT_ROUNDS && self.is_within_reach() {
            Stage::Root { kept, latest, round }
        } else {
            self.depth = 0.0;
            Stage::Done(Outcome::Unsettled)
        }
    }
}
