//! The tables of stations, measurements and maps. Every number reads back exactly.

use crate::text::is_formula;
use phasefront_core::survey::{
    Branch, CurvePoint, Frame, Grid, PeriodPicks, Pick, Point, Stations, VelocityKind, VelocityMap,
};
use phasefront_core::time_lapse::Change;
use rayon::prelude::*;
use std::borrow::Borrow;
use std::fmt::{self, Display};
use std::io::{self, Write};

/// More values for the cells of maps, such as `true_m_s`.
pub struct ExtraColumn<'a> {
    pub name: &'a str,
    /// For each map, a value for each cell of its grid.
    pub values: Vec<&'a [f32]>,
}

/// Empty unless finite.
struct Number<T>(T);

impl<T: Copy + Into<f64> + Display + fmt::LowerExp> Display for Number<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.into().abs() {
            size if !size.is_finite() => Ok(()),
            0.0 => formatter.write_str("0"),
            1e-5..1e15 => write!(formatter, "{}", self.0),
            _ => write!(formatter, "{:e}", self.0),
        }
    }
}

/// Quoted where needed, and behind an apostrophe if a spreadsheet would run it.
fn cell(text: &str) -> String {
    let guarded = if is_formula(text) { format!("'{text}") } else { text.into() };
    if guarded.contains([',', ';', '\t', '"', '\n', '\r']) || guarded.starts_with('#') {
        return format!("\"{}\"", guarded.replace('"', "\"\""));
    }
    guarded
}

fn name_cells(stations: &Stations) -> Vec<String> {
    (0..stations.len() as u32).map(|station| cell(stations.name(station))).collect()
}

/// `name,lon,lat` or `name,x_m,y_m`.
pub fn write_stations_csv(mut out: impl Write, stations: &Stations) -> io::Result<()> {
    writeln!(out, "name,{}", if *stations.frame() == Frame::Local { "x_m,y_m" } else { "lon,lat" })?;
    for (station, name) in (0..).zip(name_cells(stations)) {
        let point = stations.position(station);
        let (first, second) = stations.lon_lat(station).map_or((point.x, point.y), |place| (place.lon, place.lat));
        writeln!(out, "{name},{},{}", Number(first), Number(second))?;
    }
    Ok(())
}

/// The output of `measure`: every pick, kept or not.
pub fn write_picks_csv(
    mut out: impl Write,
    stations: &Stations,
    periods: &[impl Borrow<PeriodPicks>],
) -> io::Result<()> {
    let periods: Vec<&PeriodPicks> = periods.iter().map(Borrow::borrow).collect();
    write_branch_picks_csv(&mut out, stations, &periods, Branch::default(), &|pick| pick)
}

/// The same, with the wave and the mode in two last columns unless they are the fundamental Rayleigh mode.
/// Each pick is written as `marked` gives it, which spares the caller a copy of them all.
pub fn write_branch_picks_csv(
    out: &mut dyn Write,
    stations: &Stations,
    periods: &[&PeriodPicks],
    branch: Branch,
    marked: &(dyn Fn(Pick) -> Pick + Sync),
) -> io::Result<()> {
    let (header, label) = match (branch.wave, branch.mode) == Default::default() {
        true => ("", String::new()),
        false => (",wave,mode", format!(",{},{}", branch.wave.name(), branch.mode)),
    };
    let time = if branch.kind == VelocityKind::Group { "group_time_s" } else { "time_s" };
    writeln!(out, "source,receiver,period_s,distance_m,{time},amplitude,snr,status{header}")?;
    let names = name_cells(stations);
    for PeriodPicks { period, picks } in periods {
        for batch in picks.chunks(1 << 16) {
            let blocks = batch.par_chunks(1 << 10).map(|block| {
                let mut text = Vec::with_capacity(80 * block.len());
                for pick in block.iter().copied().map(marked) {
                    let (source, receiver) = (&names[pick.source as usize], &names[pick.receiver as usize]);
                    let distance = (stations.distance(pick.source, pick.receiver) * 1e4).round() / 1e4;
                    let [time, amplitude, snr] = [pick.time, pick.amplitude, pick.snr].map(Number);
                    writeln!(
                        text,
                        "{source},{receiver},{period},{distance},{time},{amplitude},{snr},{}{label}",
                        pick.status.name()
                    )?;
                }
                Ok(text)
            });
            blocks.collect::<io::Result<Vec<_>>>()?.iter().try_for_each(|text| out.write_all(text))?;
        }
    }
    Ok(())
}

