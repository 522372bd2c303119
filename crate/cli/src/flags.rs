//! A flag for each field of a settings struct, made from its schema.

use clap::{Arg, ArgAction, ArgMatches};
use phasefront_core::{Error, Result};
use phasefront_recipe::settings::{Kind, Setting, Settings, describe};
use serde_json::Value;

pub fn flag_name(setting: &str) -> String {
    setting.replace('_', "-")
}

pub fn flags<T: Settings>(heading: &'static str) -> std::vec::IntoIter<Arg> {
    flags_of(describe::<T>(), heading).collect::<Vec<_>>().into_iter()
}

/// Not generic, so that clap's parser is compiled once and not for every struct.
fn flags_of(settings: Vec<Setting>, heading: &'static str) -> impl Iterator<Item = Arg> {
    settings.into_iter().filter(|setting| setting.kind != Kind::Structure).map(move |setting| {
        let Setting { name, mut help, unit, kind, default, .. } = setting;
        let flag = Arg::new(name.clone()).long(flag_name(&name)).help_heading(heading);
        if kind == Kind::Switch {
            return flag.help(help).action(ArgAction::SetTrue);
        }
        if default.is_number() || default.is_string() {
            help += &format!(" [default: {}]", default.as_str().map_or(default.to_string(), String::from));
        }
        let placeholder = placeholder(&kind, &unit);
        flag.help(help)
            .value_name(placeholder)
            .allow_negative_numbers(true)
            .value_parser(move |text: &str| parse(&kind, text))
    })
}

fn placeholder(kind: &Kind, unit: &str) -> String {
    match kind {
        Kind::OneOf(words) => words.join("|"),
        Kind::List(item) => format!("{},...", placeholder(item, unit)),
        Kind::Text => "text".into(),
        _ if unit.is_empty() => "number".into(),
        _ => unit.into(),
    }
}

fn parse(kind: &Kind, text: &str) -> std::result::Result<Value, String> {
    let text = text.trim();
    match kind {
        Kind::Number => text
            .parse()
            .ok()
            .and_then(serde_json::Number::from_f64)
            .map(Value::Number)
            .ok_or("give a number, such as 2.5".into()),
        Kind::Whole => text.parse::<u32>().map(Value::from).map_err(|_| "give a whole number".into()),
        Kind::OneOf(words) if !words.iter().any(|word| word == text) => {
            Err(format!("give one of {}", words.join(", ")))
        }
        Kind::List(item) => {
            text.split(',').filter(|part| !part.trim().is_empty()).map(|part| parse(item, part)).collect()
        }
        _ => Ok(text.into()),
    }
}

/// The settings that the flags give. The others keep their defaults.
pub fn settings<T: Settings>(arguments: &ArgMatches) -> Result<T> {
    settings_over(&T::default(), arguments)
}

/// `base`, with the settings that the flags give in place of its own.
pub fn settings_over<T: Settings>(base: &T, arguments: &ArgMatches) -> Result<T> {
    let invalid = |error: serde_json::Error| Error::invalid(error.to_string());
    let mut values = serde_json::to_value(base).map_err(invalid)?;
    apply(arguments, describe::<T>(), &mut values);
    T::deserialize(values).map_err(invalid)
}

fn apply(arguments: &ArgMatches, settings: Vec<Setting>, values: &mut Value) {
    for Setting { name, kind, .. } in settings {
        let given = match kind {
            Kind::Switch => matches!(arguments.try_get_one(&name), Ok(Some(true))).then_some(&Value::Bool(true)),
            _ => arguments.try_get_one::<Value>(&name).ok().flatten(),
        };
        if let Some(value) = given {
            values[name] = value.clone();
        }
    }
}
