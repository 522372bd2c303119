use super::{assert_near, model, on_threads};
use phasefront_core::depth::{
    DepthSettings, Layer, LocalCurves, ShearModel, ValhallLike, VolumeInversion, Waveguide, neighbourhood_search,
};
use phasefront_core::job::Unwatched;
use phasefront_core::random::Random;
use phasefront_core::statistics::mean;
use phasefront_core::survey::{Frame, Grid, Point, VelocityKind, VelocityMap, Volume, Wave};
use std::sync::LazyLock;

fn settings() -> DepthSettings {
    DepthSettings {
        water_depth: 70.0,
        radial_anisotropy: true,
        base_depth: Some(600.0),
        anisotropy_depth: Some(220.0),
        models: 500,
        ..DepthSettings::default()
    }
}

fn hybrid() -> DepthSettings {
    DepthSettings { channel: true, channel_depth: Some(185.0), channel_width: Some(45.0), ..settings() }
}

fn curves_of(maps: &[VelocityMap]) -> LocalCurves {
    LocalCurves::new(maps.iter().map(|map| (&Frame::Local, map)).collect()).unwrap()
}

/// With 2% noise.
static NOISY: LazyLock<(ValhallLike, VolumeInversion)> = LazyLock::new(|| {
    let truth = ValhallLike::new(24);
    let curves = curves_of(&truth.maps(2.0, 7, &Unwatched).unwrap());
    let found = VolumeInversion::run(&curves, &DepthSettings { lateral: true, ..hybrid() }, &Unwatched).unwrap();
    (truth, found)
});

fn smoothed(volume: &Volume, width: f64) -> Volume {
    let (grid, mut values) = (volume.grid, volume.values.clone());
    let weights: Vec<f32> = (-9..=9).map(|offset| (-0.5 * (f64::from(offset) / width).powi(2)).exp() as f32).collect();
    for (east, north) in [(1, 0), (0, 1)] {
        let before = values.clone();
        for cell in 0..grid.cell_count() {
            let near: Vec<_> = (-9..=9)
                .zip(&weights)
                .filter_map(|(step, weight)| Some((grid.neighbour(cell, step * east, step * north)?, weight)))
                .collect();
            let total: f32 = near.iter().map(|(_, weight)| *weight).sum();
            for start in (0..values.len()).step_by(grid.cell_count()) {
                values[start + cell] =
                    near.iter().map(|(other, weight)| before[start + other] * *weight).sum::<f32>() / total;
            }
        }
    }
    Volume { values, ..volume.clone() }
}

#[test]
fn lateral_constraints_cut_the_error_and_beat_the_best_smoothing() {
    let (truth, found) = &*NOISY;
    let [alone, together] =
        [&found.independent, found.constrained.as_ref().unwrap()].map(|model| model.volume(Layer::vs));
    let smoothing = [0.7, 1.0, 1.4, 2.0, 3.0].map(|width| truth.rms_error(&smoothed(&alone, width)));
    let [alone, together] = [&alone, &together].map(|volume| truth.rms_error(volume));
    println!("alone {alone:.1}, smoothed {smoothing:.1?}, together {together:.1} m/s");
    assert!(together < 0.7 * alone && smoothing.iter().all(|&smoothed| together < smoothed));
}

/// Compares every `step`th cell of 24 with the best of `models` by the neighbourhood algorithm.
fn assert_cells_fit_as_well_as(models: u32, step: usize) {
    let curves = curves_of(&ValhallLike::new(6).maps(2.0, 5, &Unwatched).unwrap());
    let found = VolumeInversion::run(&curves, &settings(), &Unwatched).unwrap();
    for (cell, column) in found.independent.columns.iter().enumerate().step_by(step) {
        let searched = neighbourhood_search(
            &found.shape,
            curves.points(cell),
            &DepthSettings { models, ..settings() },
            &Unwatched,
        );
        let (searched, own) = (searched.unwrap().misfit(), column.as_ref().unwrap().fit.misfit());
        println!("cell {cell}: {own:.5} against {searched:.5}");
        assert!(own < 1.002 * searched);
    }
}

#[test]
fn a_cell_fits_as_well_as_by_the_neighbourhood_algorithm() {
    assert_cells_fit_as_well_as(3000, 24);
}

#[test]
#[ignore = "takes over a minute"]
fn cells_fit_as_well_as_with_25_000_models() {
    assert_cells_fit_as_well_as(25_000, 3);
}

#[test]
fn uncertainties_are_of_the_size_of_the_errors() {
    let (truth, found) = &*NOISY;
    for model in [&found.independent, found.constrained.as_ref().unwrap()] {
        let level = model.depths.iter().position(|&depth| depth > 300.0).unwrap();
        let (vs, sigma) = (model.volume(Layer::vs), model.uncertainty());
        let score = |cell: usize| {
            (f64::from(vs.slice(level)[cell]) - truth.vs(cell, model.depths[level]))
                / f64::from(sigma.slice(level)[cell])
        };
        let spread = mean(&(0..model.grid.cell_count()).map(|cell| score(cell).powi(2)).collect::<Vec<_>>()).sqrt();
        println!("errors are {spread:.2} of the uncertainties");
        assert!((0.5..2.0).contains(&spread));
    }
}

