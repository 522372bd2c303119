//! What an import found, for the user to review.

use phasefront_core::{Error, Result};
use schemars::JsonSchema;
use serde::Serialize;

/// Lists stop here, so that a million bad files cannot fill the memory or the page.
const MAX_SKIPPED: usize = 2_000;
const MAX_SENTENCES: usize = 100;

pub(crate) const LOST_AMPLITUDES: &str =
    "The noise was whitened or normalised, so no amplitudes are measured, and Helmholtz tomography is not possible.";
/// Follows an example of the pairs.
pub(crate) const REPEATS: &str = "have several correlations. They are not stacked: the first that is found is used.";

#[derive(Clone, Debug, Default, PartialEq, Serialize, JsonSchema)]
pub struct ImportReport {
    pub stations: usize,
    /// Whether the stations have longitudes and latitudes.
    pub geographic: bool,
    /// Usable correlations of the chosen component.
    pub correlations: usize,
    /// The chosen component, if there are correlations.
    pub component: Option<String>,
    /// Times taken from tables, over all periods.
    pub travel_times: usize,
    /// The periods of those times (s), ascending.
    pub periods: Vec<f64>,
    /// Files per format.
    pub formats: Vec<Count>,
    /// Correlations per component, chosen or not.
    pub components: Vec<Count>,
    /// Correlations and times that were read but are not used, per reason.
    pub left_out: Vec<Count>,
    pub assumptions: Vec<Assumption>,
    /// Until these are answered, data are missing or may be misread: do not run.
    pub questions: Vec<Question>,
    /// The first of the skipped files and rows.
    pub skipped: Vec<Skipped>,
    pub skipped_total: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Count {
    pub name: String,
    pub count: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Assumption {
    /// Whole sentences.
    pub text: String,
    /// The import setting that changes it, if one does.
    pub setting: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Question {
    /// Whole sentences, which name the first file that raised the question.
    pub text: String,
    /// The import setting that answers it.
    pub setting: String,
    /// Values of that setting; empty when it takes a number.
    pub options: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Skipped {
    pub file: String,
    /// Whole sentences, to follow the file's name and a colon.
    pub reason: String,
}

impl Question {
    pub(crate) fn new(text: String, setting: &str, options: &[&str]) -> Self {
        Self { text, setting: setting.into(), options: options.iter().map(|&option| option.into()).collect() }
    }
}

impl ImportReport {
    /// Whether any file says that its amplitude means nothing.
    pub fn has_lost_amplitudes(&self) -> bool {
        self.assumptions.iter().any(|assumption| assumption.text == LOST_AMPLITUDES)
    }

    /// What it says of pairs that have several correlations, if any do.
    pub fn repeats(&self) -> Option<&str> {
        self.assumptions.iter().map(|assumption| &assumption.text[..]).find(|text| text.ends_with(REPEATS))
    }

    /// Fails, saying why, if a question is open or `is_met` is false. `what` is the plural of what is needed.
    pub fn require(&self, is_met: bool, what: &str) -> Result<()> {
        if let Some(question) = self.questions.first() {
            let flag = question.setting.replace('_', "-");
            let value = if question.options.is_empty() { "NUMBER".into() } else { question.options.join("|") };
            return Err(Error::invalid(format!("{} Answer with --{flag} {value}.", question.text)));
        }
        if is_met {
            return Ok(());
        }
        let mut message = format!("There are no usable {what}.");
        message.extend(self.skipped.iter().take(3).map(|skipped| format!(" {}: {}", skipped.file, skipped.reason)));
        if self.skipped_total > 3 {
            message += &format!(" {} more were skipped.", self.skipped_total - 3);
        }
        message.extend(self.left_out.iter().map(|reason| format!(" Left out: {} {}.", reason.count, reason.name)));
        Err(Error::invalid(message))
    }

    pub(crate) fn assume(&mut self, text: &str, setting: Option<&str>) {
        if self.assumptions.len() < MAX_SENTENCES && self.assumptions.iter().all(|known| known.text != text) {
            self.assumptions.push(Assumption { text: text.into(), setting: setting.map(Into::into) });
        }
    }

    /// One answer serves every file, so each setting is asked for once.
    pub(crate) fn ask(&mut self, question: Question) {
        if self.questions.iter().all(|known| known.setting != question.setting) {
            self.questions.push(question);
        }
    }

    pub(crate) fn skip(&mut self, file: &str, reason: impl Into<String>) {
        self.skipped_total += 1;
        if self.skipped.len() < MAX_SKIPPED {
            self.skipped.push(Skipped { file: file.into(), reason: reason.into() });
        }
    }
}

/// Adds to a tally, which stays sorted by name.
pub(crate) fn tally(counts: &mut Vec<Count>, name: &str, count: usize) {
    match counts.binary_search_by(|known| known.name.as_str().cmp(name)) {
        Ok(index) => counts[index].count += count,
        Err(index) if count > 0 => counts.insert(index, Count { name: name.into(), count }),
        Err(_) => {}
    }
}

/// The first few of `names`, for a sentence.
pub(crate) fn some_of(names: &[impl AsRef<str>]) -> String {
    let shown = names.iter().take(5).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if names.len() > 5 { format!("{shown} and {} more", names.len() - 5) } else { shown }
}
