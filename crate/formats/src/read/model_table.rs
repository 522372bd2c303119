//! Layered models: the model CSV, and model96.

use super::content::{Outcome, Reading, refuse};
use crate::text::{Line, Lines, Role, Row, Table};
use phasefront_core::depth::{Layer, LayeredModel, MAX_LAYERS};

/// `None` if the text is neither.
pub fn read(lines: &mut Lines, reading: &mut Reading) -> Outcome<Option<LayeredModel>> {
    let mut model = if lines.head().first().is_some_and(|line| keywords(line).starts_with("MODEL.01")) {
        read_model96(lines)?
    } else if let Some(table) = Table::find(lines.head(), |columns| columns.has(&[Role::Thickness])) {
        read_table(&table, lines, reading)?
    } else {
        return Ok(None);
    };
    model.layers.last_mut().into_iter().for_each(|half_space| half_space.thickness = 0.0);
    match model.check() {
        // A row that was skipped is the real fault, and the caller names it.
        Err(error) if reading.bad_rows.is_empty() => refuse(error.to_string()),
        _ => Ok(Some(model)),
    }
}

fn keywords(line: &Line) -> String {
    line.text.split_whitespace().collect::<Vec<_>>().join(" ").to_ascii_uppercase()
}

fn read_table(table: &Table, lines: &mut Lines, reading: &mut Reading) -> Outcome<LayeredModel> {
    let has_unit = |role| table.columns.get(role).is_some_and(|column| column.unit.is_some());
    let is_anisotropic = table.columns.has(&[Role::Vsh]);
    if ![Role::Thickness, Role::Vp, Role::Vsv, Role::Density]
        .into_iter()
        .chain(is_anisotropic.then_some(Role::Vsh))
        .all(has_unit)
    {
        return refuse(
            "A model needs the columns thickness_m, vp_m_s, vsv_m_s, vsh_m_s and density_kg_m3, with their units.",
        );
    }
    let mut layers = Vec::new();
    let mut take = |row: &Row| {
        let (vp, vsv, density) = (row.number(Role::Vp)?, row.number(Role::Vsv)?, row.number(Role::Density)?);
        let is_endless = ["inf", "infinity"].contains(&row.text(Role::Thickness).to_lowercase().as_str());
        let thickness = if is_endless { 0.0 } else { row.optional(Role::Thickness)?.unwrap_or(0.0) };
        layers.push(Layer { thickness, vp, vsv, vsh: row.optional(Role::Vsh)?.unwrap_or(vsv), density });
        Ok(())
    };
    table.for_each_row(lines, reading, |row| Ok(take(row)))?;
    Ok(LayeredModel { layers, spherical: false })
}

fn read_model96(lines: &mut Lines) -> Outcome<LayeredModel> {
    // The second line is a title, which may be blank or hold anything.
    let is_row = |line: &Line| line.number > 2 && line.numbers().is_some_and(|numbers| numbers.len() >= 4);
    let Some(first_row) = lines.head().iter().position(is_row) else {
        return refuse("It has a model96 header but no layers. Add rows of H, Vp, Vs and density.");
    };
    let header: Vec<String> = lines.head()[..first_row].iter().filter(|line| line.number > 2).map(keywords).collect();
    let says = |start: &str| header.iter().any(|line| line.starts_with(start));
    if !(says("ISOTROPIC") && says("KGS")) || says("VARIABLE") {
        return refuse(
            "Only model96 files that say ISOTROPIC, KGS and CONSTANT VELOCITY are read. Use the model CSV for others.",
        );
    }
    // The column titles end the header, so a damaged first layer cannot pass for part of it.
    let titles = lines.head()[..first_row].iter().rposition(|line| line.number > 2 && keywords(line).contains("VP"));
    if let Some(line) = titles.and_then(|titles| lines.head()[..first_row].get(titles + 1)) {
        return refuse(unreadable_row(line));
    }
    let mut model = LayeredModel { layers: Vec::new(), spherical: says("SPHERICAL") };
    lines.start_at(first_row);
    while let Some(line) = lines.next_line()?.filter(|_| model.layers.len() <= MAX_LAYERS) {
        let Some(&[thickness, vp, vs, density, ..]) = line.numbers().as_deref() else {
            return refuse(unreadable_row(line));
        };
        // A negative thickness marks a layer above the datum.
        let [thickness, vp, vs, density] = [thickness.abs(), vp, vs, density].map(|value| (value * 1e12).round() / 1e9);
        model.layers.push(Layer { thickness, vp, vsv: vs, vsh: vs, density });
    }
    Ok(model)
}

fn unreadable_row(line: &Line) -> String {
    format!("Line {} is not a row of H, Vp, Vs and density. Correct that line, or remove it.", line.number)
}
