use super::*;
use phasefront_core::survey::Grid;
use std::f64::consts::TAU;

fn automatic_size(stations: &Stations) -> f64 {
    let mut choices = Choices::default();
    Model::new(&ModelSettings::default(), stations, &mut choices).unwrap();
    choices.0[0].value
}

fn painted(strokes: Vec<Stroke>) -> phasefront_core::Result<Model> {
    let settings = ModelSettings { model: ModelKind::Painted, strokes, ..Default::default() };
    Model::new(&settings, &array(Layout::Cables), &mut Choices::default())
}

#[test]
fn the_default_is_the_papers_checkerboard_anchored_at_the_origin() {
    let stations = moved(&array(Layout::Regular), |site| site + Point::new(512_345.0, 6_200_123.0));
    let model = model(ModelKind::Checkerboard, 5.0, &stations);
    for &site in stations.positions() {
        let expected = 400.0 + 20.0 * (TAU * site.x / 800.0).cos() * (TAU * site.y / 800.0).cos();
        assert!((model.velocity(site) - expected).abs() < 1e-8);
    }
}

#[test]
fn the_automatic_size_follows_the_array() {
    for layout in [Layout::Valhall, Layout::Cables, Layout::Regular, Layout::Random] {
        let stations = array(layout);
        assert_eq!(automatic_size(&stations), 800.0);
        assert_eq!(automatic_size(&moved(&stations, |site| site.rotated(41.0) + Point::new(5e5, 6e6))), 800.0);
        assert_eq!(automatic_size(&moved(&stations, |site| site * (1.0 / 16.0))), 50.0);
        assert_eq!(automatic_size(&moved(&stations, |site| site * 512.0)), 410e3);
    }
}

#[test]
fn the_benchmark_layout_gets_the_papers_size() {
    let Some(layout) = phasefront_testing::data("layouts/valhall-like.csv") else { return };
    let table = std::fs::read_to_string(layout).unwrap();
    let station = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        (cells[0].into(), Point::new(cells[1].parse().unwrap(), cells[2].parse().unwrap()))
    };
    assert_eq!(automatic_size(&Stations::local(table.lines().skip(1).map(station).collect()).unwrap()), 800.0);
}

#[test]
fn features_lie_on_the_array_and_keep_within_their_contrast() {
    let centre = Point::new(7e4, -3e5);
    let stations = moved(&array(Layout::Regular), |site| site + centre);
    let lens = model(ModelKind::Lens, 10.0, &stations);
    assert!((lens.velocity(centre) - 360.0).abs() < 1e-6);
    assert!((lens.velocity(centre + Point::new(0.0, 400.0)) - 380.0).abs() < 1e-6);
    for (kind, fastest) in [(ModelKind::Channel, 399.9), (ModelKind::Scene, 430.0)] {
        let field = model(kind, 10.0, &stations).field(&Grid::covering(stations.bounds(), 25.0));
        assert!(field.iter().all(|velocity| (360.0..=440.0).contains(velocity)));
        assert!(field.iter().any(|&velocity| velocity < 365.0) && field.iter().any(|&velocity| velocity > fastest));
    }
}

#[test]
fn the_angle_turns_the_model_clockwise() {
    let stations = array(Layout::Regular);
    let upright = model(ModelKind::Scene, 5.0, &stations);
    let settings = ModelSettings { model: ModelKind::Scene, angle: 25.0, ..Default::default() };
    let turned = Model::new(&settings, &stations, &mut Choices::default()).unwrap();
    let differences =
        stations.positions().iter().map(|&site| turned.velocity(site.rotated(25.0)) - upright.velocity(site));
    assert!(largest(differences) < 1e-9);
}

#[test]
fn later_strokes_cover_earlier_ones() {
    let line = Stroke { path: vec![[0.0, 0.0], [1000.0, 0.0], [1000.0, 0.0]], width: 100.0, change: -10.0 };
    let dab = Stroke { path: vec![[900.0, 0.0]], width: 50.0, change: 20.0 };
    let model = painted(vec![line, dab.clone()]).unwrap();
    for (x, y, expected) in [(300.0, 0.0, 360.0), (300.0, 50.0, 380.0), (-50.0, 0.0, 380.0), (900.0, 0.0, 480.0)] {
        assert!((model.velocity(Point::new(x, y)) - expected).abs() < 1e-9);
    }
    assert!(painted(vec![dab.clone(); MAX_STROKES + 1]).is_err());
    assert!(painted(vec![Stroke { path: vec![[0.0; 2]; MAX_STROKE_POINTS + 1], ..dab }]).is_err());
    assert!(painted(vec![Stroke { path: vec![[f64::NAN, 0.0]], ..dab }]).is_err());
    assert!(painted(vec![Stroke { change: -100.0, ..dab }]).is_err());
}

#[test]
fn a_supplied_field_gives_the_picks_of_the_model_that_it_sampled() {
    let stations = array(Layout::Random);
    let model = model(ModelKind::Checkerboard, 5.0, &stations);
    let grid = Grid::covering(stations.bounds().padded(1200.0), 50.0);
    let sampled = Model::from_field(grid, &model.field(&grid)).unwrap();
    let receivers = annulus(&stations, 0, 800.0, 2400.0);
    for physics in [Physics::Rays, Physics::Waves] {
        let settings = SimulationSettings { physics, ..Default::default() };
        let [direct, through_field] = [&model, &sampled].map(|model| {
            Simulator::new(&stations, model, 1.0, 2400.0, &settings, 0).unwrap().picks(0, &receivers).unwrap()
        });
        let errors: Vec<f64> = direct.iter().zip(through_field).map(|(a, b)| f64::from(a.time - b.time)).collect();
        assert!(rms(&errors) < 1e-3);
    }
}

#[test]
fn gaps_in_a_supplied_field_take_after_their_neighbours() {
    let grid = Grid { origin: Point::default(), step: 10.0, columns: 5, rows: 1 };
    let model = Model::from_field(grid, &[f32::NAN, 100.0, f32::NAN, 400.0, f32::NAN]).unwrap();
    assert_eq!(model.field(&grid), [100.0, 100.0, 200.0, 400.0, 400.0]);
    assert!((model.velocity(Point::new(1e6, -1e6)) - 400.0).abs() < 1e-9);
    for bad in [f32::NAN, 0.0, -1.0, f32::INFINITY] {
        assert!(Model::from_field(grid, &[bad; 5]).is_err());
    }
    assert!(Model::from_field(grid, &[400.0; 4]).is_err());
}
