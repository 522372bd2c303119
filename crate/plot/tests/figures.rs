//! Figures, checked by what reaches the pixels and the SVG.

use phasefront_core::survey::{Frame, Grid, LonLat, Point, Projection};
use phasefront_plot::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const GRID: Grid = Grid { origin: Point::new(0.0, 0.0), step: 100.0, columns: 3, rows: 2 };

/// Slow in the south-west, fast in the north-east, and empty in the north-west.
fn small_map(frame: &Frame, station: &str) -> Figure {
    let scale = ColourScale::new("Velocity", "m/s", Palette::Velocity).range(300.0, 500.0);
    Map::new(frame)
        .field(GRID, vec![300.0, 400.0, 400.0, f32::NAN, 400.0, 500.0], scale)
        .with(Overlay::Stations { positions: vec![Point::new(200.0, 100.0)], names: vec![station.into()] })
        .with(Overlay::Marker { position: Point::new(100.0, 0.0), label: station.into(), ink: Ink::Highlight })
        .into()
}

fn raster_colour(figure: &Figure, options: &Options, at: [f64; 2]) -> [u8; 4] {
    let (scene, layout) = figure.draw(options);
    let Some(Layer::Bitmap(bitmap)) = scene.layers.iter().find(|layer| matches!(layer, Layer::Bitmap(_))) else {
        panic!("the figure has no raster");
    };
    let [x, y] = layout.pixel(at);
    let [column, row] =
        [x - bitmap.area.left, y - bitmap.area.top].map(|offset| (offset * options.pixel_ratio) as usize);
    bitmap.pixels[row * bitmap.width + column]
}

#[test]
fn slow_is_red_fast_is_blue_and_north_is_up() {
    let (figure, options) = (small_map(&Frame::Local, "A"), Options::new(400, 300));
    // The two ends of Crameri's roma.
    assert_eq!(raster_colour(&figure, &options, [45.0, 45.0]), [126, 23, 0, 255]);
    assert_eq!(raster_colour(&figure, &options, [155.0, 55.0]), [3, 49, 152, 255]);
    assert_eq!(raster_colour(&figure, &options, [45.0, 55.0])[3], 0);
    let layout = figure.draw(&options).1;
    assert!(layout.pixel([0.0, 100.0])[1] < layout.pixel([0.0, 0.0])[1]);
}

#[test]
fn an_image_on_a_logarithmic_axis_is_centred_on_zero() {
    let raster = Raster { x: vec![1.0, 10.0, 100.0], y: vec![0.0, 1.0], values: vec![-1.0, 0.0, 8.0, 8.0, 8.0, 8.0] };
    let chart = Chart::new(Axis::new("Period", "s").logarithmic(), Axis::new("Depth", "m").reversed());
    let figure = chart.image(raster, ColourScale::new("Change", "%", Palette::Diverging)).into();
    let [red, _, blue, _] = raster_colour(&figure, &Options::new(400, 300), [10.0, 0.0]);
    assert!(red > 220 && blue > 220);
    let layout = figure.draw(&Options::new(400, 300)).1;
    assert_eq!(figure.read_out([1.2, 0.1], &layout)[0], "−1 %");
}

#[test]
fn the_read_out_gives_value_place_and_station() {
    let figure = small_map(&Frame::Local, "FD16");
    let layout = figure.draw(&Options::new(400, 300)).1;
    assert_eq!(figure.read_out([200.0, 100.0], &layout), ["500 m/s", "E 200, N 100 m", "near FD16"]);
    assert_eq!(figure.read_out([0.0, 100.0], &layout)[0], "no value");
    let figure = small_map(&Frame::Geographic(Projection::centred_on(LonLat { lon: -150.0, lat: 63.0 })), "A");
    let place = &figure.read_out([0.0, 0.0], &figure.draw(&Options::new(400, 300)).1)[1];
    assert!(place.starts_with("150.000") && place.contains("°W 63.000") && place.ends_with("°N"), "{place}");
}

