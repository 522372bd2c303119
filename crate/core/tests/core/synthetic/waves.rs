use super::*;
use phasefront_core::survey::{Grid, Pick, Status};
use phasefront_fft::num_complex::Complex64;
use std::f64::consts::{FRAC_PI_4, PI, TAU};

fn simulator(stations: &Stations, model: &Model, period: f64, reach: f64) -> Simulator {
    let settings = SimulationSettings { physics: Physics::Waves, ..Default::default() };
    Simulator::new(stations, model, period, reach, &settings, 0).unwrap()
}

fn hankel(order: i32, radians: f64) -> Complex64 {
    Complex64::new(libm::jn(order, radians), libm::yn(order, radians))
}

/// The solution of the Helmholtz equation that a pick stands for, in a background of `wavenumber`.
fn wave(pick: &Pick, period: f64, wavenumber: f64) -> Complex64 {
    let amplitude = f64::from(pick.amplitude) / (8.0 * PI * wavenumber).sqrt();
    Complex64::from_polar(amplitude, TAU * f64::from(pick.time) / period + FRAC_PI_4)
}

/// The largest error in amplitude (as a fraction) and in phase (cycles) among ratios that should be 1.
fn misfit(label: &str, ratios: &[Complex64]) -> (f64, f64) {
    let amplitude = largest(ratios.iter().map(|ratio| ratio.norm() - 1.0));
    let phase = largest(ratios.iter().map(|ratio| ratio.arg() / TAU));
    println!("{label}: amplitude {:.3}%, phase {phase:.5} cycle", 100.0 * amplitude);
    (amplitude, phase)
}

/// The solver adds the background's wave in closed form, so a medium equal to the background would test nothing.
/// These differ from it everywhere: a brush far wider than the array changes the velocity.
#[test]
fn a_constant_medium_matches_the_hankel_function() {
    let stations = array(Layout::Random);
    for change in [0.0, -5.0, 5.0, -15.0, 15.0] {
        let strokes = vec![Stroke { path: vec![[0.0, 0.0]], width: 1e7, change }];
        let settings = ModelSettings { model: ModelKind::Painted, strokes, ..Default::default() };
        let model = Model::new(&settings, &stations, &mut Choices::default()).unwrap();
        let wavelength = 400.0 + 4.0 * change;
        let simulator = simulator(&stations, &model, 1.0, 6.0 * wavelength);
        let mut ratios = Vec::new();
        for source in 0..6 {
            for pick in
                simulator.picks(source, &annulus(&stations, source, 2.0 * wavelength, 6.0 * wavelength)).unwrap()
            {
                let cycles = stations.distance(source, pick.receiver) / wavelength;
                assert!((f64::from(pick.time) - cycles).abs() < 0.01, "{} cycles for {cycles}", pick.time);
                ratios.push(wave(&pick, 1.0, TAU / 400.0) / (Complex64::I / 4.0 * hankel(0, TAU * cycles)));
            }
        }
        let (amplitude, phase) = misfit(&format!("Hankel, {change}% from the background"), &ratios);
        assert!(amplitude < 0.01 && phase < 0.01);
    }
}

/// How much of the outgoing wave of `order` a round lens scatters, from Runge-Kutta steps along the radius to `edge`.
fn partial_wave(order: i32, wavenumber: impl Fn(f64) -> f64, edge: f64) -> Complex64 {
    // With t = ln r, Bessel's equation is R'' = (order^2 - k^2 r^2) R, and R starts as r^order.
    let slope = |t: f64, state: Point| {
        Point::new(state.y, (f64::from(order * order) - (wavenumber(t.exp()) * t.exp()).powi(2)) * state.x)
    };
    let (steps, span) = (4000, 9.0);
    let step = span / f64::from(steps);
    let state = (0..steps).fold(Point::new(1.0, order.into()), |state, index| {
        let t = edge.ln() - span + step * f64::from(index);
        let first = slope(t, state);
        let second = slope(t + step / 2.0, state + first * (step / 2.0));
        let third = slope(t + step / 2.0, state + second * (step / 2.0));
        let fourth = slope(t + step, state + third * step);
        state + (first + (second + third) * 2.0 + fourth) * (step / 6.0)
    });
    let radians = wavenumber(edge) * edge;
    let derivative = (hankel(order - 1, radians) - hankel(order + 1, radians)) * radians / 2.0;
    let mismatch = derivative * state.x - hankel(order, radians) * state.y;
    -mismatch.re / mismatch
}

