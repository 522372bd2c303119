//! Layered models, and the files of Herrmann's Computer Programs in Seismology.

use phasefront_core::depth::{Layer, LayeredModel};
use phasefront_core::survey::{CurvePoint, VelocityKind, Wave};
use std::io::{self, Write};

/// Every number reads back exactly. The half-space has no thickness.
pub fn write_model_csv(out: &mut dyn Write, model: &LayeredModel) -> io::Result<()> {
    writeln!(out, "thickness_m,vp_m_s,vsv_m_s,vsh_m_s,density_kg_m3")?;
    let row =
        |Layer { thickness, vp, vsv, vsh, density }: &Layer| writeln!(out, "{thickness},{vp},{vsv},{vsh},{density}");
    model.layers.iter().try_for_each(row)
}

/// The isotropic model that `wave` sees, without attenuation.
pub fn write_model96(out: &mut dyn Write, model: &LayeredModel, wave: Wave) -> io::Result<()> {
    let earth = if model.spherical { "SPHERICAL" } else { "FLAT" };
    writeln!(
        out,
        "MODEL.01\nPhasefront model for {wave:?} waves\nISOTROPIC\nKGS\n{earth} EARTH\n1-D\nCONSTANT VELOCITY"
    )?;
    writeln!(out, "LINE08\nLINE09\nLINE10\nLINE11\nH(KM) VP(KM/S) VS(KM/S) RHO(GM/CC) QP QS ETAP ETAS FREFP FREFS")?;
    model.layers.iter().try_for_each(|layer| {
        let [thickness, vp, vs, density] =
            [layer.thickness, layer.vp, layer.shear_velocity(wave), layer.density].map(|value| value / 1e3);
        writeln!(out, "{thickness:14.9} {vp:10.7} {vs:10.7} {density:10.7} 0.0 0.0 0.0 0.0 1.0 1.0")
    })
}

/// An unknown uncertainty is written as zero.
pub fn write_surf96(out: &mut dyn Write, points: &[CurvePoint]) -> io::Result<()> {
    points.iter().try_for_each(|CurvePoint { branch, period, velocity, sigma }| {
        let wave = if branch.wave == Wave::Love { 'L' } else { 'R' };
        let kind = if branch.kind == VelocityKind::Group { 'U' } else { 'C' };
        let [velocity, sigma] = [*velocity, sigma.unwrap_or(0.0)].map(|value| value / 1e3);
        writeln!(out, "SURF96 {wave} {kind} X {} {period} {velocity:.7} {sigma:.7}", branch.mode)
    })
}
