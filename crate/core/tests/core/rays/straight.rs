//! The ray operator and its inversion.

use super::support::*;
use phasefront_core::random::Random;
use phasefront_core::statistics::correlation;
use phasefront_core::survey::{Attribute, Frame, Grid, LonLat, PeriodPicks, Point, Projection, Stations, VelocityMap};
use phasefront_core::tomography::Counted;
use phasefront_core::tomography::straight::{Lanes, RayOperator, test_pattern};
use phasefront_testing::{python, scratch, seeded};
use proptest::prelude::*;
use serde_json::json;
use std::fmt::Write;

const GRID: Grid = Grid { origin: Point::new(-1e6, -1e6), step: 5e4, columns: 41, rows: 41 };

fn frames() -> [Frame; 2] {
    [Frame::Local, Frame::Geographic(Projection::centred_on(LonLat { lon: 200.0, lat: 60.0 }))]
}

fn rays() -> impl Strategy<Value = Vec<[Point; 2]>> {
    // Some ends lie on the edges and the centres of cells, so that rays run along them.
    let coordinate = || prop_oneof![-9e5..9e5, (-4..4).prop_map(|step| 2.5e4 * f64::from(step))];
    let point = move || (coordinate(), coordinate()).prop_map(|(x, y)| Point::new(x, y));
    prop::collection::vec([point(), point()], 1..60)
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn the_operator_passes_the_adjoint_test(rays in rays(), copies in 1..120usize, seed: u64) {
        let (rays, mut random) = (rays.repeat(copies), Random::new(seed, 0));
        let mut draw = |count: usize| -> Vec<Lanes> {
            (0..count).map(|_| std::array::from_fn(|_| random.uniform() as f32 - 0.5)).collect()
        };
        let (model, data) = (draw(GRID.cell_count()), draw(rays.len()));
        let dot = |a: &[Lanes], b: &[Lanes]| -> f64 {
            a.as_flattened().iter().zip(b.as_flattened()).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
        };
        for frame in frames() {
            let operator = RayOperator::new(&GRID, &frame, &rays);
            let (times, image) = (operator.forward(&model), operator.adjoint(&|ray| Some(data[ray])));
            let size = (dot(&times, &times) * dot(&data, &data)).sqrt();
            prop_assert!((dot(&times, &data) - dot(&model, &image)).abs() <= 1e-6 * size);
        }
    }

    /// A ray's length is the distance on the ground, and its centre of mass lies on the great circle.
    #[test]
    fn rays_follow_the_shortest_path(rays in rays()) {
        let place = |centre: Point| [1.0, (centre.x / GRID.step) as f32, (centre.y / GRID.step) as f32, 0.0, 0.0, 0.0, 0.0, 0.0];
        let model: Vec<Lanes> = GRID.centres().map(place).collect();
        for frame in frames() {
            for (&[from, to], sums) in rays.iter().zip(RayOperator::new(&GRID, &frame, &rays).forward(&model)) {
                let distance = frame.range(from, to).0 / GRID.step;
                prop_assert!((f64::from(sums[0]) - distance).abs() <= 1e-4 * distance + 1e-4);
                if frame != Frame::Local && distance > 20.0 {
                    // On the map, the arc's centre of mass is two thirds of the way from the chord to its middle.
                    let (middle, side) = ((from + to) * 0.5, (to - from).rotated(90.0) * from.distance(to).recip());
                    let detour = |offset: &f64| [from, to].map(|end| frame.range(end, middle + side * *offset).0).iter().sum::<f64>();
                    let offsets = (-100..=100).map(|step| 300.0 * f64::from(step));
                    let sag = offsets.min_by(|a, b| detour(a).total_cmp(&detour(b))).unwrap();
                    let centre = Point::new(sums[1].into(), sums[2].into()) * (GRID.step / f64::from(sums[0]));
                    let is_oblique = side.x.abs().min(side.y.abs()) > 0.2;
                    prop_assert!(!is_oblique || ((centre - middle).dot(side) - sag * 2.0 / 3.0).abs() < 0.05 * GRID.step);
                }
            }
        }
    }
}

/// A slowness of 1 + 0.05 cos(k x) cos(k y), over [`VELOCITY`].
fn slowness(point: Point, size: f64) -> f64 {
    (1.0 + test_pattern(point, size) / 100.0) / VELOCITY
}

