//! The project file: stations, measurements, edits, settings and maps. docs/field-data.md gives its layout.
//!
//! The measurements come first and stand alone, so that the page need not write them again after each edit.

mod sections;
mod stored;

use super::dispersion::wave_of;
use super::picking::PickKey;
use super::{Picked, Survey, SurveyMaps};
use crate::Output;
use crate::experiment::StationEntry;
use crate::mapping::Mapping;
use crate::settings::{GeneralSettings, check};
use phasefront_core::survey::{Attribute, Branch, PeriodPicks, Pick, Status, VelocityMap};
use phasefront_core::tomography::MapSettings;
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::Input;
use sections::{Flaw, SIGNATURE, Sections, Tag, VERSION, damaged, word, write_json, write_section};
use std::io::Read;
use std::sync::{Arc, OnceLock};

pub const EXTENSION: &str = "phasefront";
const NAME: &str = "project.phasefront";
const HEAD: Tag = b"HEAD";
const PICKS: Tag = b"PICK";
const WORK: Tag = b"WORK";
const CELLS: Tag = b"CELL";
const ATTRIBUTE: Tag = b"ATTR";
/// Source, receiver, time, amplitude and signal-to-noise ratio of four bytes each, and one for the status.
pub(super) const PICK_BYTES: usize = 21;
const PICKS_PER_SECTION: usize = 1 << 16;
/// Velocity, uncertainty and count.
const CELL_BYTES: usize = 12;

pub fn is_project(input: &dyn Input) -> bool {
    let mut start = [0; SIGNATURE.len()];
    input.open().and_then(|mut reader| reader.read_exact(&mut start)).is_ok() && start == *SIGNATURE
}

/// A whole project. `maps`, if any, are those of `survey` and `picked`.
pub fn file<'a>(picked: &'a Picked, survey: &'a Survey, maps: Option<&'a SurveyMaps>) -> Output<'a> {
    Output::new(NAME, move |out| {
        [measurements(picked), work(survey, maps)].into_iter().try_for_each(|part| (part.write)(out))
    })
}

pub(super) fn measurements(picked: &Picked) -> Output<'_> {
    Output::new(NAME, move |out| {
        let PickKey { import, periods, preset, measure, modes, keep_faulty, exclusions } = picked.key.clone();
        let (general, map) = (GeneralSettings { periods, preset }, MapSettings { keep_faulty, ..Default::default() });
        let period = |one: &Arc<PeriodPicks>| stored::Period { period_s: one.period, picks: one.picks.len() as u32 };
        let head = stored::Head {
            stations: StationEntry::list(&picked.stations),
            measured_with: Survey { general, import, measure, modes, map, exclusions, ..Survey::default() },
            branch: Some((picked.branch.wave, picked.branch.mode)),
            statuses: Status::ALL.iter().map(|status| status.name().into()).collect(),
            periods: picked.periods.iter().map(period).collect(),
            velocity_type: picked.branch.kind,
            warnings: picked.warnings.clone(),
            correlations: picked.findings.as_ref().map(|found| stored::Correlations::store(found, &picked.stations)),
        };
        out.write_all(SIGNATURE)?;
        out.write_all(&VERSION.to_le_bytes())?;
        write_json(out, HEAD, &head)?;
        let mut body = Vec::new();
        for block in picked.periods.iter().flat_map(|period| period.picks.chunks(PICKS_PER_SECTION)) {
            body.clear();
            for pick in block {
                let [time, amplitude, snr] = [pick.time, pick.amplitude, pick.snr].map(f32::to_bits);
                let words = [pick.source, pick.receiver, time, amplitude, snr].map(u32::to_le_bytes);
                body.extend_from_slice(words.as_flattened());
                body.push(pick.status as u8);
            }
            write_section(out, PICKS, &body)?;
        }
        Ok(())
    })
}

