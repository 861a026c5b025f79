//! The default method's structures against plain versions, and its promises under any order of calls.

use fastrand::Rng;

use super::kd_tree::{KdTree, ROOT, position};
use super::queue::Queue;
use crate::linalg::distance_squared;
use crate::problem::{Domain, Outcome, Values};
use crate::search::Ask;
use crate::{Options, Variable};

/// A point that often lies on a cut or on the boundary.
fn point(random: &mut Rng, n: usize) -> Vec<f64> {
    (0..n)
        .map(|_| if random.u8(..4) == 0 { f64::from(random.u8(..=8)) / 8.0 } else { random.f64() })
        .collect()
}

/// Values of a problem with one constraint, with ties and undefined ones among them.
fn values(random: &mut Rng) -> Vec<f64> {
    let value = f64::from(random.i8(..)) * [1e-300, 1.0, 1e300][random.usize(..3)];
    [vec![], vec![value.abs() + 1.0], vec![-1.0, f64::NAN], vec![-1.0, value], vec![0.0, value]]
        [random.usize(..5)]
    .clone()
}

fn unit_box(n: usize) -> Domain {
    Domain::new(&vec![0.0; n], &vec![1.0; n], 1).unwrap()
}

#[test]
fn the_queue_always_yields_its_best_entry() {
    let mut random = Rng::with_seed(0);
    let (mut queue, mut plain) = (Queue::default(), Vec::<(Outcome, u32)>::new());
    for id in 0..6000 {
        // It fills and drains by turns.
        if random.u8(..10) < [7, 2][id as usize / 500 % 2] {
            plain.push((Outcome::of(&values(&mut random)), id));
            queue.push(id, plain[plain.len() - 1].0).unwrap();
        } else {
            plain.sort_by(|a, b| b.0.rank(a.0).then(b.1.cmp(&a.1)));
            assert_eq!(queue.pop(), plain.pop().map(|(_, id)| id));
        }
    }
}

#[test]
fn the_tree_knows_the_same_neighbours_as_a_scan() {
    for n in [1, 2, 3, 7] {
        let (mut random, mut tree) = (Rng::with_seed(n as u64), KdTree::new(vec![0.0; n]));
        for _ in 0..150 {
            let point = point(&mut random, n);
            let trial = tree.archive.push(&point).unwrap();
            tree.insert(trial, ROOT).unwrap();
            for _ in 0..random.u8(..3) {
                tree.split(tree.leaf(ROOT, &point)).unwrap();
            }
            tree.archive.complete(trial, &Values::new(&unit_box(n), &values(&mut random))).unwrap();
            tree.rank(trial, ROOT);
        }
        let archive = &tree.archive;
        for trial in 0..150 {
            let radius = random.f64().powi(2) * (n as f64).sqrt();
            let distance = |other| distance_squared(archive.point(trial), archive.point(other));
            let near = (0..150).filter(|&other| other != trial && distance(other) < radius * radius);
            let beaten = near.clone().any(|other| archive.outcome(other).beats(archive.outcome(trial)));
            assert_eq!(tree.lower_within(trial, ROOT, radius, |_| true).0.is_some(), beaten);
            let mut nearest: Vec<f64> =
                near.filter(|&other| archive.outcome(other).index > 0).map(distance).collect();
            nearest.sort_by(f64::total_cmp);
            nearest.truncate(5);
            assert_eq!(
                tree.nearest(trial, 5, radius, |_| true).0.into_iter().map(distance).collect::<Vec<_>>(),
                nearest
            );
            assert!(!archive.outcome(trial).beats(tree.outcome(ROOT)));
        }
    }
}

#[test]
fn a_cell_is_an_interval_of_the_curve() {
    for n in [1, 2, 5, 300] {
        let (mut tree, point) = (KdTree::new(vec![0.0; n]), point(&mut Rng::with_seed(n as u64), n));
        let trial = tree.archive.push(&point).unwrap();
        tree.insert(trial, ROOT).unwrap();
        let (mut leaf, mut start, mut length) = (ROOT, 0.0, 1.0);
        for _ in 0..45 {
            let halves = tree.split(leaf).unwrap();
            (leaf, length) = (tree.leaf(leaf, &point), 0.5 * length);
            start += if leaf == halves[1] { length } else { 0.0 };
            assert!((start..=start + length).contains(&position(&point)));
        }
    }
}

