//! The two descents, each on every problem.

use super::{assert_near, cube, minimiser, sample, valley};
use crate::linalg::{Matrix, difference, distance_squared, dot};
use crate::local::descent::{Descent, Status};
use crate::local::frame::Frame;
use crate::local::space::Space;
use crate::local::sqp::Sqp;
use crate::local::trust_region::TrustRegion;
use crate::problem::{Layout, sum_of_squares};

/// How a descent has ended.
struct End {
    point: Vec<f64>,
    rounds: usize,
    has_converged: bool,
}

/// Runs the trust region, and SQP with one worker and with enough for Newton's method.
fn descend(space: &Space, start: &[f64], problem: impl Fn(&[f64]) -> Vec<f64>) -> [End; 3] {
    let n = start.len();
    let centre = || sample(space, 0, start, &problem(start));
    let descents: [(Box<dyn Descent>, usize); 3] = [
        (Box::new(TrustRegion::new(centre(), Frame::round(n, 0.1), std::iter::empty())), 1),
        (Box::new(Sqp::new(centre(), Matrix::scalar(n, 0.1))), 1),
        (Box::new(Sqp::new(centre(), Matrix::scalar(n, 0.1))), n * (n + 3)),
    ];
    descents.map(|(mut descent, workers)| {
        let (mut id, mut rounds) = (0, 0);
        while descent.prepare(space, workers) != Status::Ended {
            let mut round = Vec::new();
            while round.len() < workers && descent.has_point() {
                let mut point = vec![0.0; n];
                round.push((descent.ask(space, &mut point), point));
            }
            for (ticket, mut point) in round {
                id += 1;
                space.snap(&mut point);
                descent.tell(space, ticket, sample(space, id, &point, &problem(&point)));
            }
            rounds += 1;
            assert!(rounds < 1000 * n, "the descent does not end");
        }
        End { point: descent.centre().point.clone(), rounds, has_converged: descent.has_converged() }
    })
}

#[test]
fn a_quadratic_is_solved_at_any_scale_of_its_values() {
    for (n, unit) in [(1, 1.0), (2, 1e-200), (5, 1e200), (9, 1.0)] {
        let ends = descend(&cube(n, Layout::new(0), false), &vec![0.9; n], |x| vec![unit * valley(x, 1e4)]);
        ends.iter().for_each(|end| assert_near(&end.point, &minimiser(n), 1e-8));
        assert!(ends[0].has_converged && ends[2].rounds < 20, "{} rounds of Newton's method", ends[2].rounds);
    }
}

#[test]
fn rosenbrocks_valley_is_followed_to_its_end() {
    let rosenbrock = |x: &[f64]| {
        let [a, b] = [4.0 * x[0] - 2.0, 4.0 * x[1] - 2.0];
        vec![100.0 * (b - a * a).powi(2) + (1.0 - a).powi(2)]
    };
    for end in descend(&cube(2, Layout::new(0), false), &[0.2, 0.75], rosenbrock) {
        assert_near(&end.point, &[0.75; 2], 1e-6);
        assert!(end.rounds < 300, "{} rounds", end.rounds);
    }
}

#[test]
fn a_minimum_on_the_boundary_is_met_exactly() {
    let beyond = |x: &[f64]| vec![distance_squared(x, &[-0.5, 0.4, 1.5]) + 0.1 * x[0] * x[1]];
    for End { point, .. } in descend(&cube(3, Layout::new(0), false), &[0.5; 3], beyond) {
        assert_eq!([point[0], point[2]], [0.0, 1.0]);
        assert_near(&point[1..2], &[0.4], 1e-7);
    }
}

/// The lowest point of a slope within a ball, or on its sphere, lies against the slope from its centre.
#[test]
fn a_curved_constraint_is_followed_from_inside_and_outside() {
    let slope = [2.0 / 7.0, -3.0 / 7.0, 6.0 / 7.0];
    let problem = |x: &[f64]| vec![distance_squared(x, &[0.5; 3]) - 0.09, dot(x, &slope)];
    for (equalities, is_relaxable) in [(0, false), (0, true), (1, true)] {
        let layout = Layout { equalities, equality_tolerance: 1e-9, ..Layout::new(1) };
        for start in [[0.55, 0.5, 0.6], [0.9, 0.2, 0.1]] {
            for end in descend(&cube(3, layout, is_relaxable), &start, problem) {
                assert_near(&end.point, &slope.map(|slope| 0.5 - 0.3 * slope), 1e-4);
                assert_near(&problem(&end.point)[..1], &[0.0], 1e-8);
            }
        }
    }
}

#[test]
fn residuals_make_a_linear_fit_quicker() {
    let residuals = |x: &[f64]| {
        let offset = difference(x, &minimiser(6));
        let row = |k: i32| (0..6).map(|j| (f64::from(k) / 8.0).powi(j)).collect::<Vec<_>>();
        (0..9).map(|k| dot(&row(k), &offset)).collect::<Vec<_>>()
    };
    let fit = |x: &[f64]| [vec![sum_of_squares(&residuals(x))], residuals(x)].concat();
    let with = descend(&cube(6, Layout { residuals: 9, ..Layout::new(0) }, false), &[0.1; 6], fit);
    let without = descend(&cube(6, Layout::new(0), false), &[0.1; 6], |x| fit(x)[..1].to_vec());
    with.iter().for_each(|end| assert_near(&end.point, &minimiser(6), 1e-6));
    assert!(with[0].rounds < without[0].rounds, "{} against {}", with[0].rounds, without[0].rounds);
}

#[test]
fn undefined_trials_beside_the_start_are_got_past() {
    let holed =
        |x: &[f64]| vec![if x[0] > 0.1 && x[1] > 0.89 || x[1] > 0.9 { f64::NAN } else { valley(x, 10.0) }];
    for end in descend(&cube(2, Layout::new(0), false), &[0.1, 0.9], holed) {
        assert_near(&end.point, &minimiser(2), 1e-7);
    }
}

#[test]
fn a_kink_is_not_taken_for_a_smooth_minimum() {
    let cone = |x: &[f64]| vec![1.0 + valley(x, 100.0).sqrt()];
    let [trust_region, ..] = descend(&cube(4, Layout::new(0), false), &[0.9; 4], cone);
    assert_near(&trust_region.point, &minimiser(4), 1e-4);
    assert!(!trust_region.has_converged);
}
