use super::{misfit, settings, stack};
use phasefront_core::Result;
use phasefront_core::job::Unwatched;
use phasefront_core::noise::{
    Component, Components, CorrelateSettings, EXAMPLE_MODES, ExampleSettings, Generator, Inventory, Parcel, Plan,
    Records, Sensor, Span, correlate,
};
use phasefront_core::survey::Waveform;
use std::cell::Cell;
use std::f64::consts::{PI, TAU};

fn generator(recorders: u32, hours: f64) -> Generator {
    Generator::new(&ExampleSettings { recorders, hours, ..ExampleSettings::default() }).unwrap()
}

/// Bessel's integral.
fn bessel(order: f64, argument: f64) -> f64 {
    let angles = (0..200).map(|step| PI * (f64::from(step) + 0.5) / 200.0);
    angles.map(|angle| (order * angle - argument * angle.sin()).cos()).sum::<f64>() / 200.0
}

fn real_spectrum(waveform: &Waveform, frequency: f64) -> f32 {
    let turned = |(index, &sample): (usize, &f32)| sample * (TAU * frequency * waveform.lag(index)).cos() as f32;
    waveform.samples.iter().enumerate().map(turned).sum()
}

/// The cross-spectra of a diffuse field (Aki 1957), in which Rayleigh waves are retrograde and R points to the receiver.
fn diffuse(component: [u8; 2], distance: f64, frequency: f64) -> f64 {
    let of_mode = |mode: &phasefront_core::noise::Mode| {
        let [j0, j1, j2] = [0.0, 1.0, 2.0]
            .map(|order| bessel(order, TAU * frequency * distance / mode.phase_velocity(1.0 / frequency)));
        let [up, along, across] = mode.motion.map(f64::from);
        match &component {
            b"ZZ" => up * up * j0,
            b"RR" => 0.5 * (along * along * (j0 - j2) + across * across * (j0 + j2)),
            b"TT" => 0.5 * (along * along * (j0 + j2) + across * across * (j0 - j2)),
            b"ZR" => up * along * j1,
            b"RZ" => -up * along * j1,
            _ => 0.0,
        }
    };
    EXAMPLE_MODES.iter().map(of_mode).sum::<f64>() * (-2.0 * ((frequency / 0.9).ln() / 0.75).powi(2)).exp()
}

#[test]
fn the_whole_tensor_of_generated_noise_has_its_closed_form() {
    let records = generator(4, 24.0);
    let found = stack(&records, &settings()).unwrap();
    let frequencies = || (10..32).map(|step| 0.05 * f64::from(step));
    let spectra = |component: usize| {
        let (mut measured, mut expected) = (Vec::new(), Vec::new());
        for (number, pair) in found.plan.pairs().iter().enumerate() {
            let (waveform, letters) =
                (found.waveform(number, component, None).unwrap(), found.plan.components()[component].0);
            measured.extend(frequencies().map(|frequency| real_spectrum(&waveform, frequency)));
            expected.extend(frequencies().map(|frequency| diffuse(letters, pair.distance.into(), frequency) as f32));
        }
        (measured, expected)
    };
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    // One scale, from ZZ, serves all nine.
    let (measured, vertical) = spectra(0);
    let scale = dot(&vertical, &vertical) / dot(&measured, &vertical);
    for (index, component) in found.plan.components().iter().enumerate() {
        let (measured, expected) = spectra(index);
        let errors: Vec<f32> =
            measured.iter().zip(&expected).map(|(found, expected)| scale * found - expected).collect();
        // A day's fluctuations are about 0.04 of ZZ; a wrong sign of ZR would leave 0.8.
        let error = (dot(&errors, &errors) / dot(&vertical, &vertical)).sqrt();
        assert!(error < 0.08, "{component}: {error}");
    }
}

