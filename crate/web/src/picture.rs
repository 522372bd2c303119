//! A figure on a canvas. Positions are `[x, y]`, in CSS pixels or in the figure's data.

use crate::to_js;
use js_sys::Uint8ClampedArray;
use phasefront_plot::{Bitmap, Figure, Layer, Layout, Options, SUBPIXELS, Shapes};
use plotters_canvas::CanvasBackend;
use serde_wasm_bindgen::from_value;
use wasm_bindgen::prelude::*;
use web_sys::{
    CanvasRenderingContext2d, HtmlCanvasElement, ImageData, OffscreenCanvas, OffscreenCanvasRenderingContext2d,
};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = "export type Position = [number, number];
export interface View { x: [number, number]; y: [number, number] }
export interface Rect { left: number; top: number; right: number; bottom: number }
export interface Options {
    width: number;
    height: number;
    pixel_ratio: number;
    theme: 'light' | 'dark';
    view: View | null;
    title: string | null;
}";

#[wasm_bindgen]
pub struct Picture(Figure);

/// Where a picture's data were drawn.
#[wasm_bindgen]
pub struct Placement(Layout);

#[wasm_bindgen]
impl Picture {
    #[wasm_bindgen(constructor)]
    pub fn new(bytes: &[u8]) -> Result<Self, JsError> {
        Ok(Self(Figure::from_bytes(bytes)?))
    }

    /// The canvas must already have the options' size in device pixels.
    pub fn draw(
        &self,
        canvas: &HtmlCanvasElement,
        #[wasm_bindgen(unchecked_param_type = "Options")] options: JsValue,
    ) -> Result<Placement, JsValue> {
        let options: Options = from_value(options)?;
        let (scene, layout) = self.0.draw(&options);
        let context: CanvasRenderingContext2d = canvas.get_context("2d")?.ok_or("no canvas")?.unchecked_into();
        let mut backend = CanvasBackend::with_canvas_object(canvas.clone()).ok_or("no canvas")?;
        context.set_transform(options.pixel_ratio, 0.0, 0.0, options.pixel_ratio, 0.0, 0.0)?;
        context.set_image_smoothing_enabled(false);
        context.set_line_join("round");
        context.set_line_cap("round");
        for layer in &scene.layers {
            match layer {
                Layer::Bitmap(bitmap) => blit(&context, bitmap)?,
                Layer::Shapes(shapes) => paint(&context, &mut backend, shapes)?,
            }
        }
        Ok(Placement(layout))
    }

    pub fn svg(&self, #[wasm_bindgen(unchecked_param_type = "Options")] options: JsValue) -> Result<String, JsValue> {
        Ok(self.0.to_svg(&from_value(options)?))
    }

    #[wasm_bindgen(js_name = readOut)]
    pub fn read_out(&self, placement: &Placement, x: f64, y: f64) -> Vec<String> {
        self.0.read_out([x, y], &placement.0)
    }
}

#[wasm_bindgen]
impl Placement {
    #[wasm_bindgen(unchecked_return_type = "Rect")]
    pub fn area(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.area)
    }

    #[wasm_bindgen(unchecked_return_type = "Position")]
    pub fn data(&self, x: f64, y: f64) -> Result<JsValue, JsValue> {
        to_js(&self.0.data([x, y]))
    }

    #[wasm_bindgen(unchecked_return_type = "Position")]
    pub fn pixel(&self, x: f64, y: f64) -> Result<JsValue, JsValue> {
        to_js(&self.0.pixel([x, y]))
    }

    /// The view, magnified by `factor`, that takes one pixel's data to another pixel; `null` once everything shows.
    #[wasm_bindgen(unchecked_return_type = "View | null")]
    pub fn moved(&self, from_x: f64, from_y: f64, to_x: f64, to_y: f64, factor: f64) -> Result<JsValue, JsValue> {
        to_js(&self.0.moved([from_x, from_y], [to_x, to_y], factor))
    }
}

fn blit(context: &CanvasRenderingContext2d, bitmap: &Bitmap) -> Result<(), JsValue> {
    // An image cannot be a view of shared memory, and putting one does not blend, hence the copy and the second canvas.
    let pixels = Uint8ClampedArray::from(bitmap.pixels.as_flattened());
    let image = ImageData::new_with_js_u8_clamped_array(&pixels, bitmap.width as u32)?;
    let sheet = OffscreenCanvas::new(image.width(), image.height())?;
    let target: OffscreenCanvasRenderingContext2d = sheet.get_context("2d")?.ok_or("no canvas")?.unchecked_into();
    target.put_image_data(&image, 0.0, 0.0)?;
    let area = bitmap.area;
    context.draw_image_with_offscreen_canvas_and_dw_and_dh(&sheet, area.left, area.top, area.width(), area.height())
}

fn paint(context: &CanvasRenderingContext2d, backend: &mut CanvasBackend, shapes: &Shapes) -> Result<(), JsValue> {
    context.save();
    context.begin_path();
    context.rect(shapes.clip.left, shapes.clip.top, shapes.clip.width(), shapes.clip.height());
    context.clip();
    context.scale(1.0 / SUBPIXELS, 1.0 / SUBPIXELS)?;
    let painted = shapes.paint(backend, 1.0);
    context.restore();
    Ok(painted?)
}