#[test]
fn a_strong_lens_matches_its_series_of_partial_waves() {
    let stations = array(Layout::Random);
    let settings = ModelSettings { model: ModelKind::Lens, contrast: 30.0, size: Some(400.0), ..Default::default() };
    let model = Model::new(&settings, &stations, &mut Choices::default()).unwrap();
    let centre =
        stations.positions().iter().fold(Point::default(), |sum, &at| sum + at) * (1.0 / stations.len() as f64);
    let (wavenumber, edge) = (TAU / 400.0, 850.0);
    let profile = |radius: f64| TAU / model.velocity(centre + Point::new(radius, 0.0));
    let strengths: Vec<Complex64> = (0..18).map(|order| partial_wave(order, profile, edge)).collect();
    let outside: Vec<u32> =
        (0..stations.len() as u32).filter(|&at| stations.position(at).distance(centre) > edge).collect();
    let simulator = simulator(&stations, &model, 1.0, f64::INFINITY);
    let (mut ratios, mut strongest) = (Vec::new(), 0.0_f64);
    for (index, &source) in outside.iter().enumerate().take(3) {
        for pick in simulator.picks(source, &outside[index + 1..]).unwrap().iter().filter(|pick| pick.is_kept()) {
            let (from, to) = (stations.position(source) - centre, stations.position(pick.receiver) - centre);
            let term = |(order, strength): (i32, &Complex64)| {
                let turn = (f64::from(order) * (to.azimuth() - from.azimuth()).to_radians()).cos();
                let copies = if order == 0 { 1.0 } else { 2.0 };
                strength
                    * hankel(order, wavenumber * from.length())
                    * hankel(order, wavenumber * to.length())
                    * turn
                    * copies
            };
            let direct = hankel(0, wavenumber * from.distance(to));
            let scattered: Complex64 = (0..).zip(&strengths).map(term).sum();
            strongest = strongest.max((scattered / direct).norm());
            ratios.push(wave(pick, 1.0, wavenumber) / (Complex64::I / 4.0 * (direct + scattered)));
        }
    }
    let (amplitude, phase) = misfit("lens", &ratios);
    assert!(strongest > 1.0 && amplitude < 0.01 && phase < 0.002);
}

/// 1 / c^2 = |grad t|^2 - laplacian(A) / (A w^2), by fourth-order differences of the picks themselves.
#[test]
fn times_and_amplitudes_obey_the_helmholtz_identity() {
    let stations =
        ArraySettings { layout: Layout::Regular, spacing: Some(50.0), ..Default::default() }.stations(0).unwrap();
    let model = model(ModelKind::Checkerboard, 5.0, &stations);
    for period in [1.0, 1.5] {
        let source = 61 * 14 + 20;
        let picks = simulator(&stations, &model, period, f64::INFINITY)
            .picks(source, &annulus(&stations, 0, 0.0, 1e9))
            .unwrap();
        let (mut eikonal, mut helmholtz) = (Vec::new(), Vec::new());
        for station in annulus(&stations, source, 800.0 * period, 2400.0 * period) {
            let site = stations.position(station);
            if site.x.abs().max(site.y.abs()) > 1400.0 {
                continue;
            }
            let along_axes = |weights: [f64; 5], value: fn(&Pick) -> f32| {
                let line = |stride: usize| picks[station as usize - 2 * stride..].iter().step_by(stride);
                [1, 61].map(|stride| {
                    line(stride).zip(weights).map(|(pick, weight)| weight / 12.0 * f64::from(value(pick))).sum::<f64>()
                })
            };
            let gradient =
                along_axes([1.0, -8.0, 0.0, 8.0, -1.0], |pick| pick.time).map(|change| (change / 50.0).powi(2));
            let curvature = along_axes([-1.0, 16.0, -30.0, 16.0, -1.0], |pick| pick.amplitude);
            let amplitude = f64::from(picks[station as usize].amplitude);
            let term = (curvature[0] + curvature[1]) / amplitude / (50.0 * TAU / period).powi(2);
            eikonal.push((gradient[0] + gradient[1]).powf(-0.5) - model.velocity(site));
            helmholtz.push((gradient[0] + gradient[1] - term).powf(-0.5) - model.velocity(site));
        }
        println!("identity at {period} s: eikonal {:.2} m/s, Helmholtz {:.3} m/s", rms(&eikonal), rms(&helmholtz));
        assert!(rms(&eikonal) > 2.0 && rms(&helmholtz) < 0.2);
    }
}

/// Each source's wave at the next, over the next one's wave at it.
fn reciprocity(stations: &Stations, contrast: f64, sources: &[u32]) -> Vec<Complex64> {
    let simulator = simulator(stations, &model(ModelKind::Checkerboard, contrast, stations), 1.0, 2400.0);
    let picks: Vec<Vec<Pick>> = sources.iter().map(|&source| simulator.picks(source, sources).unwrap()).collect();
    let pairs = (0..sources.len()).flat_map(|first| (0..first).map(move |second| (first, second)));
    pairs
        .filter(|&(a, b)| picks[a][b].is_kept())
        .map(|(a, b)| wave(&picks[a][b], 1.0, 1.0) / wave(&picks[b][a], 1.0, 1.0))
        .collect()
}

#[test]
fn waves_are_reciprocal_even_at_high_contrast() {
    let (amplitude, phase) =
        misfit("reciprocity at 30%", &reciprocity(&array(Layout::Random), 30.0, &[0, 1, 2, 3, 4, 5]));
    assert!(amplitude < 0.005 && phase < 0.001);
}