pub(super) fn work<'a>(survey: &'a Survey, maps: Option<&'a SurveyMaps>) -> Output<'a> {
    Output::new(NAME, move |out| {
        let mappings = || maps.iter().map(|maps| &maps.mapping);
        let described = mappings().flat_map(|Mapping { input, maps, reports }| {
            maps.iter().zip(reports).map(|(map, report)| stored::Map::store(map, report, &input.stations))
        });
        write_json(out, WORK, &stored::Work { settings: survey.clone(), maps: described.collect() })?;
        for map in mappings().flat_map(|mapping| &mapping.maps) {
            let cell = |cell: usize| [map.velocity[cell].to_bits(), map.sigma[cell].to_bits(), map.count[cell]];
            let body: Vec<u8> = (0..map.count.len()).flat_map(cell).flat_map(u32::to_le_bytes).collect();
            write_section(out, CELLS, &body)?;
            for (_, values) in &map.attributes {
                write_section(
                    out,
                    ATTRIBUTE,
                    &values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>(),
                )?;
            }
        }
        Ok(())
    })
}

pub(super) struct Opened {
    pub survey: Survey,
    pub picked: Arc<Picked>,
    pub maps: Option<SurveyMaps>,
}

/// Opens all of a project or none of it. `memory_limit` is in bytes.
pub(super) fn read(input: &dyn Input, memory_limit: f64, monitor: &dyn Monitor) -> Result<Opened> {
    let refuse = |cause: &str| Error::invalid(format!("{} {cause}", input.name()));
    if !is_project(input) {
        return Err(refuse("is not a Phasefront project. Open one that the page or the command line saved."));
    }
    let need = input.size() as f64 / PICK_BYTES as f64 * size_of::<Pick>() as f64;
    if need > memory_limit {
        let [need, limit] = [need, memory_limit].map(|bytes| bytes / 1e9);
        return Err(refuse(&format!(
            "needs about {need:.2} GB of memory, and the limit is {limit} GB. Use the command line, with a larger `max_memory`."
        )));
    }
    let reader = input.open().map_err(|error| refuse(&format!("cannot be read: {error}.")))?;
    let mut sections = Sections::new(reader, input.size());
    let mut open = || {
        let version =
            sections.bytes(SIGNATURE.len() as u64 + 2)?.last_chunk().map_or(0, |&two| u16::from_le_bytes(two));
        if version != VERSION {
            let cause =
                format!("is a version {version} project, and this Phasefront reads {VERSION}. Update Phasefront.");
            return Err(refuse(&cause).into());
        }
        let picked = Arc::new(read_measurements(&mut sections, monitor)?);
        read_work(&mut sections, picked)
    };
    open().map_err(|flaw| match flaw {
        Flaw::Damaged(cause) => {
            refuse(&format!("is damaged: {cause}. Use another copy, or start from the original files."))
        }
        Flaw::Other(error) => error,
    })
}

/// What the engine would have refused to work with cannot have been saved by it.
fn sound<T>(result: Result<T>) -> std::result::Result<T, Flaw> {
    result.map_err(|error| damaged(error.to_string().trim_end_matches('.')))
}

