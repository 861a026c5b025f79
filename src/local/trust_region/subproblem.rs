//! The step that the models recommend: the least of a quadratic within a ball, the box and the
//! constraints' models.

use super::model::Quadratic;
use crate::linalg::{Cholesky, HalfSpace, Matrix, add_scaled, dot, norm, project, scale};
use crate::local::faces::Faces;
use crate::local::space::Space;

/// Where a step may go, in coordinates in which the trust region is the unit ball.
pub struct Region<'a> {
    pub space: &'a Space,
    pub centre: &'a [f64],
    pub directions: &'a Matrix,
    pub constraints: &'a [Quadratic],
    /// Per constraint: how far its model has been off, over the square of the step's length.
    pub errors: &'a [f64],
    /// The least and the most that a step keeps clear of a constraint, as shares of its length.
    pub margins: (f64, f64),
}

/// A step, and per constraint its Lagrange multiplier in the models' units.
pub struct Step {
    pub z: Vec<f64>,
    pub multipliers: Vec<f64>,
}

/// How often the constraints are linearised, each time at the last step found.
const PASSES: usize = 4;
/// The longest step, and the longest that only serves to lower violations.
const REACH: f64 = 1.2;
const NORMAL_REACH: f64 = 0.8;

impl Region<'_> {
    /// The step that lowers `objective` most.
    pub fn minimise(&self, objective: &Quadratic) -> Step {
        let n = self.centre.len();
        let mut step = Step { z: vec![0.0; n], multipliers: vec![0.0; self.constraints.len()] };
        // Divided by this, the objective changes by about 1 over the ball.
        let size = norm(&objective.gradient) + norm(objective.hessian.entries());
        let size = if size.is_normal() { size } else { 1.0 };
        let mut active: Vec<HalfSpace> = Vec::new();
        for _ in 0..PASSES {
            let (mut gradient, mut hessian) = (objective.gradient.clone(), objective.hessian.clone());
            for (model, &multiplier) in self.constraints.iter().zip(&step.multipliers) {
                if multiplier != 0.0 {
                    // The Lagrangian's curvature, about the last step.
                    hessian.add_scaled(multiplier, &model.hessian);
                    add_scaled(&mut gradient, -multiplier, &model.hessian.times(&step.z));
                }
            }
            scale(&mut gradient, size.recip());
            hessian.scale(size.recip());
            let faces = self.faces(&step.z);
            for face in &faces.list {
                if active
                    .iter()
                    .any(|old| dot(&old.normal, &face.normal) > 0.99 && (old.limit - face.limit).abs() < 0.1)
                {
                    // Zero on the face, this term keeps curvature across it from shortening the step.
                    hessian.add_outer(2.0, &face.normal, &face.normal);
                    add_scaled(&mut gradient, -2.0 * face.limit, &face.normal);
                }
            }
            let Some((z, multipliers)) = within_ball(&gradient, &hessian, &faces.list) else { break };
            step = Step { z, multipliers: faces.by_constraint(&multipliers, self.constraints.len()) };
            scale(&mut step.multipliers, size);
            active = faces
                .list
                .into_iter()
                .zip(multipliers)
                .filter(|pair| pair.1 > 0.0)
                .map(|pair| pair.0)
                .collect();
            if self.constraints.is_empty() && active.is_empty() {
                break;
            }
        }
        let shrink = (REACH / norm(&step.z)).min(1.0);
        scale(&mut step.z, shrink);
        debug_assert!(norm(&step.z) <= REACH * (1.0 + 1e-9));
        step
    }

    /// The box's faces, and the constraints linearised at `step`.
    fn faces(&self, step: &[f64]) -> Faces {
        let mut faces = Faces::of_box(self.space, self.centre, self.directions, REACH);
        let (length, (least, most)) = (norm(step), self.margins);
        for (k, (model, error)) in self.constraints.iter().zip(self.errors).enumerate() {
            let slope = model.slope(step);
            // A step that ends outside is no answer, and may tell nothing of the objective.
            let margin = length * (error / model.unit * length / norm(&slope)).min(most).max(least);
            faces.add(
                self.space,
                k,
                model.unit,
                model.value + model.change(step) - dot(&slope, step),
                &slope,
                margin,
            );
        }
        faces.relax(step.len(), NORMAL_REACH);
        faces
    }
}

/// Minimises a quadratic within `faces` and, roughly, the unit ball, by shifting the Hessian's
/// diagonal (Moré and Sorensen, 1983). Returns the step and the faces' multipliers.
fn within_ball(gradient: &[f64], hessian: &Matrix, faces: &[HalfSpace]) -> Option<(Vec<f64>, Vec<f64>)> {
    let n = gradient.len();
    let (mut low, mut high) = (1e-13, 8.0 * (norm(gradient) + norm(hessian.entries())).max(0.1));
    let mut shift = low;
    let (mut found, original) = (None, faces);
    for _ in 0..20 {
        let mut newton = f64::NAN;
        if let Some(factor) = Cholesky::new(n, |i, j| hessian[(i, j)] + if i == j { shift } else { 0.0 }) {
            // In the factor's coordinates the quadratic is a distance.
            let mut step: Vec<f64> = gradient.iter().map(|g| -g).collect();
            factor.forward(&mut step);
            let mut faces = faces.to_vec();
            faces.iter_mut().for_each(|face| factor.forward(&mut face.normal));
            let multipliers = project(&mut step, &faces);
            factor.backward(&mut step);
            let length = norm(&step);
            if multipliers.iter().all(|&multiplier| multiplier == 0.0) {
                let mut turned = step.clone();
                factor.forward(&mut turned);
                newton = shift + (length - 1.0) * length * length / dot(&turned, &turned);
            }
            // With a tiny shift, rounding can leave the step outside a face.
            let is_inside = |face: &HalfSpace| dot(&face.normal, &step) <= face.limit + 1e-6 * length;
            if length <= 1.05 && original.iter().all(is_inside) {
                found = Some((step, multipliers));
                high = shift;
                if length >= 0.95 || high <= 1.01 * low {
                    break;
                }
            } else {
                low = shift;
            }
        } else {
            low = shift;
        }
        shift = if low < newton && newton < high { newton } else { (low * high).sqrt().max(0.01 * high) };
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(gradient: [f64; 2], curvatures: [f64; 2], faces: &[HalfSpace]) -> (Vec<f64>, Vec<f64>) {
        let mut hessian = Matrix::zeros(2, 2);
        (hessian[(0, 0)], hessian[(1, 1)]) = curvatures.into();
        within_ball(&gradient, &hessian, faces).unwrap()
    }

    #[test]
    fn a_step_is_newtons_inside_the_ball_and_stops_at_a_face_or_the_rim() {
        let is_near =
            |a: &[f64], b: &[f64], tolerance| crate::linalg::distance_squared(a, b).sqrt() < tolerance;
        assert!(is_near(&step([1.0, -1.0], [4.0, 2.0], &[]).0, &[-0.25, 0.5], 1e-9));
        assert!(is_near(&step([3.0, -4.0], [-1.0, -1.0], &[]).0, &[-0.6, 0.8], 0.05));
        let (z, multipliers) =
            step([1.0, -1.0], [4.0, 2.0], &[HalfSpace { normal: vec![0.0, 1.0], limit: 0.2, softness: 0.0 }]);
        assert!(is_near(&z, &[-0.25, 0.2], 1e-9) && is_near(&multipliers, &[0.6], 1e-9));
    }
}
