//! `forward` and `invert`, with disba as the judge.

use crate::{columns, phasefront, read, real_data};
use phasefront_core::depth::{Layer, LayeredModel, ValhallLike, Waveguide, valhall_curves};
use phasefront_core::job::Unwatched;
use phasefront_core::random::Random;
use phasefront_core::survey::{CurvePoint, Frame, Wave};
use phasefront_formats::{MemoryInput, read_curves, write_curves_csv, write_map_csv, write_model_csv};
use serde_json::{Value, json};
use std::fs::{self, File};
use tempfile::TempDir;

const MODEL: &str =
    "thickness_m,vp_m_s,vsv_m_s,vsh_m_s,density_kg_m3\n70,1500,0,0,1025\n200,1900,450,480,2000\n0,2400,900,900,2200\n";

fn create(folder: &TempDir, name: &str) -> File {
    File::create(folder.path().join(name)).unwrap()
}

/// From 3 m to 40 km deep, under water for odd seeds. Unless `is_ordered`, its layers come in any order and contrast.
fn random_model(seed: u64, is_ordered: bool) -> (LayeredModel, Vec<f64>) {
    let mut random = Random::new(seed, u64::from(is_ordered));
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.uniform());
    let (depth, count) = (between(3.0, 40_000.0), between(2.0, 9.0) as usize);
    let slowest = between(80.0, 140.0) * depth.powf(0.28);
    let fastest = (slowest * between(1.6, if is_ordered { 3.5 } else { 9.0 })).min(4800.0);
    let mut speeds: Vec<f64> = (0..count).map(|_| between(slowest, 0.95 * fastest)).collect();
    if is_ordered {
        speeds.sort_by(f64::total_cmp);
    }
    let mut layers: Vec<Layer> =
        (seed % 2 == 1).then(|| Layer::water(depth * between(0.02, 0.3))).into_iter().collect();
    for vs in speeds.into_iter().chain([fastest]) {
        let vp = (vs * between(1.6, 2.2)).max(if seed.is_multiple_of(3) { 0.0 } else { 1550.0 });
        layers.push(Layer {
            thickness: between(0.4, 1.6) * depth / count as f64,
            vp,
            vsv: vs,
            vsh: vs,
            density: between(1600.0, 3000.0),
        });
    }
    let crossing: f64 =
        layers.iter().rev().skip(1).filter(|layer| !layer.is_water()).map(|layer| layer.thickness / layer.vsv).sum();
    (LayeredModel { layers, spherical: false }, (0..8).map(|step| 0.35 * crossing * 1.5f64.powi(step)).collect())
}

