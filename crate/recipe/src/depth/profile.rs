//! The inversion of one place's curves: its numbers and its files.

use super::charts::{DepthAxis, is_anisotropic, three_figures};
use super::{DepthView, Look, TextTable};
use crate::{Output, Stat, View};
use phasefront_core::depth::{DepthSettings, Ensemble, FTest, Inversion, Layer, LayeredModel, Role};
use phasefront_core::job::Share;
use phasefront_core::statistics::quantile;
use phasefront_core::survey::{CurvePoint, Wave};
use phasefront_core::{Monitor, Result};
use phasefront_formats::{write_curves_csv, write_model_csv, write_model96, write_surf96};

const BAND_LEVELS: u32 = 150;

pub struct Profile {
    pub inversion: Inversion,
    /// The ensemble and the depth of investigation (m) that the fundamental modes give alone.
    pub without_overtones: Option<(Ensemble, f64)>,
    pub axis: DepthAxis,
    /// Where the ensemble is summed up (m).
    pub depths: Vec<f64>,
}

/// The model CSV, and model96 for each wave that sees a model of its own.
pub fn model_files(model: &LayeredModel) -> impl Iterator<Item = Output<'_>> {
    let model96 = |name, wave| Output::new(name, move |out| write_model96(out, model, wave));
    let both = [Output::new("model.csv", |out| write_model_csv(out, model)), model96("model.mod", Wave::Rayleigh)];
    both.into_iter().chain(is_anisotropic(model).then(|| model96("model-love.mod", Wave::Love)))
}

impl Profile {
    pub fn run(points: Vec<CurvePoint>, settings: &DepthSettings, monitor: &dyn Monitor) -> Result<Self> {
        let split = if points.iter().any(|point| point.branch.mode > 0) { 0.8 } else { 1.0 };
        let inversion = Inversion::run(points, settings, &Share::new(monitor, 0.0, split))?;
        let without_overtones = inversion.without_overtones(settings, &Share::new(monitor, split, 1.0))?;
        let floor = inversion.model.water_depth();
        let bottom = 1.2 * inversion.depth_of_investigation.max(inversion.model.half_space_depth());
        let depths =
            (0..=BAND_LEVELS).map(|level| floor + (bottom - floor) * f64::from(level) / f64::from(BAND_LEVELS));
        Ok(Self { inversion, without_overtones, axis: DepthAxis::down_to(bottom), depths: depths.collect() })
    }

    /// Half the width (m/s) of an ensemble's band of Vs, averaged from the best model's `deep_top` to the end of the data.
    pub fn deep_spread(&self, ensemble: &Ensemble) -> f64 {
        let range = self.deep_top()..=self.inversion.depth_of_investigation;
        let deep: Vec<f64> = self.depths.iter().copied().filter(|depth| range.contains(depth)).collect();
        ensemble.band(&deep, Layer::vs).iter().map(|[low, high]| 0.5 * (high - low)).sum::<f64>() / deep.len() as f64
    }

    /// The base of the power law, or halfway down to the end of the data.
    pub fn deep_top(&self) -> f64 {
        let Inversion { shape, best, model, depth_of_investigation, .. } = &self.inversion;
        let base = shape.value(Role::BaseDepth, best).filter(|base| base < depth_of_investigation);
        base.unwrap_or(0.5 * (model.water_depth() + depth_of_investigation))
    }

    /// For each free parameter: the best value, the 5th and 95th percentiles, and the bounds.
    fn parameters(&self) -> impl Iterator<Item = (Role, [f64; 5])> {
        let Inversion { shape, best, ensemble, .. } = &self.inversion;
        shape.free.iter().enumerate().map(|(index, parameter)| {
            let mut drawn: Vec<f64> =
                ensemble.positions.iter().map(|position| parameter.value(position[index])).collect();
            let [low, high] = [0.05, 0.95].map(|fraction| quantile(&mut drawn, fraction));
            (parameter.role, [parameter.value(best[index]), low, high, parameter.low, parameter.high])
        })
    }

    fn tables(&self) -> Vec<TextTable> {
        let parameter = |(role, values): (Role, [f64; 5])| {
            let ((name, unit), [best, low, high, least, most]) = (role.title(), values.map(three_figures));
            vec![name, format!("{best} {unit}"), format!("{low} to {high}"), format!("{least} to {most}")]
        };
        let test = |FTest { feature, simpler_rms, statistic, p_value, .. }: &FTest| {
            let verdict = match *p_value {
                p_value if p_value.is_nan() => "too few data to tell".into(),
                ..0.001 => "warranted (p < 0.001)".into(),
                p_value => format!("{} (p = {p_value:.3})", if p_value < 0.01 { "warranted" } else { "not shown" }),
            };
            let statistic = if statistic.is_nan() { "–".into() } else { three_figures(*statistic).to_string() };
            vec![feature.clone(), format!("{simpler_rms:.2}%"), statistic, verdict]
        };
        let table = |title: &str, heads: [&str; 4], rows| TextTable {
            title: title.into(),
            heads: heads.map(String::from).into(),
            rows,
        };
        vec![
            table(
                "Parameters",
                ["Parameter", "Best", "90% interval", "Bounds"],
                self.parameters().map(parameter).collect(),
            ),
            table(
                "F-tests",
                ["Feature", "Misfit without", "F", "At 1% risk"],
                self.inversion.tests.iter().map(test).collect(),
            ),
        ]
    }

