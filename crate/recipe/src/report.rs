//! A result as one HTML file that needs nothing else: figures, numbers, settings, version and citations.

use crate::{Job, Output, Recipe, Stat, View};
use base64::prelude::{BASE64_STANDARD, Engine};
use phasefront_core::statistics::significant;
use serde_json::Value;
use std::fmt::{self, Display};
use std::io::{self, Write};

/// A longer list, such as the stations, is only counted among the settings. The recipe has it whole.
const MOST_LISTED: usize = 30;

const CITATIONS: [&str; 5] = [
    "Mordret, A., N. M. Shapiro, S. C. Singh, P. Roux and O. I. Barkved, 2013, Helmholtz tomography of ambient noise \
     surface wave data to estimate Scholte wave phase velocity at Valhall Life of the Field: Geophysics, 78(2), \
     WA99–WA109, doi:10.1190/geo2012-0303.1.",
    "Lin, F., M. Ritzwoller and R. Snieder, 2009, Eikonal tomography: surface wave tomography by phase front tracking \
     across a regional broad-band seismic array: Geophysical Journal International, 177, 1091–1110.",
    "Lin, F. and M. Ritzwoller, 2011, Helmholtz surface wave tomography for isotropic and azimuthally anisotropic \
     structure: Geophysical Journal International, 186, 1104–1120.",
    "de Ridder, S., 2014, Passive seismic surface-wave interferometry for reservoir-scale imaging: PhD thesis, \
     Stanford University.",
    "Wessel, P. and D. Bercovici, 1998, Interpolation with splines in tension: a Green's function approach: \
     Mathematical Geology, 30, 77–93.",
];

/// Shows as text in an element or in a quoted attribute, whatever it holds.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;"))
    }
}

/// The unit of each setting, as the recipe's schema gives it.
struct Units(Value);

impl Units {
    fn new() -> Self {
        Self(schemars::schema_for!(Recipe).to_value())
    }

    fn after(&self, value: String, setting: &str) -> String {
        let mut stages = self.0["$defs"].as_object().into_iter().flat_map(|definitions| definitions.values());
        match stages.find_map(|stage| stage["properties"][setting]["unit"].as_str()) {
            Some(unit) => format!("{value} {unit}"),
            None => value,
        }
    }
}

/// `views` are the results of `recipe`, one for each period.
pub fn report(recipe: Recipe, views: &[View]) -> Output<'_> {
    Output::new("report.html", move |out| {
        let title = match &recipe.job {
            Job::Depth(_) => "Shear-velocity model",
            Job::Experiment(experiment) if experiment.coverage.is_some() => "Synthetic test of a real map",
            Job::Experiment(_) => "Synthetic experiment",
            Job::Maps(_) => "Velocity maps",
            Job::Noise(_) => "Noise correlations",
            Job::Dispersion(_) => "Dispersion curves",
            Job::TimeLapse(_) => "Time lapse",
        };
        let repetition = match &recipe.job {
            Job::Maps(survey) if survey.files.is_empty() => "Its input files were not at hand, so it has no checksums.",
            _ => "The recipe at the end repeats it.",
        };
        writeln!(
            out,
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n\
             <title>{title} · Phasefront</title>\n<style>{}</style>\n<main>\n<h1>{title}</h1>\n\
             <p>Made with Phasefront {}. {repetition}</p>",
            include_str!("report.css"),
            env!("CARGO_PKG_VERSION")
        )?;
        let units = Units::new();
        views.iter().try_for_each(|view| write_view(out, view, &units))?;
        write_settings(out, &recipe, &units)?;
        writeln!(out, "<h2>References</h2>\n<ul>")?;
        CITATIONS.iter().try_for_each(|citation| writeln!(out, "<li>{citation}</li>"))?;
        writeln!(out, "</ul>\n<p>Colour maps are Fabio Crameri's Scientific colour maps.</p>")?;
        writeln!(
            out,
            "<h2>Recipe</h2>\n<details><summary>Save this as recipe.json. Add it to the page, or use \
             <code>phasefront run recipe.json --out results</code>.</summary>\n<pre>{}</pre></details>\n</main>\n</html>",
            Text(&serde_json::to_string(&recipe)?)
        )
    })
}

