//! Figures as self-contained SVG.

use crate::{Bitmap, Figure, Layer, Options, Rect, SUBPIXELS, Shapes};
use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::prelude::SVGBackend;

/// Enough for the stations of a large array to stay editable; a denser cloud would make a file of megabytes.
const MOST_VECTOR_DOTS: usize = 5000;

/// Plotters divides the size of text in SVG by this.
const FONT_SCALE: f64 = 1.24;

impl Figure {
    /// Rasters are embedded as PNG, at the options' pixel ratio.
    pub fn to_svg(&self, options: &Options) -> String {
        let (scene, _) = self.draw_with(options, MOST_VECTOR_DOTS);
        let layers = scene.layers.iter().map(|layer| match layer {
            Layer::Bitmap(bitmap) => image(bitmap),
            Layer::Shapes(shapes) => clipped(shapes),
        });
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{}\" \
             height=\"{}\" viewBox=\"{}\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n{}</svg>\n",
            scene.whole.width(),
            scene.whole.height(),
            placement(scene.whole).join(" "),
            layers.collect::<String>()
        )
    }
}

fn placement(rect: Rect) -> [String; 4] {
    [rect.left, rect.top, rect.width(), rect.height()].map(|length| format!("{:.0}", length * SUBPIXELS))
}

/// A nested `svg` clips without an id, so that many figures can share one document.
fn clipped(shapes: &Shapes) -> String {
    let mut document = String::new();
    shapes.paint(&mut SVGBackend::with_string(&mut document, (1, 1)), FONT_SCALE).expect("a string takes any text");
    let content = document.split_once('>').map_or("</svg>", |(_opening_tag, rest)| rest);
    let [x, y, width, height] = placement(shapes.clip);
    format!(r#"<svg x="{x}" y="{y}" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">{content}"#)
}

fn image(bitmap: &Bitmap) -> String {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, bitmap.width as u32, bitmap.height as u32);
    encoder.set_color(png::ColorType::Rgba);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(bitmap.pixels.as_flattened()));
    written.expect("a bitmap is never empty, and has all its pixels");
    let [x, y, width, height] = placement(bitmap.area);
    format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
         xlink:href=\"data:image/png;base64,{}\"/>\n",
        BASE64_STANDARD.encode(bytes)
    )
}
