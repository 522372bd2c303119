//! The method at its plainest, as the reference for the tiled one: a dense spline for each source, and a mean.

use super::*;
use phasefront_core::settings::Choices;
use phasefront_core::synthetic::{Model, ModelSettings, Simulator};

/// Gauss and Jordan's elimination, on rows that end with their right-hand side.
fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    let size = rows.len();
    for column in 0..size {
        let largest = (column..size).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()));
        rows.swap(column, largest.unwrap());
        let pivot = rows[column].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(index, _)| *index != column) {
            let factor = row[column] / pivot[column];
            row[column..].iter_mut().zip(&pivot[column..]).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    (0..size).map(|index| rows[index][size] / rows[index][index]).collect()
}

/// The thin-plate spline through every one of `values`.
fn thin_plate(values: &[(Point, f64)]) -> impl Fn(Point) -> f64 {
    let basis = |at: Point| {
        let kernel = |r: f64| if r > 0.0 { r * r * r.ln() } else { 0.0 };
        values.iter().map(move |(site, _)| kernel(site.distance(at) / 1e3)).chain([1.0, at.x / 1e3, at.y / 1e3])
    };
    let mut rows: Vec<Vec<f64>> = values.iter().map(|&(site, value)| basis(site).chain([value]).collect()).collect();
    for term in values.len()..values.len() + 3 {
        rows.push(rows[..values.len()].iter().map(|row| row[term]).chain([0.0; 4]).collect());
    }
    let weights = solve(rows);
    move |at| basis(at).zip(&weights).map(|(term, weight)| term * weight).sum()
}

#[test]
fn the_tiles_lose_no_accuracy_against_a_dense_spline_for_each_source() {
    let grid_of = |side: usize, step: Point| {
        let middle = (side - 1) as f64 / 2.0;
        jittered(side, 9).into_iter().zip(0..).map(move |(site, index)| {
            let regular = Point::new((index % side) as f64 - middle, (index / side) as f64 - middle);
            site + Point::new(regular.x * (step.x - 100.0), regular.y * (step.y - 100.0))
        })
    };
    let even: Vec<Point> = jittered(20, 9);
    let cables: Vec<Point> = grid_of(36, Point::new(250.0, 55.0)).filter(|site| site.x.abs() < 1200.0).collect();
    for sites in [even, cables] {
        let stations = Stations::local(named(sites.clone())).unwrap();
        let board = ModelSettings { size: Some(900.0), ..ModelSettings::default() };
        let model = Model::new(&board, &stations, &mut Choices::default()).unwrap();
        let simulator = Simulator::new(&stations, &model, 0.75, f64::INFINITY, &Default::default(), 0).unwrap();
        let all: Vec<u32> = (0..sites.len() as u32).collect();
        let from = |source: u32| {
            let others: Vec<u32> = all.iter().copied().filter(|&other| other != source).collect();
            simulator.picks(source, &others).unwrap()
        };
        let picks = spread_order(&sites, &all, 12).into_iter().flat_map(from).collect();
        let picks = PeriodPicks { period: 0.75, picks };

        let settings = MapSettings {
            smoothing: Some(0.0),
            spline_order: Some(2),
            outlier_sigmas: Some(100.0),
            grid: Some(50.0),
            ..MapSettings::default()
        };
        let site = Site::new(&sites, Preset::Auto, &settings).unwrap();
        let problem =
            Problem { stations: &stations, site: &site, picks: &picks, preset: Preset::Auto, settings: &settings };
        let tomography = Tomography::prepare(&problem, &Unwatched).unwrap();
        let fast = tomography.stack(&[Method::Eikonal], &Unwatched, &|_| ()).unwrap().remove(0).map;

        // Which times are used, and which cells they reach, is not in question here.
        let mut slownesses = vec![Vec::new(); site.grid.cell_count()];
        for &source in tomography.sources() {
            let (origin, gather) = (sites[source as usize], tomography.gather(source));
            let cone = |at: Point| at.distance(origin) / 400.0;
            let known = gather.kept().map(|arrival| (sites[arrival.receiver() as usize], f64::from(arrival.time)));
            let residuals: Vec<(Point, f64)> = known.map(|(at, time)| (at, time - cone(at))).collect();
            let spline = thin_plate(&residuals);
            for wave in tomography.inspect(source).0 {
                let centre = site.grid.centre(wave.cell as usize);
                let time = |at: Point| cone(at) + spline(at);
                let slope = |step: Point| (time(centre + step) - time(centre - step)) / 0.2;
                slownesses[wave.cell as usize].push(slope(Point::new(0.1, 0.0)).hypot(slope(Point::new(0.0, 0.1))));
            }
        }
        let mut plain = fast.clone();
        for cell in fast.resolved_cells() {
            plain.velocity[cell] = mean(&slownesses[cell]).recip() as f32;
        }
        let [fast_error, plain_error] = [&fast, &plain].map(|map| rms_error(map, |at| model.velocity(at)));
        let apart = rms_error(&fast, |at| plain.velocity[site.grid.cell_at(at).unwrap()].into());
        println!("errors: {fast_error:.3} m/s tiled, {plain_error:.3} dense; {apart:.3} between them");
        // The checkerboard swings by 20 m/s each way.
        assert!(fast_error < 1.03 * plain_error && apart < 0.4, "{fast_error} {plain_error} {apart}");
    }
}
