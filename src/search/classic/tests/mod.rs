//! The queued searches against a plain version that rescans everything at every trial.

mod rescanning;

use fastrand::Rng;

use self::rescanning::{Rescanning, Track, within};
use super::line::{Axis, Evolvent, Line, Rise};
use super::rotated::RotatedCurves;
use crate::problem::{Domain, Outcome};
use crate::search::{Ask, Pace, Plan, build};
use crate::{Curve, Method, Options, Tuning};

/// Sums of waves: the constraints, then the objective, which may be undefined in places.
struct Waves {
    terms: Vec<Vec<(f64, f64, Vec<f64>)>>,
    has_holes: bool,
}

impl Waves {
    fn new(rng: &mut Rng, domain: &Domain, has_holes: bool) -> Self {
        let mut term = || {
            (rng.f64(), 6.3 * rng.f64(), (0..domain.variables()).map(|_| 16.0 * rng.f64() - 8.0).collect())
        };
        Self {
            terms: (0..=domain.layout.functions()).map(|_| (0..5).map(|_| term()).collect()).collect(),
            has_holes,
        }
    }

    fn values(&self, x: &[f64]) -> Vec<f64> {
        let wave = |terms: &Vec<(f64, f64, Vec<f64>)>| -> f64 {
            let angle = |rates: &[f64]| rates.iter().zip(x).map(|(rate, x)| rate * x).sum::<f64>();
            terms.iter().map(|(height, phase, rates)| height * (phase + angle(rates)).sin()).sum::<f64>()
                - 0.4
        };
        let mut values = Vec::new();
        for terms in &self.terms[1..] {
            values.push(if self.has_holes && wave(&self.terms[0]) > 0.0 { f64::NAN } else { wave(terms) });
            if values.last().is_some_and(|&g| g > 0.0 || g.is_nan()) {
                break;
            }
        }
        values
    }
}

/// Runs both searches in rounds of `batch`, and compares every point to within `tolerance`.
fn compare(domain: &Domain, options: &Options, batch: usize, waves: &Waves, tolerance: f64) -> usize {
    let track = if domain.variables() == 1 {
        Track::Axis
    } else {
        Track::Curve(Box::new(Evolvent::new(domain, Curve::Centres, options.density)))
    };
    let mut plain = Rescanning::new(domain, options, track);
    let mut search = build(domain, options, &Plan::new(Pace::Batch(batch))).unwrap();
    let (mut x, mut trials) = (vec![0.0; domain.variables()], 0);
    while trials < 400 {
        let (mut round, mut done) = (Vec::new(), None);
        for _ in 0..batch {
            match search.ask(&mut x).unwrap() {
                Ask::Point(ticket) => round.push((ticket, x.clone())),
                Ask::Done(stop) => done = Some(stop),
                Ask::Wait => {}
            }
        }
        let expected = plain.round(batch, &round.iter().map(|(_, x)| &x[..]).collect::<Vec<_>>());
        assert!(
            round.len() == expected.len()
                && round.iter().zip(&expected).all(|(a, b)| within(&a.1, &b.1, tolerance)),
            "after {trials} trials {round:?} is not {expected:?}: batch {batch}, {domain:?}, {options:?}"
        );
        trials += round.len();
        if round.is_empty() || done.is_some() {
            assert_eq!(done, plain.stop);
            break;
        }
        for ((ticket, x), (position, _)) in round.into_iter().zip(expected) {
            search.tell(ticket, &x, &Outcome::of(&waves.values(&x)).into()).unwrap();
            // One coordinate is its own position; taking the search's keeps rounding from adding up.
            plain.tell(if x.len() == 1 { x[0] } else { position }, &waves.values(&x));
        }
    }
    trials
}

fn random_case(rng: &mut Rng, n: usize, constraints: usize) -> (Domain, Options) {
    let lower: Vec<f64> = (0..n).map(|_| -2.0 * rng.f64()).collect();
    let upper: Vec<f64> = lower.iter().map(|lower| lower + 0.5 + 4.0 * rng.f64() / n as f64).collect();
    let options = Options {
        method: Method::Classic,
        r: 1.5 + 4.0 * rng.f64(),
        eps_rel: if n == 1 { 1e-5 } else { 0.01 },
        density: 30 / n as u32,
        r_by_index: (0..(constraints + 1) * rng.usize(..2)).map(|_| 1.5 + 4.0 * rng.f64()).collect(),
        reserves: (0..constraints * rng.usize(..2)).map(|_| 0.1 * rng.f64()).collect(),
        ..Options::default()
    };
    (Domain::new(&lower, &upper, constraints).unwrap(), options)
}

#[test]
fn one_variable_makes_the_textbook_trials_bit_for_bit() {
    let mut rng = Rng::with_seed(11);
    let mut trials = 0;
    for case in 0..200 {
        let (domain, options) = random_case(&mut rng, 1, 0);
        trials +=
            compare(&domain, &options, [1, 1, 3, 8][case % 4], &Waves::new(&mut rng, &domain, false), 0.0);
    }
    assert!(trials > 40_000, "{trials}");
}

#[test]
fn the_index_scheme_makes_the_rescanning_trials() {
    let mut rng = Rng::with_seed(12);
    for case in 0..240 {
        let (domain, options) = random_case(&mut rng, 1 + case % 4, case / 4 % 4);
        let waves = Waves::new(&mut rng, &domain, case % 3 == 0);
        compare(&domain, &options, [1, 1, 1, 2, 5][case % 5], &waves, 1e-12);
    }
}

