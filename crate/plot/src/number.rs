//! Numbers and quantities as text.

use crate::Quantity;

/// With just the digits that tell apart values `resolution` apart.
pub fn to_resolution(value: f64, resolution: f64) -> String {
    let last_digit = (resolution.abs() * 1.000_001).log10().floor().clamp(-300.0, 300.0);
    if value.abs() < 0.5 * 10f64.powf(last_digit) {
        return "0".into();
    }
    let text = if (1e-4..1e7).contains(&value.abs()) {
        format!("{value:.*}", (-last_digit).clamp(0.0, 12.0) as usize)
    } else {
        let first_digit = (value.abs() * 1.000_001).log10().floor();
        format!("{value:.*e}", (first_digit - last_digit).clamp(0.0, 12.0) as usize)
    };
    text.replace('-', "−")
}

/// To four significant digits, and whole numbers whole.
pub fn significant(value: f64) -> String {
    let whole = value.fract() == 0.0 && value.abs() < 1e7;
    to_resolution(value, if whole { 1.0 } else { value * 1e-3 })
}

/// The name of the unit in which to show lengths of up to `metres`, and its size in metres.
pub fn length_unit(metres: f64) -> (&'static str, f64) {
    if metres >= 2000.0 { ("km", 1000.0) } else { ("m", 1.0) }
}

/// Such as `117.5°E`. `hemispheres` are the positive and the negative one.
pub fn degrees(angle: f64, resolution: f64, hemispheres: [&str; 2]) -> String {
    let angle = (angle + 180.0).rem_euclid(360.0) - 180.0;
    let digits = to_resolution(angle.abs(), resolution);
    let hemisphere = if digits == "0" || digits == "180" { "" } else { hemispheres[usize::from(angle < 0.0)] };
    format!("{digits}°{hemisphere}")
}

impl Quantity {
    pub(crate) fn title(&self) -> String {
        if self.unit.is_empty() { self.name.clone() } else { format!("{} ({})", self.name, self.unit) }
    }

    pub(crate) fn with_unit(&self, number: &str) -> String {
        format!("{number} {}", self.unit).trim_end().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_carry_only_the_digits_that_matter() {
        assert_eq!(to_resolution(0.1 + 0.2, 0.1), "0.3");
        assert_eq!(to_resolution(-1e-17, 0.5), "0");
        assert_eq!(to_resolution(-2.5e-7, 5e-8), "−2.5e−7");
        assert_eq!([412.345, 12.0, 0.012_345_6].map(significant), ["412.3", "12", "0.01235"]);
        assert_eq!(degrees(210.0, 5.0, ["E", "W"]), "150°W");
    }
}
