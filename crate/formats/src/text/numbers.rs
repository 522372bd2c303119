//! Numbers as programs and spreadsheets write them.

use crate::settings::DecimalMark;
use unicode_normalization::UnicodeNormalization;

const GROUP_MARKS: [char; 3] = [' ', '\'', '’'];

/// Whether a cell says that there is no value.
pub fn is_missing(cell: &str) -> bool {
    ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// A finite number. Marks between thousands must be where thousands are.
pub fn number(cell: &str, mark: DecimalMark) -> Option<f64> {
    let quick = if mark == DecimalMark::Point { cell.parse().ok() } else { None };
    quick.or_else(|| spelled_out(cell, mark)).filter(|value| value.is_finite())
}

fn spelled_out(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    // Fortran writes the exponent of a double with D.
    let text: String = cell
        .nfkc()
        .map(|letter| match letter {
            '−' | '–' => '-',
            'D' | 'd' => 'e',
            _ => letter,
        })
        .collect();
    let text = text.trim_end_matches('°');
    let negated = text.strip_prefix('(').and_then(|inside| inside.strip_suffix(')')).or(text.strip_suffix('-'));
    let (sign, text) = negated.or(text.strip_prefix('-')).map_or(("", text), |rest| ("-", rest));
    let (whole, fraction) = text.split_once(decimal).map_or((text, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> = whole.split(|letter| letter == thousands || GROUP_MARKS.contains(&letter)).collect();
    if groups.len() > 1 && !are_thousands(&groups) {
        return None;
    }
    format!("{sign}{}{}{}", groups.concat(), if fraction.is_some() { "." } else { "" }, fraction.unwrap_or(""))
        .parse()
        .ok()
}

fn are_thousands(groups: &[&str]) -> bool {
    groups.iter().all(|group| group.bytes().all(|digit| digit.is_ascii_digit()))
        && (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3)
}

/// Replaces `numbers` with those of a row that a program wrote, NaN included. False unless it is all numbers.
pub fn plain_numbers(row: &str, numbers: &mut Vec<f64>) -> bool {
    numbers.clear();
    if row.split_ascii_whitespace().all(|word| word.parse().map(|value| numbers.push(value)).is_ok()) {
        return true;
    }
    // The row has been through a spreadsheet. Commas part the numbers only if nothing else does.
    numbers.clear();
    let row = row.trim();
    let commas_part = !row.contains([';', '\t']) && (row.contains(", ") || !row.contains(' ') || row.contains('.'));
    let words = row.split(|letter: char| letter.is_whitespace() || letter == ';' || (commas_part && letter == ','));
    words.map(|word| word.trim_matches('"')).filter(|word| !word.is_empty()).all(|word| {
        let mark = if word.contains('.') { DecimalMark::Point } else { DecimalMark::Comma };
        number(word, mark).or(is_missing(word).then_some(f64::NAN)).map(|value| numbers.push(value)).is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use DecimalMark::{Comma, Point};

    #[test]
    fn numbers_are_read_in_either_style() {
        for (cell, mark, expected) in [
            ("1,234.5", Point, Some(1234.5)),
            ("1.234,5", Comma, Some(1234.5)),
            ("-1\u{202f}234,5", Comma, Some(-1234.5)),
            ("−３.5", Point, Some(-3.5)),
            ("(2.5)", Point, Some(-2.5)),
            ("1,5E-3", Comma, Some(0.0015)),
            ("1.5D+02", Point, Some(150.0)),
            ("12,5", Point, None),
            ("12.5", Comma, None),
            ("0,123", Point, None),
            ("31 48", Point, None),
            ("inf", Point, None),
        ] {
            assert_eq!(number(cell, mark), expected, "{cell}");
        }
    }
}