fn read_measurements(sections: &mut Sections<impl Read>, monitor: &dyn Monitor) -> std::result::Result<Picked, Flaw> {
    let size = sections.left as f64;
    let head: stored::Head = sections.json(HEAD)?;
    let stations = Arc::new(sound(StationEntry::stations(&head.stations))?);
    let statuses: Vec<Status> =
        head.statuses.iter().map(|name| Status::from_name(name).unwrap_or(Status::Rejected)).collect();
    let is_ascending = head.periods.is_sorted_by(|a, b| a.period_s < b.period_s);
    if !(is_ascending && head.periods.first().is_some_and(|first| first.period_s > 0.0) && stations.len() > 1) {
        return Err(damaged("its periods or stations are missing or out of order"));
    }
    let pick = |bytes: &[u8]| {
        let [source, receiver, time, amplitude, snr] = std::array::from_fn(|index| word(bytes, index));
        let [time, amplitude, snr] = [time, amplitude, snr].map(f32::from_bits);
        let status = *statuses.get(usize::from(bytes[PICK_BYTES - 1]))?;
        let is_pair = source != receiver && (source.max(receiver) as usize) < stations.len();
        is_pair.then_some(Pick { source, receiver, time, amplitude, snr, status })
    };
    let mut periods = Vec::new();
    for &stored::Period { period_s: period, picks: count } in &head.periods {
        if u64::from(count) * PICK_BYTES as u64 > sections.left {
            return Err(damaged("it ends early"));
        }
        let mut picks = Vec::with_capacity(count as usize);
        while picks.len() < count as usize {
            monitor.report("Opening the project", 1.0 - sections.left as f64 / size)?;
            let body = sections.section(PICKS)?;
            if body.len() % PICK_BYTES != 0 || picks.len() + body.len() / PICK_BYTES > count as usize {
                return Err(damaged("it has more measurements than it says"));
            }
            for bytes in body.chunks_exact(PICK_BYTES) {
                picks.push(pick(bytes).ok_or_else(|| damaged("a measurement has an unknown station or status"))?);
            }
        }
        periods.push(Arc::new(PeriodPicks { period, picks }));
    }
    let findings = head.correlations.map(|stored| stored.restore(&stations)).transpose()?;
    let key = sound(PickKey::of(&head.measured_with))?;
    let (wave, mode) = head.branch.unwrap_or((wave_of(key.import.component.as_deref()), 0));
    Ok(Picked {
        key,
        stations,
        branch: Branch { wave, mode, kind: head.velocity_type },
        isolation: None,
        periods,
        findings,
        plan: OnceLock::new(),
        warnings: head.warnings,
    })
}

fn read_work(sections: &mut Sections<impl Read>, picked: Arc<Picked>) -> std::result::Result<Opened, Flaw> {
    let stored::Work { settings: survey, maps: described } = sections.json(WORK)?;
    let (mut maps, mut reports) = (Vec::new(), Vec::new());
    for stored in described {
        let (grid, body) = (stored.grid()?, sections.section(CELLS)?);
        if body.len() != CELL_BYTES * grid.cell_count() {
            return Err(damaged("a map does not fit its grid"));
        }
        let column = |index: usize| body.chunks_exact(CELL_BYTES).map(move |cell| word(cell, index));
        let [velocity, sigma] = [0, 1].map(|index| column(index).map(f32::from_bits).collect());
        let count = column(2).collect();
        let mut map = VelocityMap { velocity, sigma, count, ..VelocityMap::unresolved(stored.period_s, grid) };
        map.branch = picked.branch;
        for name in &stored.attributes {
            let body = sections.section(ATTRIBUTE)?;
            let attribute = Attribute::from_name(name).filter(|_| body.len() == 4 * grid.cell_count());
            let values = body.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
            map.attributes.push((attribute.ok_or_else(|| damaged("a map's further values do not fit it"))?, values));
        }
        maps.push(map);
        reports.push(stored.report(&picked.stations)?);
    }
    if sections.left > 0 {
        return Err(damaged("it goes on past its end"));
    }
    let Some(first) = maps.first() else { return Ok(Opened { survey, picked, maps: None }) };
    sound(check(&survey.map))?;
    let mut input = sound(picked.map_input(&survey))?;
    // Another version may choose another grid than the one that these maps are on.
    input.site.grid = first.grid;
    let periods = input.picks.iter().map(|picks| (picks.period, first.grid));
    if !periods.eq(maps.iter().map(|map| (map.period, map.grid))) {
        return Err(damaged("its maps are not those of its measurements"));
    }
    let maps = SurveyMaps { survey: survey.clone(), picked: picked.clone(), mapping: Mapping { input, maps, reports } };
    Ok(Opened { survey, picked, maps: Some(maps) })
}
