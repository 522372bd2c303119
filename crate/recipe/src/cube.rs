//! The maps of every period as one volume: slices, vertical sections and a file.

use crate::figures::{describe_range, field_map, scale_for};
use crate::mapping::Mapping;
use crate::section::SectionLine;
use crate::{Output, Panel, View};
use phasefront_core::survey::{Frame, VelocityMap, Volume};
use phasefront_core::{Error, Result};
use phasefront_formats::{Levels, VolumeLayer, write_volume_netcdf};
use phasefront_plot::{Axis, ColourScale, Palette};
use schemars::JsonSchema;
use serde::Deserialize;
use std::io;

/// Where to look into the cube.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
pub struct Cut {
    /// Of the slice (s).
    pub period: Option<f64>,
    /// The x and y of the section's two ends (m); with none, it crosses the maps the long way.
    pub section: Vec<f64>,
}

impl Cut {
    /// The slice, the section, and the section as a departure from each period's mean, which dispersion would hide.
    pub fn view(&self, mapping: &Mapping) -> Result<View> {
        let (maps, stations) = (&mapping.maps, &mapping.input.stations);
        if maps.len() < 2 {
            return Err(Error::invalid("A cube needs maps at two or more periods. Give more `periods`."));
        }
        let (volume, index) = (Volume::of_maps(maps, |map| &map.velocity)?, mapping.index_near(self.period));
        let line = SectionLine::new(&self.section, &volume)?;
        let mut departure = volume.clone();
        for level in departure.values.chunks_mut(volume.grid.cell_count()) {
            let known = || level.iter().filter(|value| value.is_finite());
            let mean = (known().map(|&value| f64::from(value)).sum::<f64>() / known().count() as f64) as f32;
            level.iter_mut().for_each(|value| *value = 100.0 * (*value / mean - 1.0));
        }
        let (period, quantity, slice) = (maps[index].period, maps[index].branch.quantity(), volume.slice(index));
        let scale = scale_for(maps[index].branch.kind);
        let map = line.drawn_on(field_map(stations, volume.grid, slice.to_vec(), scale.clone()));
        let section = |id: &str, title: String, volume: &Volume, scale: ColourScale| Panel {
            title,
            link: Some("sections".into()),
            ..line.panel(id, stations.frame(), volume, Axis::new("Period", "s").reversed(), None, scale)
        };
        let relative = ColourScale::new("Departure", "%", Palette::Diverging);
        let panels = vec![
            Panel::new("cube-slice", format!("{quantity} at {period} s"), describe_range(slice, "m/s"), map),
            section("section", format!("{quantity} from A to B"), &volume, scale),
            section("section-departure", "Departure from each period's mean".into(), &departure, relative),
        ];
        Ok(View { periods: volume.levels, period, panels, ..View::default() })
    }
}

/// One NetCDF file, with period as its third axis.
pub fn file<'a>(maps: &'a [VelocityMap], frame: &'a Frame) -> Output<'a> {
    Output::new("cube.nc", move |out| {
        let velocity = &Volume::of_maps(maps, |map| &map.velocity).map_err(io::Error::other)?;
        let sigma = &Volume::of_maps(maps, |map| &map.sigma).map_err(io::Error::other)?;
        let quantity = &maps[0].branch.quantity();
        let layers = [
            VolumeLayer { name: "velocity", meaning: quantity, unit: "m s-1", volume: velocity },
            VolumeLayer { name: "sigma", meaning: "Standard error of the velocity", unit: "m s-1", volume: sigma },
        ];
        write_volume_netcdf(out, quantity, frame, Levels::Period, &layers)
    })
}
