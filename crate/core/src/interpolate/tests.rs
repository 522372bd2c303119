use super::*;
use crate::random::Random;
use crate::survey::{Bounds, Grid, Point};
use std::io::Write;
use std::process::{Command, Stdio};

fn scattered(count: usize, seed: u64) -> Vec<Point> {
    let mut random = Random::new(seed, 0);
    (0..count).map(|_| Point::new(2000.0 * random.uniform(), 1500.0 * random.uniform())).collect()
}

fn cone(point: Point) -> f64 {
    point.distance(Point::new(-300.0, 400.0)) / 400.0 + 0.05 * (point.x / 200.0).sin()
}

/// `None` when GMT is not installed.
fn greenspline(points: &[Point], tension: f64, length: f64) -> Option<Vec<[f64; 3]>> {
    let folder = std::env::temp_dir().join(format!("phasefront-greenspline-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let nodes: String = scattered(60, 9).iter().map(|node| format!("{} {} 0\n", node.x, node.y)).collect();
    std::fs::write(folder.join("nodes"), nodes).unwrap();
    let spawned = Command::new("gmt")
        .args(["greenspline", "-Nnodes", "-Z1", &format!("-St{tension}/{length}"), "--FORMAT_FLOAT_OUT=%.15g"])
        .current_dir(&folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn();
    let output = spawned.ok().map(|mut gmt| {
        let rows: String = points.iter().map(|&point| format!("{} {} {}\n", point.x, point.y, cone(point))).collect();
        gmt.stdin.take().unwrap().write_all(rows.as_bytes()).unwrap();
        String::from_utf8(gmt.wait_with_output().unwrap().stdout).unwrap()
    });
    std::fs::remove_dir_all(&folder).unwrap();
    let row = |line: &str| {
        line.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>().try_into().unwrap()
    };
    Some(output?.lines().map(row).collect())
}

#[test]
fn the_spline_in_tension_matches_gmt_greenspline() {
    let points = scattered(80, 1);
    let values: Vec<f64> = points.iter().copied().map(cone).collect();
    for (tension, length) in [(0.07, 50.0), (0.01, 50.0), (0.5, 100.0), (0.9, 50.0)] {
        let Some(expected) = greenspline(&points, tension, length) else {
            assert!(std::env::var_os("PHASEFRONT_REQUIRE_TOOLS").is_none(), "gmt is not on PATH");
            return eprintln!("skipped: gmt is not on PATH");
        };
        assert_eq!(expected.len(), 60);
        let table = KernelTable::new(Kernel::in_tension(tension, length), 3000.0);
        let surface = Surface::through(&table, &points, &values).unwrap();
        let worst =
            expected.iter().map(|&[x, y, time]| (surface.value(Point::new(x, y)) - time).abs()).fold(0.0, f64::max);
        // GMT's K0 is a polynomial good to 1e-7, which the solve amplifies; the times span 5 s.
        assert!(worst < 2e-5, "tension {tension}: {worst} s");
    }
}

#[test]
fn damping_halves_the_wavelength_that_it_names() {
    let grid = Grid { origin: Point::new(-750.0, -750.0), step: 50.0, columns: 31, rows: 31 };
    let points: Vec<Point> = grid.centres().collect();
    let values: Vec<f64> = points.iter().map(|point| (std::f64::consts::TAU * point.x / 400.0).cos()).collect();
    for kernel in [Kernel::ThinPlate, Kernel::ThirdOrder, Kernel::Tension(0.01)] {
        let table = KernelTable::new(kernel, 3000.0);
        let surface = Surface::smoothing(&table, &points, &values, kernel.damping(400.0, 1.0 / 2500.0)).unwrap();
        // The closed form is for an endless, continuous array.
        assert!((surface.value(Point::default()) - 0.5).abs() < 0.01, "{kernel:?}");
    }
}

#[test]
fn a_patch_with_missing_values_equals_the_plain_spline_through_the_rest() {
    let points = scattered(120, 2);
    let targets = scattered(20, 3);
    let known: Vec<Point> = points.iter().copied().filter(|point| point.x > 600.0 && point.y % 7.0 < 5.0).collect();
    let values: Vec<f64> = known.iter().copied().map(cone).collect();
    for kernel in [Kernel::ThinPlate, Kernel::ThirdOrder] {
        let damping = kernel.damping(250.0, 4e-5);
        let table = KernelTable::new(kernel, 3000.0);
        let plain = Surface::smoothing(&table, &known, &values, damping).unwrap();
        let patch = Patch::new(kernel, damping, points.clone(), targets.iter().copied(), [Derivative::East]).unwrap();
        let mut fit = PatchScratch::default();
        patch
            .fit(points.iter().map(|point| if known.contains(point) { cone(*point) } else { f64::NAN }), &mut fit)
            .unwrap();
        for (index, (&target, value)) in targets.iter().zip(patch.values(targets.iter().copied(), &fit)).enumerate() {
            let step = Point::new(1.0, 0.0);
            let slope = (plain.value(target + step) - plain.value(target - step)) / 2.0;
            assert!((value - plain.value(target)).abs() < 1e-4, "{kernel:?}");
            assert!((patch.derivatives::<1>(index, &fit)[0] - slope).abs() < 1e-6, "{kernel:?}");
        }
    }
}

#[test]
fn cross_validation_smooths_noise_and_leaves_clean_values_alone() {
    let wavelengths = [0.0, 200.0, 400.0, 800.0];
    let dampings = wavelengths.map(|wavelength| Kernel::ThinPlate.damping(wavelength, 1e-4));
    let best = |noise: f64| {
        let sample = |seed: u64| {
            let (points, mut random) = (scattered(150, seed), Random::new(seed, 1));
            let values = points.iter().map(|point| (point.x / 400.0).sin() + noise * random.normal()).collect();
            Neighbourhood { points, values }
        };
        best_damping(&[1, 2, 3].map(sample), Kernel::ThinPlate, &dampings).unwrap().0
    };
    assert_eq!((best(0.0), best(0.3)), (0, 3));
}

#[test]
fn triangles_cover_the_inside_and_the_edges_but_no_wide_gap() {
    let square = |west: f64| [(0.0, 0.0), (4.0, 0.0), (0.0, 4.0), (4.0, 4.0)].map(|(x, y)| Point::new(x + west, y));
    let points = [square(0.0), square(20.0)].concat();
    let grid = Grid::covering(Bounds::around(&points).padded(3.0), 1.0);
    let covered = |max_side: f64| {
        let mut cells = std::collections::BTreeSet::new();
        Triangles::of(&points).visit_cells(&grid, max_side, |cell| cells.extend([cell]));
        cells.len()
    };
    assert_eq!((covered(6.0), covered(100.0)), (2 * 25, 25 * 5));
}
