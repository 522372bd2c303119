use crate::support::*;
use phasefront_core::Result;
use phasefront_core::job::Unwatched;
use phasefront_core::survey::{Fault, Status};
use phasefront_formats::MemoryInput;
use phasefront_recipe::maps::{Fieldwork, Focus, Survey, project};
use phasefront_recipe::{MapFormat, figure_file};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use serde_json::json;
use std::ops::Range;

/// The survey of `support`, with the settings of `edited`, as version 1 wrote it. Never write it again.
const VERSION_1: &[u8] = include_bytes!("../fixtures/version-1.phasefront");

fn edited() -> Survey {
    survey(json!({ "exclusions": { "exclude_stations": ["S20"], "exclude_pairs": [["S00", "S10"]] } }))
}

pub fn open(bytes: &[u8]) -> Result<(Fieldwork, Survey)> {
    let mut fieldwork = Fieldwork::default();
    let survey = fieldwork.open_project(&MemoryInput::new("saved.phasefront", bytes), &Unwatched)?;
    Ok((fieldwork, survey))
}

pub fn saved(fieldwork: &Fieldwork) -> Vec<u8> {
    let maps = fieldwork.last().unwrap();
    written(project::file(&maps.picked, &maps.survey, Some(maps)))
}

/// The body of each section.
fn bodies(bytes: &[u8]) -> Vec<Range<usize>> {
    let body = |start: usize| {
        let length = u32::from_le_bytes(bytes.get(start + 4..start + 8)?.try_into().ok()?);
        Some(start + 8..start + 8 + length as usize)
    };
    std::iter::successors(body(16), |last| body(last.end + 4)).collect()
}

