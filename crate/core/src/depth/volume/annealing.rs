//! Simulated annealing of all cells together, on each cell's misfit expanded to second order.

use crate::depth::for_each_index;
use crate::depth::inverse::Quadratic;
use crate::depth::inverse::algebra::{Stepper, add_product, advance, form};
use crate::depth::rock::bell;
use crate::random::Random;
use crate::survey::Grid;
use crate::vectors::add_scaled;
use crate::{Monitor, Result};

/// Neighbours whose velocities differ by more than this fraction are taken to have an edge between them, and the
/// cost of the difference then grows only in proportion.
const EDGE_CONTRAST: f64 = 0.004;
/// The radii of the patches of a sweep, in cells. Single cells follow, since only they mind the bounds exactly.
const RADII: [isize; 3] = [4, 2, 1];
/// East and north come first: a node keeps the bonds in those two directions.
const DIRECTIONS: [(isize, isize); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

pub struct Node {
    pub position: Vec<f64>,
    /// The cost of this node alone, expanded about the origin of positions.
    pub cost: Quadratic,
    pub bonds: [f64; 2],
}

pub struct Lattice<'a> {
    pub grid: Grid,
    pub nodes: Vec<Option<Node>>,
    /// Turns a difference of positions into the mean square of the relative difference of velocities.
    pub metric: &'a [f64],
    /// The cost of that mean square between neighbours with no edge.
    pub stiffness: f64,
    /// The side of a node, in map cells.
    pub block: usize,
    pub seed: u64,
    pub passes: u64,
}

/// Gaussian weights on a square.
struct Patch {
    radius: isize,
    profile: Vec<f64>,
}

impl Patch {
    fn new(radius: isize) -> Self {
        Self { radius, profile: (0..=radius).map(|offset| bell(2.0 * offset as f64 / (radius as f64 + 1.0))).collect() }
    }

    fn weight(&self, east: isize, north: isize) -> f64 {
        [east, north].iter().map(|offset| self.profile.get(offset.unsigned_abs()).copied().unwrap_or(0.0)).product()
    }

    fn offsets(&self) -> impl Iterator<Item = (isize, isize)> + use<> {
        let span = -self.radius..=self.radius;
        span.clone().flat_map(move |north| span.clone().map(move |east| (east, north)))
    }
}

impl Lattice<'_> {
    fn index(&self, column: isize, row: isize) -> Option<usize> {
        self.grid.neighbour(0, column, row)
    }

    fn node(&self, column: isize, row: isize) -> Option<&Node> {
        self.nodes[self.index(column, row)?].as_ref()
    }

    /// Loosens the bonds across which the model has come to differ (iteratively reweighted least squares).
    pub fn find_edges(&mut self) {
        let mut difference = Vec::new();
        for index in 0..self.nodes.len() {
            for (side, (east, north)) in DIRECTIONS.into_iter().take(2).enumerate() {
                let other = self.grid.neighbour(index, east, north).and_then(|other| self.nodes[other].as_ref());
                let Some((own, other)) = self.nodes[index].as_ref().zip(other) else { continue };
                difference.clone_from(&own.position);
                add_scaled(&mut difference, -1.0, &other.position);
                let contrast_squared = form(self.metric, &difference) / (EDGE_CONTRAST * self.block as f64).powi(2);
                if let Some(own) = &mut self.nodes[index] {
                    own.bonds[side] = self.stiffness / (1.0 + contrast_squared).sqrt();
                }
            }
        }
    }

    /// The moves of the patches centred at `columns` of one row, one after another.
    fn moves(&self, patch: &Patch, columns: &[isize], row: isize, temperature: f64) -> Vec<f64> {
        let mut random = Random::new(self.seed, (self.passes << 32) + (row + patch.radius) as u64);
        let (size, mut stepper) = (self.metric.len().isqrt(), Stepper::default());
        let (mut hessian, mut gradient, mut strain) = (vec![0.0; size * size], vec![0.0; size], vec![0.0; size]);
        let mut moves = Vec::with_capacity(columns.len() * size);
        for &column in columns {
            [&mut hessian, &mut gradient, &mut strain].into_iter().for_each(|sum| sum.fill(0.0));
            let mut tension = 0.0;
            for (east, north) in patch.offsets() {
                let Some(node) = self.node(column + east, row + north) else { continue };
                let weight = patch.weight(east, north);
                add_scaled(&mut hessian, weight * weight, &node.cost.hessian);
                add_scaled(&mut gradient, weight, &node.cost.gradient);
                add_product(&mut gradient, weight, &node.cost.hessian, &node.position);
                for (side, (across, up)) in DIRECTIONS.into_iter().enumerate() {
                    let Some(other) = self.node(column + east + across, row + north + up) else { continue };
                    // A bond within the patch is met from both ends, and the two halves add up.
                    let bond = weight * if side < 2 { node.bonds[side] } else { other.bonds[side - 2] };
                    tension += bond * (weight - patch.weight(east + across, north + up));
                    add_scaled(&mut strain, bond, &node.position);
                    add_scaled(&mut strain, -bond, &other.position);
                }
            }
            add_scaled(&mut hessian, tension, self.metric);
            add_product(&mut gradient, 1.0, self.metric, &strain);
            let position = self.node(column, row).filter(|_| patch.radius == 0).map(|node| &node.position[..]);
            let heat = (temperature > 0.0).then_some((temperature, &mut random));
            moves.extend_from_slice(stepper.step(&mut hessian, &mut gradient, position, heat));
        }
        moves
    }

    /// Moves patches that share no bond, and so can be drawn at once. Each takes a Gaussian-weighted part of one
    /// perturbation, which is drawn from the Boltzmann distribution of its summed cost, so that none is rejected.
    fn pass(&mut self, patch: &Patch, shift: [isize; 2], temperature: f64, monitor: &dyn Monitor) -> Result<()> {
        let centres = |shift: isize, count: usize| -> Vec<isize> {
            (shift - patch.radius..count as isize + patch.radius).step_by(2 * patch.radius as usize + 2).collect()
        };
        let (columns, rows) = (centres(shift[0], self.grid.columns), centres(shift[1], self.grid.rows));
        self.passes += 1;
        let moves = for_each_index(monitor, super::LATERAL_STAGE, rows.len(), 1000, &|index| {
            self.moves(patch, &columns, rows[index], temperature)
        })?;
        for (row, moves) in rows.iter().zip(moves) {
            for (column, step) in columns.iter().zip(moves.chunks_exact(self.metric.len().isqrt())) {
                for (east, north) in patch.offsets() {
                    if let Some(node) =
                        self.index(column + east, row + north).and_then(|index| self.nodes[index].as_mut())
                    {
                        advance(&mut node.position, patch.weight(east, north), step);
                    }
                }
            }
        }
        Ok(())
    }

    pub fn sweep(&mut self, temperature: f64, monitor: &dyn Monitor) -> Result<()> {
        let mut random = Random::new(self.seed, self.passes);
        for radius in RADII {
            let shift = [(); 2].map(|()| (random.uniform() * (2 * radius + 2) as f64) as isize);
            self.pass(&Patch::new(radius), shift, temperature, monitor)?;
        }
        [[0, 0], [1, 1], [0, 1], [1, 0]]
            .into_iter()
            .try_for_each(|shift| self.pass(&Patch::new(0), shift, temperature, monitor))
    }
}
