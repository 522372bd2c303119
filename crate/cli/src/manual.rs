//! Keeps the tables of options in docs/commands.md equal to the settings' own definitions.

use clap::Arg;
use phasefront_core::measure::MeasureSettings;
use phasefront_core::synthetic::{ArraySettings, ModelSettings, SimulationSettings};
use phasefront_core::tomography::MapSettings;
use phasefront_formats::ImportSettings;
use phasefront_recipe::experiment::StudySettings;
use phasefront_recipe::settings::{Setting, describe};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/commands.md");
const MARK: &str = "<!-- The rest is generated: PHASEFRONT_UPDATE_DOCS=1 cargo test -p phasefront manual -->\n";

fn row(flag: &Arg, commands: &[&str], settings: &[Setting]) -> String {
    let value = flag.get_value_names().map_or(String::new(), |names| format!(" {}", names[0]));
    let range = settings.iter().find(|setting| flag.get_id() == &setting.name).and_then(|setting| setting.range);
    let cells = [
        format!("`--{}{value}`", flag.get_long().unwrap()),
        flag.get_help().unwrap().to_string(),
        range.map_or(String::new(), |[min, max]| format!("{min} to {max}")),
        commands.join(", "),
    ];
    format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "))
}

fn tables() -> String {
    let settings = [
        describe::<phasefront_core::depth::DepthSettings>(),
        describe::<phasefront_recipe::depth::ForwardSettings>(),
        describe::<ImportSettings>(),
        describe::<MeasureSettings>(),
        describe::<phasefront_core::dispersion::ModeSettings>(),
        describe::<phasefront_core::dispersion::DispersionSettings>(),
        describe::<MapSettings>(),
        describe::<phasefront_recipe::noise::SensorSettings>(),
        describe::<phasefront_core::noise::BeamSettings>(),
        describe::<phasefront_core::noise::CorrelateSettings>(),
        describe::<phasefront_core::noise::ExampleSettings>(),
        describe::<StudySettings>(),
        describe::<ModelSettings>(),
        describe::<ArraySettings>(),
        describe::<SimulationSettings>(),
    ]
    .concat();
    let program = crate::arguments::command();
    let mut flags: Vec<(&Arg, Vec<&str>)> = Vec::new();
    for command in program.get_subcommands() {
        for flag in command.get_arguments().filter(|flag| flag.get_help_heading().is_some() && !flag.is_hide_set()) {
            match flags.iter_mut().find(|(known, _)| known.get_id() == flag.get_id()) {
                Some((_, commands)) => commands.push(command.get_name()),
                None => flags.push((flag, vec![command.get_name()])),
            }
        }
    }
    let mut text = String::new();
    while let Some(heading) = flags.first().and_then(|(flag, _)| flag.get_help_heading()) {
        text += &format!("\n### {heading}\n\n| Option | Meaning | Range | Commands |\n| --- | --- | --- | --- |\n");
        let under = flags.extract_if(.., |(flag, _)| flag.get_help_heading() == Some(heading));
        text.extend(under.map(|(flag, commands)| row(flag, &commands, &settings)));
    }
    text
}

#[test]
fn the_manual_lists_every_option_as_it_is() {
    let page = std::fs::read_to_string(PAGE).unwrap();
    let (written, _) = page.split_once(MARK).unwrap();
    let current = format!("{written}{MARK}{}", tables());
    if std::env::var_os("PHASEFRONT_UPDATE_DOCS").is_some() {
        std::fs::write(PAGE, current).unwrap();
    } else {
        assert!(page == current, "docs/commands.md is out of date. {MARK}");
    }
}
