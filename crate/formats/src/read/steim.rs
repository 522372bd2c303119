//! Steim's two compressions (SEED manual, appendix B): first differences, packed in frames of sixteen words.

use crate::bytes::Order;
use multiversion::multiversion;

const FRAME: usize = 64;
/// A word holds up to seven differences. Eight are always taken, and the surplus overwritten: that vectorises.
const LANES: usize = 8;

/// How a word is unpacked: each difference is multiplied up to the top, and shifted down with its sign.
#[derive(Clone, Copy)]
struct Packing {
    factors: [i32; LANES],
    shift: u32,
    count: usize,
}

const fn packing(count: usize, bits: usize) -> Packing {
    let (mut factors, mut lane) = ([0; LANES], 0);
    while lane < count {
        factors[lane] = 1 << (32 - (count - lane) * bits);
        lane += 1;
    }
    Packing { factors, shift: 32 - bits as u32, count }
}

/// By a word's two-bit code, and then its own top two bits.
type Packings = [[Packing; 4]; 4];
const NONE: Packing = packing(0, 32);
const STEIM_1: Packings = [[NONE; 4], [packing(4, 8); 4], [packing(2, 16); 4], [packing(1, 32); 4]];
const STEIM_2: Packings = [
    [NONE; 4],
    [packing(4, 8); 4],
    [NONE, packing(1, 30), packing(2, 15), packing(3, 10)],
    [packing(5, 6), packing(6, 5), packing(7, 4), NONE],
];

/// Adds `count` samples to `samples`; `None` if there are fewer, or the last is not the one that the first frame
/// announces.
#[multiversion(targets("x86_64+avx2"))]
pub fn decode(
    data: &[u8],
    (order, version): (Order, u8),
    count: usize,
    samples: &mut Vec<f32>,
    differences: &mut Vec<i32>,
) -> Option<()> {
    if count == 0 || count / LANES > data.len() / 4 {
        return None;
    }
    let packings = if version == 1 { &STEIM_1 } else { &STEIM_2 };
    differences.resize(differences.len().max(count + FRAME / 4 * LANES), 0);
    let mut filled = 0;
    for frame in data.as_chunks::<FRAME>().0 {
        if filled >= count {
            break;
        }
        let mut codes = order.u32(frame, 0);
        for &bytes in &frame.as_chunks::<4>().0[1..] {
            codes <<= 2;
            let code = (codes >> 30) as usize;
            // Little-endian writers swap each difference on its own, where it is whole bytes.
            let word = match (order, code, version) {
                (Order::Big, ..) | (_, 1, _) => i32::from_be_bytes(bytes),
                (_, 2, 1) => i32::from_le_bytes(bytes).rotate_left(16),
                _ => i32::from_le_bytes(bytes),
            };
            let Packing { factors, shift, count } = &packings[code][(word as u32 >> 30) as usize];
            let unpacked = differences[filled..].first_chunk_mut::<LANES>()?;
            *unpacked = factors.map(|factor| word.wrapping_mul(factor).wrapping_shr(*shift));
            filled += count;
        }
    }
    // The first difference refers to the record before.
    differences[0] = 0;
    let mut sample = order.i32(data, 4);
    for value in &mut differences[..count] {
        sample = sample.wrapping_add(*value);
        *value = sample;
    }
    samples.extend(differences[..count].iter().map(|&value| value as f32));
    (filled >= count && sample == order.i32(data, 8)).then_some(())
}