    pub fn view(&self, look: &Look) -> DepthView {
        let Inversion { shape, best, model, fit, ensemble, depth_of_investigation, choices, warnings, .. } =
            &self.inversion;
        let mut stats = vec![
            Stat::new("rms", "RMS misfit", fit.rms, "%", 2),
            Stat::new("depth_of_investigation", "Data reach", three_figures(*depth_of_investigation), "m", 0),
        ];
        for (id, role) in [("shallow_anisotropy", Role::ShallowAnisotropy), ("deep_anisotropy", Role::DeepAnisotropy)] {
            stats.extend(shape.value(role, best).map(|value| Stat::new(id, &role.title().0, value, "%", 1)));
        }
        let mut warnings = warnings.clone();
        if let Some((alone, _)) = self.without_overtones.as_ref().filter(|_| !is_anisotropic(model)) {
            if shape.free.iter().any(|parameter| matches!(parameter.role, Role::BaseDepth | Role::Thickness(_))) {
                warnings.push(
                    "The spread without overtones can be too narrow while the depths of the layers are fitted. \
                     For a fair comparison, use a power law and set `base_depth`."
                        .into(),
                );
            }
            let label = format!("Vs spread below {}", self.axis.say(self.deep_top()));
            stats.push(Stat::new("deep_spread", &label, self.deep_spread(ensemble), "m/s", 0));
            stats.push(Stat::new(
                "deep_spread_without_overtones",
                "Without overtones",
                self.deep_spread(alone),
                "m/s",
                0,
            ));
        }
        DepthView {
            view: View { panels: self.panels(look), stats, choices: choices.clone(), warnings, ..View::default() },
            description: shape.describe(),
            model: Some(model.clone()),
            tables: self.tables(),
            parameters: shape.free.iter().map(|parameter| parameter.role.title().0).collect(),
            ..DepthView::default()
        }
    }

    pub fn files(&self) -> Vec<Output<'_>> {
        let Inversion { points, model, fit, ensemble, tests, .. } = &self.inversion;
        let fitted = Output::new("fit.csv", |out| {
            let predicted: Vec<f64> = fit.predicted.iter().map(|velocity| velocity.unwrap_or(f64::NAN)).collect();
            write_curves_csv(out, points, &[("predicted_m_s", &predicted)])
        });
        let band = Output::new("uncertainty.csv", |out| {
            writeln!(
                out,
                "depth_m,vs_m_s,vs_low_m_s,vs_high_m_s,anisotropy_pct,anisotropy_low_pct,anisotropy_high_pct"
            )?;
            let [speeds, anisotropies] = [Layer::vs as fn(&Layer) -> f64, Layer::anisotropy]
                .map(|quantity| ensemble.band(&self.depths, quantity));
            for (((depth, layer), [slow, fast]), [low, high]) in
                self.depths.iter().zip(model.at(&self.depths)).zip(speeds).zip(anisotropies)
            {
                writeln!(
                    out,
                    "{depth:.3},{:.2},{slow:.2},{fast:.2},{:.2},{low:.2},{high:.2}",
                    layer.vs(),
                    layer.anisotropy()
                )?;
            }
            Ok(())
        });
        let parameters = Output::new("parameters.csv", |out| {
            writeln!(out, "parameter,unit,best,low,high,lower_bound,upper_bound")?;
            self.parameters().try_for_each(|(role, values)| {
                let (name, unit) = role.title();
                writeln!(out, "{name},{unit},{}", values.map(|value| format!("{value:.4}")).join(","))
            })
        });
        let tested = Output::new("f-tests.csv", move |out| {
            writeln!(out, "feature,extra_parameters,rms_without_pct,f,p_value")?;
            tests.iter().try_for_each(|FTest { feature, extra_parameters, simpler_rms, statistic, p_value }| {
                let test = if p_value.is_nan() { ",".into() } else { format!("{statistic:.4},{p_value:.3e}") };
                writeln!(out, "{feature},{extra_parameters},{simpler_rms:.4},{test}")
            })
        });
        let observed = Output::new("curves.dsp", |out| write_surf96(out, points));
        model_files(model).chain([fitted, band, parameters, tested, observed]).collect()
    }
}
