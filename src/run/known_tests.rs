//! Whole searches with known constraints and logarithmic integers, against known answers and brute force.

use std::sync::Mutex;

use fastrand::Rng;

use crate::{AskTell, ErrorKind, Method, Options, Outputs, Problem, Reply, Scheme, Solver, Stop, Variable};

fn distance(x: &[f64], to: &[f64]) -> f64 {
    x.iter().zip(to).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

fn limited(max_trials: u64) -> Options {
    Options { max_trials, ..Options::default() }
}

/// The distance to the origin, within a ball or on its surface.
fn ball(centre: Vec<f64>, radius: f64, is_equality: bool, has_evaluator: bool) -> Problem<'static> {
    let (n, middle) = (centre.len(), centre.clone());
    let g = move |x: &[f64]| distance(x, &middle).powi(2) - radius * radius;
    let (lower, upper, check) = (vec![0.0; n], vec![1.0; n], g.clone());
    let f = move |x: &[f64]| {
        assert!(if is_equality { check(x).abs() <= 1e-6 } else { check(x) <= 0.0 });
        distance(x, &vec![0.0; n])
    };
    let outputs = Outputs { inequalities: 1, ..Outputs::default() };
    let problem = if has_evaluator {
        Problem::with_evaluator(&lower, &upper, outputs, move |x, out| {
            out.copy_from_slice(&[x[0] - 0.9, f(x)])
        })
    } else {
        Problem::new(&lower, &upper, f)
    };
    problem.unwrap().known_constraint(g, is_equality).unwrap()
}

#[test]
fn minima_on_an_edge_in_a_tiny_region_and_on_an_equality_are_found_under_every_scheme() {
    let mut random = Rng::with_seed(1);
    for case in 0..12 {
        let centre: Vec<f64> = (0..3).map(|_| 0.3 + 0.4 * random.f64()).collect();
        let (radius, is_equality) = [(0.2, false), (0.006, false), (0.2, true)][case % 3];
        let least = distance(&centre, &[0.0; 3]) - radius;
        let problem = ball(centre, radius, is_equality, case % 2 == 1);
        let (scheme, threads) =
            [(Scheme::Batch, 1), (Scheme::Batch, 3), (Scheme::Segments, 2), (Scheme::Async, 2)][case / 3];
        let options = Options { target: least + 1e-5, ..limited(3000) };
        let best = Solver::new(&problem, &options).solve_threads(scheme, threads).unwrap();
        assert_eq!(best.stop, Some(Stop::Target), "case {case}: {} for {least}", best.value);
    }
}

#[test]
fn a_fit_keeps_to_fractions_that_sum_to_one_and_to_a_known_inequality() {
    let outputs = Outputs { residuals: 3, ..Outputs::default() };
    for is_equality in [false, true] {
        let fit = Problem::with_evaluator(&[0.0; 3], &[1.0; 3], outputs, |x, residuals| {
            assert!(x[0] <= 0.6 && x.iter().sum::<f64>() <= 1.0 + 1e-6);
            residuals.copy_from_slice(&[x[0] - 0.9, x[1] - 0.5, x[2] + 0.4]);
        });
        let fit = fit.unwrap().known_constraint(|x| x.iter().sum::<f64>() - 1.0, is_equality).unwrap();
        let fit = fit.known_constraint(|x| x[0] - 0.6, false).unwrap();
        let best = Solver::new(&fit, &limited(150)).keep_minima().solve().unwrap();
        assert!(distance(&best.x, &[0.6, 0.4, 0.0]) < 1e-4 && best.minima.len() == 1, "{best:?}");
    }
}

#[test]
fn the_classic_and_nested_methods_keep_to_them() {
    for (method, is_equality) in [(Method::Classic, false), (Method::Nested, false), (Method::Classic, true)]
    {
        let options = Options { method, batch: 2, ..limited(1500) };
        let best = Solver::new(&ball(vec![0.6, 0.8], 0.2, is_equality, false), &options).solve().unwrap();
        assert!((best.value - 0.8).abs() < 0.02, "{method:?}: {}", best.value);
    }
}