#[test]
fn local_tuning_and_the_local_mix_make_the_rescanning_trials() {
    let mut rng = Rng::with_seed(13);
    for case in 0..360 {
        let (domain, mut options) = random_case(&mut rng, 1 + case % 3, case / 3 % 3);
        options.tuning = [Tuning::None, Tuning::Maximum, Tuning::Additive, Tuning::Adaptive, Tuning::Blended]
            [rng.usize(..5)];
        if options.tuning == Tuning::None || rng.u8(..3) == 0 {
            (options.local_mix, options.local_mix_start) =
                ([0.1, 1.0 / 3.0, 0.75][rng.usize(..3)], rng.u64(..90));
        }
        let waves = Waves::new(&mut rng, &domain, case % 7 == 0);
        compare(&domain, &options, [1, 1, 1, 2, 5][case % 5], &waves, 1e-12);
    }
}

#[test]
fn ties_go_to_the_left_under_every_ranking() {
    for (tuning, local_mix) in [(Tuning::None, 0.0), (Tuning::None, 1.0), (Tuning::Additive, 0.0)] {
        let options = Options { method: Method::Classic, tuning, local_mix, ..Options::default() };
        let mut search =
            build(&Domain::new(&[0.0], &[512.0], 0).unwrap(), &options, &Plan::new(Pace::Batch(1))).unwrap();
        let halvings = (0..9).rev().flat_map(|level| (1 << level..512).step_by(2 << level));
        for expected in [0, 512].into_iter().chain(halvings) {
            let mut x = [0.0];
            let Ok(Ask::Point(ticket)) = search.ask(&mut x) else { panic!("no point") };
            assert_eq!(x[0], f64::from(expected));
            search.tell(ticket, &x, &Outcome::of(&[1e200]).into()).unwrap();
        }
    }
}

#[test]
fn an_axis_never_splits_outside_an_interval() {
    let mut rng = Rng::with_seed(14);
    for (lower, upper) in [(-1e308, 1e308), (1e-20, 2e-20), (1e9, 1e9 + 1.0), (0.0, 1e-320), (-1.0, 1.0)] {
        let axis = Axis::new(&Domain::new(&[lower], &[upper], 0).unwrap());
        let mut interval = axis.ends();
        let rise = |length: f64, sign: f64| Rise { dz: sign * length, mu: 1.0, r: 1.01 };
        while let Some(x) =
            axis.split(interval, axis.length(interval), rise(axis.length(interval), rng.f64() - 0.5))
        {
            assert!(interval[0] < x && x < interval[1]);
            interval[rng.usize(..2)] = x;
        }
        assert_eq!(interval[0].next_up(), interval[1]);
    }
}

/// With several curves and no constraint, the method in its plainest form: a sorted list for each curve.
#[test]
fn rotated_curves_share_every_trial_and_one_estimate() {
    let mut rng = Rng::with_seed(15);
    for (n, curves) in [(2, 2), (2, 3), (3, 4), (3, 7)] {
        let (domain, options) = random_case(&mut rng, n, 0);
        let (options, waves) = (Options { curves, ..options }, Waves::new(&mut rng, &domain, false));
        let line = RotatedCurves::new(&domain, Curve::Centres, options.density, curves as usize);
        let r = options.r_by_index.first().copied().unwrap_or(options.r);
        let mut search = build(&domain, &options, &Plan::new(Pace::Batch(1))).unwrap();
        let cuts = [line.ends().to_vec(), line.joints()].concat();
        let mut trials: Vec<_> = cuts.into_iter().map(|position| (position, None::<f64>)).collect();
        let (mut x, mut expected) = (vec![0.0; n], vec![0.0; n]);
        // 7 curves of 320 trials are more than a partition scans, so its sorted lists are used too.
        for _ in 0..320 {
            trials.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap());
            let intervals = || trials.windows(2).map(|pair| ([pair[0].0, pair[1].0], pair[0].1, pair[1].1));
            let slopes = intervals().filter_map(|(ends, a, b)| Some((b? - a?).abs() / line.length(ends)));
            let mu = slopes.reduce(f64::max).filter(|&mu| mu > 0.0).unwrap_or(1.0);
            let least = trials.iter().filter_map(|trial| trial.1).fold(f64::INFINITY, f64::min);
            let rated = intervals().map(|(ends, a, b)| {
                let (length, m) = (line.length(ends), r * mu);
                let (characteristic, dz) = match (a, b) {
                    (Some(a), Some(b)) => {
                        (length + ((b - a) / m).powi(2) / length - 2.0 * (a + b - 2.0 * least) / m, b - a)
                    }
                    _ => (a.or(b).map_or(length, |z| 2.0 * length - 4.0 * (z - least) / m), 0.0),
                };
                (characteristic, line.split(ends, length, Rise { dz, mu, r }))
            });
            let rated: Vec<_> = rated.collect();
            let highest = rated.iter().map(|rated| rated.0).fold(f64::NEG_INFINITY, f64::max);
            let Ask::Point(ticket) = search.ask(&mut x).unwrap() else { break };
            // Rounding may break a tie either way.
            let mut tied = rated.iter().filter(|rated| rated.0 > highest - 1e-10).filter_map(|rated| rated.1);
            let position = tied.find(|&position| {
                line.point(position, &mut expected);
                expected == x
            });
            let (position, z) = (position.expect("the point is in the best interval"), waves.values(&x));
            search.tell(ticket, &x, &Outcome::of(&z).into()).unwrap();
            trials.extend(
                line.twins(position).into_iter().chain([position]).map(|position| (position, Some(z[0]))),
            );
        }
        assert!(trials.len() > 50 * curves as usize, "{}", trials.len());
    }
}
