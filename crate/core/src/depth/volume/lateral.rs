//! The laterally constrained inversion of Bardainne et al.: from coarse to fine, with a cost on scatter.

use super::LATERAL_STAGE;
use super::annealing::{Lattice, Node};
use super::cells::Region;
use super::column::velocity_slopes;
use crate::depth::inverse::algebra::{PRIOR_PRECISION, add_diagonal, add_product};
use crate::depth::inverse::{Misfit, Quadratic};
use crate::depth::{Layer, Parametrisation, Role, for_each_index};
use crate::job::Share;
use crate::survey::Grid;
use crate::vectors::{add_scaled, dot};
use crate::{Monitor, Result};

/// The relative difference between neighbouring cells that costs as much as one residual of one standard deviation.
const LATERAL_SCATTER: f64 = 0.011;
/// Likewise for the scatter along depth of a cell's departure from the regional model.
const VERTICAL_SCATTER: f64 = 0.1;
/// Restrains each round, since the expansion of the misfit holds only nearby.
const TRUST: f64 = 4.0 * PRIOR_PRECISION;
const TEMPERATURES: [f64; 5] = [1.0, 0.3, 0.1, 0.03, 0.01];
const QUENCHING_SWEEPS: usize = 10;
/// Expansions of the misfit on the maps' own grid. Coarser grids get one each.
const FINEST_ROUNDS: usize = 3;
const SAMPLING_SWEEPS: usize = 60;

/// A cell's position, and the covariance of that position.
pub type Estimate = (Vec<f64>, Vec<f64>);

pub struct Constrained<'a> {
    pub region: &'a Region<'a>,
    pub shape: &'a Parametrisation,
    pub regional: &'a [f64],
    pub depths: &'a [f64],
    pub noise_scale: f64,
}

