//! Progress and messages on standard error.

use crate::flags::flag_name;
use phasefront_core::{Monitor, Result};
use phasefront_recipe::maps::Review;
use phasefront_recipe::{Host, Reply};
use std::cell::Cell;
use std::io::{IsTerminal, Write, stderr};
use std::time::{Duration, Instant};

const REDRAW: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[2K";
/// With the stage it fits 80 columns: a line that wraps cannot be cleared.
const BAR_WIDTH: usize = 20;
const MOST_SKIPPED: usize = 20;
/// Up to this many files that were skipped for alike reasons get a line each.
const MOST_ALIKE: usize = 3;

pub struct Terminal {
    /// When progress was last drawn; `None` if it is not shown, as in a pipe or a log.
    drawn: Option<Cell<Instant>>,
}

impl Terminal {
    pub fn new() -> Self {
        Self { drawn: stderr().is_terminal().then(|| Cell::new(Instant::now())) }
    }

    /// Messages name a setting as `like_this`; here that is `--like-this`. Control characters from files are dropped.
    pub fn say(&self, message: &str) {
        let is_setting =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
        let parts = message.split('`').enumerate().map(|(index, text)| match index % 2 {
            0 => text.to_owned(),
            _ if is_setting(text) => format!("--{}", flag_name(text)),
            _ => format!("`{text}`"),
        });
        let text = parts.collect::<String>().replace(|letter: char| letter.is_control() && letter != '\n', " ");
        // A closed standard error is no reason to lose the results.
        let _ = writeln!(stderr(), "{}{text}", if self.drawn.is_some() { CLEAR_LINE } else { "" });
    }

    pub fn warn(&self, warnings: &[String]) {
        warnings.iter().for_each(|warning| self.say(&format!("warning: {warning}")));
    }

    pub fn review(&self, Review { report, skipped, .. }: &Review) {
        let mut unmentioned = report.skipped_total;
        for group in skipped.iter().take(MOST_SKIPPED) {
            unmentioned -= group.len();
            if group.len() <= MOST_ALIKE {
                group.iter().for_each(|one| self.say(&format!("skipped {}: {}", one.file, one.reason)));
            } else {
                self.say(&format!(
                    "skipped {}, and {} more like it: {}",
                    group[0].file,
                    group.len() - 1,
                    group[0].reason
                ));
            }
        }
        if unmentioned > 0 {
            self.say(&format!("skipped {unmentioned} more."));
        }
        report.left_out.iter().for_each(|left| self.say(&format!("left out {} {}.", left.count, left.name)));
        for assumption in &report.assumptions {
            let option = assumption.setting.as_ref().map_or(String::new(), |setting| format!(" (`{setting}`)"));
            self.say(&format!("note: {}{option}", assumption.text));
        }
    }
}

impl Monitor for Terminal {
    fn report(&self, stage: &str, fraction: f64) -> Result<()> {
        if let Some(drawn) = self.drawn.as_ref().filter(|drawn| drawn.get().elapsed() >= REDRAW) {
            drawn.set(Instant::now());
            let fraction = fraction.clamp(0.0, 1.0);
            let bar = "#".repeat((fraction * BAR_WIDTH as f64) as usize);
            let _ = write!(stderr(), "{CLEAR_LINE}[{bar:.<BAR_WIDTH$}] {:3.0}% {stage:.48}", 100.0 * fraction);
        }
        Ok(())
    }
}

impl Host for Terminal {
    fn preview(&self, _make: &dyn Fn() -> Reply) {}
}