#[test]
fn pseudo_p_is_the_scaled_velocity_at_the_two_way_time() {
    let model = &NOISY.1.independent;
    let (volume, column) = (model.pseudo_p(2.5), &model.columns[5].as_ref().unwrap().model);
    let at = |time: f64| f64::from(volume.slice(volume.levels.partition_point(|&level| level < time))[5]);
    assert_eq!(at(0.05), 1500.0);
    // Walk down in steps of 1 cm until the time of the thirtieth level is used up.
    let (mut time, mut depth) = (140.0 / 1500.0, 70.0);
    let velocity = |depth: f64| 2.5 * column.at(&[depth]).next().unwrap().vs();
    while time < volume.levels[30] {
        (time, depth) = (time + 0.02 / velocity(depth), depth + 0.01);
    }
    assert_near(at(volume.levels[30]), velocity(depth), 1e-6);
}

#[test]
fn the_channel_layer_goes_where_the_channel_is() {
    let truth = ValhallLike::new(16);
    let curves = curves_of(&truth.maps(0.05, 1, &Unwatched).unwrap());
    let found = VolumeInversion::run(&curves, &DepthSettings { channel: true, ..settings() }, &Unwatched).unwrap();
    let region = found.channel_region.unwrap();
    let from_axis = |cell: usize| (truth.grid.centre(cell).dot(Point::new(-0.6, 0.8)) + 2500.0).abs();
    let share = |is_taken: fn(f64) -> bool| {
        mean(
            &(0..region.len())
                .filter(|&cell| is_taken(from_axis(cell)))
                .map(|cell| f64::from(region[cell]))
                .collect::<Vec<_>>(),
        )
    };
    let (inside, outside) = (share(|distance| distance < 400.0), share(|distance| distance > 800.0));
    let depth = found.choices.0.iter().find(|choice| choice.setting == "channel_depth").unwrap().value;
    println!("{inside:.2} inside, {outside:.2} outside, at {depth:.0} m");
    assert!(inside > 0.9 && outside < 0.1 && (depth - 185.0).abs() < 30.0);
}

#[test]
fn gaps_stay_empty_and_threads_change_nothing() {
    let mut maps = ValhallLike::new(9).maps(2.0, 3, &Unwatched).unwrap();
    maps.iter_mut().skip(10).for_each(|map| map.count[4] = 0);
    maps[2].count[20] = 0;
    let (curves, settings) = (curves_of(&maps), DepthSettings { lateral: true, ..settings() });
    let [one, three] =
        [1, 3].map(|threads| on_threads(threads, || VolumeInversion::run(&curves, &settings, &Unwatched).unwrap()));
    let bits = |model: &ShearModel| {
        [model.volume(Layer::vs), model.uncertainty()]
            .map(|volume| volume.values.iter().map(|value| value.to_bits()).collect::<Vec<_>>())
    };
    assert!(bits(&one.independent) == bits(&three.independent));
    let together = one.constrained.unwrap();
    assert!(bits(&together) == bits(&three.constrained.unwrap()));
    assert!(together.columns[4].is_none() && together.columns[20].as_ref().unwrap().fit.predicted.len() == 17);
    assert!(one.warnings[0].contains("1 cells have fewer"), "{:?}", one.warnings);
}

#[test]
fn dipping_bedrock_is_followed_and_leaves_no_false_layers() {
    let grid = Grid { origin: Point::default(), step: 10.0, columns: 16, rows: 6 };
    let bedrock = |cell: usize| 8.0 + (cell % 16) as f64;
    let row = |thickness: f64, vs: f64| [thickness, 2.0 * vs, vs, 1740.0 * (vs / 500.0).powf(0.25)];
    let mut random = Random::new(2, 0);
    let map = |step: i32| {
        let mut map = VelocityMap::unresolved(0.04 * 1.25f64.powi(step), grid);
        for cell in 0..grid.cell_count() {
            let guide = Waveguide::new(&model(&[row(bedrock(cell), 200.0), row(0.0, 500.0)]), Wave::Rayleigh);
            let velocity = guide.velocity(map.period, 0, VelocityKind::Phase).unwrap();
            (map.sigma[cell], map.count[cell]) = (0.01 * velocity as f32, 1);
            map.velocity[cell] = (velocity * (1.0 + 0.01 * random.normal())) as f32;
        }
        map
    };
    let curves = curves_of(&(0..12).map(map).collect::<Vec<_>>());
    let settings = DepthSettings { lateral: true, models: 1000, ..DepthSettings::default() };
    let found = VolumeInversion::run(&curves, &settings, &Unwatched).unwrap();
    for model in [&found.independent, found.constrained.as_ref().unwrap()] {
        let (vs, sigma) = (model.volume(Layer::vs), model.uncertainty());
        let (mut misplaced, mut errors, mut covered) = (Vec::new(), Vec::new(), Vec::new());
        for cell in 0..grid.cell_count() {
            let at = |level: usize| f64::from(vs.slice(level)[cell]);
            let top = (0..model.depths.len()).find(|&level| at(level) > 350.0).unwrap();
            misplaced.push((model.depths[top] / bedrock(cell) - 1.0).abs());
            for (level, &depth) in model.depths.iter().enumerate().filter(|(_, depth)| **depth < 40.0) {
                let truth = if depth < bedrock(cell) { 200.0 } else { 500.0 };
                errors.push((at(level) / truth - 1.0).abs());
                covered.push(f64::from((at(level) - truth).abs() < 3.0 * f64::from(sigma.slice(level)[cell])));
            }
        }
        let [misplaced, error, covered] = [misplaced, errors, covered].map(|values| mean(&values));
        println!("bedrock misplaced by {misplaced:.3}, Vs off by {error:.3}, and within 3 sigma in {covered:.3}");
        // Any flat interface would be over 25% from this one on average.
        assert!(misplaced < 0.12 && error < 0.08 && covered > 0.85);
    }
}
