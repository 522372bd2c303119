//! A vertical section along a line that the user draws on a map.

use crate::Panel;
use crate::figures::describe_range;
use phasefront_core::survey::{Bounds, Frame, Point, Volume};
use phasefront_core::{Error, Result};
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Map, Mark, Overlay, Raster, length_unit};

pub struct SectionLine([Point; 2]);

impl SectionLine {
    /// `ends` are the x and y of A and then of B (m). With none, it crosses the resolved cells the long way.
    pub fn new(ends: &[f64], volume: &Volume) -> Result<Self> {
        let line = match *ends {
            [] => across(volume),
            [x0, y0, x1, y1] => [Point::new(x0, y0), Point::new(x1, y1)],
            _ => [Point::default(); 2],
        };
        if !(1e-6..1e9).contains(&line[0].distance(line[1])) {
            return Err(Error::invalid("A section needs two different ends. Give `section` as x,y,x,y in metres."));
        }
        Ok(Self(line))
    }

    pub fn ends(&self) -> [Point; 2] {
        self.0
    }

    pub fn drawn_on(&self, map: Map) -> Map {
        let end = |position, label: &str| Overlay::Marker { position, label: label.into(), ink: Ink::Highlight };
        let [from, to] = self.0;
        map.with(Overlay::Segments { segments: vec![self.0], ink: Ink::Plain }).with(end(from, "A")).with(end(to, "B"))
    }

    /// `levels` is the axis of the volume's periods or depths. Those beyond the data's `reach` are shaded.
    pub fn panel(
        &self,
        id: &str,
        frame: &Frame,
        volume: &Volume,
        levels: Axis,
        reach: Option<f64>,
        scale: ColourScale,
    ) -> Panel {
        let section = volume.section(frame, self.0);
        let [from, to] = self.0.map(|end| format!("({:.0}, {:.0})", end.x, end.y));
        let mut summary =
            format!("From A at {from} to B at {to} m. {}", describe_range(&section.values, &scale.quantity.unit));
        let (unit, size) = length_unit(section.distances.last().copied().unwrap_or_default());
        let x = section.distances.iter().map(|distance| distance / size).collect();
        let title = format!("{} from A to B", scale.quantity.name);
        let raster = Raster { x, y: volume.levels.clone(), values: section.values };
        let mut chart = Chart::new(Axis::new("Distance from A", unit), levels).image(raster, scale);
        if let Some(reach) = reach.filter(|reach| volume.levels.last() > Some(reach)) {
            chart = chart.with("Beyond the data", Ink::Plain, Mark::SpanY([reach, f64::MAX]));
            chart = chart.with("Beyond the data", Ink::Plain, Mark::HorizontalLine(reach));
            summary += " The data say nothing below the dashed line.";
        }
        Panel::new(id, title, summary, chart)
    }
}

fn across(volume: &Volume) -> [Point; 2] {
    let grid = volume.grid;
    let is_resolved = |&cell: &usize| (0..volume.levels.len()).any(|level| volume.slice(level)[cell].is_finite());
    let centres: Vec<Point> = (0..grid.cell_count()).filter(is_resolved).map(|cell| grid.centre(cell)).collect();
    let bounds = if centres.is_empty() { grid.bounds() } else { Bounds::around(&centres) }.padded(grid.step / 4.0);
    // Through the centres of cells, and not along their edges.
    let middle = grid.cell_at(bounds.centre()).map_or(bounds.centre(), |cell| grid.centre(cell));
    if bounds.size().x >= bounds.size().y {
        [bounds.min.x, bounds.max.x].map(|x| Point::new(x, middle.y))
    } else {
        [bounds.min.y, bounds.max.y].map(|y| Point::new(middle.x, y))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use phasefront_core::survey::Grid;
    use phasefront_plot::Palette;

    #[test]
    fn only_a_section_that_goes_beyond_the_data_is_marked() {
        let grid = Grid { origin: Point::default(), step: 100.0, columns: 2, rows: 1 };
        let volume = Volume { grid, levels: vec![10.0, 20.0, 30.0], values: vec![400.0; 6] };
        let line = SectionLine::new(&[], &volume).unwrap();
        for (reach, is_marked) in [(Some(25.0), true), (Some(35.0), false), (None, false)] {
            let (depths, scale) =
                (Axis::new("Depth", "m").reversed(), ColourScale::new("Vs", "m/s", Palette::Velocity));
            let panel = line.panel("section", &Frame::Local, &volume, depths, reach, scale);
            assert_eq!(panel.to_svg(400, 300).unwrap().contains("Beyond the data"), is_marked);
        }
    }
}
