//! Rasters and dense dots, at the screen's own resolution, so that cells are crisp and cost one blit.

use super::{Pixel, Rect};
use crate::colour::Colour;

pub struct Bitmap {
    pub(super) covers: Rect,
    /// In CSS pixels, on the boundaries of device pixels.
    pub area: Rect,
    pub width: usize,
    pub height: usize,
    /// Red, green, blue and straight alpha, row by row from the top.
    pub pixels: Vec<[u8; 4]>,
    ratio: f64,
}

impl Bitmap {
    pub(super) fn new(covers: Rect, ratio: f64) -> Self {
        let [left, top, right, bottom] =
            [covers.left, covers.top, covers.right, covers.bottom].map(|edge| (edge * ratio).round());
        let (width, height) = (((right - left) as usize).max(1), ((bottom - top) as usize).max(1));
        let area = Rect { left: left / ratio, top: top / ratio, right: right / ratio, bottom: bottom / ratio };
        Self { covers, area, width, height, pixels: vec![[0; 4]; width * height], ratio }
    }

    /// Gives each pixel the colour of the cell under its centre; `column_at` and `row_at` take CSS pixels.
    pub(crate) fn cells(
        &mut self,
        column_at: impl Fn(f64) -> Option<usize>,
        row_at: impl Fn(f64) -> Option<usize>,
        colour_of: impl Fn(usize, usize) -> Option<Colour>,
    ) {
        let offset = |index: usize| (index as f64 + 0.5) / self.ratio;
        let columns: Vec<_> = (0..self.width).map(|x| column_at(self.area.left + offset(x))).collect();
        let rows: Vec<_> = (0..self.height).map(|y| row_at(self.area.top + offset(y))).collect();
        for (y, &row) in rows.iter().enumerate() {
            let mut start = y * self.width;
            if y > 0 && rows[y - 1] == row {
                self.pixels.copy_within(start - self.width..start, start);
                continue;
            }
            for run in columns.chunk_by(|a, b| a == b) {
                if let Some(colour) = run[0].zip(row).and_then(|(column, row)| colour_of(column, row)) {
                    self.pixels[start..start + run.len()].fill([colour.0, colour.1, colour.2, 255]);
                }
                start += run.len();
            }
        }
    }

    /// An antialiased disc over what is there.
    pub(super) fn disc(&mut self, centre: Pixel, radius: f64, colour: Colour) {
        let x = ((centre[0] - self.area.left) * self.ratio - 0.5) as f32;
        let y = ((centre[1] - self.area.top) * self.ratio - 0.5) as f32;
        let reach = (radius * self.ratio + 0.5) as f32;
        let span =
            |middle: f32, size: usize| (middle - reach).ceil() as usize..size.min((middle + reach + 1.0) as usize);
        for row in span(y, self.height) {
            for column in span(x, self.width) {
                let (across, down) = (column as f32 - x, row as f32 - y);
                let cover = (reach - (across * across + down * down).sqrt()).min(1.0) * colour.3 as f32;
                if cover <= 0.0 {
                    continue;
                }
                let pixel = &mut self.pixels[row * self.width + column];
                let alpha = cover + pixel[3] as f32 / 255.0 * (1.0 - cover);
                let share = cover / alpha;
                for (old, new) in pixel.iter_mut().zip([colour.0, colour.1, colour.2]) {
                    *old = (*old as f32 + (new as f32 - *old as f32) * share + 0.5) as u8;
                }
                pixel[3] = (alpha * 255.0 + 0.5) as u8;
            }
        }
    }
}
