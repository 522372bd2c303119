//! From velocity maps to a volume: the cells share the layering of their average, and each gets its own velocities.
//! Free layers also get their own depth.

mod annealing;
mod cells;
mod column;
mod curves;
mod lateral;
mod shear_model;

pub use curves::LocalCurves;
pub use shear_model::ShearModel;

use super::inverse::algebra::covariance;
use super::inverse::{Data, Misfit, Reach, depth_of_investigation, fit_warnings, search};
use super::{DepthSettings, FTest, Fit, Parametrisation, Role, for_each_index};
use crate::job::Share;
use crate::settings::Choices;
use crate::statistics::{median, quantile, round_number};
use crate::survey::Wave;
use crate::{Error, Monitor, Result};
use cells::{CellFit, Region};
use column::column;
use lateral::Constrained;
use shear_model::Column;

const LATERAL_STAGE: &str = "Inverting cells together";
const DEPTH_LEVELS: f64 = 50.0;
/// The F-test's p-value below which a cell asks for the channel layer.
const SIGNIFICANCE: f64 = 0.01;
/// The share of cells, from the worst fit up, whose average gives the channel's depth and width.
const WORST_SHARE: f64 = 0.05;
/// A half-space that one cell fixes no better than this fraction is shared, as in Tomar et al. (2017), provided that
/// it is the margin times faster than every wave.
const LOOSE_HALF_SPACE: f64 = 0.05;
const HALF_SPACE_MARGIN: f64 = 1.1;
/// A bound that holds more than this share of the cells is worth a warning.
const MANY_CELLS: f64 = 0.1;

pub struct VolumeInversion {
    /// With the lengths that all cells share fixed.
    pub shape: Parametrisation,
    /// The half-space's velocity (m/s) if the cells share it too. The volume then ends above it.
    pub shared_half_space: Option<f64>,
    pub independent: ShearModel,
    pub constrained: Option<ShearModel>,
    /// What the F-test is about, and its p-value in each cell.
    pub tested: String,
    pub p_values: Vec<f32>,
    /// For a hybrid: 1 where a cell has the channel layer, and 0 where it has not.
    pub channel_region: Option<Vec<f32>>,
    /// Of the average model, in metres from the surface.
    pub depth_of_investigation: f64,
    pub choices: Choices,
    pub warnings: Vec<String>,
}

impl<'a> Region<'a> {
    /// The cells that have half the maps or more, and both waves if the anisotropy is wanted.
    fn new(curves: &'a LocalCurves, settings: &'a DepthSettings, warnings: &mut Vec<String>) -> Result<Self> {
        let needed = curves.kinds.len().div_ceil(2).max(3);
        let is_mapped = |wave| curves.kinds.iter().any(|(branch, _)| branch.wave == wave);
        let (mut cells, mut partial) = (Vec::new(), 0);
        for cell in 0..curves.grid.cell_count() {
            let known = || curves.row(cell).iter().zip(&curves.kinds).filter(|([velocity, _], _)| *velocity > 0.0);
            let lacks = |wave| is_mapped(wave) && known().all(|(_, (branch, _))| branch.wave != wave);
            if known().count() >= needed
                && !(settings.radial_anisotropy && (lacks(Wave::Love) || lacks(Wave::Rayleigh)))
            {
                cells.push(cell);
            } else {
                partial += usize::from(known().count() > 0);
            }
        }
        let both = if settings.radial_anisotropy { ", with both waves among them" } else { "" };
        let rule = format!("A cell needs a velocity in {needed} of the {} maps{both}", curves.kinds.len());
        if cells.is_empty() {
            return Err(Error::invalid(format!(
                "{rule}, and none of the {partial} has. Leave out the maps that cover least."
            )));
        }
        warnings.extend((partial > 0).then(|| format!("{rule}. {partial} cells have fewer, and stay empty.")));
        Ok(Self { curves, settings, cells })
    }

    /// One value for each of the region's cells, spread over the grid.
    fn spread<T>(&self, values: impl IntoIterator<Item = T>, empty: fn() -> T) -> Vec<T> {
        let mut all: Vec<T> = (0..self.curves.grid.cell_count()).map(|_| empty()).collect();
        self.cells.iter().zip(values).for_each(|(&cell, value)| all[cell] = value);
        all
    }

    fn model(
        &self,
        depths: &[f64],
        column: &(dyn Fn(usize) -> Column + Sync),
        monitor: &dyn Monitor,
    ) -> Result<ShearModel> {
        let columns = for_each_index(monitor, "Estimating uncertainties", self.cells.len(), 256, column)?;
        Ok(ShearModel {
            grid: self.curves.grid,
            depths: depths.into(),
            columns: self.spread(columns.into_iter().map(Some), || None),
        })
    }

