//! First-arrival times by factored, second-order fast marching (Treister and Haber 2016).
//!
//! The time is written as distance x mean slowness, and only the mean slowness is differenced. It is smooth at the
//! source, where the time is a cone, and it is constant in a constant medium, so that the result there is exact.
//!
//! For speed, each node is solved only once, when the front reaches it. Until then it waits in a bucket, chosen by the
//! time that a known neighbour's gradient predicts.

use super::Model;
use super::sampled::cubic_stencil;
use crate::survey::{Bounds, Frame, Grid, Point};
use crate::{Error, Result};
use rayon::prelude::*;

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
/// Buckets of the queue in the least time that a wave takes over one step.
const BUCKETS_PER_STEP: f64 = 32.0;

/// The model on a grid, shared by all sources.
pub(super) struct Rays {
    grid: Grid,
    frame: Frame,
    /// Seconds per metre on the ground.
    slowness: Vec<f64>,
    buckets_per_second: f64,
    /// Enough to span the times that can be waiting at once; a power of two.
    buckets: usize,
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
    /// In buckets, and only to order the nodes; a prediction until the node is known.
    time: f32,
    state: State,
}

const UNREACHED: Node = Node { mean_slowness: 0.0, time: f32::INFINITY, state: State::Open };
const WALLED: Node = Node { state: State::Wall, ..UNREACHED };

/// One thread's working memory for one [`Rays`].
#[derive(Default)]
pub(super) struct Front {
    nodes: Vec<Node>,
    /// The nodes to reset before the next source.
    reached: Vec<u32>,
    /// A ring of buckets of nodes, and the count of buckets that have been emptied.
    queue: Vec<Vec<u32>>,
    now: usize,
    /// The receivers' nodes that are not yet known.
    wanted: usize,
}

/// The time's derivative along one axis, away from the upwind side, as `gain` x mean slowness - `offset`.
#[derive(Clone, Copy)]
struct Derivative {
    gain: f64,
    offset: f64,
    /// 1 if the upwind side is the west or the south, else -1.
    sign: f64,
    /// The node two steps upwind.
    far: usize,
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
        let slowness: Vec<f64> =
            (0..grid.cell_count()).into_par_iter().map(|node| 1.0 / velocity(grid.centre(node))).collect();
        let (least, greatest) =
            slowness.iter().fold((f64::INFINITY, 0.0), |(a, b), &value| (value.min(a), value.max(b)));
        let buckets = ((START_RADIUS + 2) as f64 * BUCKETS_PER_STEP * greatest / least) as usize;
        let buckets_per_second = BUCKETS_PER_STEP / (step * least);
        Self { grid, frame, slowness, buckets_per_second, buckets: buckets.next_power_of_two() }
    }

    /// Time / ground distance (s/m) from `source` to each receiver. The front stops once it has passed them all.
    pub fn mean_slowness(&self, source: Point, receivers: &[Point], front: &mut Front) -> Vec<f64> {
        self.reset(front);
        for (index, _) in receivers.iter().flat_map(|&receiver| cubic_stencil(&self.grid, receiver)) {
            if front.nodes[index].state == State::Open {
                front.nodes[index].state = State::Wanted;
                front.wanted += 1;
            }
        }
        self.start(source, front);
        // Every wanted node lies inside the wall, so the queue cannot run dry before they are all known.
        while front.wanted > 0 {
            let Some(index) = front.queue[front.now & (self.buckets - 1)].pop() else {
                front.now += 1;
                continue;
            };
            if front.nodes[index as usize].state != State::Known {
                self.solve_node(index, source, front);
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
            let node = |index| if inside(index) { UNREACHED } else { WALLED };
            front.nodes.extend((0..columns * rows).map(node));
            front.queue.resize(self.buckets, Vec::new());
        }
        front.reached.drain(..).for_each(|index| front.nodes[index as usize] = UNREACHED);
        front.queue.iter_mut().for_each(Vec::clear);
        front.now = 0;
    }

    /// Gives the nodes round the source the time along the straight ray.
    fn start(&self, source: Point, front: &mut Front) {
        let radius = START_RADIUS as isize;
        let nearest = self.grid.cell_at(source).unwrap_or_default();
        let disc = (-radius..=radius)
            .flat_map(|north| (-radius..=radius).filter_map(move |east| self.grid.neighbour(nearest, east, north)))
            .filter(|&index| self.grid.centre(index).distance(source) < radius as f64 * self.grid.step);
        for index in disc {
            let end = self.grid.centre(index);
            let along =
                |fraction: f64| self.interpolate(source + (end - source) * fraction, |node| self.slowness[node]);
            // Simpson's rule.
            let mean_slowness = (along(0.0) + 4.0 * along(0.5) + along(1.0)) / 6.0;
            let (distance, direction) = self.frame.range(source, end);
            if front.nodes[index].time == UNREACHED.time {
                front.reached.push(index as u32);
            }
            self.accept(index, mean_slowness, distance, direction * self.slowness[index], front);
        }
    }

    /// Makes a node known, and queues its neighbours at the times that its `gradient` (s/m) predicts.
    #[inline(always)]
    fn accept(&self, index: usize, mean_slowness: f64, distance: f64, gradient: Point, front: &mut Front) {
        let time = (mean_slowness * distance * self.buckets_per_second) as f32;
        front.wanted -= usize::from(front.nodes[index].state == State::Wanted);
        front.nodes[index] = Node { mean_slowness, time, state: State::Known };
        let Point { x: east, y: north } = gradient * (self.grid.step * self.buckets_per_second);
        let columns = self.grid.columns;
        for (neighbour, delay) in
            [(index - 1, -east), (index + 1, east), (index - columns, -north), (index + columns, north)]
        {
            let node = &mut front.nodes[neighbour];
            let predicted = time + delay as f32;
            // A node is queued again only when a clearly earlier front appears.
            if predicted + 2.0 < node.time && matches!(node.state, State::Open | State::Wanted) {
                if node.time == UNREACHED.time {
                    front.reached.push(neighbour as u32);
                }
                node.time = predicted;
                let bucket = (predicted as u32 as usize).clamp(front.now, front.now + self.buckets - 1);
                front.queue[bucket & (self.buckets - 1)].push(neighbour as u32);
            }
        }
    }

    /// Solves the upwind eikonal equation at one node from its known neighbours.
    fn solve_node(&self, index: u32, source: Point, front: &mut Front) {
        let (column, row) = (index % self.grid.columns as u32, index / self.grid.columns as u32);
        let point = self.grid.origin + Point::new(column.into(), row.into()) * self.grid.step;
        let (index, columns) = (index as usize, self.grid.columns);
        let (distance, direction) = self.frame.range(source, point);
        let steps = distance / self.grid.step;
        let slowness = self.slowness[index] / self.frame.scale(point);
        let east = front.upwind(index, 1, direction.x, steps);
        let north = front.upwind(index, columns, direction.y, steps);
        let east_alone = |east: Derivative| {
            let (solution, across) = front.solve_alone(east, columns, direction.y, steps, slowness);
            (solution, Point::new(east.at(solution), across))
        };
        let north_alone = |north: Derivative| {
            let (solution, across) = front.solve_alone(north, 1, direction.x, steps, slowness);
            (solution, Point::new(across, north.at(solution)))
        };
        let (solution, gradient) = match (east, north) {
            (Some(east), Some(north)) => match solve(east, north, slowness) {
                Some(solution) => (solution, Point::new(east.at(solution), north.at(solution))),
                None => std::cmp::min_by(east_alone(east), north_alone(north), |a, b| a.0.total_cmp(&b.0)),
            },
            (Some(east), None) => east_alone(east),
            (None, Some(north)) => north_alone(north),
            (None, None) => unreachable!("only a known neighbour queues a node"),
        };
        self.accept(index, solution, distance, gradient, front);
    }
}

