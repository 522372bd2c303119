//! First-arrival times by factored, second-order fast marching (Treister and Haber 2016).
//!
//! The time is written as distance x mean slowness, and only the mean slowness is differenced. It is smooth at the
//! source, where the time is a cone, and it is constant in a constant medium, so that the result there is exact.

use super::Model;
use super::sampled::cubic_stencil;
use crate::survey::{Bounds, Frame, Grid, Point};
use crate::{Error, Result};
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Nodes per finest wavelength of the model: as wanted, and the fewest that a large array may be reduced to.
const NODES_PER_WAVELENGTH: f64 = 24.0;
const MIN_NODES_PER_WAVELENGTH: f64 = 8.0;
/// Limits on the nodes along the array's longer side.
const MIN_NODES_ACROSS: f64 = 24.0;
const MAX_NODES_ACROSS: f64 = 1000.0;
/// Room for rays that bend outside the array, as a fraction of its longer side.
const MARGIN: f64 = 0.1;
/// Nodes at the grid's edge that the front never enters, so that every stencil lies inside it.
const WALL: usize = 2;
/// Nodes within this many steps of the source take their time from the straight ray.
const START_RADIUS: usize = 3;

/// The model on a grid, shared by all sources.
pub(super) struct Rays {
    grid: Grid,
    frame: Frame,
    /// Seconds per metre on the ground.
    slowness: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Open,
    /// Open, and a receiver needs it.
    Wanted,
    Known,
    Wall,
}

#[derive(Clone, Copy)]
struct Node {
    /// Time / distance (s/m).
    mean_slowness: f64,
    /// Only orders the nodes.
    time: f32,
    state: State,
}

const UNREACHED: Node = Node { mean_slowness: 0.0, time: f32::INFINITY, state: State::Open };

/// One thread's working memory for one [`Rays`].
#[derive(Default)]
pub(super) struct Front {
    nodes: Vec<Node>,
    /// The nodes to reset before the next source.
    reached: Vec<u32>,
    /// The time's bits, which order as it does, above the node's index.
    queue: BinaryHeap<Reverse<u64>>,
}

/// The time's derivative along one axis, away from the upwind side, as `gain` x mean slowness - `offset`.
#[derive(Clone, Copy)]
struct Derivative {
    gain: f64,
    offset: f64,
}

impl Rays {
    /// Prepares for sources and receivers within `bounds`.
    pub fn new(model: &Model, bounds: Bounds, frame: Frame) -> Result<Self> {
        let extent = bounds.size().x.max(bounds.size().y).max(0.01);
        let finest = model.finest_wavelength();
        let step = (finest / NODES_PER_WAVELENGTH).clamp(extent / MAX_NODES_ACROSS, extent / MIN_NODES_ACROSS);
        if finest < MIN_NODES_PER_WAVELENGTH * step {
            return Err(Error::invalid(format!(
                "The model's detail is too fine to simulate across an array {extent:.0} m wide. Make its size, brush \
                 or cells at least {:.1} times larger, or use a smaller array.",
                MIN_NODES_PER_WAVELENGTH * step / finest + 0.05
            )));
        }
        Ok(Self::on_grid(|point| model.velocity(point), bounds.padded(MARGIN * extent), step, frame))
    }

    pub fn on_grid(velocity: impl Fn(Point) -> f64 + Sync, bounds: Bounds, step: f64, frame: Frame) -> Self {
        let grid = Grid::covering(bounds.padded((WALL + START_RADIUS) as f64 * step), step);
        let slowness = (0..grid.cell_count()).into_par_iter().map(|node| 1.0 / velocity(grid.centre(node))).collect();
        Self { grid, frame, slowness }
    }

    /// Time / ground distance (s/m) from `source` to each receiver. The front stops once it has passed them all.
    pub fn mean_slowness(&self, source: Point, receivers: &[Point], front: &mut Front) -> Vec<f64> {
        self.reset(front);
        let mut wanted = 0_usize;
        for (index, _) in receivers.iter().flat_map(|&receiver| cubic_stencil(&self.grid, receiver)) {
            if front.nodes[index].state == State::Open {
                front.nodes[index].state = State::Wanted;
                wanted += 1;
            }
        }
        let columns = self.grid.columns;
        let mut accept = |index: usize, front: &mut Front| {
            wanted -= usize::from(front.nodes[index].state == State::Wanted);
            front.nodes[index].state = State::Known;
            wanted > 0
        };
        let spread = |index: usize, front: &mut Front| {
            let centre = self.grid.centre(index);
            let step = self.grid.step;
            let neighbours = [
                (index - 1, -step, 0.0),
                (index + 1, step, 0.0),
                (index - columns, 0.0, -step),
                (index + columns, 0.0, step),
            ];
            for (neighbour, east, north) in neighbours {
                if matches!(front.nodes[neighbour].state, State::Open | State::Wanted) {
                    self.update(neighbour, centre + Point::new(east, north), source, front);
                }
            }
        };
        let mut marching = true;
        let radius = START_RADIUS as isize;
        let nearest = self.grid.cell_at(source).unwrap_or_default();
        let first = (-radius..=radius)
            .flat_map(|north| (-radius..=radius).filter_map(move |east| self.grid.neighbour(nearest, east, north)))
            .filter(|&index| self.grid.centre(index).distance(source) < radius as f64 * self.grid.step);
        for index in first.clone() {
            let end = self.grid.centre(index);
            let along =
                |fraction: f64| self.interpolate(source + (end - source) * fraction, |node| self.slowness[node]);
            // Simpson's rule.
            let mean_slowness = (along(0.0) + 4.0 * along(0.5) + along(1.0)) / 6.0;
            front.set(index, mean_slowness, self.frame.range(source, end).0);
            marching = accept(index, front);
        }
        first.for_each(|index| spread(index, front));
        while marching && let Some(Reverse(key)) = front.queue.pop() {
            let index = key as u32 as usize;
            let node = front.nodes[index];
            // An entry is stale if its node has been updated since.
            if node.state != State::Known && node.time.to_bits() == (key >> 32) as u32 {
                marching = accept(index, front);
                spread(index, front);
            }
        }
        receivers.iter().map(|&receiver| self.interpolate(receiver, |node| front.nodes[node].mean_slowness)).collect()
    }