/// Changes a section and mends its checksum, as only a program that writes projects could.
fn rewritten(section: usize, change: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let (mut bytes, body) = (VERSION_1.to_vec(), bodies(VERSION_1)[section].clone());
    change(&mut bytes[body.clone()]);
    let checksum = crc32fast::hash(&bytes[body.clone()]);
    bytes[body.end..body.end + 4].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

#[test]
fn version_1_opens_whole() {
    let (mut fieldwork, survey) = open(VERSION_1).unwrap();
    assert_eq!(survey, edited());
    let maps = fieldwork.last().unwrap();
    let (stations, findings) = (&maps.picked.stations, maps.picked.findings.as_ref().unwrap());
    assert_eq!((stations.len(), stations.name(7), stations.position(7).x), (36, "S07", 469.0));
    let faults: Vec<_> = findings.faults.iter().map(|found| (stations.name(found.station), found.fault)).collect();
    assert!(matches!(faults[..], [(REVERSED, Fault::Polarity), (LATE_CLOCK, Fault::Clock(0.37..0.43))]));
    assert!(findings.quality.directions.len() == 24 && findings.dispersion.len() > 5 && findings.choices.0.len() > 5);
    assert!(maps.picked.warnings[0].contains("reversed polarity"));

    assert_eq!(maps.mapping.maps.iter().map(|map| map.period).collect::<Vec<_>>(), [0.8, 1.0]);
    for (index, (map, report)) in maps.mapping.maps.iter().zip(&maps.mapping.reports).enumerate() {
        let picks = maps.mapping.input.picks_at(index);
        let kept: Vec<_> = picks.picks.iter().filter(|pick| pick.is_kept()).collect();
        assert!(picks.picks.len() == 630 && kept.len() > 350 && picks.tally().contains(&(Status::Excluded, 36)));
        for pick in kept {
            let late = f64::from(pick.time) - stations.distance(pick.source, pick.receiver) / VELOCITY;
            assert!(late.abs() < 0.05 && pick.amplitude > 0.0 && pick.snr > 2.0, "{pick:?}");
        }
        assert!(map.grid.step == 200.0 && map.resolved_cells().count() > 100);
        assert!(map.resolved_cells().all(|cell| (582.0..618.0).contains(&map.velocity[cell]) && map.sigma[cell] > 0.0));
        assert!(report.screening.residuals.len() > 25 && report.sources > 25 && !report.choices.0.is_empty());
        assert!(report.losses.iter().any(|loss| loss.reason == Status::Excluded.meaning() && loss.count == 36));
    }
    assert_eq!(fieldwork.inspect(&Focus::default(), &Unwatched).unwrap().details[0].id, "delays");
}

#[test]
fn a_project_gives_back_what_was_saved_and_maps_again_alike() {
    let mut original = fieldwork();
    original.run(&edited(), &Unwatched).unwrap();
    let (mut opened, _) = open(&saved(&original)).unwrap();
    assert!(saved(&opened) == saved(&original));
    let view = |fieldwork: &Fieldwork| serde_json::to_string(&fieldwork.last().unwrap().view(None)).unwrap();
    assert!(view(&opened) == view(&original));

    let other = survey(json!({ "general": { "periods": [1.0] }, "map": { "grid": 250.0, "method": "helmholtz" } }));
    assert!(map_csv(&mut opened, &other) == map_csv(&mut original, &other));
    let remeasured = refusal(opened.run(&survey(json!({ "measure": { "min_snr": 4.0 } })), &Unwatched));
    assert!(remeasured.contains("original files"), "{remeasured}");
    let unmeasured = refusal(opened.run(&survey(json!({ "general": { "periods": [1.2] } })), &Unwatched));
    assert!(unmeasured.contains("from 0.8, 1 s"), "{unmeasured}");
    let lenient = opened.run(&survey(json!({ "map": { "keep_faulty": true } })), &Unwatched).unwrap();
    assert!(lenient.view(None).warnings.iter().any(|warning| warning.contains("another value of `keep_faulty`")));
}

#[test]
fn beside_its_files_a_project_shows_the_waveforms_without_measuring() {
    let mut original = fieldwork();
    original.run(&edited(), &Unwatched).unwrap();
    let (mut restored, watcher) = (fieldwork(), Watcher { cancel_at: Some("Resolving"), ..Watcher::default() });
    restored.open_project(&MemoryInput::new("saved", saved(&original)), &watcher).unwrap();
    restored.run(&survey(json!({})), &watcher).unwrap();
    original.run(&survey(json!({})), &Unwatched).unwrap();
    let [before, after] = [original, restored]
        .map(|mut fieldwork| serde_json::to_string(&fieldwork.inspect(&Focus::default(), &watcher).unwrap()).unwrap());
    assert!(before == after && after.contains("frequency-time"));
}

#[test]
fn statuses_are_read_by_name_and_a_later_version_is_refused() {
    let swapped = rewritten(0, |head| {
        let text = String::from_utf8_lossy(head).replace(r#"["kept","too_near""#, r#"["too_near","kept""#);
        head.copy_from_slice(text.as_bytes());
    });
    let tally = |bytes: &[u8]| open(bytes).unwrap().0.last().unwrap().picked.periods[0].tally();
    let (before, after) = (tally(VERSION_1), tally(&swapped));
    assert_eq!(after[..2], [(Status::Kept, before[1].1), (Status::TooNear, before[0].1)]);

    let mut later = VERSION_1.to_vec();
    later[14] = 2;
    assert!(refusal(open(&later)).contains("saved.phasefront is a version 2 project"));
}

#[test]
fn a_project_cut_between_sections_is_refused_and_replaces_nothing() {
    let (mut fieldwork, survey) = open(VERSION_1).unwrap();
    for end in bodies(VERSION_1).iter().map(|body| body.start - 8) {
        let cut = MemoryInput::new("cut.phasefront", &VERSION_1[..end]);
        assert!(refusal(fieldwork.open_project(&cut, &Unwatched)).starts_with("cut.phasefront is damaged: it ends"));
    }
    assert_eq!(fieldwork.last().unwrap().survey, survey);
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_cut_or_changed_byte_is_refused(at: Index, flipped in 1..=255u8) {
        let at = at.index(VERSION_1.len());
        let mut changed = VERSION_1.to_vec();
        changed[at] ^= flipped;
        for bytes in [&VERSION_1[..at], &changed] {
            prop_assert!(refusal(open(bytes)).starts_with("saved.phasefront is "));
        }
    }

    #[test]
    fn nonsense_with_sound_checksums_is_refused_or_harmless(section: Index, changes: [(Index, u8); 3], period: bool) {
        let bytes = rewritten(section.index(bodies(VERSION_1).len()), |body| {
            // In JSON, only another digit for a digit gets past the parser.
            let is_text = body[0] == b'{';
            let places: Vec<usize> = (0..body.len()).filter(|&at| !is_text || body[at].is_ascii_digit()).collect();
            for (at, byte) in changes {
                body[*at.get(&places)] = if is_text { b'0' + byte % 10 } else { byte };
            }
        });
        let Ok((mut fieldwork, mut survey)) = open(&bytes) else { return Ok(()) };
        let period = Some(if period { 0.8 } else { 1.0 });
        let inspection = fieldwork.inspect(&Focus { period, ..Focus::default() }, &Unwatched).unwrap();
        let maps = fieldwork.last().unwrap();
        let panel = maps.view(period).panels.into_iter().chain(inspection.into_panels()).nth(usize::from(changes[0].1) % 10);
        prop_assert!(written(figure_file(&panel.unwrap(), 1.0)).starts_with(b"<svg"));
        prop_assert!(written(maps.map_files(MapFormat::Csv).remove(0)).starts_with(b"period_s"));
        survey.general.periods = period.into_iter().collect();
        let _ = fieldwork.run(&survey, &Unwatched);
    }
}
