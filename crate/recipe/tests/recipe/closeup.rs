//! Following one virtual source, and looking at one cell.

use phasefront_core::job::Unwatched;
use phasefront_plot::{Figure, Mark};
use phasefront_recipe::closeup::{Closeup, Target};
use phasefront_recipe::{Handler, Reply, Session};
use serde_json::{Value, json};

fn ask(session: &mut Session, request: Value) -> Reply {
    session.handle(serde_json::from_value(request).unwrap(), &Unwatched).unwrap()
}

fn click(preset: &str, position: [f64; 2]) -> Closeup {
    let mut session = Session::default();
    let experiment = json!({
        "general": { "periods": [0.7], "preset": preset },
        "array": { "layout": "regular", "spacing": 150, "aperture": 1800 },
        "model": { "model": "constant" },
        "map": { "sources": 20, "min_sources": 3 },
    });
    ask(&mut session, json!({ "type": "experiment", "action": "run", "experiment": experiment }));
    match ask(&mut session, json!({ "type": "experiment", "action": "closeup", "position": position, "period": 0.7 })) {
        Reply::Closeup(closeup) => closeup,
        _ => panic!("not a close-up"),
    }
}

fn figure(closeup: &Closeup, id: &str) -> Figure {
    let panel = closeup.steps.iter().flat_map(|step| &step.panels).find(|panel| panel.id == id);
    Figure::from_bytes(&panel.unwrap_or_else(|| panic!("no {id}: {}", closeup.steps[0].text)).figure).unwrap()
}

#[test]
fn a_station_shows_every_step_and_its_surface_is_the_cone() {
    // The automatic surface is the cone everywhere. The paper's is so only at the stations, every 150 m, and only
    // where its masks did not replace the time.
    for (preset, surface, exact_every, least) in
        [("auto", "source-surface", 25.0, 500), ("mordret2013", "source-masked", 150.0, 50)]
    {
        let closeup = click(preset, [3.0, -2.0]);
        assert_eq!(closeup.target, Target::Source);
        assert_eq!(
            closeup.steps.iter().map(|step| step.panels.len()).collect::<Vec<_>>(),
            [3, 3, 2, 3],
            "{}",
            closeup.steps[0].text
        );
        let Figure::Map(map) = figure(&closeup, surface) else { panic!("not a map") };
        let field = map.field.unwrap();
        let known = field.grid.centres().zip(&field.values).filter(|(_, time)| time.is_finite());
        let known = known.filter(|(at, _)| at.x % exact_every == 0.0 && at.y % exact_every == 0.0);
        let errors: Vec<f64> = known.map(|(at, &time)| (f64::from(time) - at.length() / 400.0).abs()).collect();
        assert!(errors.len() > least && errors.iter().all(|&error| error < 1e-4), "{preset}");
    }
}

#[test]
fn a_cell_shows_what_each_source_measured() {
    let closeup = click("auto", [75.0, 75.0]);
    let Figure::Chart(chart) = figure(&closeup, "cell-azimuth") else { panic!("not a chart") };
    let kept = chart.series.iter().find(|series| series.label == "Kept").unwrap();
    let Mark::Points(points) = &kept.mark else { panic!("not points") };
    assert!(points.len() >= 15 && points.iter().all(|point| (point[1] - 400.0).abs() < 0.1));
    // The source in the south-west corner sends its wave north-east.
    assert!(points.iter().any(|point| (point[0] - 45.0).abs() < 2.0));
    assert!(click("auto", [1e7, 0.0]).steps[0].text.contains("outside"));
}
