//! The bounds and the linearised constraints around a point, as half-spaces in a frame's coordinates.

use super::space::Space;
use crate::linalg::{HalfSpace, Matrix, dot, norm, project, scale};
use crate::sys::workspace;

/// The constraint that a face stands for, and the factor that made its gradient a unit normal.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub constraint: usize,
    pub factor: f64,
}

/// Half-spaces with unit normals. Those that no step can reach are left out.
pub struct Faces {
    pub list: Vec<HalfSpace>,
    /// Per face; none for a bound.
    pub sources: Vec<Option<Source>>,
    reach: f64,
}

impl Faces {
    /// The bounds around `centre`, for steps of up to `reach`.
    pub fn of_box(space: &Space, centre: &[f64], directions: &Matrix, reach: f64) -> Self {
        let mut faces = Self { list: Vec::new(), sources: Vec::new(), reach };
        let lengths = super::frame::reaches(directions);
        for (j, (axis, &length)) in space.axes.iter().zip(&lengths).enumerate() {
            for (sign, room) in [(-1.0, centre[j] - axis.lower), (1.0, axis.upper - centre[j])] {
                if room < reach * length {
                    faces.push(directions.column(j), sign / length, room / length, None);
                }
            }
        }
        faces
    }

    fn push(&mut self, mut normal: Vec<f64>, factor: f64, limit: f64, source: Option<Source>) {
        scale(&mut normal, factor);
        debug_assert!(!limit.is_nan());
        workspace::push(&mut self.list, HalfSpace { normal, limit, softness: 0.0 });
        self.sources.push(source);
    }

    /// Adds a constraint whose model is `unit (value + gradient z)`, with a `margin` to keep clear of it.
    pub fn add(
        &mut self,
        space: &Space,
        constraint: usize,
        unit: f64,
        value: f64,
        gradient: &[f64],
        margin: f64,
    ) {
        let length = norm(gradient);
        if !(length.is_normal() && value.is_finite()) {
            return;
        }
        let band = space.band(constraint).map(|band| band / unit / length);
        let room = band.map_or(-margin, |band| (band - margin).max(0.0));
        for sign in [1.0, -1.0].into_iter().take(1 + usize::from(band.is_some())) {
            let (factor, limit) = (sign / length, room - sign * value / length);
            if limit < self.reach {
                self.push(gradient.to_vec(), factor, limit, Some(Source { constraint, factor }));
            }
        }
    }

    /// Moves the faces out until some step of at most `length` meets them all, as in the method of
    /// Byrd and Omojokun. That step lowers the violations as a Levenberg-Marquardt step would.
    pub fn relax(&mut self, variables: usize, length: f64) {
        if self.list.iter().all(|face| face.limit >= 0.0) {
            return;
        }
        let (mut step, mut softness, mut was_too_long) = (vec![0.0; variables], 0.0, false);
        for _ in 0..12 {
            let soft = self.list.iter_mut().zip(&self.sources).filter(|(_, source)| source.is_some());
            soft.for_each(|(face, _)| face.softness = softness);
            step.fill(0.0);
            let multipliers = project(&mut step, &self.list);
            let excess = norm(&step) / length;
            if std::mem::replace(&mut was_too_long, excess > 2.0) && excess < 1.0 {
                // A short step would be taken for a sign that the region is too large.
                softness *= 0.5 * excess;
                continue;
            }
            // Huge multipliers mean faces that contradict each other.
            if excess <= 2.0 && (softness > 0.0 || norm(&multipliers) < 1e6 * norm(&step)) {
                break;
            }
            softness = (softness * 10.0_f64.max(excess.min(1e3))).max(1e-4);
        }
        let shrink = (length / norm(&step)).min(1.0);
        for face in &mut self.list {
            face.limit = face.limit.max(shrink * dot(&face.normal, &step));
            face.softness = 0.0;
        }
    }

    /// Per constraint: its Lagrange multiplier, given those of the faces.
    pub fn by_constraint(&self, multipliers: &[f64], constraints: usize) -> Vec<f64> {
        let mut sums = vec![0.0; constraints];
        for (source, multiplier) in self.sources.iter().zip(multipliers) {
            source.inspect(|source| sums[source.constraint] += multiplier * source.factor);
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_distant_face_is_approached_by_a_full_step() {
        for distance in (0..60).map(|i| libm::pow(1.2, f64::from(i))) {
            let mut faces = Faces { list: Vec::new(), sources: Vec::new(), reach: 1.2 };
            faces.push(vec![1.0], 1.0, -distance, Some(Source { constraint: 0, factor: 1.0 }));
            faces.relax(1, 0.8);
            assert!((faces.list[0].limit + 0.8).abs() < 0.1, "{distance}: {}", faces.list[0].limit);
        }
    }
}
