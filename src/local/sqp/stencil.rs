//! The points around a centre whose differences show the slopes and, if there are enough, the curvature.

use std::collections::VecDeque;

use crate::linalg::{Matrix, add_scaled, difference};
use crate::local::frame::reaches;
use crate::local::space::{Sample, Space};
use crate::sys::workspace;

/// How much a stencil measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    /// The slopes, from one point per direction.
    Forward,
    /// Also the curvature along each direction, from two.
    Central,
    /// The whole Hessian, from a further point per pair of directions.
    Full,
}

impl Order {
    /// The number of points in `n` variables.
    pub fn size(self, n: usize) -> usize {
        match self {
            Self::Forward => n,
            Self::Central => 2 * n,
            Self::Full => n * (n + 3) / 2,
        }
    }
}

/// A step of `h` along one direction, and another along its partner, which may be the same.
#[derive(Clone, Copy)]
struct Probe {
    direction: usize,
    partner: Option<usize>,
    h: f64,
}

/// The changes from the centre that a probe showed.
struct Rise {
    h: f64,
    values: Vec<f64>,
    residuals: Vec<f64>,
}

/// How often a direction is probed, on the other side or closer by, before it is given up.
const MOST_ATTEMPTS: u8 = 5;

pub struct Stencil {
    pub order: Order,
    /// Whether the probes go along the method's directions, which is far more accurate in a narrow
    /// valley. Beside a bound they go along the axes, since only those can avoid it.
    is_conjugate: bool,
    waiting: VecDeque<Probe>,
    asked: Vec<Probe>,
    outstanding: usize,
    /// Per direction: the probes that gave values, and how many were made and are outstanding.
    rises: Vec<Vec<Rise>>,
    attempts: Vec<u8>,
    in_progress: Vec<u8>,
    pairs: Vec<(usize, usize, Rise)>,
}

impl Stencil {
    /// Probes at `h` times each direction. None is shorter than `least` times the size of a coordinate.
    pub fn new(space: &Space, centre: &[f64], directions: &Matrix, order: Order, h: f64, least: f64) -> Self {
        debug_assert!(space.contains(centre) && directions.height() == centre.len());
        let (n, reach) = (centre.len(), reaches(directions));
        let room = |j: usize| [centre[j] - space.axes[j].lower, space.axes[j].upper - centre[j]];
        let widest =
            (0..n).map(|j| 0.7 * room(j)[0].min(room(j)[1]) / reach[j]).fold(f64::INFINITY, f64::min);
        let resolved = |direction: &[f64]| {
            direction.iter().zip(centre).map(|(d, y)| (y / d).abs()).fold(f64::INFINITY, f64::min)
        };
        let h = h.max(least * directions.rows().map(resolved).fold(0.0, f64::max));
        let is_conjugate = widest >= 0.1 * h;
        let mut waiting = Vec::new();
        workspace::reserve(&mut waiting, order.size(n) + 2);
        let mut waiting = VecDeque::from(waiting);
        for direction in 0..n {
            let mut push = |h| waiting.push_back(Probe { direction, partner: None, h });
            if is_conjugate {
                push(h.min(widest));
                (order > Order::Forward).then(|| push(-h.min(widest)));
            } else {
                let h = (0.1 * h * reach[direction]).max(least * centre[direction].abs()).min(0.1);
                let [below, above] = room(direction);
                push(if above >= below { h } else { -h });
                (order > Order::Forward && below.min(above) >= h)
                    .then(|| push(if above >= below { -h } else { h }));
            }
        }
        let order = if is_conjugate { order } else { order.min(Order::Central) };
        if order == Order::Full {
            let pairs = (0..n).flat_map(|i| (0..i).map(move |j| (i, j)));
            waiting.extend(pairs.map(|(i, j)| Probe { direction: i, partner: Some(j), h: h.min(widest) }));
        }
        Self {
            order,
            is_conjugate,
            waiting,
            asked: Vec::new(),
            outstanding: 0,
            rises: (0..n).map(|_| Vec::new()).collect(),
            attempts: vec![0; n],
            in_progress: vec![0; n],
            pairs: Vec::new(),
        }
    }

    /// Adds two points in line with the first of a forward stencil, whose third difference shows the noise.
    pub fn measure_noise(&mut self, space: &Space, centre: &[f64], directions: &Matrix) {
        let first = self.waiting[0];
        let probes =
            [1.0, 1.5].map(|share| Probe { partner: Some(first.direction), h: share * first.h, ..first });
        let mut end = centre.to_vec();
        self.displace(probes[1], directions, &mut end);
        if end.iter().zip(&space.axes).all(|(&y, axis)| axis.snap(y) == y) {
            self.waiting.extend(probes);
        }
    }

    /// The noise in the last function, if it was measured.
    pub fn noise(&self) -> Option<f64> {
        let ([first], [a, b]) = (&self.rises[0][..], &self.pairs[..]) else { return None };
        let [second, third] = if a.2.h.abs() < b.2.h.abs() { [&a.2, &b.2] } else { [&b.2, &a.2] };
        let [one, two, three] = [first, second, third].map(|rise| rise.values[rise.values.len() - 1]);
        // The difference's coefficients have a length of about 4.
        (self.order == Order::Forward && self.attempts[0] == 1)
            .then(|| (three - 3.0 * two + 3.0 * one).abs() / 4.0)
    }

    /// The share of the directions along which the last function did not change at all.
    pub fn level_share(&self) -> f64 {
        let is_level =
            |rises: &&Vec<Rise>| rises.first().is_some_and(|rise| rise.values.last() == Some(&0.0));
        self.rises.iter().filter(is_level).count() as f64 / self.rises.len() as f64
    }

