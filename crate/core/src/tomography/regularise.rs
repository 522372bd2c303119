//! What the regularised inversions share: the Laplacian over some of a grid's cells, and conjugate gradients.

use crate::survey::Grid;
use crate::vectors::{add_scaled, dot};

/// The cells that are solved for. Values over it are in the order of `cells`.
pub(super) struct Domain {
    /// Along the grid's shorter side first, which keeps neighbours close in the list.
    pub cells: Vec<u32>,
    /// The places in `cells` of the two earlier and then the two later neighbours; a cell's own where it has none.
    pub neighbours: Vec<[u32; 4]>,
}

impl Domain {
    pub fn new(grid: &Grid, is_inside: &[bool]) -> Self {
        let mut cells: Vec<u32> = (0..is_inside.len() as u32).filter(|&cell| is_inside[cell as usize]).collect();
        if grid.columns > grid.rows {
            cells.sort_by_key(|&cell| cell as usize % grid.columns);
        }
        let mut places = vec![None; is_inside.len()];
        (0..).zip(&cells).for_each(|(place, &cell)| places[cell as usize] = Some(place));
        let around = |(own, &cell): (u32, &u32)| {
            [(-1, 0), (0, -1), (1, 0), (0, 1)]
                .map(|(east, north)| grid.neighbour(cell as usize, east, north).and_then(|other| places[other]))
                .map(|place| place.unwrap_or(own))
        };
        Self { neighbours: (0..).zip(&cells).map(around).collect(), cells }
    }

    /// The five-point Laplacian, with lengths in cells and no flux through the edge. It is its own adjoint.
    pub fn laplacian(&self, values: &[f64]) -> Vec<f64> {
        let at = |(around, own): (&[u32; 4], &f64)| around.iter().map(|&other| values[other as usize] - own).sum();
        self.neighbours.iter().zip(values).map(at).collect()
    }

    /// Adds half the gradient of `weight` times the squared Laplacian of `values` to `sums`.
    pub fn add_roughness(&self, weight: f64, values: &[f64], sums: &mut [f64]) {
        add_scaled(sums, weight, &self.laplacian(&self.laplacian(values)));
    }
}

/// Turns a residual into an estimate of the error that leaves it.
pub(super) type Preconditioner<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

/// Preconditioned conjugate gradients from zero. The caller applies the matrix, so that several can share that work.
pub(super) struct Descent {
    pub solution: Vec<f64>,
    /// What the matrix must be applied to next.
    pub direction: Vec<f64>,
    residual: Vec<f64>,
    /// The residual's squared norm through the preconditioner, and the value at which to stop.
    energy: f64,
    goal: f64,
}

impl Descent {
    /// It is done when the residual has fallen to the share `tolerance` of `right_side`.
    pub fn new(right_side: Vec<f64>, tolerance: f64, precondition: Preconditioner) -> Self {
        let direction = precondition(&right_side);
        let (energy, solution) = (dot(&right_side, &direction), vec![0.0; right_side.len()]);
        Self { solution, direction, residual: right_side, energy, goal: energy * tolerance * tolerance }
    }

    pub fn is_going(&self) -> bool {
        self.energy > self.goal
    }

    /// `product` is the matrix times [`Descent::direction`].
    pub fn step(&mut self, product: &[f64], precondition: Preconditioner) {
        let length = self.energy / dot(&self.direction, product);
        if !(length.is_finite() && length > 0.0) {
            self.energy = 0.0;
            return;
        }
        add_scaled(&mut self.solution, length, &self.direction);
        add_scaled(&mut self.residual, -length, product);
        let estimate = precondition(&self.residual);
        let energy = dot(&self.residual, &estimate);
        let memory = energy / std::mem::replace(&mut self.energy, energy);
        self.direction.iter_mut().zip(estimate).for_each(|(step, fresh)| *step = fresh + memory * *step);
    }
}