impl Front {
    /// The derivative along the axis of `stride`, on which the distance has the derivative `direction`.
    #[inline(always)]
    fn upwind(&self, index: usize, stride: usize, direction: f64, steps: f64) -> Option<Derivative> {
        let time = |node: &Node| if node.state == State::Known { node.time } else { f32::INFINITY };
        let (near, far, sign) = if time(&self.nodes[index - stride]) <= time(&self.nodes[index + stride]) {
            (index - stride, index - 2 * stride, 1.0)
        } else {
            (index + stride, index + 2 * stride, -1.0)
        };
        let (near, behind) = (&self.nodes[near], &self.nodes[far]);
        if near.state != State::Known {
            return None;
        }
        let (weight, known) = if time(behind) <= near.time {
            (1.5, 2.0 * near.mean_slowness - 0.5 * behind.mean_slowness)
        } else {
            (1.0, near.mean_slowness)
        };
        Some(Derivative { gain: sign * direction + weight * steps, offset: known * steps, sign, far })
    }

    /// The mean slowness, and the time's derivative across the ray, where only one axis has an upwind neighbour.
    ///
    /// Such a node is near the time's minimum along the other axis. Taking that derivative as zero would cost an order
    /// of accuracy, so it is carried from further upwind, within the limit that nearness to the minimum sets.
    fn solve_alone(&self, along: Derivative, stride: usize, direction: f64, steps: f64, slowness: f64) -> (f64, f64) {
        let (before, after) = (self.nodes[along.far - stride], self.nodes[along.far + stride]);
        let bend = match (before.state, after.state) {
            (State::Known, State::Known) => {
                (after.mean_slowness - before.mean_slowness) / (after.mean_slowness + before.mean_slowness)
            }
            _ => 0.0,
        };
        let limit = 2.0 / steps + 4.0 / BUCKETS_PER_STEP;
        let across = (direction + steps * bend).clamp(-limit, limit);
        let solution = solve(along, Derivative { gain: across.abs(), offset: 0.0, ..along }, slowness)
            .unwrap_or((along.offset + slowness) / along.gain);
        (solution, across * solution)
    }
}

impl Derivative {
    /// Towards the east or the north (s/m).
    fn at(&self, mean_slowness: f64) -> f64 {
        self.sign * (self.gain * mean_slowness - self.offset)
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