/// One test, since each start of disba takes seconds.
#[test]
fn velocities_and_the_valhall_fits_agree_with_disba() {
    let folder = TempDir::new().unwrap();
    let (mut cases, mut own) = (Vec::new(), Vec::new());
    for (seed, scan) in (0..60).map(|seed| (seed, false)).chain((0..12).map(|seed| (seed, true))) {
        let ((model, periods), name) = (random_model(seed, !scan), format!("model-{seed}-{scan}.csv"));
        write_model_csv(&mut create(&folder, &name), &model).unwrap();
        for wave in [Wave::Rayleigh, Wave::Love] {
            // disba starts at 0.9 of the slowest layer's own wave, and on a stiff sea floor Scholte's is slower still.
            let is_floor_stiff = model.water_depth() > 0.0 && model.layers[1].vsv > 1000.0;
            let scan = scan || (is_floor_stiff && wave == Wave::Rayleigh);
            let guide = Waveguide::new(&model, wave);
            cases.push(json!({ "model": name, "wave": wave.name(), "periods": periods, "scan": scan }));
            own.push((
                model.layers.last().unwrap().vsv,
                periods.iter().map(|&period| guide.phase_velocities(period, 0..3)).collect::<Vec<_>>(),
            ));
        }
    }
    let measured = valhall_curves();
    let periods: Vec<f64> = measured[..13].iter().map(|point| point.period).collect();
    write_curves_csv(create(&folder, "valhall.csv"), &measured, &[]).unwrap();
    for (name, flag) in [("isotropic", ""), ("anisotropic", " --radial-anisotropy")] {
        println!(
            "{}",
            phasefront(&folder, &format!("invert valhall.csv --water-depth 70{flag} --models 600 --out {name}"))
                .unwrap()
        );
        cases.extend(["rayleigh", "love"].map(
            |wave| json!({ "model": format!("{name}/model.csv"), "wave": wave, "periods": periods, "scan": false }),
        ));
    }
    fs::write(folder.path().join("cases.json"), Value::from(cases.clone()).to_string()).unwrap();
    let Some(reference) = phasefront_testing::python("disba_reference.py", folder.path()) else { return };
    let reference: Vec<Vec<Vec<f64>>> = serde_json::from_value(reference).unwrap();

    let (mut compared, mut worst) = ([0; 2], [0.0f64; 2]);
    for (((cut_off, own), reference), case) in own.iter().zip(&reference).zip(&cases) {
        for (own, reference) in own.iter().zip(reference) {
            // disba's fixed step cannot see a root within one step of the cut-off.
            let is_missed = own.len() == reference.len() + 1 && own[reference.len()] > cut_off - 0.5;
            assert!(own.len() == reference.len() || is_missed, "{case}: {own:?} against {reference:?}");
            for (own, reference) in own.iter().zip(reference) {
                let (kind, error) = (usize::from(case["scan"] == true), (own / reference - 1.0).abs());
                assert!(error < 2e-4, "{case}: {own} against {reference}");
                (compared[kind], worst[kind]) = (compared[kind] + 1, worst[kind].max(error));
            }
        }
    }
    println!("{compared:?} roots differ from disba and from the scan by at most {worst:?}");
    assert!(compared[0] > 1500 && compared[1] > 300);

    for (fitted, limit) in reference[own.len()..].chunks(2).zip([2.5, 1.9]) {
        let square = |CurvePoint { branch, period, velocity, .. }: &CurvePoint| {
            let roots = &fitted[branch.wave as usize][periods.iter().position(|known| known == period).unwrap()];
            (roots[branch.mode as usize] / velocity - 1.0).powi(2)
        };
        let rms = 100.0 * (measured.iter().map(square).sum::<f64>() / measured.len() as f64).sqrt();
        println!("disba finds {rms:.3}% RMS");
        assert!(rms < limit);
    }
    let fit = columns(&read(&folder, "anisotropic/fit.csv"), ["velocity_m_s", "predicted_m_s"]);
    assert!(fit.len() == 37 && (fit[0][1] / reference[own.len() + 2][0][0] - 1.0).abs() < 1e-5);
}

#[test]
fn the_example_is_the_published_table_and_real_crustal_files_agree() {
    let Some(folder) = real_data(&["dispersion/valhall-average.csv", "dispersion/end.mod", "dispersion/nnall.dsp"])
    else {
        return;
    };
    let curves = |name| read_curves(&MemoryInput::new(name, read(&folder, name))).unwrap().unwrap();
    let (listed, typed) = (curves("valhall-average.csv"), valhall_curves());
    let is_typed = |point: &CurvePoint| {
        typed.iter().any(|own| {
            (own.branch, own.velocity) == (point.branch, point.velocity) && (own.period - point.period).abs() < 1e-5
        })
    };
    assert!(listed.len() == typed.len() && listed.iter().all(is_typed));

    // Herrmann fitted his spherical model to these curves, so its flattened phase velocities must pass through them.
    let measured: Vec<CurvePoint> = curves("nnall.dsp")
        .into_iter()
        .filter(|point| point.branch.kind.name() == "phase" && point.period > 60.0)
        .collect();
    let periods: Vec<String> = measured.iter().map(|point| point.period.to_string()).collect();
    phasefront(&folder, &format!("forward end.mod --periods {} --out own.dsp", periods.join(","))).unwrap();
    let own = curves("own.dsp");
    let excess =
        |point: &CurvePoint| own.iter().find(|own| own.period == point.period).unwrap().velocity / point.velocity - 1.0;
    let bias = phasefront_core::statistics::median(&mut measured.iter().map(excess).collect::<Vec<_>>());
    println!("bias {bias:.4} over {} velocities", measured.len());
    assert!(bias.abs() < 0.01);
}

