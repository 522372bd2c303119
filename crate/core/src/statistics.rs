//! Summary statistics. Each is NaN for too few values.

/// The ratio of the standard deviation to the median absolute deviation of a normal distribution.
pub const SIGMA_PER_MAD: f64 = 1.4826;

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The mean and the sample standard deviation.
pub fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let centre = mean(values);
    let squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
    (centre, (squares / values.len().saturating_sub(1) as f64).sqrt())
}

/// The value that `fraction` of the others lie below, interpolated linearly. Reorders `values`.
pub fn quantile(values: &mut [f64], fraction: f64) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let rank = fraction * (values.len() - 1) as f64;
    let (_, &mut below, above) = values.select_nth_unstable_by(rank as usize, f64::total_cmp);
    match above.iter().copied().reduce(f64::min) {
        Some(next) if rank.fract() > 0.0 => below + (next - below) * rank.fract(),
        _ => below,
    }
}

/// Reorders `values`.
pub fn median(values: &mut [f64]) -> f64 {
    quantile(values, 0.5)
}

/// The median, and the standard deviation that the median absolute deviation implies. Overwrites `values`.
pub fn median_and_spread(values: &mut [f64]) -> (f64, f64) {
    let centre = median(values);
    values.iter_mut().for_each(|value| *value = (*value - centre).abs());
    (centre, SIGMA_PER_MAD * median(values))
}

/// Pearson's correlation coefficient; NaN if either side is constant.
pub fn correlation(first: &[f64], second: &[f64]) -> f64 {
    let (first_mean, second_mean) = (mean(first), mean(second));
    let (mut product, mut first_power, mut second_power) = (0.0, 0.0, 0.0);
    for (a, b) in first.iter().zip(second) {
        let (a, b) = (a - first_mean, b - second_mean);
        product += a * b;
        first_power += a * a;
        second_power += b * b;
    }
    product / (first_power * second_power).sqrt()
}

/// The nearest of 1, 2, 2.5 and 5 times a power of ten, for values that people will read and retype.
pub fn round_number(value: f64) -> f64 {
    let exponent = value.log10().floor() as i32;
    let scaled =
        |digits: f64| if exponent < 0 { digits / 10f64.powi(-exponent) } else { digits * 10f64.powi(exponent) };
    let ratio = |candidate: &f64| (candidate / value).ln().abs();
    [1.0, 2.0, 2.5, 5.0, 10.0].map(scaled).into_iter().min_by(|a, b| ratio(a).total_cmp(&ratio(b))).unwrap_or(value)
}

/// `value` to so many significant digits, as the nearest number to what will be printed.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

/// For a number that people will read and retype.
pub fn two_figures(value: f64) -> f64 {
    significant(value, 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_interpolate_between_ranks() {
        assert_eq!(median(&mut [4.0, 1.0, 3.0, 2.0]), 2.5);
        assert_eq!(quantile(&mut [0.0, 10.0], 0.9), 9.0);
        assert_eq!(quantile(&mut [3.0, 1.0, 2.0], 1.0), 3.0);
        assert!(median(&mut []).is_nan());
    }

    #[test]
    fn the_spread_ignores_an_outlier() {
        assert_eq!(median_and_spread(&mut [1.0, 2.0, 3.0, 4.0, 1e9]), (3.0, SIGMA_PER_MAD));
    }

    #[test]
    fn round_numbers_are_exact() {
        assert_eq!([47.0, 0.026, 8200.0, 1.2].map(round_number), [50.0, 0.025, 10000.0, 1.0]);
    }
}