#[test]
fn noise_from_the_source_s_side_is_at_positive_lag() {
    // The second station is east of the first.
    for (source_azimuth, least, most) in [(270.0, 0.95, 1.0), (90.0, 0.0, 0.05)] {
        let example = ExampleSettings {
            recorders: 2,
            hours: 1.0,
            one_sided: 100.0,
            source_azimuth,
            source_spread: 10.0,
            noise_seed: 1,
        };
        let found = stack(&Generator::new(&example).unwrap(), &settings()).unwrap();
        let energies: Vec<f32> =
            found.gather(0, Component(*b"ZZ"), None)[0].1.samples.iter().map(|sample| sample * sample).collect();
        let share = energies[energies.len() / 2..].iter().sum::<f32>() / energies.iter().sum::<f32>();
        assert!((least..=most).contains(&share), "{share}");
    }
}

#[test]
fn substacks_add_up_and_neither_threads_nor_previews_change_a_bit() {
    let with = |threads: usize, substacks: u32, is_watched: bool| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let (records, seen) = (generator(12, 0.5), Cell::new(0));
            let plan =
                Plan::new(records.inventory(), &CorrelateSettings { substacks, ..settings() }, None, 1e10).unwrap();
            let found = correlate(&records, plan, &Unwatched, &|glimpse| {
                seen.set(if is_watched { glimpse().windows } else { 18 })
            });
            assert_eq!(seen.get(), 18);
            found.unwrap()
        })
    };
    let [one, three, parts] = [with(1, 1, false), with(3, 1, true), with(2, 3, false)];
    assert_eq!(one.convergence.by_distance, three.convergence.by_distance);
    for (pair, component) in (0..66).zip((0..9).cycle()) {
        let whole = one.waveform(pair, component, None).unwrap().samples;
        assert_eq!(whole, three.waveform(pair, component, None).unwrap().samples);
        assert!(misfit(&parts.waveform(pair, component, None).unwrap().samples, &whole) < 1e-3);
        let thirds = [0, 1, 2].map(|part| parts.waveform(pair, component, Some(part)).unwrap().samples);
        let mean: Vec<f32> = (0..whole.len()).map(|lag| thirds.iter().map(|third| third[lag] / 3.0).sum()).collect();
        assert!(misfit(&mean, &whole) < 0.02 && misfit(&thirds[0], &whole) > 0.05);
    }
}

#[test]
fn near_pairs_converge_sooner_than_far_ones_and_both_sooner_than_noise() {
    let found =
        stack(&generator(25, 0.9), &CorrelateSettings { components: Components::Vertical, ..settings() }).unwrap();
    let (lengths, classes) = (&found.convergence.lengths, &found.convergence.by_distance);
    assert!(
        lengths
            .iter()
            .zip([100.0, 200.0, 400.0, 800.0, 1600.0, 3200.0])
            .all(|(found, expected)| (found - expected).abs() < 0.01)
    );
    let [near, far] = [0, 2].map(|class| &classes[class].1);
    assert!(near[1] > far[1] && far[1] > 0.25 + 0.1 && (far[5] - 1.0).abs() < 1e-9, "{classes:?}");
}

/// Notes the longest stretch that is asked for.
struct Watched(Generator, Cell<f64>);

impl Records for Watched {
    fn inventory(&self) -> &Inventory {
        self.0.inventory()
    }

    fn fetch(&self, station: u32, sensors: &[Sensor], span: Span) -> Result<Parcel> {
        self.1.set(self.1.get().max(span.length()));
        self.0.fetch(station, sensors, span)
    }
}

#[test]
fn ten_times_the_record_is_read_in_the_same_pieces_and_the_same_memory() {
    // The pieces double at first, and have reached their full length by 256 windows.
    let [short, long] = [7.5, 75.0].map(|hours| {
        let records = Watched(generator(2, hours), Cell::new(0.0));
        let found = stack(&records, &CorrelateSettings { components: Components::Vertical, ..settings() }).unwrap();
        (records.1.get().round(), found.plan.memory)
    });
    assert_eq!(short, long);
}
