//! Fits the reals and the wide integers to the other variables, on the models.
//!
//! Their models are polynomials, so Newton's method on the Lagrangian does that in a few steps. The integers
//! are then rounded one at a time, and the rest fitted again, as in Babai's nearest-plane method.

use super::anneal::Quest;
use super::grid::{Grid, Kind};
use super::surface::{Aim, State};
use crate::linalg::{Cholesky, HalfSpace, Matrix, largest, norm, project, scale};
use crate::local::random::Random;

/// The most steps of one fit, and the most variables that it moves, which bound its time.
const MOST_STEPS: usize = 4;
const MOST_FITTED: usize = 32;

/// The gradient of model `k` along these axes, per unit of the basis.
fn gradient(state: &State<'_>, k: usize, axes: &[usize]) -> Vec<f64> {
    let slope = |&axis: &usize| {
        let block = &state.basis.blocks[axis];
        let (u, own) = (block.offset(state.site[axis]), &state.surfaces[k].singles[block.term..]);
        let field = &state.fields[k * state.basis.factors + block.factor..];
        own[0] + field[0] + u * (2.0 * (own[1] + field[1]) + 3.0 * u * own[2])
    };
    axes.iter().map(slope).collect()
}

/// The Hessian of the Lagrangian.
fn hessian(state: &State<'_>, axes: &[usize]) -> Matrix {
    let (mut hessian, size) = (Matrix::zeros(axes.len(), axes.len()), state.basis.factors);
    for (k, (surface, &weight)) in
        state.surfaces.iter().zip(&state.multipliers).enumerate().filter(|pair| *pair.1.1 != 0.0)
    {
        for (i, &axis) in axes.iter().enumerate() {
            let block = &state.basis.blocks[axis];
            let (u, own) = (block.offset(state.site[axis]), &surface.singles[block.term..]);
            hessian[(i, i)] +=
                weight * (2.0 * (own[1] + state.fields[k * size + block.factor + 1]) + 6.0 * u * own[2]);
            for (j, &other) in axes[..i].iter().enumerate().filter(|_| !surface.products.is_empty()) {
                hessian[(i, j)] +=
                    weight * surface.products[block.factor * size + state.basis.blocks[other].factor];
            }
        }
    }
    hessian
}

/// One step along these axes, and its length in units.
fn step(state: &mut State<'_>, grid: &Grid, axes: &[usize]) -> Option<f64> {
    let (n, hessian) = (axes.len(), hessian(state, axes));
    let objective = state.surfaces.iter().position(|surface| surface.aim == Aim::Least);
    let mut z = objective.map_or_else(|| vec![0.0; n], |k| gradient(state, k, axes));
    let size = (largest(hessian.entries()) + largest(&z)).max(1e-100);
    let shifted =
        |shift: f64| Cholesky::new(n, |i, j| hessian[(i, j)] + if i == j { shift * size } else { 0.0 });
    let factor = [1e-7, 1e-3, 0.03, 0.3, 1.0, n as f64].into_iter().find_map(shifted)?;
    // In the coordinates in which the Hessian is the identity, the step is the nearest point within the faces.
    factor.forward(&mut z);
    scale(&mut z, -1.0);
    let (mut faces, mut owners) = (Vec::new(), Vec::new());
    let mut add = |mut normal: Vec<f64>, [low, high]: [f64; 2], owner: Option<usize>| {
        factor.forward(&mut normal);
        let length = norm(&normal);
        for (sign, limit) in [(1.0 / length, high), (-1.0 / length, low)] {
            if (sign * limit).is_finite() {
                let (normal, softness) =
                    (normal.iter().map(|x| sign * x).collect(), 1e-10 * f64::from(owner.is_some()));
                faces.push(HalfSpace { normal, limit: sign * limit, softness });
                owners.push(owner.map(|k| (k, sign)));
            }
        }
    };
    for (k, (surface, &value)) in state.surfaces.iter().zip(&state.values).enumerate() {
        // It aims as far inside as the model may be outside, so that the trial is feasible.
        let limits = match surface.aim {
            Aim::Least => continue,
            Aim::Below(slack) => [f64::NEG_INFINITY, -slack - value],
            Aim::Within(_) => [-value, -value],
        };
        let normal = gradient(state, k, axes);
        if norm(&normal) > 1e-6 * value.abs() {
            add(normal, limits, Some(k));
        }
    }
    for (i, &axis) in axes.iter().enumerate() {
        let (range, scale) = (&grid.ranges[axis], state.basis.blocks[axis].scale);
        let limits = [range.first, range.last].map(|end| (end - state.site[axis]) * scale);
        add((0..n).map(|j| f64::from(i == j)).collect(), limits, None);
    }
    let multipliers = project(&mut z, &faces);
    factor.backward(&mut z);
    z.iter().all(|step| step.is_finite()).then_some(())?;
    let weights = &mut state.multipliers;
    weights.iter_mut().enumerate().for_each(|(k, weight)| *weight = f64::from(Some(k) == objective));
    for (owner, multiplier) in owners.into_iter().zip(multipliers) {
        owner.into_iter().for_each(|(k, sign)| weights[k] += sign * multiplier);
    }
    for (&axis, step) in axes.iter().zip(&z) {
        let (range, to) = (&grid.ranges[axis], state.site[axis] + step / state.basis.blocks[axis].scale);
        state.go((axis, to.clamp(range.first, range.last)));
    }
    Some(largest(&z))
}

