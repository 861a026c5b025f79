//! The step that the models recommend: the least of a quadratic within a ball, the unit box and the
//! constraints' models.

use super::dense::{Cholesky, add_outer, add_scaled, dot, norm};
use super::model::Quadratic;
use super::projection::{HalfSpace, project};

/// Where a step may go.
pub struct Region<'a> {
    pub centre: &'a [f64],
    pub radius: f64,
    pub constraints: &'a [Quadratic],
    /// Per constraint: how far its model has been off, over the square of the step's length.
    pub errors: &'a [f64],
    /// The least and the most that a step keeps clear of a constraint, as shares of its length.
    pub margins: (f64, f64),
}

/// How often the constraints are linearised, each time at the last step found.
const PASSES: usize = 4;

impl Region<'_> {
    /// The step that lowers `objective` most.
    pub fn minimise(&self, objective: &Quadratic) -> Vec<f64> {
        let n = self.centre.len();
        let mut step = vec![0.0; n];
        let size = norm(&objective.gradient) + self.radius * norm(&objective.hessian);
        if !size.is_normal() {
            return step;
        }
        // From here on steps are in radii, and the objective changes by about 1 over the ball.
        let mut multipliers = Vec::new();
        for _ in 0..PASSES {
            let mut gradient: Vec<f64> = objective.gradient.iter().map(|g| g / size).collect();
            let mut hessian: Vec<f64> = objective.hessian.iter().map(|h| h * self.radius / size).collect();
            let (faces, bends) = self.faces(&step);
            for ((face, bend), &multiplier) in faces.iter().zip(bends).zip(&multipliers) {
                if multiplier > 0.0 {
                    // The Lagrangian's curvature, about the last step.
                    if let Some((constraint, scale)) = bend {
                        let (bend, weight) = (&self.constraints[constraint].hessian, multiplier * scale);
                        add_scaled(&mut hessian, weight * self.radius, bend);
                        gradient
                            .iter_mut()
                            .zip(bend.chunks_exact(n))
                            .for_each(|(g, row)| *g -= weight * dot(row, &step));
                    }
                    // Zero on the face, this term keeps curvature across it from shortening the step.
                    add_outer(&mut hessian, 2.0, &face.normal);
                    add_scaled(&mut gradient, -2.0 * face.limit, &face.normal);
                }
            }
            let Some(found) = within_ball(&gradient, &hessian, &faces) else { break };
            (step, multipliers) = found;
            step.iter_mut().for_each(|s| *s *= self.radius);
            if self.constraints.is_empty() && multipliers.iter().all(|&multiplier| multiplier == 0.0) {
                break;
            }
        }
        let shrink = (1.2 * self.radius / norm(&step)).min(1.0);
        step.iter_mut().zip(self.centre).for_each(|(s, c)| *s = (*s * shrink).clamp(-c, 1.0 - c));
        step
    }

    /// The box's faces within reach, and the constraints linearised at `step`, with unit normals.
    /// Each constraint's face comes with its number and the factor that it was scaled by.
    fn faces(&self, step: &[f64]) -> (Vec<HalfSpace>, Vec<Option<(usize, f64)>>) {
        let (mut faces, mut bends) = (Vec::new(), Vec::new());
        for (axis, &c) in self.centre.iter().enumerate() {
            for (sign, room) in [(-1.0, c), (1.0, 1.0 - c)] {
                if room < 1.2 * self.radius {
                    let mut normal = vec![0.0; step.len()];
                    normal[axis] = sign;
                    faces.push(HalfSpace { normal, limit: room / self.radius });
                    bends.push(None);
                }
            }
        }
        let length = norm(step);
        for (i, (model, error)) in self.constraints.iter().zip(self.errors).enumerate() {
            let mut normal = model.slope(step);
            let scale = norm(&normal).max(1e-100).recip();
            // A step that ends outside tells nothing of the objective, so keep a margin.
            let (least, most) = self.margins;
            let margin = length * (error / model.unit * length * scale).min(most).max(least);
            let room = (dot(&normal, step) - model.value - model.change(step)) * scale - margin;
            normal.iter_mut().for_each(|entry| *entry *= scale);
            faces.push(HalfSpace { normal, limit: (room / self.radius).clamp(-1.0, 1e6) });
            bends.push(Some((i, scale)));
        }
        (faces, bends)
    }
}

/// Minimises a quadratic within `faces` and, roughly, the unit ball, by shifting the Hessian's
/// diagonal (Moré and Sorensen). Returns the step and the faces' multipliers.
fn within_ball(gradient: &[f64], hessian: &[f64], faces: &[HalfSpace]) -> Option<(Vec<f64>, Vec<f64>)> {
    let n = gradient.len();
    let (mut low, mut high) = (1e-13, 2.0 * (norm(gradient) + norm(hessian)));
    let mut shift = low;
    let mut found = None;
    for _ in 0..20 {
        let mut newton = f64::NAN;
        if let Some(factor) = Cholesky::new(n, |i, j| hessian[i * n + j] + if i == j { shift } else { 0.0 }) {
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
            if length <= 1.05 {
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