    /// Where most cells of a 3 × 3 block ask for the channel. One cell in a hundred does so by chance.
    fn majority(&self, p_values: &[f32]) -> Vec<bool> {
        let vote = |&cell: &usize| {
            let block = (0..9).filter_map(|index| self.curves.grid.neighbour(cell, index % 3 - 1, index / 3 - 1));
            let known = block.map(|cell| f64::from(p_values[cell])).filter(|p_value| p_value.is_finite());
            known.map(|p_value| if p_value < SIGNIFICANCE { 1 } else { -1 }).sum::<i32>() > 0
        };
        self.cells.iter().map(vote).collect()
    }

    fn worst_fitted(&self, fits: &[CellFit]) -> Vec<usize> {
        let limit = quantile(&mut fits.iter().map(|cell| cell.fit.misfit()).collect::<Vec<_>>(), 1.0 - WORST_SHARE);
        self.cells.iter().zip(fits).filter(|(_, cell)| cell.fit.misfit() >= limit).map(|(&cell, _)| cell).collect()
    }
}

impl VolumeInversion {
    pub fn run(curves: &LocalCurves, settings: &DepthSettings, whole: &dyn Monitor) -> Result<Self> {
        let (mut choices, mut warnings) = (Choices::default(), Vec::new());
        let region = Region::new(curves, settings, &mut warnings)?;
        let alone = Share::new(whole, 0.0, if settings.lateral { 0.6 } else { 1.0 });
        let part = |start, end| Share::new(&alone, start, end);
        let (average, effort) = (region.data(&region.cells), (settings.models, settings.seed));
        let mut reach = Reach::of(&average.points, settings)?;
        [reach.slowest, reach.fastest] = curves.range(&region.cells);
        let unpinned = Parametrisation::new(&reach, settings, &mut choices)?;

        // The mean of many cells is precise enough to fix the lengths, which one cell would trade against velocity.
        let plain = unpinned.without(&Role::is_channel);
        let precise = average.clone().loosened((region.cells.len() as f64).sqrt().min(5.0).recip());
        let regional = search(&plain, &precise, effort, Vec::new(), &part(0.0, 0.05))?.1.position;
        plain.record_lengths(&regional, "fitted to the average curves, and shared by all cells", &mut choices);
        let regional_model = plain.model(&regional);
        let regional_fit = Fit::of(&regional_model, &average);
        warnings.extend(
            fit_warnings(&regional_fit)
                .chain(plain.bound_warnings(&regional))
                .map(|text| format!("For the average curves: {text}")),
        );
        let mut shape = unpinned.with_lengths_of(&plain, &regional).stretchable();
        let shared_half_space = unresolved_half_space(&plain, &regional, &average)
            // Where a cell's waves come near its velocity, that cell needs a faster one. So may one where it rises.
            .filter(|&velocity| velocity > HALF_SPACE_MARGIN * reach.fastest && !shape.has(Role::Stretch));
        if let Some(velocity) = shared_half_space {
            shape = shape.with_fixed(Role::HalfSpace, velocity);
        }

        let (tested, simpler) = shape.simpler().swap_remove(0);
        let centre = simpler.position_of(&plain, &regional);
        let simple_fits = region.invert(&simpler, &centre, &|_| centre.clone(), &part(0.05, 0.45))?;
        if shape.free.iter().any(|parameter| parameter.role.is_length()) {
            let worst = region.data(&region.worst_fitted(&simple_fits));
            let found = search(&shape, &worst, effort, Vec::new(), &part(0.45, 0.48))?.1.position;
            shape.record_lengths(&found, "fitted to the average of the cells that fit worst without it", &mut choices);
            shape = shape.with_lengths_of(&shape, &found);
        }
        let centre = shape.position_of(&plain, &regional);
        let start = |index: usize| shape.position_of(&simpler, &simple_fits[index].position);
        let full_fits = region.invert(&shape, &centre, &start, &part(0.48, 0.88))?;
        let test = |(simple, full): (&CellFit, &CellFit)| {
            FTest::new(String::new(), (&simple.fit, simpler.free.len()), (&full.fit, shape.free.len())).p_value as f32
        };
        let p_values = region.spread(simple_fits.iter().zip(&full_fits).map(test), || f32::NAN);
        let has_channel = settings.channel.then(|| region.majority(&p_values));
        let chosen = |index: usize| match &has_channel {
            Some(has_channel) if !has_channel[index] => (&simpler, &simple_fits[index]),
            _ => (&shape, &full_fits[index]),
        };
        warnings.extend(crowded_bounds(&shape, (0..region.cells.len()).map(chosen)));
        warnings.extend(super::inverse::idle_settings(&shape, &centre, settings));
        let poor = (0..region.cells.len()).filter(|&index| fit_warnings(&chosen(index).1.fit).next().is_some()).count();
        if poor > 0 {
            warnings.push(format!(
                "{poor} of the {} cells lack a mode, or miss their curves by over 3% and 3 times the uncertainty. \
                 Do not trust the model there: see the map of misfit.",
                region.cells.len()
            ));
        }
        if shape.has(Role::Thickness(1)) {
            warnings.push(
                "The interfaces can only rise and sink together. Where a real one dips on its own, the volume may show \
                 false slow or fast layers. Check by inverting single places in 1-D."
                    .into(),
            );
        }
        if settings.lateral {
            warnings.push(
                "The constrained uncertainty takes the errors of neighbouring cells as independent. \
                 On smooth maps the real error can be twice as large."
                    .into(),
            );
        }

        let noise_scale =
            median(&mut full_fits.iter().map(|cell| cell.fit.noise_scale(shape.free.len())).collect::<Vec<_>>());
        let depth_of_investigation = depth_of_investigation(&regional_model, &average.loosened(noise_scale));
        let base = |cell: &CellFit| shape.model(&cell.position).half_space_depth();
        let floor = settings.water_depth;
        let half_space = quantile(&mut full_fits.iter().map(base).collect::<Vec<_>>(), 0.9);
        let below = depth_of_investigation.max(floor + 1.15 * (half_space - floor));
        let depths = levels(floor, if shared_half_space.is_some() { half_space } else { below });
        let independent_column = |index: usize| {
            let (own, CellFit { position, fit }) = chosen(index);
            // A cell outside the region may still have a channel too weak to show, and its uncertainty allows for that.
            let position = shape.position_of(own, position);
            let noise_scale = fit.noise_scale(own.free.len()).max(noise_scale);
            let data = region.data(&region.cells[index..=index]).loosened(noise_scale);
            let mut misfit = Misfit::new(&shape, &data);
            misfit.cost(&position);
            column(&shape, &position, &covariance(misfit.quadratic(&position).hessian), fit.clone(), &depths)
        };
        let independent = region.model(&depths, &independent_column, &part(0.88, 1.0))?;

        let mut constrained = None;
        if settings.lateral {
            let together =
                Constrained { region: &region, shape: &shape, regional: &centre, depths: &depths, noise_scale };
            let estimates = together.run(&Share::new(whole, 0.6, 0.96))?;
            let constrained_column = |index: usize| {
                let (position, covariance) = &estimates[index];
                let fit = Fit::of(&shape.model(position), &region.data(&region.cells[index..=index]));
                column(&shape, position, covariance, fit, &depths)
            };
            constrained = Some(region.model(&depths, &constrained_column, &Share::new(whole, 0.96, 1.0))?);
        }
        let channel_region = has_channel.map(|flags| region.spread(flags.into_iter().map(f32::from), || f32::NAN));
        Ok(Self {
            shape,
            shared_half_space,
            independent,
            constrained,
            tested,
            p_values,
            channel_region,
            depth_of_investigation,
            choices,
            warnings,
        })
    }
}