/// Moves along these axes to the models' minimum. Returns the work that this took.
fn relax(state: &mut State<'_>, grid: &Grid, axes: &[usize]) -> usize {
    let (n, mut steps) = (axes.len(), 0);
    while n > 0 && steps < MOST_STEPS {
        steps += 1;
        if !step(state, grid, axes).is_some_and(|length| length > 1e-5) {
            break;
        }
    }
    steps * (n + state.values.len()) * (400 + 30 * n + n * n)
}

/// Fits the reals and the wide integers, and rounds those in a random order. Returns the work that this took.
pub fn dive(state: &mut State<'_>, grid: &Grid, random: &mut Random) -> usize {
    let mut free = grid.axes(|range| range.is_smooth());
    while free.len() > MOST_FITTED {
        free.swap_remove(random.below(free.len()));
    }
    let mut wide: Vec<usize> = free.iter().copied().filter(|&j| grid.ranges[j].kind == Kind::Wide).collect();
    let (mut work, stride) = (relax(state, grid, &free), wide.len().div_ceil(8));
    while !wide.is_empty() {
        for _ in 0..stride.min(wide.len()) {
            let axis = wide.swap_remove(random.below(wide.len()));
            let (range, near) = (&grid.ranges[axis], state.site[axis] + 0.5 * (random.uniform() - 0.5));
            state.go((axis, libm::round(near).clamp(range.first, range.last)));
            free.retain(|&other| other != axis);
        }
        work += relax(state, grid, &free);
    }
    work
}

/// Climbs down by random moves, each judged with the smooth variables fitted to it, until `work` is spent.
/// Returns the work that this took.
pub fn climb(quest: &mut Quest<'_>, mut state: State<'_>, work: usize, random: &mut Random) -> usize {
    let (mut values, mut spent, mut seen) = (state.values.clone(), 0, vec![state.key]);
    for _ in 0..40 * quest.grid.discrete.len() {
        let (first, second) = quest.draw(&state, &mut values, random);
        let mut next = state.clone();
        [Some(first), second].iter().flatten().for_each(|change| next.apply(change));
        if seen.contains(&next.key) || quest.distance(&next.site) > quest.radius {
            continue;
        }
        seen.push(next.key);
        spent += dive(&mut next, &quest.grid, random);
        quest.offer(&next);
        if next.rank() <= state.rank() {
            state = next;
        }
        if spent > work {
            break;
        }
    }
    spent
}
