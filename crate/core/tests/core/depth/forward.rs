use super::{assert_near, model};
use phasefront_core::depth::{Layer, LayeredModel, SlicedModel, Waveguide, valhall_model};
use phasefront_core::survey::Wave::{self, Love, Rayleigh};
use phasefront_testing::seeded;
use proptest::prelude::*;
use std::f64::consts::{PI, TAU};

fn root([mut low, mut high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    assert!(function(low) * function(high) < 0.0);
    for _ in 0..80 {
        let middle = 0.5 * (low + high);
        *(if function(middle) * function(low) > 0.0 { &mut low } else { &mut high }) = middle;
    }
    low
}

fn decay(velocity: f64, body: f64) -> f64 {
    (1.0 - (velocity / body).powi(2)).sqrt()
}

#[test]
fn a_poisson_half_space_has_rayleighs_wave_alone() {
    let rock = [100.0, 1000.0 * 3f64.sqrt(), 1000.0, 2000.0];
    for half_space in [model(&[rock]), model(&[rock; 5])] {
        let guide = Waveguide::new(&half_space, Rayleigh);
        for period in [1e-3, 0.3, 1e3] {
            let roots = guide.phase_velocities(period, 0..3);
            assert_eq!(roots.len(), 1);
            assert_near(roots[0], 1000.0 * (2.0 - 2.0 / 3f64.sqrt()).sqrt(), 1e-8);
            assert_near(guide.group_velocity(period, roots[0]), roots[0], 1e-5);
            assert_near(guide.ellipticity(period, roots[0]), 0.681_250, 1e-5);
            assert_eq!(Waveguide::new(&half_space, Love).phase_velocity(period, 0), None);
        }
    }
}

#[test]
fn deep_water_on_a_half_space_has_scholtes_wave() {
    for [vp, vs, density] in [[1700.0, 150.0, 1600.0], [2400.0, 1200.0, 2000.0], [5000.0, 2900.0, 2600.0]] {
        let expected = root([0.1 * vs, f64::min(vs, 1500.0) - 1e-6], |velocity| {
            let ratio = (velocity / vs).powi(2);
            let load = 1000.0 / density * ratio * ratio * decay(velocity, vp) / decay(velocity, 1500.0);
            (2.0 - ratio).powi(2) - 4.0 * decay(velocity, vp) * decay(velocity, vs) + load
        });
        let guide = Waveguide::new(&model(&[[5000.0, 1500.0, 0.0, 1000.0], [0.0, vp, vs, density]]), Rayleigh);
        assert_near(guide.phase_velocity(0.05, 0).unwrap(), expected, 1e-8);
    }
}

#[test]
fn one_layer_has_every_one_of_loves_modes() {
    let (thickness, slow, fast, rigidities) = (30.0, 200.0, 900.0, 2300.0 * 900.0 * 900.0 / (1700.0 * 200.0 * 200.0));
    let guide = Waveguide::new(&model(&[[thickness, 600.0, slow, 1700.0], [0.0, 2000.0, fast, 2300.0]]), Love);
    for period in [0.002, 0.05, 0.3, 5.0] {
        let phase = |velocity: f64| {
            let rate = ((velocity / slow).powi(2) - 1.0).sqrt();
            TAU / (period * velocity) * thickness * rate - (rigidities * decay(velocity, fast)).atan2(rate)
        };
        let roots = guide.phase_velocities(period, 0..1000);
        assert_eq!(roots.len(), (phase(fast) / PI) as usize + 1);
        for (mode, found) in roots.into_iter().enumerate() {
            assert_near(found, root([slow, fast], |velocity| phase(velocity) - mode as f64 * PI), 1e-8);
        }
    }
}

#[test]
fn twin_channels_give_two_modes_however_close() {
    let (wall, channel) = ([400.0, 2000.0, 1000.0, 2000.0], [20.0, 800.0, 300.0, 1800.0]);
    for wave in [Rayleigh, Love] {
        let alone = Waveguide::new(&model(&[wall, channel, wall]), wave).phase_velocities(0.03, 0..2);
        let twins = Waveguide::new(&model(&[wall, channel, wall, channel, wall]), wave).phase_velocities(0.03, 0..4);
        assert_eq!(twins.len(), 4);
        twins.iter().enumerate().for_each(|(mode, &found)| assert_near(found, alone[mode / 2], 1e-7));
    }
}

/// A uniform sphere's toroidal modes have (l - 1) j_l(x) = x j_(l+1)(x), with x = ωa/β.
#[test]
fn a_flattened_sphere_has_the_toroidal_modes_of_a_uniform_one() {
    let (radius, shear) = (6_370_000.0, 4000.0);
    let sphere = LayeredModel { spherical: true, ..model(&[[10_000.0, 7000.0, shear, 3000.0]; 300]) };
    for order in [40.0, 150.0] {
        let ratio =
            |x: f64| (1..400).rev().fold(0.0, |deeper, step| x / (2.0 * (order + f64::from(step)) + 1.0 - x * deeper));
        let x = root([order, order + 1.8 * f64::cbrt(order)], |x| order - 1.0 - x * ratio(x));
        let found = Waveguide::new(&sphere, Love).phase_velocity(TAU * radius / (x * shear), 0).unwrap();
        assert_near(found, x * shear / (order + 0.5), 1e-3);
        assert!(found > 1.02 * shear, "a flat uniform Earth would have no such wave");
    }
}

/// Lamb's problem: in a Poisson solid, a force of 1 N gives 0.183 k H0(kr) / 2μ (Miller and Pursey 1955).
#[test]
fn the_response_of_a_half_space_is_lambs() {
    let guide = Waveguide::new(&model(&[[70.0, 1000.0 * 3f64.sqrt(), 1000.0, 2000.0]; 2]), Rayleigh);
    let (velocity, distance) = (guide.phase_velocity(0.5, 0).unwrap(), 9000.0);
    // The residue of Rayleigh's function, in units of the shear wavenumber.
    let function = |k: f64| (2.0 * k * k - 1.0).powi(2) - 4.0 * k * k * ((k * k - 1.0) * (k * k - 1.0 / 3.0)).sqrt();
    let pole = 1000.0 / velocity;
    let residue = (pole * pole - 1.0 / 3.0).sqrt() * 2e-6 / (function(pole - 1e-6) - function(pole + 1e-6));
    let wavenumber = TAU / (0.5 * velocity);
    let expected = residue * wavenumber / (2.0 * 2e9) * (2.0 / (PI * wavenumber * distance)).sqrt();
    assert_near(guide.response(0.5, velocity, distance).amplitudes[0], expected, 1e-5);
}

#[test]
fn soft_sediment_gives_rr_to_the_overtone_and_zz_to_the_fundamental() {
    let peaks = |model: &LayeredModel| {
        let made = Waveguide::new(model, Rayleigh).seismograms([0.55, 1.75], 2, 10_000.0);
        let peak = |trace: &[f32]| {
            trace.iter().map(|sample| sample.abs()).zip(0..).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
        };
        let ratios = [0, 2].map(|part| peak(&made.traces[1][part]).0 / peak(&made.traces[0][part]).0);
        (ratios, f64::from(peak(&made.traces[0][0]).1) * made.interval)
    };
    let ([vertical, radial], arrival) = peaks(&valhall_model());
    assert!(vertical < 0.3 && radial > 1.0, "{vertical} {radial}");
    let guide = Waveguide::new(&valhall_model(), Rayleigh);
    assert_near(arrival, 10_000.0 / guide.group_velocity(0.8, guide.phase_velocity(0.8, 0).unwrap()), 0.05);
    let bare = [[70.0, 1500.0, 0.0, 1025.0], [1500.0, 2600.0, 1400.0, 2200.0], [0.0, 4200.0, 2400.0, 2500.0]];
    assert!(peaks(&model(&bare)).0.iter().all(|&ratio| ratio < 0.5));
}

fn any_model() -> impl Strategy<Value = (LayeredModel, Wave, f64)> {
    let layer = (2.0..60.0, 150.0..700.0, 1.5..6.0, 1500.0..2500.0)
        .prop_map(|(thickness, vs, ratio, density): (f64, f64, f64, f64)| [thickness, vs * ratio, vs, density]);
    (prop::collection::vec(layer, 1..7), any::<bool>(), any::<bool>(), 0.03..0.6).prop_map(
        |(mut rows, has_water, is_love, period)| {
            rows.splice(0..0, has_water.then_some([25.0, 1500.0, 0.0, 1025.0]));
            rows.push([0.0, 1900.0, 900.0, 2300.0]);
            (model(&rows), if is_love { Love } else { Rayleigh }, period)
        },
    )
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn modes_ascend_and_do_not_depend_on_which_are_asked_for((model, wave, period) in any_model()) {
        let guide = Waveguide::new(&model, wave);
        let roots = guide.phase_velocities(period, 0..6);
        prop_assert!(roots.is_sorted_by(|a, b| a < b));
        for mode in 0..6 {
            prop_assert_eq!(guide.phase_velocity(period, mode), roots.get(mode as usize).copied());
        }
    }

    #[test]
    fn splitting_layers_and_changing_scale_change_nothing((model, wave, period) in any_model()) {
        let pieces = |layer: &Layer| if layer.is_water() || layer.thickness == 0.0 { vec![1e3] } else { vec![1.0, 299.0, 700.0] };
        let split = |layer: &Layer| pieces(layer).into_iter().map(|factor| Layer { thickness: layer.thickness * factor, ..*layer }).collect::<Vec<_>>();
        let larger = LayeredModel { layers: model.layers.iter().flat_map(split).collect(), spherical: false };
        let (roots, again) = (Waveguide::new(&model, wave).phase_velocities(period, 0..4), Waveguide::new(&larger, wave).phase_velocities(1e3 * period, 0..4));
        prop_assert_eq!(roots.len(), again.len());
        roots.iter().zip(again).for_each(|(&root, again)| assert_near(again, root, 1e-7));
    }

    #[test]
    fn group_velocity_and_sensitivity_are_the_slopes_of_the_phase_velocity((model, wave, period) in any_model(), mode in 0..3u32) {
        let guide = Waveguide::new(&model, wave);
        let Some(velocity) = guide.phase_velocity(period, mode).filter(|&velocity| velocity < 890.0) else { return Ok(()) };
        let [short, long] = [period * 0.9999, period * 1.0001].map(|period| [1.0 / period, 1.0 / (period * guide.phase_velocity(period, mode).unwrap())]);
        assert_near(guide.group_velocity(period, velocity), (short[0] - long[0]) / (short[1] - long[1]), 2e-3);

        let shape = SlicedModel::new(&model, wave, 500.0, 60).eigenfunction(period, velocity);
        for (index, ([top, bottom], _)) in model.spans().enumerate().filter(|(_, (_, layer))| !layer.is_water()) {
            let [faster, slower] = [1.0001, 0.9999].map(|factor| {
                let mut changed = model.clone();
                changed.layers[index].vsv *= factor;
                changed.layers[index].vsh *= factor;
                Waveguide::new(&changed, wave).phase_velocity(period, mode).unwrap()
            });
            let within = shape.depths.iter().zip(&shape.sensitivity).filter(|(depth, _)| (top..bottom).contains(depth));
            let (found, expected) = (within.map(|(_, share)| share).sum::<f64>(), (faster - slower) / (2e-4 * velocity));
            prop_assert!((found - expected).abs() < 1e-3 * (1.0 + expected.abs()), "{found} against {expected}");
        }
    }
}