fn write_view(out: &mut dyn Write, view: &View, units: &Units) -> io::Result<()> {
    writeln!(out, "<h2>At {} s</h2>\n<dl>", view.period)?;
    for Stat { label, value, unit, decimals, .. } in &view.stats {
        let number = value.map_or("–".into(), |value| format!("{value:.0$}", usize::from(*decimals)));
        writeln!(out, "<div><dt>{}</dt><dd>{number} {}</dd></div>", Text(label), Text(unit))?;
    }
    writeln!(out, "</dl>")?;
    view.warnings.iter().try_for_each(|warning| writeln!(out, "<p class=\"warning\">{}</p>", Text(warning)))?;
    writeln!(out, "<div class=\"figures\">")?;
    for panel in &view.panels {
        let svg = BASE64_STANDARD.encode(panel.to_svg(440, 440)?);
        let (title, summary) = (Text(&panel.title), Text(&panel.summary));
        writeln!(
            out,
            "<figure><img alt=\"{title}\" src=\"data:image/svg+xml;base64,{svg}\"><figcaption>{summary}</figcaption></figure>"
        )?;
    }
    writeln!(out, "</div>")?;
    let choices = view.choices.0.iter().map(|one| {
        [one.setting.clone(), units.after(significant(one.value, 5).to_string(), &one.setting), one.reason.clone()]
    });
    write_table(out, ["Value used for", "Value", "Why"], choices.collect())?;
    let losses = view.losses.iter().map(|loss| {
        let counted = format!("{} {:?}", loss.count, loss.counted).to_lowercase();
        [counted, loss.reason.clone(), loss.setting.clone().unwrap_or_default()]
    });
    write_table(out, ["Left out", "Why", "Setting"], losses.collect())
}

fn write_settings(out: &mut dyn Write, recipe: &Recipe, units: &Units) -> io::Result<()> {
    let job = serde_json::to_value(&recipe.job)?;
    let stages = job.as_object().into_iter().flat_map(|job| job.values()).filter_map(Value::as_object).flatten();
    let mut rows = Vec::new();
    for (stage, settings) in stages {
        match settings {
            Value::Object(settings) if stage != "coverage" => {
                let given = settings.iter().filter_map(|(name, value)| Some((name, describe(value)?)));
                rows.extend(given.map(|(name, value)| [stage.clone(), name.clone(), units.after(value, name)]));
            }
            _ if stage == "files" => {}
            other => rows.extend(describe(other).map(|value| [String::new(), stage.clone(), value])),
        }
    }
    if matches!(&recipe.job, Job::Experiment(experiment) if !experiment.stations.is_empty()) {
        rows.retain(|[_, name, _]| name != "layout");
    }
    writeln!(out, "<h2>Settings</h2>\n<p>Those not listed were automatic; each period gives their values.</p>")?;
    write_table(out, ["Stage", "Setting", "Value"], rows)?;
    let Job::Maps(survey) = &recipe.job else { return Ok(()) };
    let files = survey.files.iter().take(MOST_LISTED).map(|file| [file.name.clone(), file.sha256.clone()]);
    let more = survey.files.len().checked_sub(MOST_LISTED).filter(|&more| more > 0);
    let more = more.map(|more| [format!("{more} more"), "in the recipe".into()]);
    write_table(out, ["Input file", "SHA-256"], files.chain(more).collect())
}

/// `None` for a setting that is automatic or empty.
fn describe(value: &Value) -> Option<String> {
    Some(match value {
        Value::Null => return None,
        Value::String(text) => text.clone(),
        Value::Bool(on) => if *on { "yes" } else { "no" }.into(),
        Value::Number(number) => number.as_f64()?.to_string(),
        Value::Object(_) => "in the recipe".into(),
        Value::Array(items) if items.len() > MOST_LISTED || items.first()?.is_object() => {
            format!("{}, in the recipe", items.len())
        }
        Value::Array(items) => items.iter().filter_map(describe).collect::<Vec<_>>().join(", "),
    })
}

/// Nothing if there are no rows.
fn write_table<const N: usize>(out: &mut dyn Write, heads: [&str; N], rows: Vec<[String; N]>) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    writeln!(out, "<table>\n<tr><th>{}</th></tr>", heads.join("</th><th>"))?;
    for row in rows {
        writeln!(out, "<tr><td>{}</td></tr>", row.map(|cell| Text(&cell).to_string()).join("</td><td>"))?;
    }
    writeln!(out, "</table>")
}
