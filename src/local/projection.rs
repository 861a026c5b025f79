//! The nearest point of a polyhedron, by Lawson and Hanson's active-set method on the dual problem.

use super::dense::{Cholesky, add_scaled, dot};

/// The points `x` with `normal x <= limit`.
#[derive(Clone, Debug)]
pub struct HalfSpace {
    pub normal: Vec<f64>,
    pub limit: f64,
}

/// Lets every face yield a little, so that faces that contradict each other give a compromise.
const YIELD: f64 = 1e-11;

/// Moves `x` to the nearest point within all `faces`. Returns the multiplier of each face.
pub fn project(x: &mut [f64], faces: &[HalfSpace]) -> Vec<f64> {
    let mut multipliers = vec![0.0; faces.len()];
    if faces.is_empty() {
        return multipliers;
    }
    let start = x.to_vec();
    let excess = |face: &HalfSpace, x: &[f64]| dot(&face.normal, x) - face.limit;
    let mut active: Vec<usize> = Vec::new();
    for _ in 0..3 * x.len() + 3 {
        let idle = (0..faces.len()).filter(|i| !active.contains(i));
        let worst = idle.map(|i| (i, excess(&faces[i], x))).max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((entering, _)) = worst.filter(|&(_, excess)| excess > 1e-12) else { break };
        active.push(entering);
        loop {
            let Some(gram) = Cholesky::new(active.len(), |i, j| {
                dot(&faces[active[i]].normal, &faces[active[j]].normal)
                    * if i == j { 1.0 + YIELD } else { 1.0 }
            }) else {
                return multipliers;
            };
            let mut wanted: Vec<f64> = active.iter().map(|&i| excess(&faces[i], &start)).collect();
            gram.forward(&mut wanted);
            gram.backward(&mut wanted);
            // Go towards the wanted multipliers until one would turn negative; its face leaves.
            let leaving = (0..active.len())
                .filter(|&k| wanted[k] < 0.0)
                .map(|k| (k, multipliers[active[k]] / (multipliers[active[k]] - wanted[k])))
                .min_by(|a, b| a.1.total_cmp(&b.1));
            let share = leaving.map_or(1.0, |(_, share)| share);
            for (&i, wanted) in active.iter().zip(wanted) {
                multipliers[i] += share * (wanted - multipliers[i]);
            }
            let Some((k, _)) = leaving else { break };
            multipliers[active.swap_remove(k)] = 0.0;
        }
        x.copy_from_slice(&start);
        active.iter().for_each(|&i| add_scaled(x, -multipliers[i], &faces[i].normal));
    }
    multipliers
}