#[test]
fn discrete_problems_agree_with_brute_force() {
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        let [weights, aim] = [(); 2].map(|()| [(); 4].map(|()| f64::from(random.u8(1..5))));
        let weigh = move |x: &[f64]| x.iter().zip(weights).map(|(x, weight)| x * weight).sum::<f64>();
        let (total, is_equality) = (weigh(&[(); 4].map(|()| f64::from(random.u8(..3)))), seed % 2 == 0);
        let passes = |x: &[f64]| weigh(x) == total || !is_equality && weigh(x) < total;
        let f = |x: &[f64]| if passes(x) { distance(x, &aim) } else { panic!("evaluated at {x:?}") };
        let mut problem = Problem::new(&[0.0; 4], &[4.0; 4], f).unwrap().step(0, 0.5).unwrap();
        for i in 1..4 {
            problem = problem.variable(i, Variable::Integer, "").unwrap();
        }
        let problem = problem.known_constraint(move |x| weigh(x) - total, is_equality).unwrap();
        let points = (0..9 * 125)
            .map(|k| [k / 125, k / 25 % 5 * 2, k / 5 % 5 * 2, k % 5 * 2].map(|twice| f64::from(twice) / 2.0));
        let least = points.filter(|x| passes(x)).map(|x| f(&x)).fold(f64::INFINITY, f64::min);
        let options = Options { target: least, ..limited(0) };
        assert_eq!(Solver::new(&problem, &options).solve().unwrap().value, least, "seed {seed}");
    }
}

#[test]
fn the_best_of_many_minima_in_a_millionth_of_the_box_is_found() {
    let mut random = Rng::with_seed(2);
    for _ in 0..4 {
        let centre = [(); 2].map(|()| 500.0 * random.f64() - 250.0);
        let aim = centre.map(|middle| middle + 0.4 * random.f64() - 0.2);
        let ripple = |off: f64| 8.0 * off * off - (25.0 * off).cos();
        let f = |x: &[f64]| ripple(x[0] - aim[0]) + ripple(x[1] - aim[1]);
        let problem = Problem::new(&[-500.0; 2], &[500.0; 2], f).unwrap();
        let problem = problem.known_constraint(move |x| distance(x, &centre) - 0.56, false).unwrap();
        let best = Solver::new(&problem, &Options { target: -1.999, ..limited(0) }).solve().unwrap();
        assert_eq!(best.stop, Some(Stop::Target));
    }
}

#[test]
fn a_small_region_without_a_slope_is_found() {
    let inside = |x: &[f64]| x.iter().all(|x| (x - 0.713).abs() < 0.002);
    let problem = Problem::new(&[0.0; 2], &[1.0; 2], |x| distance(x, &[0.7125, 0.714])).unwrap();
    let problem = problem.known_constraint(move |x| if inside(x) { 0.0 } else { 1.0 }, false).unwrap();
    let best = Solver::new(&problem, &limited(300)).keep_history().solve().unwrap();
    assert!(best.value < 1e-4 && best.history.iter().all(|trial| inside(trial.x)), "{}", best.value);
}

#[test]
fn without_a_point_that_passes_the_search_ends_with_the_nearest() {
    for (upper, run_to_limit) in [(1.0, false), (1.0, true), (0.0, false)] {
        let problem = Problem::new(&[0.0; 2], &[upper; 2], |_| unreachable!()).unwrap();
        let problem = problem.known_constraint(|x| 3.0 - x[0] - x[1], false).unwrap();
        let best = Solver::new(&problem, &Options { run_to_limit, ..limited(0) }).solve().unwrap();
        assert_eq!((best.stop, best.trials, best.feasible), (Some(Stop::Infeasible), 0, false));
        assert!(distance(&best.x, &[upper; 2]) < 1e-6 && (best.value - 3.0 + 2.0 * upper).abs() < 1e-6);
    }
}

