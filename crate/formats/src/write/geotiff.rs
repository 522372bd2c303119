//! GeoTIFF in longitude and latitude on WGS 84 (EPSG 4326).

use super::raster::Raster;
use super::unfit;
use phasefront_core::survey::{Frame, VelocityMap};
use std::io::{self, Write};

/// A TIFF type, a count and the little-endian values.
struct Values(u16, usize, Vec<u8>);

fn text(text: &str) -> Values {
    Values(2, text.len() + 1, text.bytes().chain([0]).collect())
}

fn shorts(values: &[u16]) -> Values {
    Values(3, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect())
}

fn longs(values: &[usize]) -> Values {
    Values(4, values.len(), values.iter().flat_map(|&value| (value as u32).to_le_bytes()).collect())
}

fn doubles(values: &[f64]) -> Values {
    Values(12, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect())
}

/// One period as bands: velocity, sigma, count and its attributes. Fails in a local frame, which has no place on the Earth.
pub fn write_geotiff(mut out: impl Write, map: &VelocityMap, frame: &Frame) -> io::Result<()> {
    const HEADER: usize = 8;
    if *frame == Frame::Local {
        return Err(unfit("GeoTIFF needs stations with longitudes and latitudes. Use NetCDF or CSV."));
    }
    let raster = Raster::over(map.grid, frame)?;
    let (Raster { origin, step, columns, rows, .. }, layers) = (&raster, raster.layers(map));
    let (columns, rows) = (*columns, *rows);
    // Geographic information systems expect longitudes from -180.
    let west = (origin.x - step.x / 2.0 + 180.0).rem_euclid(360.0) - 180.0;
    let north = origin.y + (rows as f64 - 0.5) * step.y;
    let (band_bytes, count) = (4 * columns * rows, layers.len());
    let starts: Vec<usize> = (0..count).map(|band| HEADER + band * band_bytes).collect();
    let bands = layers.iter().enumerate().map(|(band, layer)| {
        let item =
            |name: &str, role, value| format!(r#"<Item name="{name}" sample="{band}" role="{role}">{value}</Item>"#);
        item("DESCRIPTION", "description", layer.name) + &item("UNITTYPE", "unittype", layer.unit)
    });
    let tags: [(u16, Values); 18] = [
        (256, longs(&[columns])),
        (257, longs(&[rows])),
        (258, shorts(&vec![32; count])), // bits per sample
        (259, shorts(&[1])),             // not compressed
        (262, shorts(&[1])),             // grey
        (270, text(&format!("{} at {} s", map.branch.quantity(), map.period))),
        (273, longs(&starts)),          // where the strips start
        (277, shorts(&[count as u16])), // bands
        (278, longs(&[rows])),          // rows per strip
        (279, longs(&vec![band_bytes; count])),
        (284, shorts(&[2])),                // band after band
        (338, shorts(&vec![0; count - 1])), // the further bands are not colours
        (339, shorts(&vec![3; count])),     // floats
        (33550, doubles(&[step.x, step.y, 0.0])),
        (33922, doubles(&[0.0, 0.0, 0.0, west, north, 0.0])),
        // Three keys: a geographic model, pixels that are areas, and WGS 84.
        (34735, shorts(&[1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1, 2048, 0, 1, 4326])),
        (42112, text(&format!("<GDALMetadata>{}</GDALMetadata>", bands.collect::<String>()))),
        (42113, text("nan")), // no data
    ];

    let directory_start = HEADER + layers.len() * band_bytes;
    out.write_all(&[b"II*\0", &(directory_start as u32).to_le_bytes()[..]].concat())?;
    for row in layers.iter().flat_map(|layer| layer.values.chunks(columns).rev()) {
        out.write_all(&row.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())?;
    }
    let overflow_start = directory_start + 2 + 12 * tags.len() + 4;
    let (mut directory, mut overflow) = ((tags.len() as u16).to_le_bytes().to_vec(), Vec::new());
    for (tag, Values(kind, count, mut bytes)) in tags {
        if bytes.len() > 4 {
            let offset = (overflow_start + overflow.len()) as u32;
            bytes.resize(bytes.len().next_multiple_of(2), 0);
            overflow.extend(std::mem::replace(&mut bytes, offset.to_le_bytes().into()));
        }
        bytes.resize(4, 0);
        directory.extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &bytes].concat());
    }
    out.write_all(&[&directory[..], &[0; 4], &overflow].concat())
}
