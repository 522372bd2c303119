//! Slices and sections of a volume, and how well each cell is fitted.

use super::charts::{DepthAxis, fit_chart, three_figures};
use super::sounding::Field;
use super::volume::Cube;
use super::{DepthView, Look};
use crate::figures::{describe_range, star, usual_range};
use crate::section::SectionLine;
use crate::{Panel, View};
use phasefront_core::Result;
use phasefront_core::depth::{Layer, ShearModel};
use phasefront_core::survey::{Point, Volume};
use phasefront_plot::{Axis, ColourScale, Ink, Map, Mark, Overlay, Palette};

/// The F-test's map ends at a chance of one in a million.
const MOST_CERTAIN: f32 = 6.0;

impl Field {
    fn scale(self) -> ColourScale {
        let (name, unit, palette) = match self {
            Self::Vs => ("Vs", "m/s", Palette::Velocity),
            Self::Anomaly => ("Vs anomaly", "%", Palette::Diverging),
            Self::Vsv => ("Vsv", "m/s", Palette::Velocity),
            Self::Vsh => ("Vsh", "m/s", Palette::Velocity),
            Self::Anisotropy => ("Radial anisotropy", "%", Palette::Diverging),
            Self::Uncertainty => ("Uncertainty of Vs", "m/s", Palette::Sequential),
            Self::PseudoP => ("Pseudo-P velocity", "m/s", Palette::Velocity),
        };
        ColourScale::new(name, unit, palette)
    }

    /// One scale for the figures that stand side by side.
    fn scale_for(self, values: &[f32]) -> ColourScale {
        let ([low, high], scale) = (usual_range(values), self.scale());
        let reach = low.abs().max(high.abs());
        let [low, high] = if scale.palette == Palette::Diverging { [-reach, reach] } else { [low, high] };
        if low < high { scale.range(low, high) } else { scale }
    }
}

impl Cube {
    fn volume(&self, model: &ShearModel, field: Field) -> Volume {
        match field {
            Field::Vs => model.volume(Layer::vs),
            Field::Anomaly => model.anomaly(),
            Field::Vsv => model.volume(|layer| layer.vsv),
            Field::Vsh => model.volume(|layer| layer.vsh),
            Field::Anisotropy => model.volume(Layer::anisotropy),
            Field::Uncertainty => model.uncertainty(),
            Field::PseudoP => model.pseudo_p(self.pseudo_p_ratio),
        }
    }

    fn map(&self, values: Vec<f32>, scale: ColourScale) -> Map {
        Map::new(&self.curves.frame).field(self.curves.grid, values, scale)
    }

    fn depth_axis(&self) -> DepthAxis {
        DepthAxis::down_to(self.result().depths.last().copied().unwrap_or(1.0))
    }