/// The regional half-space's velocity, if the data of one cell would leave it loose.
fn unresolved_half_space(plain: &Parametrisation, regional: &[f64], typical: &Data) -> Option<f64> {
    let shape = plain.with_lengths_of(plain, regional);
    let (position, mut misfit) = (shape.position_of(plain, regional), Misfit::new(&shape, typical));
    misfit.cost(&position);
    let index = shape.index_of(Role::HalfSpace)?;
    let spread = covariance(misfit.quadratic(&position).hessian)[index * (position.len() + 1)].sqrt();
    let [velocity, raised] = [0.0, spread].map(|step| shape.free[index].value(position[index] + step));
    (raised > (1.0 + LOOSE_HALF_SPACE) * velocity).then_some(velocity)
}

/// Round depths between two others.
fn levels(floor: f64, bottom: f64) -> Vec<f64> {
    let step = round_number((bottom - floor) / DEPTH_LEVELS);
    let [first, end] = [(floor / step + 0.25).floor() + 1.0, (bottom / step - 0.25).ceil()].map(|level| level as u32);
    (first..end).map(|level| (f64::from(level) * step * 1e6).round() / 1e6).collect()
}

fn crowded_bounds<'a>(
    shape: &Parametrisation,
    cells: impl Iterator<Item = (&'a Parametrisation, &'a CellFit)> + Clone,
) -> Vec<String> {
    let total = cells.clone().count() as f64;
    let held: Vec<(Role, bool)> = cells
        .flat_map(|(shape, cell)| shape.on_bounds(&cell.position).map(|(parameter, side)| (parameter.role, side)))
        .collect();
    let warning = |(role, is_upper): (Role, bool)| {
        let share = held.iter().filter(|&&bound| bound == (role, is_upper)).count() as f64 / total;
        let (name, side, remedy) = (role.title().0, if is_upper { "upper" } else { "lower" }, role.remedy(is_upper));
        (share > MANY_CELLS).then(|| {
            format!(
                "{name} sits on its {side} bound in {:.0}% of the cells inverted alone. \
                 {remedy}, or use `lateral` if their data cannot decide it.",
                100.0 * share
            )
        })
    };
    shape
        .free
        .iter()
        .flat_map(|parameter| [(parameter.role, false), (parameter.role, true)])
        .filter_map(warning)
        .collect()
}