#[test]
fn names_stay_text_in_svg() {
    let svg = small_map(&Frame::Local, "<b>&\u{1}").to_svg(&Options::new(400, 300));
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>") && !svg.contains('\u{1}'));
    assert_eq!(svg.matches("<svg").count(), svg.matches("</svg>").count());
    assert!(svg.contains("data:image/png;base64,") && svg.len() < 40_000);
}

fn awkward_number() -> impl Strategy<Value = f64> {
    let special = [0.0, 1.0, 1e-30, -1e30, f64::NAN, f64::INFINITY];
    prop_oneof![3 => -1e3..1e3, 1 => proptest::sample::select(special.to_vec())]
}

proptest! {
    #![proptest_config(Config { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn zooming_keeps_equal_aspect_and_the_point_under_the_pointer(
        width in 250u32..900, height in 250u32..900, across in 0.0..1.0, factor in 1.1..50.0,
    ) {
        let (figure, options) = (small_map(&Frame::Local, "A"), Options { pixel_ratio: 1.0, ..Options::new(width, height) });
        let before = figure.draw(&options).1;
        let pointer = [before.area.left + across * before.area.width(), before.area.top + 9.0];
        let after = figure.draw(&Options { view: before.moved(pointer, pointer, factor), ..options }).1;
        let ([x, y], [east, north]) = (after.pixel(before.data(pointer)), after.pixel(before.data(pointer).map(|value| value + 1.0)));
        prop_assert!((x - pointer[0]).hypot(y - pointer[1]) < 1e-6);
        prop_assert!(((east - x) - (y - north)).abs() < 1e-6);
        prop_assert_eq!(after.moved(pointer, pointer, 1.0 / factor), None);
    }

    #[test]
    fn any_numbers_at_any_size_draw(
        rows in proptest::collection::vec([awkward_number(), awkward_number(), awkward_number()], 0..7),
        logarithmic: bool, geographic: bool, width in 0u32..400, height in 0u32..400,
    ) {
        let points: Vec<[f64; 2]> = rows.iter().map(|row| [row[0], row[1]]).collect();
        let values: Vec<f32> = rows.iter().map(|row| row[2] as f32).collect();
        let positions: Vec<Point> = points.iter().map(|point| Point::new(point[0], point[1])).collect();
        let scale = ColourScale::new("Value", "", Palette::Sequential);
        let axis = Axis { logarithmic, ..Axis::new("Axis", "s") };
        let traces = vec![Trace { offset: 1.0, start: 0.0, step: 0.1, samples: values.clone() }];
        let marks = [
            Mark::DashedLine(points.clone()), Mark::Bars(points.clone()), Mark::Band(rows.clone()), Mark::ErrorBars(rows),
            Mark::ColouredPoints { points, values: values.clone() }, Mark::Wiggles { traces, gain: 1.0 },
        ];
        let chart = Chart::new(axis.clone(), axis).scale(scale.clone());
        let chart = marks.into_iter().fold(chart, |chart, mark| chart.with("Series", Ink::Plain, mark));
        let projection = Projection::centred_on(LonLat { lon: 179.0, lat: 89.0 });
        let map = Map::new(&if geographic { Frame::Geographic(projection) } else { Frame::Local })
            .field(GRID, values.clone(), scale)
            .with(Overlay::Contours { field: Field { grid: GRID, values: values.clone() }, interval: None })
            .with(Overlay::Values { positions, values });
        for figure in [Figure::from(chart), Figure::from(map)] {
            let bytes = figure.to_bytes();
            prop_assert!(Figure::from_bytes(&bytes[..bytes.len() - 1]).is_err());
            let options = Options { pixel_ratio: 1.0, ..Options::new(width, height) };
            let svg = Figure::from_bytes(&bytes).unwrap().to_svg(&options);
            prop_assert!(!svg.contains("NaN") && svg.len() < 500_000);
            prop_assert!(!figure.read_out([1.0, 1.0], &figure.draw(&options).1).is_empty());
        }
    }
}