/// Its integral along each pair's straight line, in closed form, with `noise` (s).
fn board_picks(stations: &Stations, size: f64, noise: f64, seed: u64) -> PeriodPicks {
    let mut random = Random::new(seed, 0);
    picks(&pairs(stations), 0.5, &mut |a, b| {
        let (from, to) = (stations.position(a), stations.position(b));
        let wave = |sign: f64| {
            let [first, last] = [from, to].map(|end| std::f64::consts::TAU * (end.x + sign * end.y) / size);
            if (last - first).abs() < 1e-9 { first.cos() } else { (last.sin() - first.sin()) / (last - first) }
        };
        from.distance(to) * (1.0 + 0.025 * (wave(1.0) + wave(-1.0))) / VELOCITY + noise * random.normal()
    })
}

fn errors(map: &VelocityMap, size: f64) -> Vec<f64> {
    map.resolved_cells()
        .map(|cell| f64::from(map.velocity[cell]) - slowness(map.grid.centre(cell), size).recip())
        .collect()
}

#[test]
fn the_solution_is_that_of_scipys_lsqr() {
    let (stations, folder) = (square(10), scratch("straight-rays"));
    let picks = board_picks(&stations, 900.0, 0.01, 1);
    let settings =
        json!({ "method": "straight", "grid": 75, "ray_smoothing": 400, "min_distance": 0, "worst_misfits": 0 });
    let (map, _) = map(&stations, &picks, settings);
    let mut rows = String::new();
    for pick in &picks.picks {
        let [from, to] = [pick.source, pick.receiver].map(|station| stations.position(station));
        writeln!(rows, "{},{},{},{},{}", from.x, from.y, to.x, to.y, pick.time).unwrap();
    }
    std::fs::write(folder.join("rays.csv"), rows).unwrap();
    let problem = json!({ "grid": map.grid, "smoothing": 400, "tolerance": 1e-10 });
    std::fs::write(folder.join("problem.json"), problem.to_string()).unwrap();
    let Some(theirs) = python("straight_rays.py", &folder) else { return };
    let difference = |cell: usize| f64::from(map.velocity[cell]) - theirs["velocity"][cell].as_f64().unwrap();
    let differences: Vec<f64> = map.resolved_cells().map(difference).collect();
    println!("{} cells differ by {:.4} m/s RMS", differences.len(), rms(&differences));
    // The anomalies are of 20 m/s.
    assert!(differences.len() > 300 && rms(&differences) < 0.05 && largest(differences) < 0.3);
}

#[test]
fn a_checkerboard_is_recovered_and_the_second_pass_removes_wrong_picks() {
    let stations = square(12);
    let mut picks = board_picks(&stations, 1000.0, 0.005, 1);
    picks.picks.iter_mut().step_by(53).for_each(|pick| pick.time += 0.5);
    let run = |share: f64| map(&stations, &picks, json!({ "method": "straight", "grid": 50, "worst_misfits": share }));
    let ((map, report), (spoilt, _)) = (run(2.5), run(0.0));
    let (error, spoilt) = (rms(&errors(&map, 1000.0)), rms(&errors(&spoilt, 1000.0)));
    println!("{error:.2} m/s, and {spoilt:.2} m/s with the wrong picks");
    assert!(error < 1.0 && spoilt > 3.0 * error);
    assert!((report.trade_off[0].misfit / 0.005 - 1.0).abs() < 0.15, "{:?}", report.trade_off[0]);
    assert!(report.trade_off[1..].is_sorted_by(|a, b| a.misfit < b.misfit && a.roughness > b.roughness));

    let size = report.choices.value("checkerboard_size").unwrap();
    let pattern: Vec<f64> = map.resolved_cells().map(|cell| test_pattern(map.grid.centre(cell), size)).collect();
    assert!(correlation(&attribute(&map, Attribute::Checkerboard), &pattern) > 0.9);
}

#[test]
fn the_smoothing_halves_its_wavelength_and_the_residual_shows_what_it_hid() {
    let stations = square(14);
    // The product of two cosines is two waves along the diagonals.
    let (size, settings) =
        (500.0 * 2f64.sqrt(), json!({ "method": "straight", "grid": 50, "ray_smoothing": 500, "worst_misfits": 0 }));
    let (map, report) = map(&stations, &board_picks(&stations, size, 0.0, 0), settings);
    let truth: Vec<f64> =
        map.resolved_cells().map(|cell| slowness(map.grid.centre(cell), size).recip() - VELOCITY).collect();
    let found = values(&map, &map.velocity).into_iter().map(|velocity| velocity - VELOCITY);
    let gain =
        found.zip(&truth).map(|(found, truth)| found * truth).sum::<f64>() / truth.iter().map(|a| a * a).sum::<f64>();
    assert!((gain - 0.5).abs() < 0.1, "{gain}");
    // At the edge, a cell's few rays say more about the rest of their paths than about the cell.
    let cells = map.resolved_cells().zip(attribute(&map, Attribute::Residual).into_iter().zip(truth));
    let inner = cells.filter(|&(cell, _)| map.grid.centre(cell).length() < 800.0);
    let (residual, truth): (Vec<f64>, Vec<f64>) = inner.map(|(_, values)| values).unzip();
    assert!(correlation(&residual, &truth) > 0.7, "{}", correlation(&residual, &truth));

    let distances = pairs(&stations).into_iter().map(|(a, b)| stations.distance(a, b));
    let near = report.choices.value("min_distance").unwrap();
    let covered = attribute(&map, Attribute::RayLength).iter().sum::<f64>();
    assert!((covered / distances.filter(|&distance| distance >= near).sum::<f64>() - 1.0).abs() < 1e-3);
}

