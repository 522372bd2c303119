//! The settings that every job has, and what any settings struct says about itself.

use phasefront_core::settings::Preset;
use phasefront_core::{Error, Result};
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

const MAX_PERIODS: usize = 200;
/// Seconds.
const PERIOD_RANGE: [f64; 2] = [1e-4, 1e4];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct GeneralSettings {
    /// The periods to work at; with none, they are chosen to suit the data.
    #[schemars(title = "Periods", extend("unit" = "s"))]
    pub periods: Vec<f64>,
    /// Derive every threshold from the data, or follow the paper to the letter.
    #[schemars(title = "Preset")]
    pub preset: Preset,
}

impl GeneralSettings {
    /// The periods asked for, ascending and each once.
    pub(crate) fn sorted_periods(&self) -> Result<Vec<f64>> {
        let [shortest, longest] = PERIOD_RANGE;
        if let Some(period) = self.periods.iter().find(|period| !(shortest..=longest).contains(period)) {
            return Err(Error::invalid(format!(
                "A period of {period} s is out of range. Give `periods` from {shortest} to {longest} s."
            )));
        }
        if self.periods.len() > MAX_PERIODS {
            return Err(Error::invalid(format!(
                "There are {} periods. Give at most {MAX_PERIODS}.",
                self.periods.len()
            )));
        }
        let mut periods = self.periods.clone();
        periods.sort_by(f64::total_cmp);
        periods.dedup();
        Ok(periods)
    }
}

/// Allows for the rounding in a table: 0.333 is 1/3.
pub(crate) fn is_same_period(period: f64, other: f64) -> bool {
    (period / other - 1.0).abs() <= 2e-3
}

/// A struct whose fields are the parameters of one stage.
pub trait Settings: Default + PartialEq + Serialize + DeserializeOwned + JsonSchema {}

impl<T: Default + PartialEq + Serialize + DeserializeOwned + JsonSchema> Settings for T {}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Switch,
    Whole,
    Number,
    Text,
    OneOf(Vec<String>),
    List(Box<Kind>),
    /// Something that only a recipe can spell out, such as a brush stroke.
    Structure,
}

/// One parameter, as its struct's schema describes it.
#[derive(Clone, Debug)]
pub struct Setting {
    pub name: String,
    pub help: String,
    /// Empty for a pure number.
    pub unit: String,
    pub kind: Kind,
    pub range: Option<[f64; 2]>,
    /// Null where the preset chooses.
    pub default: Value,
}

pub fn describe<T: Settings>() -> Vec<Setting> {
    settings_in(SchemaGenerator::into_root_schema_for::<T>)
}

/// Not generic, so that it is compiled once and not for every struct.
fn settings_in(schema_of: fn(SchemaGenerator) -> Schema) -> Vec<Setting> {
    let generator = SchemaSettings::default().with(|settings| settings.inline_subschemas = true).into_generator();
    let schema = schema_of(generator).to_value();
    let setting = |(name, field): (&String, &Value)| Setting {
        name: name.clone(),
        help: field["description"].as_str().unwrap_or_default().replace('\n', " "),
        unit: field["unit"].as_str().unwrap_or_default().into(),
        kind: kind_of(field),
        range: field["minimum"].as_f64().zip(field["maximum"].as_f64()).map(Into::into),
        default: field["default"].clone(),
    };
    schema["properties"].as_object().into_iter().flatten().map(setting).collect()
}

fn kind_of(field: &Value) -> Kind {
    let words = words_of(field);
    if !words.is_empty() {
        return Kind::OneOf(words);
    }
    // An optional field has a list of types, with its own first.
    match field["type"].as_str().or(field["type"][0].as_str()) {
        Some("boolean") => Kind::Switch,
        Some("integer") => Kind::Whole,
        Some("number") => Kind::Number,
        Some("string") => Kind::Text,
        Some("array") => match kind_of(&field["items"]) {
            Kind::Structure | Kind::List(_) => Kind::Structure,
            item => Kind::List(Box::new(item)),
        },
        _ => Kind::Structure,
    }
}

fn words_of(field: &Value) -> Vec<String> {
    let listed = |key: &str| field[key].as_array().into_iter().flatten();
    let own = listed("enum").chain([&field["const"]]).filter_map(Value::as_str).map(String::from);
    own.chain(listed("oneOf").chain(listed("anyOf")).flat_map(words_of)).collect()
}

/// Refuses a value outside its parameter's range.
pub(crate) fn check<T: Settings>(settings: &T) -> Result<()> {
    let values = serde_json::to_value(settings).unwrap_or_default();
    check_ranges(&values, describe::<T>())?;
    // JSON has no NaN or infinity, so they alone fail to come back.
    if T::deserialize(values).ok().as_ref() != Some(settings) {
        return Err(Error::invalid("A setting is not a finite number. Correct it, or reset the settings."));
    }
    Ok(())
}

fn check_ranges(values: &Value, settings: Vec<Setting>) -> Result<()> {
    for Setting { name, unit, range, .. } in settings {
        if let Some((value, [min, max])) =
            values[&name].as_f64().zip(range).filter(|(value, [min, max])| !(min..=max).contains(&value))
        {
            let unit = if unit.is_empty() { unit } else { format!(" {unit}") };
            return Err(Error::invalid(format!("`{name}` is {value}{unit}. Give a value from {min} to {max}{unit}.")));
        }
    }
    Ok(())
}
