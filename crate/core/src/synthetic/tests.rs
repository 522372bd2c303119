//! The marching of rays, on grids that only this module can choose.

use super::rays::{Front, Rays};
use super::{ArraySettings, Layout, Model};
use crate::settings::Choices;
use crate::statistics::mean;
use crate::survey::{Frame, Point, Stations};

fn array(layout: Layout) -> Stations {
    ArraySettings { layout, ..Default::default() }.stations(1).unwrap()
}

fn largest(errors: impl Iterator<Item = f64>) -> f64 {
    errors.map(f64::abs).max_by(f64::total_cmp).unwrap()
}

#[test]
fn a_linear_gradient_matches_its_closed_form_to_second_order() {
    let stations = array(Layout::Random);
    let gradient = Point::new(0.03, 0.04);
    let velocity = |point: Point| 400.0 + gradient.dot(point);
    let error_from = |source: Point, step: f64| {
        let rays = Rays::on_grid(velocity, stations.bounds().padded(600.0), step, Frame::Local);
        let slowness = rays.mean_slowness(source, stations.positions(), &mut Front::default());
        largest(stations.positions().iter().zip(slowness).map(|(&site, slowness)| {
            let distance = site.distance(source);
            let stretch = (gradient.length() * distance).powi(2) / (2.0 * velocity(source) * velocity(site));
            slowness * distance - (1.0 + stretch).acosh() / gradient.length()
        }))
    };
    // The error depends on where in its cell the source lies.
    let error = |step: f64| largest(stations.positions()[..8].iter().map(|&source| error_from(source, step)));
    let (coarse, fine) = (error(66.0), error(33.0));
    println!("linear gradient: {coarse:.2e} s at 66 m, {fine:.2e} s at 33 m");
    assert!(fine < 1e-4 && coarse > 3.0 * fine);
}

#[test]
fn checkerboard_times_agree_with_a_much_finer_grid() {
    let stations = array(Layout::Valhall);
    let model = Model::new(&Default::default(), &stations, &mut Choices::default()).unwrap();
    let rays = Rays::new(&model, stations.bounds(), Frame::Local).unwrap();
    let fine = Rays::on_grid(|point| model.velocity(point), stations.bounds().padded(900.0), 6.0, Frame::Local);
    let (mut front, mut fine_front, mut errors) = (Front::default(), Front::default(), Vec::new());
    for source in [300, 1111, 1500] {
        let from = stations.position(source);
        let mut sites = stations.positions().to_vec();
        sites.retain(|site| (800.0..=2400.0).contains(&site.distance(from)));
        let pairs = rays.mean_slowness(from, &sites, &mut front).into_iter().zip(fine.mean_slowness(
            from,
            &sites,
            &mut fine_front,
        ));
        errors.extend(pairs.zip(&sites).map(|((coarse, fine), site)| (coarse - fine) * site.distance(from)));
    }
    let rms = mean(&errors.iter().map(|error| error * error).collect::<Vec<_>>()).sqrt();
    println!("checkerboard: RMS {rms:.2e} s, largest {:.2e} s", largest(errors.into_iter()));
    assert!(rms < 1e-3);
}
