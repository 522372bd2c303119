//! One axis: from values to pixels and back, and its ticks.

use crate::number::to_resolution;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    /// Increasing.
    pub range: [f64; 2],
    /// Where the two ends of the range lie.
    pub pixels: [f64; 2],
    pub logarithmic: bool,
}

pub struct Tick {
    pub value: f64,
    /// Empty for a minor tick.
    pub label: String,
}

/// The smallest of 1, 2 and 5 times a power of ten that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|digit| digit * decade).into_iter().find(|&step| step >= least).unwrap_or(10.0 * decade)
}

/// The multiples of `step` within `range`; at most 200.
pub fn multiples([low, high]: [f64; 2], step: f64) -> impl Iterator<Item = f64> {
    let first = (low / step - 1e-9).ceil();
    (0..200).map(move |index| (first + index as f64) * step).take_while(move |&value| value <= high + 1e-9 * step)
}

impl Scale {
    pub fn linear(range: [f64; 2], pixels: [f64; 2]) -> Self {
        Self { range, pixels, logarithmic: false }
    }

    pub fn length(&self) -> f64 {
        (self.pixels[1] - self.pixels[0]).abs()
    }

    /// From 0 to 1 over the range. Not finite for a value that a logarithmic axis cannot show.
    pub fn fraction(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        if self.logarithmic { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) }
    }

    pub fn at_fraction(&self, fraction: f64) -> f64 {
        let [low, high] = self.range;
        if self.logarithmic { low * (high / low).powf(fraction) } else { low + (high - low) * fraction }
    }

    pub fn pixel(&self, value: f64) -> f64 {
        self.pixels[0] + (self.pixels[1] - self.pixels[0]) * self.fraction(value)
    }

    pub fn value(&self, pixel: f64) -> f64 {
        self.at_fraction((pixel - self.pixels[0]) / (self.pixels[1] - self.pixels[0]))
    }

    /// The change of value across one pixel at `value`.
    pub fn resolution(&self, value: f64) -> f64 {
        (self.value(self.pixel(value) + 1.0) - value).abs()
    }

    /// Round values whose labels are about `spacing` pixels apart or more.
    pub fn ticks(&self, spacing: f64) -> Vec<Tick> {
        let [low, high] = self.range;
        if self.logarithmic && high / low >= 4.0 {
            return self.logarithmic_ticks(spacing);
        }
        let length = self.length().max(1.0);
        let span = if self.logarithmic { high * (high / low).ln() } else { high - low };
        let mut step = round_step(span * spacing / length);
        // One tick gives no scale.
        while multiples(self.range, step).count() < 2 && step > span / 4.0 {
            step = round_step(step / 2.6);
        }
        multiples(self.range, step).map(|value| Tick { value, label: to_resolution(value, step) }).collect()
    }

    fn logarithmic_ticks(&self, spacing: f64) -> Vec<Tick> {
        let [low, high] = self.range;
        let per_decade = self.length() / (high / low).log10();
        let labelled: &[u8] = match per_decade / spacing {
            room if room > 5.0 => &[1, 2, 3, 5, 7],
            room if room > 2.0 || high / low < 20.0 => &[1, 2, 5],
            _ => &[1],
        };
        let decades = multiples([low.log10().floor(), high.log10()], 1.0);
        let stride = (0.7 * spacing / per_decade).ceil().max(1.0);
        let mut ticks = Vec::new();
        for exponent in decades.filter(|exponent| exponent % stride == 0.0) {
            let decade = 10f64.powf(exponent);
            for digit in 1..=if per_decade > 40.0 { 9 } else { 1 } {
                let value = digit as f64 * decade;
                let label = match labelled.contains(&digit) {
                    false => String::new(),
                    true if low < 1e-4 || high > 1e6 => format!("{digit}e{exponent}").replace('-', "−"),
                    true => to_resolution(value, decade),
                };
                ticks.push(Tick { value, label });
            }
        }
        ticks.retain(|tick| (-1e-9..1.0 + 1e-9).contains(&self.fraction(tick.value)));
        ticks
    }
}
