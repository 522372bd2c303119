//! The `phasefront` command.

mod arguments;
mod commands;
mod cube;
mod depth;
mod dispersion;
mod files;
mod flags;
mod given;
mod inputs;
#[cfg(test)]
mod manual;
mod noise;
mod results;
mod terminal;
mod time_lapse;

use std::process::ExitCode;

fn main() -> ExitCode {
    let matches = arguments::command().get_matches();
    let terminal = terminal::Terminal::new();
    let outcome = match matches.subcommand() {
        Some(("measure", arguments)) => commands::measure(arguments, &terminal),
        Some(("map" | "group", arguments)) => commands::map(arguments, &terminal),
        Some(("synth", arguments)) => commands::synth(arguments, &terminal),
        Some(("correlate", arguments)) => noise::correlate(arguments, &terminal),
        Some(("noise", arguments)) => noise::noise(arguments, &terminal),
        Some(("synth-noise", arguments)) => noise::synthesise(arguments),
        Some(("dispersion", arguments)) => dispersion::execute(arguments, &terminal),
        Some(("timelapse", arguments)) => time_lapse::execute(arguments, &terminal),
        Some(("forward", arguments)) => depth::forward(arguments, &terminal),
        Some(("invert", arguments)) => depth::invert(arguments, &terminal),
        Some(("run", arguments)) => commands::run(arguments, &terminal),
        _ => unreachable!("clap requires one of the commands"),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal.say(&format!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
