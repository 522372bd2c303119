//! The legend: rows above the plot, where it hides no data.

use super::marks::SHADING;
use super::{Sheet, TICK_TEXT};
use crate::colour::faded;
use crate::scene::{Align, Label, Pixel, text_width};
use crate::{Chart, Mark, Rect, Series};

const ROW: f64 = 16.0;
const SWATCH: f64 = 16.0;

/// Draws along the top of `room`, and returns the height taken.
pub fn draw(sheet: &mut Sheet, chart: &Chart, room: Rect) -> f64 {
    let mut labels: Vec<&str> = Vec::new();
    for series in &chart.series {
        if !series.label.is_empty() && !labels.contains(&series.label.as_str()) {
            labels.push(&series.label);
        }
    }
    let (mut x, mut rows) = (f64::INFINITY, 0.0);
    for label in labels {
        let width = (SWATCH + 5.0 + text_width(label, TICK_TEXT)).min(room.width());
        if x + width > room.right {
            (x, rows) = (room.left, rows + 1.0);
        }
        let y = room.top + (rows - 0.5) * ROW - 1.0;
        chart.series.iter().filter(|series| series.label == label).for_each(|series| swatch(sheet, series, [x, y]));
        let text = Label::new(label, [x + SWATCH + 5.0, y], TICK_TEXT, sheet.theme.text(), Align::Left);
        sheet.scene.text(text.within(width - SWATCH - 5.0));
        x += width + 12.0;
    }
    rows * ROW
}

fn swatch(sheet: &mut Sheet, series: &Series, [x, y]: Pixel) {
    let (scene, colour) = (&mut sheet.scene, sheet.theme.ink(series.ink));
    let (middle, across) = ([x + SWATCH / 2.0, y], [[x, y], [x + SWATCH, y]]);
    let patch = Rect { left: x, top: y - 5.0, right: x + SWATCH, bottom: y + 5.0 };
    match series.mark {
        Mark::Line(_) | Mark::Wiggles { .. } => scene.line(&across, colour, 1.8),
        Mark::DashedLine(_) | Mark::VerticalLine(_) | Mark::HorizontalLine(_) => {
            scene.dashed_line(&across, colour, 1.4)
        }
        Mark::Points(_) | Mark::ColouredPoints { .. } => scene.dots([(middle, colour)].into_iter(), 3.0, None),
        Mark::ErrorBars(_) => scene.line(&[[middle[0], patch.top], [middle[0], patch.bottom]], colour, 1.2),
        Mark::Band(_) | Mark::Area(_) | Mark::SpanY(_) => scene.fill(patch, faded(colour, SHADING)),
        Mark::Bars(_) => scene.fill(patch, colour),
        Mark::Marked { .. } => scene.ring(middle, 4.5, colour, 1.8),
    }
}
