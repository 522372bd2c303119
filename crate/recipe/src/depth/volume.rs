//! The inversion of maps: its numbers and its files.

use crate::{Output, Stat};
use phasefront_core::depth::{DepthSettings, Fit, Layer, LocalCurves, ShearModel, ValhallLike, VolumeInversion};
use phasefront_core::statistics::mean;
use phasefront_core::{Monitor, Result};
use phasefront_formats::{Levels, VolumeLayer, write_volume_netcdf};
use std::io::{self, Write};

pub struct Cube {
    pub curves: LocalCurves,
    pub inversion: VolumeInversion,
    /// The model behind the synthetic example.
    pub truth: Option<ValhallLike>,
    pub pseudo_p_ratio: f64,
    pub stats: Vec<Stat>,
}

fn rms_misfit(model: &ShearModel) -> f64 {
    mean(&model.columns.iter().flatten().map(|column| column.fit.rms.powi(2)).collect::<Vec<_>>()).sqrt()
}

impl Cube {
    pub fn run(
        curves: LocalCurves,
        truth: Option<ValhallLike>,
        settings: &DepthSettings,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let inversion = VolumeInversion::run(&curves, settings, monitor)?;
        let (alone, together) = (&inversion.independent, inversion.constrained.as_ref());
        let mut stats = vec![
            Stat::new("cells", "Cells", alone.columns.iter().flatten().count() as f64, "", 0),
            Stat::new("rms", "RMS misfit", rms_misfit(together.unwrap_or(alone)), "%", 2),
            Stat::new(
                "depth_of_investigation",
                "Data reach",
                super::charts::three_figures(inversion.depth_of_investigation),
                "m",
                0,
            ),
        ];
        if let Some(truth) = &truth {
            let error = |model: &ShearModel| truth.rms_error(&model.volume(Layer::vs));
            stats.push(Stat::new("error_independent", "Vs error, alone", error(alone), "m/s", 1));
            stats.extend(together.map(|model| Stat::new("error_constrained", "Constrained", error(model), "m/s", 1)));
        }
        Ok(Self { curves, inversion, truth, pseudo_p_ratio: settings.pseudo_p_ratio, stats })
    }

    /// The constrained model if there is one.
    pub fn result(&self) -> &ShearModel {
        self.inversion.constrained.as_ref().unwrap_or(&self.inversion.independent)
    }

    fn write_volume(&self, out: &mut dyn Write, model: &ShearModel) -> io::Result<()> {
        let fields = [
            ("vs", "shear velocity, Voigt average", "m s-1", model.volume(Layer::vs)),
            ("vsv", "vertically polarised shear velocity", "m s-1", model.volume(|layer| layer.vsv)),
            ("vsh", "horizontally polarised shear velocity", "m s-1", model.volume(|layer| layer.vsh)),
            ("anisotropy", "radial anisotropy, (vsh - vsv) / vs", "percent", model.volume(Layer::anisotropy)),
            ("sigma", "standard deviation of vs", "m s-1", model.uncertainty()),
        ];
        let layers = fields.each_ref().map(|(name, meaning, unit, volume)| VolumeLayer { name, meaning, unit, volume });
        let levels = Levels::Depth { reach: self.inversion.depth_of_investigation };
        write_volume_netcdf(out, "Shear velocity", &self.curves.frame, levels, &layers)
    }

    fn write_cells(&self, out: &mut dyn Write) -> io::Result<()> {
        let VolumeInversion { independent, p_values, channel_region, .. } = &self.inversion;
        writeln!(out, "x_m,y_m,lon,lat,rms_pct,misfit,independent_rms_pct,p_value,channel")?;
        for (cell, (column, alone)) in self.result().columns.iter().zip(&independent.columns).enumerate() {
            let Some((fit, alone)): Option<(&Fit, _)> = column.as_ref().map(|column| &column.fit).zip(alone.as_ref())
            else {
                continue;
            };
            let centre = self.curves.grid.centre(cell);
            let place = self
                .curves
                .frame
                .lon_lat(centre)
                .map_or(",".into(), |place| format!("{:.8},{:.8}", place.lon, place.lat));
            let p_value = if p_values[cell].is_nan() { String::new() } else { format!("{:.3e}", p_values[cell]) };
            let channel = channel_region.as_ref().map_or(0.0, |region| region[cell]);
            let [x, y] = [centre.x, centre.y].map(|metres| (metres * 1e6).round() / 1e6);
            writeln!(
                out,
                "{x},{y},{place},{:.4},{:.4},{:.4},{p_value},{channel}",
                fit.rms,
                fit.misfit(),
                alone.fit.rms
            )?;
        }
        Ok(())
    }

    pub fn files(&self) -> Vec<Output<'_>> {
        let pseudo_p = Output::new("pseudo-p.nc", |out| {
            let (volume, meaning) =
                (self.result().pseudo_p(self.pseudo_p_ratio), format!("{} times vs", self.pseudo_p_ratio));
            let layer = VolumeLayer { name: "vp", meaning: &meaning, unit: "m s-1", volume: &volume };
            write_volume_netcdf(out, "Pseudo-P velocity", &self.curves.frame, Levels::TwoWayTime, &[layer])
        });
        let mut files = vec![Output::new("volume.nc", |out| self.write_volume(out, self.result()))];
        if self.inversion.constrained.is_some() {
            files.push(Output::new("volume-independent.nc", |out| self.write_volume(out, &self.inversion.independent)));
        }
        files.extend([pseudo_p, Output::new("cells.csv", |out| self.write_cells(out))]);
        files
    }
}
