//! A small survey with a known answer, and short ways to drive a session.

use phasefront_core::job::Unwatched;
use phasefront_core::signal::PassBand;
use phasefront_core::survey::{Point, Stations};
use phasefront_core::synthetic::{CorrelationGenerator, NoiseField};
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{Input, MemoryInput, write_sac, write_stations_csv};
use phasefront_recipe::maps::{Fieldwork, Survey};
use phasefront_recipe::{Host, Output, Reply};
use serde_json::{Value, json};
use std::cell::{Cell, RefCell};
use std::sync::LazyLock;

/// Metres per second, at every period.
pub const VELOCITY: f64 = 600.0;
pub const REVERSED: &str = "S15";
pub const LATE_CLOCK: &str = "S27";

/// 36 stations about 500 m apart, of which one is wired backwards and one has a clock 0.4 s ahead.
static FILES: LazyLock<Vec<MemoryInput>> = LazyLock::new(|| {
    let place = |index: u32| {
        let jitter = |rate: f64| (80.0 * (rate * f64::from(index)).sin()).round();
        Point::new(500.0 * f64::from(index % 6) + jitter(2.3), 500.0 * f64::from(index / 6) + jitter(3.9))
    };
    let stations = Stations::local((0..36).map(|index| (format!("S{index:02}"), place(index))).collect()).unwrap();
    let pairs: Vec<(u32, u32)> = (0..36).flat_map(|a| (a + 1..36).map(move |b| (a, b))).collect();
    let band = PassBand { shortest: 0.6, longest: 1.6 };
    let field = NoiseField {
        interval: 0.1,
        max_lag: 20.0,
        band,
        noise: 0.03,
        unevenness: 0.4,
        strongest_azimuth: 60.0,
        seed: 1,
    };
    let correlations = CorrelationGenerator::new(field).unwrap().generate(&stations, &pairs, |source, receiver| {
        let time = stations.distance(source, receiver) / VELOCITY;
        move |_| time
    });
    let mut files =
        vec![MemoryInput::new("stations.csv", written(Output::new("", |out| write_stations_csv(out, &stations))))];
    for mut correlation in correlations {
        let [source, receiver] = [correlation.source, correlation.receiver].map(|station| stations.name(station));
        let waveform = &mut correlation.waveform;
        if [source, receiver].contains(&REVERSED) {
            waveform.samples.iter_mut().for_each(|sample| *sample = -*sample);
        }
        waveform.first_lag += 0.4 * (f64::from(receiver == LATE_CLOCK) - f64::from(source == LATE_CLOCK));
        let bytes = written(Output::new("", |out| write_sac(out, &stations, &correlation, "ZZ")));
        files.push(MemoryInput::new(format!("{source}_{receiver}.sac"), bytes));
    }
    files
});

pub fn boxed(files: impl IntoIterator<Item = MemoryInput>) -> Vec<Box<dyn Input>> {
    files.into_iter().map(|file| Box::new(file) as Box<dyn Input>).collect()
}

pub fn files() -> Vec<Box<dyn Input>> {
    boxed(FILES.iter().cloned())
}

pub fn fieldwork() -> Fieldwork {
    Fieldwork::new(files(), None)
}

/// Two periods on a coarse grid, with the stages of `changes` in place of its own.
pub fn survey(changes: Value) -> Survey {
    let mut survey = json!({ "general": { "periods": [0.8, 1.0] }, "map": { "grid": 200.0 } });
    changes.as_object().unwrap().iter().for_each(|(stage, settings)| survey[stage] = settings.clone());
    serde_json::from_value(survey).unwrap()
}

pub fn written(output: Output) -> Vec<u8> {
    let mut bytes = Vec::new();
    (output.write)(&mut bytes).unwrap();
    bytes
}

pub fn map_csv(fieldwork: &mut Fieldwork, survey: &Survey) -> String {
    let maps = fieldwork.run(survey, &Unwatched).unwrap();
    String::from_utf8(written(maps.map_files(phasefront_recipe::MapFormat::Csv).remove(0))).unwrap()
}

pub fn refusal<T>(result: Result<T>) -> String {
    result.err().expect("it should be refused").to_string()
}

/// Notes the stages that it hears of, and cancels at the first whose name has `cancel_at` in it.
#[derive(Default)]
pub struct Watcher {
    pub cancel_at: Option<&'static str>,
    pub stages: RefCell<String>,
    pub previews: Cell<usize>,
}

impl Monitor for Watcher {
    fn report(&self, stage: &str, _fraction: f64) -> Result<()> {
        self.stages.borrow_mut().push_str(stage);
        if self.cancel_at.is_some_and(|word| stage.contains(word)) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl Host for Watcher {
    fn preview(&self, make: &dyn Fn() -> Reply) {
        self.previews.set(self.previews.get() + usize::from(matches!(make(), Reply::View(_))));
    }
}
