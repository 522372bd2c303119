//! Calendar dates, without leap seconds.

use crate::read::seconds_since_1970;

/// The year, its day from 1, the hour, the minute, the second and the millisecond of seconds from 1970.
pub fn calendar(time: f64) -> [i32; 6] {
    let time = (time * 1e3).round() / 1e3;
    let start_of = |year: i32| seconds_since_1970(year, 1, 0, 0, 0);
    let guess = 1970 + (time / (365.2425 * 86_400.0)).floor().clamp(-1e6, 1e6) as i32;
    let year = [guess + 1, guess].into_iter().find(|&year| start_of(year) <= time).unwrap_or(guess - 1);
    let milliseconds = ((time - start_of(year)) * 1e3).round() as i64;
    let part = |unit: i64, count: i64| (milliseconds / unit % count) as i32;
    [year, 1 + part(86_400_000, 366), part(3_600_000, 24), part(60_000, 60), part(1000, 60), part(1, 1000)]
}

/// Seconds from 1970, as in `2020-01-31T23:59:00`.
pub fn utc(time: f64) -> String {
    let [year, mut day, hour, minute, second, _] = calendar(time);
    let february = if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) { 29 } else { 28 };
    let mut month = 1;
    for days in [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30] {
        if day <= days {
            break;
        }
        (day, month) = (day - days, month + 1);
    }
    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
}