/// Each source has its own window here, and loses a different part of what the distant model scatters back.
#[test]
fn windows_on_a_large_array_keep_waves_nearly_reciprocal() {
    let sources: Vec<u32> = (700..1500).step_by(43).collect();
    let (amplitude, phase) = misfit("reciprocity of windows", &reciprocity(&array(Layout::Valhall), 5.0, &sources));
    assert!(amplitude < 0.01 && phase < 0.01);
}

/// Its fast and slow parts nearly cancel in the solver's product, which stalls a few sources unless they restart.
#[test]
fn every_source_converges_in_the_scene() {
    let stations = array(Layout::Valhall);
    let simulator = simulator(&stations, &model(ModelKind::Scene, 5.0, &stations), 1.0, 2400.0);
    let all: Vec<u32> = (0..stations.len() as u32).collect();
    for source in phasefront_core::tomography::spread_order(stations.positions(), &all, 60) {
        assert!(simulator.picks(source, &[]).is_ok(), "source {source}");
    }
}

#[test]
fn whole_cycles_follow_the_rays_through_a_wide_lens() {
    let stations = array(Layout::Random);
    let settings = ModelSettings { model: ModelKind::Lens, contrast: 20.0, size: Some(4000.0), ..Default::default() };
    let model = Model::new(&settings, &stations, &mut Choices::default()).unwrap();
    let (period, receivers) = (0.6, annulus(&stations, 0, 500.0, 1e9));
    let rays =
        Simulator::new(&stations, &model, period, 1e9, &Default::default(), 0).unwrap().picks(0, &receivers).unwrap();
    let waves = simulator(&stations, &model, period, 1e9).picks(0, &receivers).unwrap();
    let delay = largest(rays.iter().map(|pick| f64::from(pick.time) - stations.distance(0, pick.receiver) / 400.0));
    let difference = largest(rays.iter().zip(&waves).map(|(ray, wave)| f64::from(ray.time - wave.time)));
    println!("wide lens: {:.1} cycles late, {:.4} from the rays", delay / period, difference / period);
    assert!(delay > 2.0 * period && difference < 0.02 * period);
}

#[test]
fn waves_travel_at_the_ground_velocity_on_the_earth() {
    let stations = continent();
    let settings = ModelSettings { model: ModelKind::Constant, velocity: 3500.0, ..Default::default() };
    let model = Model::new(&settings, &stations, &mut Choices::default()).unwrap();
    let picks = simulator(&stations, &model, 40.0, f64::INFINITY).picks(0, &annulus(&stations, 0, 3e5, 1e9)).unwrap();
    // Ignoring the projection's scale would cost about 0.1 cycle.
    assert!(
        largest(picks.iter().map(|pick| f64::from(pick.time) - stations.distance(0, pick.receiver) / 3500.0))
            < 0.005 * 40.0
    );
}

#[test]
fn the_displayed_field_passes_through_the_picks() {
    let stations = array(Layout::Regular);
    let model = model(ModelKind::Scene, 8.0, &stations);
    for physics in [Physics::Rays, Physics::Waves] {
        let settings = SimulationSettings { physics, ..Default::default() };
        let simulator = Simulator::new(&stations, &model, 1.0, f64::INFINITY, &settings, 0).unwrap();
        let field = simulator.field(100).unwrap();
        assert!(
            [&field.time, &field.real, &field.imaginary].iter().all(|part| part.iter().all(|value| value.is_finite()))
        );
        assert_eq!(field.grid, Grid { origin: Point::new(-1500.0, -1500.0), step: 25.0, columns: 121, rows: 121 });
        for pick in simulator.picks(100, &annulus(&stations, 100, 1.0, 1e9)).unwrap() {
            let cell = field.grid.cell_at(stations.position(pick.receiver)).unwrap();
            let shown = Complex64::new(field.real[cell].into(), field.imaginary[cell].into());
            assert!((field.time[cell] - pick.time).abs() < 1e-5);
            assert!((shown / wave(&pick, 1.0, 1.0 / (8.0 * PI)) - 1.0).norm() < 1e-4);
        }
    }
}

#[test]
fn what_is_out_of_reach_or_too_costly_is_refused() {
    let stations = array(Layout::Valhall);
    let model = model(ModelKind::Checkerboard, 5.0, &stations);
    let simulator = simulator(&stations, &model, 1.0, 2400.0);
    let statuses: Vec<Status> = simulator.picks(0, &[0, 20, 2319]).unwrap().iter().map(|pick| pick.status).collect();
    assert_eq!(statuses, [Status::TooNear, Status::Kept, Status::TooFar]);
    assert!(simulator.check_effort(2320).is_ok());
    assert!(simulator.check_effort(50_000).unwrap_err().to_string().contains("Use at most"));
    let settings = SimulationSettings { physics: Physics::Waves, ..Default::default() };
    for (period, advice) in [(0.01, "Lengthen the period"), (1000.0, "shorten the period")] {
        let error = Simulator::new(&stations, &model, period, f64::INFINITY, &settings, 0).err().unwrap();
        assert!(error.to_string().contains(advice), "{error}");
    }
}