/// These boards are steepest at the array's edge, where the regularisation flattens them: the worst case for the rim.
#[test]
fn the_uncertainty_is_the_size_of_the_error_within_dense_and_sparse_arrays() {
    for (side, size, noise) in [(12, 1200.0, 0.03), (5, 1000.0, 0.01)] {
        let (stations, inside) = (square(side), 75.0 * (f64::from(side) - 2.5));
        let (mut all_errors, mut sigmas): ([Vec<f64>; 2], [Vec<f64>; 2]) = Default::default();
        for seed in 0..3 {
            let settings = json!({ "method": "straight", "grid": 5.0 * f64::from(side) });
            let (map, _) = map(&stations, &board_picks(&stations, size, noise, seed), settings);
            for (cell, error) in map.resolved_cells().zip(errors(&map, size)) {
                let Point { x, y } = map.grid.centre(cell);
                let zone = usize::from(x.abs().max(y.abs()) > inside);
                all_errors[zone].push(error);
                sigmas[zone].push(map.sigma[cell].into());
            }
        }
        let [within, rim] = [0, 1].map(|zone| rms(&all_errors[zone]) / rms(&sigmas[zone]));
        println!("{side} by {side}: the error is {within:.2} of sigma within, and {rim:.2} on the rim");
        assert!((0.5..1.5).contains(&within) && rim < 2.5);
    }
}

#[test]
fn threads_and_the_order_of_the_stations_change_no_bit() {
    let stations = square(11);
    let picks = board_picks(&stations, 900.0, 0.01, 1);
    let last = stations.len() as u32 - 1;
    let backwards = (0..=last).rev().map(|station| (stations.name(station).into(), stations.position(station)));
    let (backwards, mut renumbered) = (Stations::local(backwards.collect()).unwrap(), picks.clone());
    renumbered
        .picks
        .iter_mut()
        .for_each(|pick| (pick.source, pick.receiver) = (last - pick.source, last - pick.receiver));
    let settings = json!({ "method": "straight", "grid": 100, "max_pairs": 6000 });
    let original = bits_on(1, &|| map(&stations, &picks, settings.clone()).0);
    assert!(original == bits_on(3, &|| map(&backwards, &renumbered, settings.clone()).0));
}

#[test]
fn the_best_pairs_are_kept_and_too_few_give_an_empty_map() {
    let stations = square(8);
    let mut picks = picks(&pairs(&stations), 0.1, &mut |a, b| stations.distance(a, b) / VELOCITY);
    for (index, pick) in picks.picks.iter_mut().enumerate() {
        (pick.snr, pick.time) = if index % 2 == 0 { (9.0, pick.time) } else { (3.0, 1.5 * pick.time) };
    }
    let (best, report) = map(&stations, &picks, json!({ "method": "straight", "grid": 75, "max_pairs": 1000 }));
    assert!(largest(values(&best, &best.velocity).into_iter().map(|found| found - VELOCITY)) < 0.01);
    let lost: u32 = report.losses.iter().filter(|loss| loss.counted == Counted::Pairs).map(|loss| loss.count).sum();
    assert_eq!((report.pairs, lost as usize), (975, picks.picks.len() - 975));

    for count in [3, 0] {
        picks.picks.truncate(count);
        assert_eq!(map(&stations, &picks, json!({ "method": "straight" })).0.resolved_cells().count(), 0);
    }
}

#[test]
fn a_station_with_a_wrong_clock_is_left_out_of_a_sparse_array() {
    let stations = square(5);
    let late = |station: u32| if station == 7 { 0.2 } else { 0.0 };
    let time = &mut |a, b| stations.distance(a, b) / VELOCITY + late(b) - late(a);
    let (found, report) =
        map(&stations, &picks(&pairs(&stations), 0.2, time), json!({ "method": "straight", "grid": 50 }));
    assert_eq!(report.screening.faults.iter().map(|fault| fault.station).collect::<Vec<_>>(), [7]);
    assert!(largest(values(&found, &found.velocity).into_iter().map(|found| found - VELOCITY)) < 0.1);
}
