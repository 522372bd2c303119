use super::*;
use crate::survey::Frame;
use crate::synthetic::rays::{Front, Rays};

#[test]
fn a_constant_medium_is_exact_on_the_plane_and_on_the_earth() {
    for stations in [array(Layout::Random), array(Layout::Regular), continent()] {
        let model = model(ModelKind::Constant, 0.0, &stations);
        let simulator = Simulator::new(&stations, &model, 1.0, f64::INFINITY, &Default::default(), 0).unwrap();
        for source in [0, 17, 40, 80] {
            let picks = simulator.picks(source, &annulus(&stations, source, 1.0, 1e9)).unwrap();
            let velocity = picks.iter().map(|pick| stations.distance(source, pick.receiver) / f64::from(pick.time));
            // The rounding of a single-precision time.
            let error = largest(velocity.map(|velocity| velocity / 400.0 - 1.0));
            assert!(error < 2e-7, "{error}");
        }
    }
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
    let model = model(ModelKind::Checkerboard, 5.0, &stations);
    let rays = Rays::new(&model, stations.bounds(), Frame::Local).unwrap();
    let fine = Rays::on_grid(|point| model.velocity(point), stations.bounds().padded(900.0), 6.0, Frame::Local);
    let (mut front, mut fine_front, mut errors) = (Front::default(), Front::default(), Vec::new());
    for source in [300, 1111, 1500] {
        let from = stations.position(source);
        let sites = sites(&stations, &annulus(&stations, source, 800.0, 2400.0));
        let pairs = rays.mean_slowness(from, &sites, &mut front).into_iter().zip(fine.mean_slowness(
            from,
            &sites,
            &mut fine_front,
        ));
        errors.extend(pairs.zip(&sites).map(|((coarse, fine), site)| (coarse - fine) * site.distance(from)));
    }
    println!("checkerboard: RMS {:.2e} s, largest {:.2e} s", rms(&errors), largest(errors.clone()));
    assert!(rms(&errors) < 1e-3);
}