    /// Per direction: the step of a forward difference along it, or 0 for any other kind.
    pub fn forward_steps(&self) -> impl Iterator<Item = f64> {
        self.rises.iter().map(|rises| if self.is_conjugate && rises.len() == 1 { rises[0].h } else { 0.0 })
    }

    fn displace(&self, probe: Probe, directions: &Matrix, point: &mut [f64]) {
        for i in std::iter::once(probe.direction).chain(probe.partner) {
            if self.is_conjugate {
                add_scaled(point, probe.h, directions.row(i))
            } else {
                point[i] += probe.h
            }
        }
    }

    pub fn has_point(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Whether every trial is in.
    pub fn is_complete(&self) -> bool {
        self.outstanding == 0
    }

    /// Moves `point`, which is the centre, to the next probe.
    pub fn ask(&mut self, directions: &Matrix, point: &mut [f64]) {
        let probe = self.waiting.pop_front().expect("a point is ready");
        self.displace(probe, directions, point);
        if probe.partner.is_none() {
            self.attempts[probe.direction] += 1;
            self.in_progress[probe.direction] += 1;
        }
        workspace::push(&mut self.asked, probe);
        self.outstanding += 1;
    }

    /// Takes the trial at probe number `number`.
    pub fn tell(&mut self, number: usize, centre: &Sample, sample: &Sample) {
        let Probe { direction, partner, h } = self.asked[number];
        self.outstanding -= 1;
        self.in_progress[direction] -= u8::from(partner.is_none());
        let values = sample.values.get(..centre.values.len()).filter(|_| sample.point != centre.point);
        let rise = values.map(|values| Rise {
            // Along an axis the step that rounding has left is known exactly.
            h: if self.is_conjugate { h } else { sample.point[direction] - centre.point[direction] },
            values: difference(values, &centre.values),
            residuals: workspace::collect(
                sample.residuals.iter().zip(&centre.residuals).map(|(new, old)| new - old),
            ),
        });
        match (rise, partner) {
            (Some(rise), Some(partner)) => workspace::push(&mut self.pairs, (direction, partner, rise)),
            (Some(rise), None) => self.rises[direction].push(rise),
            (None, None) if self.rises[direction].is_empty() && self.in_progress[direction] == 0 => {
                let attempts = self.attempts[direction];
                if attempts < MOST_ATTEMPTS
                    && self
                        .waiting
                        .iter()
                        .all(|probe| probe.direction != direction || probe.partner.is_some())
                {
                    let h = if attempts % 2 == 1 { -h } else { 0.03 * h };
                    self.waiting.push_front(Probe { direction, partner: None, h });
                }
            }
            (None, _) => {}
        }
    }

    /// Row `i` holds the slopes along direction `i` of the `count` numbers that `of` picks.
    fn differences(&self, directions: &Matrix, count: usize, of: impl Fn(&Rise) -> &[f64]) -> Matrix {
        let mut slopes = Matrix::zeros(self.rises.len(), count);
        for (row, rises) in slopes.rows_mut().zip(&self.rises) {
            let span = match &rises[..] {
                [] => continue,
                [one] => one.h,
                [first, second, ..] => {
                    add_scaled(row, -1.0, of(second));
                    first.h - second.h
                }
            };
            add_scaled(row, 1.0, of(&rises[0]));
            row.iter_mut().for_each(|slope| {
                *slope = Some(*slope / span).filter(|slope| slope.is_finite()).unwrap_or(0.0)
            });
        }
        if self.is_conjugate { slopes } else { directions.product(&slopes) }
    }

    /// The slopes of the functions: a row for each direction, and a column for each function.
    pub fn slopes(&self, directions: &Matrix, centre: &Sample) -> Matrix {
        self.differences(directions, centre.values.len(), |rise| &rise.values)
    }

    /// The same for the residuals, if every trial has them.
    pub fn jacobian(&self, directions: &Matrix, centre: &Sample) -> Option<Matrix> {
        let count = centre.residuals.len();
        (count > 0 && self.rises.iter().flatten().all(|rise| rise.residuals.len() == count))
            .then(|| self.differences(directions, count, |rise| &rise.residuals))
    }

    /// Per direction, where it was measured: the curvature of the sum of the functions with these weights.
    pub fn curvatures(&self, weights: &[f64]) -> Vec<Option<f64>> {
        let along = |rises: &Vec<Rise>| match &rises[..] {
            [a, b] if self.is_conjugate => Some((weigh(a, weights) + weigh(b, weights)) / (a.h * a.h)),
            _ => None,
        };
        self.rises.iter().map(|rises| along(rises).filter(|curvature| curvature.is_finite())).collect()
    }

    /// The Hessian of that sum, with the identity's entries where it was not measured.
    pub fn hessian(&self, weights: &[f64]) -> Matrix {
        let mut hessian = Matrix::scalar(self.rises.len(), 1.0);
        for (i, curvature) in self.curvatures(weights).into_iter().enumerate() {
            hessian[(i, i)] = curvature.unwrap_or(1.0);
        }
        for (i, j, rise) in &self.pairs {
            let alone = |k: usize| {
                self.rises[k].iter().find(|side| side.h == rise.h).map(|side| weigh(side, weights))
            };
            let entry =
                alone(*i).zip(alone(*j)).map(|(a, b)| (weigh(rise, weights) - a - b) / (rise.h * rise.h));
            let entry = entry.filter(|entry| entry.is_finite()).unwrap_or(0.0);
            (hessian[(*i, *j)], hessian[(*j, *i)]) = (entry, entry);
        }
        hessian
    }
}

fn weigh(rise: &Rise, weights: &[f64]) -> f64 {
    rise.values
        .iter()
        .zip(weights)
        .filter(|(_, weight)| **weight != 0.0)
        .map(|(value, weight)| value * weight)
        .sum()
}