#[test]
fn failing_starts_and_added_trials_are_refused_and_a_panic_is_an_error() {
    let problem = ball(vec![0.5; 2], 0.1, false, false);
    let error = Solver::new(&problem, &Options { starts: vec![0.0; 2], ..limited(9) }).solve().unwrap_err();
    assert!(error.to_string().contains("starting point 0 fails known constraint 1"));
    let mut search = AskTell::for_problem(&problem, &limited(9)).unwrap();
    assert_eq!(search.add(&[0.0; 2], &[0.0]).unwrap_err().kind(), ErrorKind::Argument);
    search.add(&[0.5; 2], &[1.0]).unwrap();
    let mut x = [0.0; 2];
    assert!(matches!(search.ask(&mut x), Ok(Reply::Point(_))) && distance(&x, &[0.5; 2]) <= 0.1);

    let problem =
        problem.known_constraint(|x| if x[0] < 0.45 { panic!("no mesh") } else { 0.0 }, false).unwrap();
    let error = Solver::new(&problem, &limited(0)).solve().unwrap_err();
    assert!(
        error.kind() == ErrorKind::Callback && error.to_string().contains("known constraint 2"),
        "{error}"
    );
}

#[test]
fn a_resumed_search_makes_the_trials_of_an_unbroken_one() {
    let path = std::env::temp_dir().join(format!("agp-known-{}.csv", std::process::id()));
    let calls = Mutex::new(Vec::new());
    let f = |x: &[f64]| {
        calls.lock().unwrap().push(x.to_vec());
        distance(x, &[0.9, 0.4, 70.0])
    };
    let problem = Problem::new(&[0.0, 0.0, 1.0], &[1.0, 1.0, 1e4], f).unwrap();
    let problem = problem.variable(2, Variable::LogInteger, "").unwrap();
    let problem = problem.known_constraint(|x| x[0] + x[1] - 1.0, true).unwrap();
    let problem = problem.known_constraint(|x| x[2] - 100.0 * x[0], false).unwrap();
    let run = |max_trials, log_path: Option<std::path::PathBuf>| {
        let options =
            Options { resume: log_path.is_some(), log_path, batch: 3, effort: 0.02, ..limited(max_trials) };
        Solver::new(&problem, &options).solve().unwrap();
        std::mem::take(&mut *calls.lock().unwrap())
    };
    let whole = run(0, None);
    let parts =
        [7, whole.len() as u64 / 2, whole.len() as u64 - 5, 0].map(|limit| run(limit, Some(path.clone())));
    std::fs::remove_file(path).unwrap();
    assert_eq!(parts.concat(), whole);
}

#[test]
fn a_logarithmic_integer_is_searched_by_magnitude_and_found_exactly() {
    let nowhere = Problem::new(&[1.0], &[1e3], |_| unreachable!()).unwrap();
    let nowhere = nowhere.variable(0, Variable::LogInteger, "").unwrap();
    let nowhere = nowhere.known_constraint(|x| x[0], false).unwrap();
    assert_eq!(Solver::new(&nowhere, &limited(0)).solve().unwrap().stop, Some(Stop::Infeasible));
    for aim in [1.0, 3.0, 47.0, 86_243.0, 999_999_937.0] {
        let f = |x: &[f64]| (x[0] / aim).ln().powi(2) + (x[1] - 0.3).powi(2) * f64::from(x[0] < 100.0);
        let problem = Problem::new(&[1.0, 0.0], &[1e9, 1.0], f).unwrap();
        let problem = problem.variable(0, Variable::LogInteger, "").unwrap();
        let best = Solver::new(&problem, &limited(0)).keep_history().solve().unwrap();
        assert_eq!((best.x[0], best.stop), (aim, Some(Stop::Accuracy)));
        assert!(best.history.iter().all(|trial| trial.x[0].fract() == 0.0));
        let has_decade = |decade| best.history.iter().any(|trial| trial.x[0].log10() as i32 == decade);
        assert!((0..9).all(has_decade), "{aim}");
    }
}
