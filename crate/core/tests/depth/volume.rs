use crate::{assert_near, on_threads};
use phasefront_core::depth::{
    DepthSettings, Layer, LocalCurves, ShearModel, ValhallLike, VolumeInversion, neighbourhood_search,
};
use phasefront_core::job::Unwatched;
use phasefront_core::statistics::mean;
use phasefront_core::survey::{Frame, Point, VelocityMap, Volume};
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

fn curves_of(maps: &[VelocityMap]) -> LocalCurves {
    LocalCurves::new(maps.iter().map(|map| (&Frame::Local, map)).collect()).unwrap()
}

/// With 2% noise.
static NOISY: LazyLock<(ValhallLike, LocalCurves, VolumeInversion)> = LazyLock::new(|| {
    let truth = ValhallLike::new(36);
    let curves = curves_of(&truth.maps(2.0, 7, &Unwatched).unwrap());
    let found = VolumeInversion::run(&curves, &DepthSettings { lateral: true, ..settings() }, &Unwatched).unwrap();
    (truth, curves, found)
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
    let (truth, _, found) = &*NOISY;
    let [alone, together] =
        [&found.independent, found.constrained.as_ref().unwrap()].map(|model| model.volume(Layer::vs));
    let blurred = [0.7, 1.0, 1.4, 2.0, 3.0].map(|width| smoothed(&alone, width));
    for bottom in [590.0, found.depth_of_investigation] {
        let [alone, together] = [&alone, &together].map(|volume| truth.rms_error(volume, bottom));
        let smoothing = blurred.iter().map(|volume| truth.rms_error(volume, bottom)).fold(f64::INFINITY, f64::min);
        println!("to {bottom:.0} m: alone {alone:.1}, smoothed {smoothing:.1}, together {together:.1} m/s");
        assert!(together < 0.7 * alone && together < smoothing);
    }
}

#[test]
fn a_cell_fits_as_well_as_with_25_000_models() {
    let (_, curves, found) = &*NOISY;
    let cell = 400;
    let searched = neighbourhood_search(
        &found.shape,
        curves.points(cell),
        &DepthSettings { models: 25_000, ..settings() },
        &Unwatched,
    );
    let (searched, own) = (searched.unwrap().misfit(), found.independent.columns[cell].as_ref().unwrap().fit.misfit());
    assert!(own < 1.002 * searched, "{own} against {searched}");
}

#[test]
fn uncertainties_are_of_the_size_of_the_errors() {
    let (truth, _, found) = &*NOISY;
    for model in [&found.independent, found.constrained.as_ref().unwrap()] {
        let level = model.depths.iter().position(|&depth| depth > 300.0).unwrap();
        let (vs, sigma) = (model.volume(Layer::vs), model.uncertainty());
        let score = |cell: usize| {
            (f64::from(vs.slice(level)[cell]) - truth.model(cell).at(&model.depths).nth(level).unwrap().vs())
                / f64::from(sigma.slice(level)[cell])
        };
        let spread = mean(&(0..model.grid.cell_count()).map(|cell| score(cell).powi(2)).collect::<Vec<_>>()).sqrt();
        println!("errors are {spread:.2} of the uncertainties");
        assert!((0.5..2.0).contains(&spread));
    }
}

#[test]
fn pseudo_p_is_the_scaled_velocity_at_the_two_way_time() {
    let model = &NOISY.2.independent;
    let (volume, layers) = (model.pseudo_p(2.5), &model.columns[5].as_ref().unwrap().model.layers);
    let at = |time: f64| f64::from(volume.slice(volume.levels.partition_point(|&level| level < time))[5]);
    let to_tenth: f64 = layers[1..10].iter().map(|layer| 2.0 * layer.thickness / (2.5 * layer.vs())).sum();
    assert_eq!(at(0.05), 1500.0);
    assert_near(at(140.0 / 1500.0 + to_tenth), 2.5 * layers[10].vs(), 1e-6);
}

#[test]
fn the_channel_layer_goes_where_the_channel_is() {
    let truth = ValhallLike::new(20);
    let curves = curves_of(&truth.maps(0.3, 1, &Unwatched).unwrap());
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