/// Runs a search with up to `width` points outstanding, answered in any order and mixed with trials that
/// it did not ask for. It must stay in the box, repeat no point, and end. Returns the best outcome.
fn run(
    domain: &Domain,
    width: usize,
    random: &mut Rng,
    mut problem: impl FnMut(&[f64]) -> Vec<f64>,
) -> Outcome {
    let mut search =
        super::new(domain, &Options { effort: 0.02, seed: random.u64(..3), ..Options::default() });
    let (mut outstanding, mut best, mut seen) =
        (Vec::new(), Outcome::UNDEFINED, std::collections::HashSet::new());
    let mut is_new = |x: &[f64]| seen.insert(x.iter().map(|x| (x + 0.0).to_bits()).collect::<Vec<_>>());
    for step in 0..1_000_000 {
        let mut x = point(random, domain.variables());
        x.iter_mut()
            .zip(&domain.kinds)
            .filter(|(_, kind)| kind.is_discrete())
            .for_each(|(x, _)| *x = x.round());
        if step < 500 && random.u8(..20) == 0 && is_new(&x) {
            let numbers = problem(&x);
            best = std::cmp::min_by(best, Values::new(domain, &numbers).outcome, |a, b| a.rank(*b));
            search.add(&x, &Values::new(domain, &numbers), random.bool()).unwrap();
        } else if outstanding.len() < width
            && let Ask::Point(ticket) = search.ask(&mut x).unwrap()
        {
            assert!(domain.outside(&x).is_none() && is_new(&x), "{x:?}");
            outstanding.push((ticket, x));
        } else if outstanding.is_empty() {
            search.minima(&mut |x| assert!(!is_new(x), "{x:?} was never tried"));
            return best;
        } else {
            let (ticket, x) = outstanding.swap_remove(random.usize(..outstanding.len()));
            let numbers = problem(&x);
            best = std::cmp::min_by(best, Values::new(domain, &numbers).outcome, |a, b| a.rank(*b));
            search.tell(ticket, &x, &Values::new(domain, &numbers)).unwrap();
        }
    }
    panic!("the search does not end");
}

#[test]
fn any_order_of_calls_reaches_the_minimum() {
    for (seed, width) in [1, 3, 20, 500].into_iter().cycle().take(32).enumerate() {
        let (n, simultaneous) = ([1, 2, 3, 12][seed / 4 % 4], seed >= 16);
        let best =
            run(&Domain { simultaneous, ..unit_box(n) }, width, &mut Rng::with_seed(seed as u64), |x| {
                let values = [0.5 - x[0], distance_squared(x, &vec![0.3; n])];
                values[..if values[0] > 0.0 && !simultaneous { 1 } else { 2 }].to_vec()
            });
        assert!(
            best.index == 2 && (best.value - 0.04).abs() < 1e-8,
            "{best:?} in {n} variables, {width} at a time"
        );
    }
}

#[test]
fn a_search_of_nonsense_stays_in_the_box_and_ends() {
    let seeds = std::env::var("AGP_TEST_SEEDS").map_or(60, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let (mut noise, n) = (Rng::with_seed(seed), [1, 2, 4, 6, 11][seed as usize % 5]);
        let mut domain = unit_box(n);
        (domain.simultaneous, domain.layout.equalities) =
            [(false, 0), (true, 0), (true, 1)][noise.usize(..3)];
        domain.layout.residuals = 2 * usize::from(domain.simultaneous && noise.bool());
        if noise.bool() {
            domain
                .kinds
                .fill_with(|| [Variable::Real, Variable::Integer, Variable::Category][noise.usize(..3)]);
        }
        run(&domain, [1, 2, 9, 80][noise.usize(..4)], &mut Rng::with_seed(!seed), |_| {
            let mut numbers = values(&mut noise);
            if domain.simultaneous && numbers.len() == 1 {
                numbers.push(noise.f64());
            }
            if domain.layout.residuals > 0 && numbers.len() == 2 && numbers[1].is_finite() {
                numbers[1] = numbers[1].abs();
                numbers.extend([0.6, -0.8].map(|share| share * numbers[1].sqrt()));
            }
            numbers
        });
    }
}