#[test]
fn forward_has_no_row_for_a_missing_mode_and_ignores_the_order_of_periods() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("model.csv"), MODEL).unwrap();
    let said =
        phasefront(&folder, "forward model.csv --wave love --modes 0,1 --periods 9,0.3,1 --out all.csv").unwrap();
    phasefront(&folder, "forward model.csv --wave love --modes 1 --periods 0.3 --out one.csv --results figures")
        .unwrap();
    let (all, one) = (read(&folder, "all.csv"), read(&folder, "one.csv"));
    assert!(
        all.starts_with("wave,mode,period_s,velocity_m_s,group_m_s\nlove,0,0.3,")
            && said.contains("Mode 1 exists at 1 of the 3")
    );
    assert_eq!((all.lines().count(), all.lines().last()), (5, one.lines().last()));
    assert!(read(&folder, "figures/rr.svg").contains("Overtone 1"));
}

#[test]
fn maps_in_several_files_become_a_volume() {
    let folder = TempDir::new().unwrap();
    let maps = ValhallLike::new(8).maps(1.0, 0, &Unwatched).unwrap();
    write_map_csv(create(&folder, "scholte.csv"), &maps[..10], &Frame::Local, &[]).unwrap();
    write_map_csv(create(&folder, "love.csv"), &maps[10..], &Frame::Local, &[]).unwrap();
    phasefront(
        &folder,
        "invert love.csv scholte.csv --water-depth 70 --radial-anisotropy --lateral --models 500 --out result",
    )
    .unwrap();
    let cells = columns(&read(&folder, "result/cells.csv"), ["rms_pct", "independent_rms_pct"]);
    assert!(cells.len() == 40 && cells.iter().all(|[together, alone]| *together < 2.5 && *alone < 2.0));
    let Some(table) = phasefront_testing::gmt(folder.path(), &["grd2xyz", "result/volume.nc?vs(100)", "-Z"]) else {
        return;
    };
    let mut shallow: Vec<f64> = table.lines().map(|line| line.parse().unwrap()).collect();
    // The south-west corner lies in none of the features, like most cells.
    let ratio = phasefront_core::statistics::median(&mut shallow) / ValhallLike::new(8).vs(0, 100.0);
    assert!(shallow.len() == 40 && (ratio - 1.0).abs() < 0.04, "{ratio}");
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let folder = TempDir::new().unwrap();
    let curves = "wave,mode,period_s,velocity_m_s\nrayleigh,0,1,400\nrayleigh,0,2,500\nrayleigh,0,3,600\n";
    for (name, text) in [
        ("model.csv", MODEL),
        ("soft.csv", &MODEL.replace("1900", "400")),
        ("fit.csv", curves),
        ("km.csv", &curves.replace("00", "")),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    for (arguments, cause) in [
        ("forward soft.csv --periods 1 --out out.csv", "soft.csv: Layer 2 has Vp 400 m/s and Vs 450 m/s"),
        ("forward fit.csv --periods 1 --out out.csv", "fit.csv is not a layered model"),
        ("forward model.csv --periods 0 --out out.csv", "--periods, each from"),
        ("invert model.csv --out out", "model.csv holds no curves or maps"),
        ("invert km.csv --out out", "4 m/s at 1 s is no surface wave"),
        ("invert fit.csv --radial-anisotropy --out out", "between Love and Rayleigh"),
        ("invert fit.csv --lateral --out out", "--lateral ties the cells of maps"),
        ("invert fit.csv --water-depth 70 --base-depth 50 --out out", "--base-depth lies in the 70 m of water"),
        ("invert fit.csv --models 500 --out .", "it is also an input"),
    ] {
        let message = phasefront(&folder, arguments).unwrap_err();
        assert!(message.contains(cause), "{arguments}: {message}");
    }
}

#[test]
fn the_first_depth_recipe_runs() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("recipe.json"), include_str!("../../../recipe/tests/fixtures/recipe-1-depth.json"))
        .unwrap();
    phasefront(&folder, "run recipe.json --out result").unwrap();
    let fit = read(&folder, "result/fit.csv");
    assert!(fit.lines().count() == 24 && !fit.contains("love"));
    assert!(
        columns(&fit, ["velocity_m_s", "predicted_m_s"])
            .iter()
            .all(|[measured, predicted]| (predicted / measured - 1.0).abs() < 0.04)
    );
    assert!(read(&folder, "result/overtones.svg").contains("With overtones"));
}
