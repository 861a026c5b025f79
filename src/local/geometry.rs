//! Whether the samples around a centre lie in enough directions to show a slope.

use super::dense::{add_scaled, dot, norm};

/// A sample adds a direction if this share of its step is at right angles to those before.
const PIVOT: f64 = 0.05;

/// A unit vector at right angles to the steps from `centre` to the `points` within `reach`, unless
/// those span the space. Steps that are tiny against `radius` do not count.
pub fn missing_direction<'a>(
    centre: &[f64],
    points: impl Iterator<Item = &'a [f64]>,
    radius: f64,
    reach: f64,
) -> Option<Vec<f64>> {
    let n = centre.len();
    let mut basis: Vec<f64> = Vec::with_capacity(n * n);
    let remove_known = |basis: &[f64], step: &mut [f64]| {
        basis.chunks_exact(n).for_each(|known| add_scaled(step, -dot(known, step), known));
        norm(step)
    };
    let mut step = vec![0.0; n];
    for point in points {
        step.copy_from_slice(point);
        add_scaled(&mut step, -1.0, centre);
        let length = norm(&step);
        if length <= reach {
            let new = remove_known(&basis, &mut step);
            if new > PIVOT * length.max(0.1 * radius) {
                basis.extend(step.iter().map(|entry| entry / new));
            }
        }
        if basis.len() == n * n {
            return None;
        }
    }
    let covered = |axis: usize| basis.chunks_exact(n).map(|known| known[axis] * known[axis]).sum::<f64>();
    let axis = (0..n).min_by(|&a, &b| covered(a).total_cmp(&covered(b)))?;
    step.fill(0.0);
    step[axis] = 1.0;
    let length = remove_known(&basis, &mut step);
    Some(step.iter().map(|entry| entry / length).collect())
}
