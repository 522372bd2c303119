use super::{assert_near, model, on_threads};
use phasefront_core::depth::{DepthSettings, Ensemble, FTest, Fit, Inversion, Layer, LayeredModel, Role, Waveguide};
use phasefront_core::job::Unwatched;
use phasefront_core::random::Random;
use phasefront_core::survey::Wave::{Love, Rayleigh};
use phasefront_core::survey::{Branch, CurvePoint, VelocityKind};

/// A power law under 70 m of water, in other layers than the inversion's, with the anisotropy above and below 220 m.
fn sediment([shallow, deep]: [f64; 2], below: &[[f64; 2]]) -> LayeredModel {
    let mud = |thickness: f64, vs: f64| {
        let vp = 1.16 * vs + 1360.0;
        Layer { thickness, vp, vsv: vs, vsh: vs, density: 1740.0 * (vp / 1e3).powf(0.25) }
    };
    let mut layers = vec![Layer::water(70.0)];
    for (top, thickness, anisotropy) in [(70.0, 15.0, shallow), (220.0, 38.0, deep)] {
        let vs = |index: u8| {
            350.0 * ((top + (f64::from(index) + 0.5) * thickness + 1.0).powf(0.16) - 71f64.powf(0.16) + 1.0)
        };
        layers.extend((0..10).map(|index| mud(thickness, vs(index)).with_anisotropy(anisotropy)));
    }
    layers.extend(below.iter().map(|&[thickness, vs]| mud(thickness, vs)));
    LayeredModel { layers, spherical: false }
}

/// Each curve is a branch, a first and a last period, and a count. `noise` is relative.
fn measured(model: &LayeredModel, curves: &[(Branch, f64, f64, u32)], noise: f64, seed: u64) -> Vec<CurvePoint> {
    let (mut random, mut points) = (Random::new(seed, 0), Vec::new());
    for &(branch, first, last, count) in curves {
        let guide = Waveguide::new(model, branch.wave);
        for period in (0..count).map(|step| first * (last / first).powf(f64::from(step) / f64::from(count - 1))) {
            let exact = guide.velocity(period, branch.mode, branch.kind).unwrap();
            points.push(CurvePoint {
                branch,
                period,
                velocity: exact * (1.0 + noise * random.normal()),
                sigma: Some(noise * exact),
            });
        }
    }
    points
}

const SCHOLTE: Branch = Branch::phase(Rayleigh, 0);

#[test]
fn anisotropy_is_the_difference_over_the_voigt_average() {
    let layer = Layer { vsh: 600.0, ..model(&[[1.0, 2000.0, 500.0, 2000.0]]).layers[0] };
    assert_near(layer.vs(), 535.412_613, 1e-8);
    assert_near(layer.with_anisotropy(1e4 / 535.412_613).vsh, 600.0, 1e-8);
}

#[test]
fn planted_anisotropy_comes_back_within_two_points() {
    let curves = [(SCHOLTE, 0.6, 2.0, 10), (Branch::phase(Love, 0), 0.6, 2.0, 10)];
    let points = measured(&sediment([-10.0, 15.0], &[[0.0, 900.0]]), &curves, 0.001, 1);
    let settings =
        DepthSettings { water_depth: 70.0, radial_anisotropy: true, models: 500, ..DepthSettings::default() };
    let found = Inversion::run(points, &settings, &Unwatched).unwrap();
    let [shallow, deep] =
        [Role::ShallowAnisotropy, Role::DeepAnisotropy].map(|role| found.shape.value(role, &found.best).unwrap());
    println!("anisotropy {shallow:.2} and {deep:.2}");
    assert!((shallow + 10.0).abs() < 2.0 && (deep - 15.0).abs() < 2.0);
    assert!(found.tests.len() == 2 && found.tests.iter().all(|test| test.p_value < 1e-4), "{:?}", found.tests);
    assert_eq!(found.warnings, [""; 0]);
}

