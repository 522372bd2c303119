//! Huajian Yao's text: two lines `lon lat [elevation]`, then rows `lag  A-to-B  B-to-A`.

use super::content::{Content, Document, Outcome, Reading, Trace, check_sample_count, refuse};
use super::pair_name::PairName;
use super::site::{Position, Site};
use crate::settings::CoordinateUnits;
use crate::text::{Line, Lines, plain_numbers};

pub fn matches(head: &[Line]) -> bool {
    let rows: Vec<Vec<f64>> = head.iter().take(5).map_while(Line::numbers).collect();
    let [source, receiver, first, second, third] = &rows[..] else { return false };
    [source, receiver].iter().all(|row| matches!(row.len(), 2 | 3))
        && [first, second, third].iter().all(|row| row.len() == 3)
        && first[0] == 0.0
        && second[0] > 0.0
        && (third[0] / second[0] - 2.0).abs() < 0.1
}

pub fn read(lines: &mut Lines, reading: &mut Reading) -> Outcome<Document> {
    let places: Vec<Vec<f64>> = lines.head()[..2].iter().filter_map(Line::numbers).collect();
    let units = reading.settings.coordinate_units.unwrap_or(CoordinateUnits::LonLat);
    let [Some(from), Some(to)] = [0, 1].map(|side| units.position(places[side][0], places[side][1])) else {
        return refuse("Its first two lines should each be a longitude and a latitude, and are not on the Earth.");
    };
    lines.start_at(2);
    let (mut lags, mut forward, mut backward, mut row) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    while let Some(line) = lines.next_line()? {
        let (true, &[lag, there, back]) = (plain_numbers(&line.text, &mut row), &row[..]) else {
            return refuse(format!("Line {} should be three numbers: the lag and both directions.", line.number));
        };
        lags.push(lag);
        forward.push(there as f32);
        backward.push(back as f32);
        check_sample_count(2 * lags.len() as u64)?;
    }
    let last = lags[lags.len() - 1];
    let interval = last / (lags.len() - 1) as f64;
    if !lags.iter().enumerate().all(|(row, lag)| (lag - row as f64 * interval).abs() < 0.25 * interval) {
        return refuse("Its lags are not evenly spaced. Check for missing or repeated rows.");
    }
    let samples = backward[1..].iter().rev().chain(&forward).copied().collect();
    let name = PairName::of(&reading.path);
    let site = |side: usize, position: Position| Site::new(name.stations().map(|names| names[side]), Some(position));
    let waveform = reading.waveform(interval, -last, samples)?;
    let trace = Trace { source: site(0, from), receiver: site(1, to), component: name.component, waveform };
    Ok(Document { format: "Yao's text", content: Content::Traces(vec![trace]) })
}
