//! The dispersion curves of one place: the curve CSV, and surf96.

use super::content::{Outcome, Reading, refuse};
use super::map_table::branch_of;
use crate::text::{Line, Lines, Role, Row, Table, plain_numbers};
use phasefront_core::survey::{Branch, CurvePoint, VelocityKind, Wave};

/// `None` if the text is neither.
pub fn read(lines: &mut Lines, reading: &mut Reading) -> Outcome<Option<Vec<CurvePoint>>> {
    if lines.head().iter().any(|line| surf96_words(line).is_some()) {
        return read_surf96(lines).map(Some);
    }
    let table = Table::find(lines.head(), |columns| {
        let has_any = |roles: &[Role]| roles.iter().any(|&role| columns.has(&[role]));
        has_any(&[Role::Period, Role::Frequency])
            && has_any(&[Role::Velocity, Role::GroupVelocity])
            && !has_any(&[Role::Source, Role::SourceLongitude, Role::East, Role::Longitude])
    });
    table.map(|table| read_table(&table, lines, reading)).transpose()
}

fn checked(point: CurvePoint) -> Result<CurvePoint, String> {
    let CurvePoint { period, velocity, sigma, .. } = point;
    if !(period > 0.0 && period.is_finite() && velocity > 0.0 && velocity.is_finite()) {
        return Err(format!("a period of {period} s with a velocity of {velocity} m/s is impossible"));
    }
    match sigma {
        Some(sigma) if sigma < 0.0 || sigma.is_infinite() => {
            Err(format!("an uncertainty of {sigma} m/s is impossible"))
        }
        // Programs write zero where they have none.
        _ => Ok(CurvePoint { sigma: sigma.filter(|&sigma| sigma > 0.0), ..point }),
    }
}

fn read_table(table: &Table, lines: &mut Lines, reading: &mut Reading) -> Outcome<Vec<CurvePoint>> {
    let names = |word: &str| {
        lines.head().iter().any(|line| line.comment().is_none() && line.text.to_lowercase().contains(word))
    };
    // In the output of `forward`, `group_m_s` is a by-product. Any other column would be data that go unused.
    if table.columns.has(&[Role::Velocity, Role::GroupVelocity]) && !names("group_m_s") {
        return refuse(
            "It has columns of both phase and group velocity. Put the group velocities in a file of their own.",
        );
    }
    if !table.columns.has(&[Role::Wave]) && names("component") {
        return refuse("It names components, but not waves. Add a column wave, with rayleigh or love.");
    }
    let measured = if table.columns.has(&[Role::Velocity]) { Role::Velocity } else { Role::GroupVelocity };
    if [measured, Role::Sigma].iter().any(|&role| table.columns.get(role).is_some_and(|column| column.unit.is_none())) {
        return refuse("Its velocities or their uncertainties have no unit. Call them velocity_m_s and sigma_m_s.");
    }
    let mut points = Vec::new();
    let mut take = |row: &Row| {
        let Some(velocity) = row.optional(measured)? else { return Ok(()) };
        let has_period = table.columns.has(&[Role::Period]);
        let period = if has_period { row.number(Role::Period)? } else { row.number(Role::Frequency)?.recip() };
        let mut branch = branch_of(row)?;
        if measured == Role::GroupVelocity {
            branch.kind = VelocityKind::Group;
        }
        points.push(checked(CurvePoint { branch, period, velocity, sigma: row.optional(Role::Sigma)? })?);
        Ok(())
    };
    table.for_each_row(lines, reading, |row| Ok(take(row)))?;
    if points.is_empty() { refuse("None of its rows has a velocity.") } else { Ok(points) }
}

/// The wave, the kind of velocity, and what follows the flag after them.
fn surf96_words(line: &Line) -> Option<(&str, &str, &str)> {
    let is_gap = |letter: char| letter.is_whitespace() || [',', ';', '"'].contains(&letter);
    let mut rest = line.text.as_str();
    let [keyword, wave, kind, _flag] = [(); 4].map(|()| {
        let text = rest.trim_start_matches(is_gap);
        let (word, after) = text.split_at(text.find(is_gap).unwrap_or(text.len()));
        rest = after;
        word
    });
    keyword.eq_ignore_ascii_case("SURF96").then_some((wave, kind, rest.trim_start_matches(is_gap)))
}

fn surf96_point(line: &Line) -> Result<CurvePoint, String> {
    let (wave, kind, rest) = surf96_words(line).ok_or("it does not start with SURF96")?;
    let wave = match wave {
        "R" | "r" => Wave::Rayleigh,
        "L" | "l" => Wave::Love,
        _ => return Err("its wave is neither R nor L".into()),
    };
    let kind = match kind {
        "C" | "c" => VelocityKind::Phase,
        "U" | "u" => VelocityKind::Group,
        _ => return Err("it is neither a phase velocity, C, nor a group velocity, U".into()),
    };
    // Herrmann's programs add further columns of their own, some of them text.
    let (mut numbers, first_four) = (Vec::new(), rest.split_whitespace().take(4).collect::<Vec<_>>().join(" "));
    plain_numbers(&first_four, &mut numbers);
    match numbers[..] {
        [mode, period, velocity, sigma, ..] if mode.fract() == 0.0 && (0.0..1000.0).contains(&mode) => {
            let branch = Branch { wave, mode: mode as u32, kind };
            checked(CurvePoint { branch, period, velocity: 1e3 * velocity, sigma: Some(1e3 * sigma) })
        }
        _ => Err("it needs a mode from 0, a period, a velocity and an error".into()),
    }
}

fn read_surf96(lines: &mut Lines) -> Outcome<Vec<CurvePoint>> {
    let mut points = Vec::new();
    while let Some(line) = lines.next_line()? {
        match surf96_point(line) {
            Ok(point) => points.push(point),
            Err(_) if line.comment().is_some() || (points.is_empty() && surf96_words(line).is_none()) => {}
            Err(problem) => {
                return refuse(format!(
                    "Line {} cannot be read: {problem}. Correct that line, or remove it.",
                    line.number
                ));
            }
        }
    }
    Ok(points)
}