    /// Adds a slice and then a section of each model.
    fn add_cuts(&self, look: &Look, shown: &mut DepthView) -> Result<()> {
        let (axis, is_time) = (self.depth_axis(), look.field == Field::PseudoP);
        let mut models = vec![("", "", self.volume(self.result(), look.field))];
        if self.inversion.constrained.is_some() {
            (models[0].1) = ", constrained";
            models.push(("-independent", ", cells alone", self.volume(&self.inversion.independent, look.field)));
        }
        let main = &models[0].2;
        let nearest = |volume: &Volume, wanted: f64| {
            let gap = |index: &usize| (volume.levels[*index] - wanted).abs();
            (0..volume.levels.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or_default()
        };
        let level = look.level.map_or(main.levels.len() / 6, |wanted| nearest(main, wanted));
        (shown.levels, shown.level) = (main.levels.clone(), main.levels[level]);
        let line = SectionLine::new(&look.section, main)?;
        let slice_scale = look.field.scale_for(main.slice(level));
        let section_scale = look.field.scale_for(&main.section(&self.curves.frame, line.ends()).values);
        let at = if is_time { format!("{} s", three_figures(shown.level)) } else { axis.say(shown.level) };
        let reach = (!is_time).then_some(self.inversion.depth_of_investigation / axis.unit);
        let mut sections = Vec::new();
        for (id, suffix, mut volume) in models {
            let values = volume.slice(nearest(&volume, shown.level)).to_vec();
            let (title, summary) = (
                format!("{} at {at}{suffix}", slice_scale.quantity.name),
                describe_range(&values, &slice_scale.quantity.unit),
            );
            shown.view.panels.push(Panel::new(
                &format!("slice{id}"),
                title,
                summary,
                line.drawn_on(self.map(values, slice_scale.clone())),
            ));
            let levels =
                if is_time { Axis::new("Two-way time", "s").reversed() } else { Axis { range: None, ..axis.axis() } };
            volume.levels.iter_mut().filter(|_| !is_time).for_each(|depth| *depth /= axis.unit);
            let section =
                line.panel(&format!("section{id}"), &self.curves.frame, &volume, levels, reach, section_scale.clone());
            sections.push(Panel {
                title: format!("{}{suffix}", section.title),
                link: Some("depth sections".into()),
                ..section
            });
        }
        shown.view.panels.extend(sections);
        if !is_time && shown.level > self.inversion.depth_of_investigation {
            shown
                .view
                .warnings
                .push("This slice lies below the depth that the data reach. Do not interpret it.".into());
        }
        Ok(())
    }

    /// The cell with a result that lies nearest to `place`, or to the middle.
    fn cell_near(&self, place: Option<[f64; 2]>) -> usize {
        let grid = self.curves.grid;
        let place = place.map_or(grid.bounds().centre(), |[x, y]| Point::new(x, y));
        let gap = |cell: &usize| grid.centre(*cell).distance(place);
        let fitted = (0..grid.cell_count()).filter(|&cell| self.result().columns[cell].is_some());
        fitted.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or_default()
    }

    fn quality_panels(&self, cell: usize) -> [Panel; 2] {
        let marker = star(self.curves.grid.centre(cell));
        let misfits = self.result().map(|fit| fit.rms);
        let summary = format!("{} From the exact solver.", describe_range(&misfits, "%"));
        let misfit = self.map(misfits, ColourScale::new("RMS misfit", "%", Palette::Sequential)).with(marker.clone());
        let known = || self.inversion.p_values.iter().filter(|p_value| p_value.is_finite());
        let share = 100.0 * known().filter(|&&p_value| p_value < 0.01).count() as f64 / known().count() as f64;
        let mut verdict = match known().count() {
            0 => "The cells have too few velocities for a test.".into(),
            _ => format!("It is warranted at 1% risk, a value above 2, in {share:.0}% of the cells."),
        };
        let certainty =
            self.inversion.p_values.iter().map(|p_value| (-p_value.log10()).clamp(0.0, MOST_CERTAIN)).collect();
        let mut test =
            self.map(certainty, ColourScale::new("−log₁₀ p", "", Palette::Sequential).range(0.0, MOST_CERTAIN.into()));
        if let Some(region) = &self.inversion.channel_region {
            // The only multiple of the interval between the two values draws the region's outline.
            let field = phasefront_plot::Field {
                grid: self.curves.grid,
                values: region.iter().map(|inside| inside + 0.5).collect(),
            };
            test = test.with(Overlay::Contours { field, interval: Some(1.0) });
            verdict += &match region.iter().filter(|&&inside| inside == 1.0).count() {
                0 => " These are scattered, so no region has it.".into(),
                count => format!(" The {count} cells within the outline have it."),
            };
        }
        let title = format!("F-test: {}", self.inversion.tested.to_lowercase());
        [Panel::new("misfit", "Misfit", summary, misfit), Panel::new("f-test", title, verdict, test.with(marker))]
    }

    fn cell_panels(&self, cell: usize) -> Option<[Panel; 2]> {
        let (column, axis, centre) =
            (self.result().columns[cell].as_ref()?, self.depth_axis(), self.curves.grid.centre(cell));
        let summary =
            format!("The cell at ({:.0}, {:.0}) m is fitted to {:.2}% RMS.", centre.x, centre.y, column.fit.rms);
        let fit = Panel::new(
            "cell-fit",
            "Fit of the marked cell",
            summary,
            fit_chart(&self.curves.points(cell), &column.model),
        );
        let depths = &self.result().depths;
        let levels: Vec<_> = column.model.at(depths).zip(&column.sigma).zip(depths).collect();
        let side = |sign: f64| {
            levels
                .iter()
                .map(move |((layer, sigma), depth)| [layer.vs() + sign * f64::from(**sigma), **depth / axis.unit])
        };
        let mut chart = axis.chart(Axis::new("Vs", "m/s"), &column.model).with(
            "±1σ",
            Ink::Series(2),
            Mark::Area(side(-1.0).chain(side(1.0).rev()).collect()),
        );
        if let Some(alone) =
            self.inversion.independent.columns[cell].as_ref().filter(|_| self.inversion.constrained.is_some())
        {
            chart = chart.with("Alone", Ink::Series(1), Mark::Line(axis.steps(&alone.model, Layer::vs)));
        }
        if let Some(truth) = &self.truth {
            chart = chart.with(
                "True",
                Ink::Highlight,
                Mark::DashedLine(depths.iter().map(|&depth| [truth.vs(cell, depth), depth / axis.unit]).collect()),
            );
        }
        let line = axis.steps(&column.model, Layer::vs);
        let summary = format!(
            "From {:.0} m/s at the top to {:.0} m/s at {}.",
            line.first()?[0],
            line.last()?[0],
            axis.say(axis.bottom)
        );
        Some([
            fit,
            Panel::new("cell-model", "Its profile", summary, chart.with("Result", Ink::Plain, Mark::Line(line))),
        ])
    }

    pub fn view(&self, look: &Look) -> Result<DepthView> {
        let (choices, warnings) = (self.inversion.choices.clone(), self.inversion.warnings.clone());
        let view = View { stats: self.stats.clone(), choices, warnings, ..View::default() };
        let shared =
            |velocity| format!(" One cell cannot resolve the half-space, so all take the average's {velocity:.0} m/s.");
        let description =
            self.inversion.shape.describe() + &self.inversion.shared_half_space.map_or(String::new(), shared);
        let mut shown = DepthView { view, description, ..DepthView::default() };
        self.add_cuts(look, &mut shown)?;
        let cell = self.cell_near(look.place);
        shown
            .view
            .panels
            .extend(self.quality_panels(cell).into_iter().chain(self.cell_panels(cell).into_iter().flatten()));
        // These maps need not show the place that those of other workspaces do.
        for panel in shown.view.panels.iter_mut().filter(|panel| panel.link.as_deref() == Some("maps")) {
            panel.link = Some("depth maps".into());
        }
        Ok(shown)
    }
}