    fn interpolate(&self, point: Point, value: impl Fn(usize) -> f64) -> f64 {
        cubic_stencil(&self.grid, point).iter().map(|&(node, weight)| weight * value(node)).sum()
    }

    fn reset(&self, front: &mut Front) {
        if front.nodes.is_empty() {
            let Grid { columns, rows, .. } = self.grid;
            let inside = |node: usize| {
                (WALL..columns - WALL).contains(&(node % columns)) && (WALL..rows - WALL).contains(&(node / columns))
            };
            let node = |index| if inside(index) { UNREACHED } else { Node { state: State::Wall, ..UNREACHED } };
            front.nodes.extend((0..columns * rows).map(node));
        }
        front.reached.drain(..).for_each(|index| front.nodes[index as usize] = UNREACHED);
        front.queue.clear();
    }

    /// Solves the upwind eikonal equation at one node from its known neighbours.
    fn update(&self, index: usize, point: Point, source: Point, front: &mut Front) {
        let (distance, direction) = self.frame.range(source, point);
        let steps = distance / self.grid.step;
        let nodes = &front.nodes;
        let time = |index: usize| if nodes[index].state == State::Known { nodes[index].time } else { f32::INFINITY };
        // The derivative along an axis, and the node two steps upwind.
        let upwind = |stride: usize, direction: f64| {
            let (near, far, direction) = if time(index - stride) <= time(index + stride) {
                (index - stride, index - 2 * stride, direction)
            } else {
                (index + stride, index + 2 * stride, -direction)
            };
            if nodes[near].state != State::Known {
                return None;
            }
            let (weight, known) = if time(far) <= nodes[near].time {
                (1.5, 2.0 * nodes[near].mean_slowness - 0.5 * nodes[far].mean_slowness)
            } else {
                (1.0, nodes[near].mean_slowness)
            };
            Some((Derivative { gain: direction + weight * steps, offset: known * steps }, far))
        };
        let slowness = self.slowness[index] / self.frame.scale(point);
        // A node with no upwind neighbour across the ray is within about half a step of the time's minimum on that
        // axis. Taking that derivative as zero would cost an order of accuracy, so it is carried from further upwind.
        let alone = |(along, far): (Derivative, usize), stride: usize, direction: f64| {
            let (before, after) = (nodes[far - stride], nodes[far + stride]);
            let bend = match (before.state, after.state) {
                (State::Known, State::Known) => {
                    (after.mean_slowness - before.mean_slowness) / (after.mean_slowness + before.mean_slowness)
                }
                _ => 0.0,
            };
            let across = Derivative { gain: (direction + steps * bend).abs().min(0.6 / steps), offset: 0.0 };
            solve(along, across, slowness).unwrap_or((along.offset + slowness) / along.gain)
        };
        let columns = self.grid.columns;
        let solution = match (upwind(1, direction.x), upwind(columns, direction.y)) {
            (Some(east), Some(north)) => solve(east.0, north.0, slowness)
                .or_else(|| Some(alone(east, columns, direction.y).min(alone(north, 1, direction.x)))),
            (east, north) => east
                .map(|east| alone(east, columns, direction.y))
                .or_else(|| north.map(|north| alone(north, 1, direction.x))),
        };
        if let Some(mean_slowness) = solution {
            front.set(index, mean_slowness, distance);
            front.queue.push(Reverse(u64::from(front.nodes[index].time.to_bits()) << 32 | index as u64));
        }
    }
}

impl Front {
    fn set(&mut self, index: usize, mean_slowness: f64, distance: f64) {
        let node = &mut self.nodes[index];
        if node.time == f32::INFINITY {
            self.reached.push(index as u32);
        }
        (node.mean_slowness, node.time) = (mean_slowness, (mean_slowness * distance) as f32);
    }
}

/// The mean slowness at which the two derivatives make a gradient of length `slowness`, if both then point downwind.
fn solve(first: Derivative, second: Derivative, slowness: f64) -> Option<f64> {
    let gain = first.gain * first.gain + second.gain * second.gain;
    let mismatch = first.gain * second.offset - second.gain * first.offset;
    let root = (gain * slowness * slowness - mismatch * mismatch).sqrt();
    let solution = (first.gain * first.offset + second.gain * second.offset + root) / gain;
    (first.gain * solution >= first.offset && second.gain * solution >= second.offset).then_some(solution)
}