impl Constrained<'_> {
    /// The mean square over depth of a change of ln Vs, and its variance over depth, as forms of a change of position.
    fn metrics(&self) -> [Vec<f64>; 2] {
        let quantities: [fn(&Layer) -> f64; 2] = [|layer| libm::log(layer.vsv), |layer| libm::log(layer.vsh)];
        let size = self.regional.len();
        let mut metrics = [vec![0.0; size * size], vec![0.0; size * size]];
        for quantity in quantities {
            let slopes = velocity_slopes(self.shape, self.regional, self.depths, quantity);
            let count = self.depths.len() as f64;
            for (index, (row, column)) in
                slopes.iter().flat_map(|row| slopes.iter().map(move |column| (row, column))).enumerate()
            {
                let means: f64 = [row, column].iter().map(|slopes| slopes.iter().sum::<f64>() / count).product();
                metrics[0][index] += 0.5 * dot(row, column) / count;
                metrics[1][index] += 0.5 * (dot(row, column) / count - means);
            }
        }
        // An interface that lies deeper than the regional one is no scatter along depth.
        if let Some(stretch) = self.shape.index_of(Role::Stretch) {
            metrics[1][stretch * size..][..size].fill(0.0);
            metrics[1].iter_mut().skip(stretch).step_by(size).for_each(|entry| *entry = 0.0);
        }
        metrics
    }

    /// The cost of `cells` that share one model, about the origin, from the exact solver at `position`.
    fn expand(&self, cells: &[usize], position: &[f64], vertical: &[f64]) -> Quadratic {
        let data = self.region.data(cells).loosened(self.noise_scale);
        let mut misfit = Misfit::new(self.shape, &data);
        misfit.cost(position);
        let Quadratic { mut gradient, mut hessian } = misfit.quadratic(position);
        add_diagonal(&mut hessian, TRUST);
        add_product(&mut gradient, -1.0, &hessian, position);
        add_scaled(&mut hessian, VERTICAL_SCATTER.powi(-2), vertical);
        add_product(&mut gradient, -VERTICAL_SCATTER.powi(-2), vertical, self.regional);
        gradient.iter_mut().chain(&mut hessian).for_each(|value| *value *= cells.len() as f64);
        Quadratic { gradient, hessian }
    }

    /// For each cell of the region.
    pub fn run(&self, monitor: &dyn Monitor) -> Result<Vec<Estimate>> {
        let (grid, [metric, vertical]) = (self.region.curves.grid, self.metrics());
        let mut block = grid.columns.max(grid.rows).next_power_of_two();
        let mut lattice = Lattice {
            grid: Grid { columns: 1, rows: 1, ..grid },
            nodes: Vec::new(),
            metric: &metric,
            stiffness: self.region.settings.lateral_strength / LATERAL_SCATTER.powi(2),
            block,
            seed: self.region.settings.seed.into(),
            passes: 0,
        };
        let mut starts = vec![self.regional.to_vec()];
        loop {
            let parents = lattice.grid;
            block = (block / 2).max(1);
            let coarse = Grid { columns: grid.columns.div_ceil(block), rows: grid.rows.div_ceil(block), ..grid };
            let mut members = vec![Vec::new(); coarse.cell_count()];
            for &cell in &self.region.cells {
                members[cell / grid.columns / block * coarse.columns + cell % grid.columns / block].push(cell);
            }
            let parent = |node: usize| node / coarse.columns / 2 * parents.columns + node % coarse.columns / 2;
            starts = (0..members.len()).map(|node| starts[parent(node)].clone()).collect();
            (lattice.grid, lattice.block) = (coarse, block);
            let share = 0.1 / (block * block) as f64;
            let (rounds, level) = if block == 1 { (FINEST_ROUNDS, [share, 0.75]) } else { (1, [share, 4.0 * share]) };
            let level = Share::new(monitor, level[0], level[1]);
            for round in 0..rounds {
                let round = Share::step(&level, round, rounds);
                lattice.nodes =
                    for_each_index(&Share::new(&round, 0.0, 0.7), LATERAL_STAGE, members.len(), 256, &|node| {
                        let (cells, position) = (&members[node], starts[node].clone());
                        (!cells.is_empty()).then(|| Node {
                            cost: self.expand(cells, &position, &vertical),
                            position,
                            bonds: [0.0; 2],
                        })
                    })?;
                anneal(&mut lattice, &Share::new(&round, 0.7, 1.0))?;
                for (start, node) in starts.iter_mut().zip(&lattice.nodes) {
                    node.iter().for_each(|node| start.clone_from(&node.position));
                }
            }
            if block == 1 {
                return self.sample(lattice, &Share::new(monitor, 0.75, 1.0));
            }
        }
    }

    /// At a temperature of 1 the annealing draws from the posterior, whose spread about the result is its uncertainty.
    fn sample(&self, mut lattice: Lattice, monitor: &dyn Monitor) -> Result<Vec<Estimate>> {
        for node in lattice.nodes.iter_mut().flatten() {
            // The restraint was a means, and is no knowledge. The bounds are.
            add_diagonal(&mut node.cost.hessian, PRIOR_PRECISION - TRUST);
            add_scaled(&mut node.cost.gradient, TRUST - PRIOR_PRECISION, &node.position);
        }
        let estimate = |node: &Node| (node.position.clone(), vec![0.0; lattice.metric.len()]);
        let mut estimates: Vec<Estimate> = lattice.nodes.iter().flatten().map(estimate).collect();
        let mut departure = Vec::new();
        for sweep in 0..SAMPLING_SWEEPS {
            lattice.sweep(1.0, &Share::step(monitor, sweep, SAMPLING_SWEEPS))?;
            for (node, (position, covariance)) in lattice.nodes.iter().flatten().zip(&mut estimates) {
                departure.clone_from(&node.position);
                add_scaled(&mut departure, -1.0, position);
                for (row, part) in covariance.chunks_exact_mut(departure.len()).zip(&departure) {
                    add_scaled(row, part / SAMPLING_SWEEPS as f64, &departure);
                }
            }
        }
        Ok(estimates)
    }
}

fn anneal(lattice: &mut Lattice, monitor: &dyn Monitor) -> Result<()> {
    let schedule = TEMPERATURES.into_iter().chain([0.0; QUENCHING_SWEEPS]);
    lattice.find_edges();
    for (sweep, temperature) in schedule.enumerate() {
        lattice.sweep(temperature, &Share::step(monitor, sweep, TEMPERATURES.len() + QUENCHING_SWEEPS))?;
        // While it is hot, the differences between neighbours are mostly heat.
        if temperature == 0.0 {
            lattice.find_edges();
        }
    }
    Ok(())
}