#[test]
fn the_overtone_narrows_the_uncertainty_below_600_m() {
    let truth = sediment([0.0; 2], &[[350.0, 800.0], [0.0, 1100.0]]);
    let points = measured(&truth, &[(SCHOLTE, 0.55, 1.75, 10), (Branch::phase(Rayleigh, 1), 0.7, 1.6, 8)], 0.005, 2);
    let settings = DepthSettings {
        water_depth: 70.0,
        base_depth: Some(600.0),
        deep_layer: true,
        models: 1000,
        ..DepthSettings::default()
    };
    let found = Inversion::run(points, &settings, &Unwatched).unwrap();
    let (alone, reach) = found.without_overtones(&settings, &Unwatched).unwrap().unwrap();
    let band = |ensemble: &Ensemble| ensemble.band(&[700.0], Layer::vs)[0];
    let ([low, high], [lowest, highest]) = (band(&found.ensemble), band(&alone));
    println!(
        "{low:.0} to {high:.0} against {lowest:.0} to {highest:.0}; reach {:.0} against {reach:.0}",
        found.depth_of_investigation
    );
    assert!(high - low < 0.5 * (highest - lowest) && (low..high).contains(&800.0));
    assert!(found.depth_of_investigation > 1.3 * reach);
}

fn land_site() -> LayeredModel {
    model(&[[8.0, 400.0, 200.0, 1384.0], [0.0, 1000.0, 500.0, 1740.0]])
}

#[test]
fn intervals_of_90_per_cent_hold_the_truth_about_that_often() {
    let settings = DepthSettings { layers: Some(1), models: 500, ..DepthSettings::default() };
    let mut held = 0;
    for seed in 0..40 {
        let found =
            Inversion::run(measured(&land_site(), &[(SCHOLTE, 0.03, 0.2, 8)], 0.02, seed), &settings, &Unwatched)
                .unwrap();
        let bands = found.ensemble.band(&[1.0, 30.0], Layer::vs);
        held += bands.iter().zip([200.0, 500.0]).filter(|([low, high], truth)| (low..high).contains(&truth)).count();
    }
    println!("{held} of 80");
    // The binomial's standard deviation is 2.7, and errors are only ever scaled up, which adds a little.
    assert!((66..=79).contains(&held));
}

#[test]
fn free_layers_fit_a_mix_of_phase_and_group_curves_on_any_number_of_threads() {
    let truth = model(&[[5.0, 360.0, 180.0, 1348.0], [15.0, 640.0, 320.0, 1556.0], [0.0, 1300.0, 650.0, 1858.0]]);
    let group = Branch { kind: VelocityKind::Group, ..Branch::phase(Love, 0) };
    let mut points = measured(
        &truth,
        &[(SCHOLTE, 0.02, 0.25, 8), (group, 0.03, 0.3, 6), (Branch::phase(Rayleigh, 1), 0.02, 0.08, 4)],
        0.005,
        3,
    );
    let settings = DepthSettings { layers: Some(3), models: 500, ..DepthSettings::default() };
    let found = on_threads(1, || Inversion::run(points.clone(), &settings, &Unwatched).unwrap());
    let depths = [2.0, 12.0, 40.0];
    found.model.at(&depths).zip(truth.at(&depths)).for_each(|(found, truth)| assert_near(found.vsv, truth.vsv, 0.04));
    assert!(found.tests[0].p_value > 0.01, "the third layer is not needed: {:?}", found.tests);
    points.reverse();
    let again = on_threads(3, || Inversion::run(points, &settings, &Unwatched).unwrap());
    assert_eq!((found.best, found.ensemble.positions), (again.best, again.ensemble.positions));
}

#[test]
fn a_result_on_a_bound_is_reported() {
    let settings = DepthSettings { layers: Some(1), min_vs: Some(230.0), models: 500, ..DepthSettings::default() };
    let found =
        Inversion::run(measured(&land_site(), &[(SCHOLTE, 0.03, 0.2, 10)], 0.01, 0), &settings, &Unwatched).unwrap();
    let warnings = found.warnings.concat();
    assert!(
        warnings.contains("Vs of layer 1 sits on its lower bound of 230 m/s") && warnings.contains("misses the curves")
    );
}

#[test]
fn the_f_test_agrees_with_the_tables() {
    // The 1% point of F with 2 and 12 degrees of freedom is 6.927.
    let fit = |chi_squared| Fit { predicted: vec![None; 17], chi_squared, rms: 0.0 };
    assert_near(FTest::new(String::new(), (&fit(12.0 + 2.0 * 6.927), 3), (&fit(12.0), 5)).p_value, 0.01, 1e-3);
    assert_eq!(FTest::new(String::new(), (&fit(11.0), 3), (&fit(12.0), 5)).p_value, 1.0);
    assert!(FTest::new(String::new(), (&fit(13.0), 3), (&fit(12.0), 17)).p_value.is_nan());
}
