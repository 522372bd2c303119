//! Curves and layered models, as CSV and in Herrmann's formats.

use phasefront_core::depth::{Layer, LayeredModel, valhall_curves, valhall_model};
use phasefront_core::survey::{Branch, CurvePoint, VelocityKind, Wave};
use phasefront_formats::{
    Contents, MemoryInput, contents_of, read_curves, read_model, write_curves_csv, write_model_csv, write_model96,
    write_surf96,
};
use phasefront_testing::seeded;
use proptest::prelude::*;

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> MemoryInput {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    MemoryInput::new("file", bytes)
}

fn samples() -> [MemoryInput; 4] {
    [
        written(|out| write_model_csv(out, &valhall_model())),
        written(|out| write_model96(out, &valhall_model(), Wave::Rayleigh)),
        written(|out| write_curves_csv(out, &valhall_curves(), &[])),
        written(|out| write_surf96(out, &valhall_curves())),
    ]
}

#[test]
fn each_is_told_from_the_others_and_routed_to_depth() {
    for (index, file) in samples().iter().enumerate() {
        assert_eq!(
            (read_model(file).unwrap().is_some(), read_curves(file).unwrap().is_some()),
            (index < 2, index >= 2)
        );
        assert_eq!(contents_of(&[file]), Some(Contents::Velocities));
    }
}

#[test]
fn model96_may_be_spherical_untitled_and_have_a_negative_thickness() {
    let text = "MODEL.01\n\nISOTROPIC\nKGS\nSPHERICAL EARTH\n1-D\nCONSTANT VELOCITY\nLINE08\nLINE09\nLINE10\nLINE11\n H VP VS RHO\n\
                -2.0 5.0 3.0 2.5 0.1E-02 0 0 0 1 1\n 40 8.0 4.5 3.3 0 0 0 0 1 1\n";
    let model = read_model(&MemoryInput::new("a.mod", text)).unwrap().unwrap();
    assert_eq!(model.layers[0], Layer { thickness: 2000.0, vp: 5000.0, vsv: 3000.0, vsh: 3000.0, density: 2500.0 });
    assert!(model.spherical && model.layers[1].thickness == 0.0);
    let refusal = |from, to| read_model(&MemoryInput::new("a.mod", text.replace(from, to))).unwrap_err().to_string();
    assert!(refusal("ISOTROPIC", "TRANSVERSE ISOTROPIC").contains("Only model96 files that say ISOTROPIC"));
    assert!(
        refusal("5.0", "five").starts_with("a.mod: Line 13") && refusal("8.0", "eight").starts_with("a.mod: Line 14")
    );
}

#[test]
fn tables_are_read_in_their_own_units_and_never_in_guessed_ones() {
    let curves = |text: &str| read_curves(&MemoryInput::new("a.csv", text));
    let branch = Branch { kind: VelocityKind::Group, ..Branch::default() };
    let expected = CurvePoint { branch, period: 0.25, velocity: 1500.0, sigma: Some(20.0) };
    assert_eq!(curves("Frequency (Hz);Group velocity (km/s);Error (km/s)\n4;1,5;0,02\n"), Ok(Some(vec![expected])));
    assert!(curves("period,velocity\n1,2.5\n").unwrap_err().to_string().contains("no unit"));
    assert!(curves("SURF96 R C X 0 1 2 0\nSURF96 R G X 0 1 2 0\n").unwrap_err().to_string().contains("Line 2"));
    let broken = String::from_utf8(samples()[0].bytes.clone()).unwrap().replace("\n80,", "\n#REF!,");
    assert!(read_model(&MemoryInput::new("a", broken)).unwrap_err().to_string().contains("Line 4"));
    let model = read_model(&MemoryInput::new("a", "thickness_km vp_km_s vs_km_s rho_g_cm3\n0.5 2 1 2\ninf 4 2 2.5\n"))
        .unwrap()
        .unwrap();
    assert_eq!(model.layers[0], Layer { thickness: 500.0, vp: 2000.0, vsv: 1000.0, vsh: 1000.0, density: 2000.0 });
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn models_read_back(rows in prop::collection::vec((0.01..1e5, 50.0..4000.0, 0.8..1.2f64), 1..8), spherical: bool) {
        let layer = |&(thickness, vs, ratio): &(f64, f64, f64)| Layer { thickness, vp: 2.0 * vs, vsv: vs, vsh: ratio * vs, density: 2000.0 };
        let mut model = LayeredModel { layers: rows.iter().map(layer).collect(), spherical: false };
        model.layers.last_mut().unwrap().thickness = 0.0;
        prop_assert_eq!(read_model(&written(|out| write_model_csv(out, &model))), Ok(Some(model.clone())));
        model.spherical = spherical;
        let back = read_model(&written(|out| write_model96(out, &model, Wave::Love))).unwrap().unwrap();
        prop_assert_eq!((back.spherical, back.layers.len()), (spherical, rows.len()));
        prop_assert!(back.layers.iter().zip(&model.layers).all(|(back, own)| (back.vsv - own.vsh).abs() + (back.thickness - own.thickness).abs() < 1e-3));
    }

    #[test]
    fn curves_read_back(rows in prop::collection::vec((any::<[bool; 2]>(), 0..5u32, 0.001..300.0, 50.0..5000.0, prop::option::of(1.0..50.0)), 1..8)) {
        let point = |([is_love, is_group], mode, period, velocity, sigma): ([bool; 2], _, _, _, _)| {
            let wave = if is_love { Wave::Love } else { Wave::Rayleigh };
            let kind = if is_group { VelocityKind::Group } else { VelocityKind::Phase };
            CurvePoint { branch: Branch { wave, mode, kind }, period, velocity, sigma }
        };
        let points: Vec<CurvePoint> = rows.into_iter().map(point).collect();
        prop_assert_eq!(read_curves(&written(|out| write_curves_csv(out, &points, &[]))), Ok(Some(points.clone())));
        let back = read_curves(&written(|out| write_surf96(out, &points))).unwrap().unwrap();
        let exact = |point: &CurvePoint| (point.branch, point.period, point.sigma.is_some());
        prop_assert!(back.iter().map(exact).eq(points.iter().map(exact)));
        prop_assert!(back.iter().zip(&points).all(|(back, own)| (back.velocity - own.velocity).abs() < 1e-3));
    }

    #[test]
    fn damage_gives_a_refusal_or_a_sound_result(sample in 0..4usize, edits in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..6)) {
        let mut file = samples()[sample].clone();
        for (place, byte) in edits {
            *place.get_mut(&mut file.bytes) = byte;
        }
        prop_assert!(read_model(&file).ok().flatten().is_none_or(|model| model.check().is_ok()));
        prop_assert!(read_curves(&file).into_iter().flatten().flatten().all(|point| point.period > 0.0 && point.velocity > 0.0));
    }
}