/// The x, y, longitude and latitude, to a micrometre and a tenth of a millimetre, which hides the rounding of sums.
fn place(frame: &Frame, centre: Point) -> [Number<f64>; 4] {
    let rounded = |value: f64, scale: f64| Number((value * scale).round() / scale);
    let (lon, lat) = frame.lon_lat(centre).map_or((f64::NAN, f64::NAN), |place| (place.lon, place.lat));
    [rounded(centre.x, 1e6), rounded(centre.y, 1e6), rounded(lon, 1e9), rounded(lat, 1e9)]
}

/// The output of `timelapse`: for each period (s), the cells that both sets resolve.
pub fn write_change_csv(out: &mut dyn Write, frame: &Frame, periods: &[(f64, &Grid, &Change)]) -> io::Result<()> {
    writeln!(out, "period_s,x_m,y_m,lon,lat,change_m_s,sigma_m_s,p_value")?;
    for (period, grid, Change { change, sigma, p_value, .. }) in periods {
        for cell in (0..grid.cell_count()).filter(|&cell| change[cell].is_finite()) {
            let ([x, y, lon, lat], p_value) = (place(frame, grid.centre(cell)), Number(p_value[cell]));
            writeln!(out, "{period},{x},{y},{lon},{lat},{},{},{p_value}", Number(change[cell]), Number(sigma[cell]))?;
        }
    }
    Ok(())
}

/// The resolved cells of each map. `lon` and `lat` are empty in a local frame.
///
/// Any but the fundamental Rayleigh mode's phase velocity is named in three last columns.
pub fn write_map_csv(
    mut out: impl Write,
    maps: &[VelocityMap],
    frame: &Frame,
    extras: &[ExtraColumn],
) -> io::Result<()> {
    write!(out, "period_s,x_m,y_m,lon,lat,velocity_m_s,sigma_m_s,count")?;
    let attributes = maps.iter().map(|map| &map.attributes[..]).max_by_key(|all| all.len()).unwrap_or_default();
    attributes.iter().try_for_each(|(attribute, _)| write!(out, ",{}", attribute.name()))?;
    extras.iter().try_for_each(|extra| write!(out, ",{}", cell(extra.name)))?;
    let is_named = maps.iter().any(|map| map.branch != Branch::default());
    writeln!(out, "{}", if is_named { ",wave,mode,velocity_type" } else { "" })?;
    for (index, map) in maps.iter().enumerate() {
        for cell in map.resolved_cells().filter(|&cell| map.velocity[cell].is_finite()) {
            let [x, y, lon, lat] = place(frame, map.grid.centre(cell));
            let [velocity, sigma] = [map.velocity[cell], map.sigma[cell]].map(Number);
            write!(out, "{},{x},{y},{lon},{lat},{velocity},{sigma},{}", map.period, map.count[cell])?;
            for &(attribute, _) in attributes {
                write!(out, ",{}", Number(map.attribute(attribute).map_or(f32::NAN, |values| values[cell])))?;
            }
            for extra in extras {
                let value = extra.values.get(index).and_then(|values| values.get(cell));
                write!(out, ",{}", Number(value.copied().unwrap_or(f32::NAN)))?;
            }
            if is_named {
                write!(out, ",{},{},{}", map.branch.wave.name(), map.branch.mode, map.branch.kind.name())?;
            }
            writeln!(out)?;
        }
    }
    Ok(())
}

/// Dispersion curves. `sigma_m_s` and `velocity_type` are there only if a point needs them.
///
/// Each of `extras` is a column's name, and its value for each point.
pub fn write_curves_csv(mut out: impl Write, points: &[CurvePoint], extras: &[(&str, &[f64])]) -> io::Result<()> {
    let has_sigma = points.iter().any(|point| point.sigma.is_some());
    let has_group = points.iter().any(|point| point.branch.kind == VelocityKind::Group);
    write!(out, "wave,mode,period_s,velocity_m_s{}", if has_sigma { ",sigma_m_s" } else { "" })?;
    extras.iter().try_for_each(|(name, _)| write!(out, ",{}", cell(name)))?;
    writeln!(out, "{}", if has_group { ",velocity_type" } else { "" })?;
    for (index, CurvePoint { branch, period, velocity, sigma }) in points.iter().enumerate() {
        write!(out, "{},{},{period},{}", branch.wave.name(), branch.mode, Number(*velocity))?;
        let more = extras.iter().map(|(_, values)| values.get(index).copied());
        for value in has_sigma.then_some(*sigma).into_iter().chain(more) {
            write!(out, ",{}", Number(value.unwrap_or(f64::NAN)))?;
        }
        if has_group {
            write!(out, ",{}", branch.kind.name())?;
        }
        writeln!(out)?;
    }
    Ok(())
}
