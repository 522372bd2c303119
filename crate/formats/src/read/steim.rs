//! Steim's two compressions (SEED manual, appendix B): first differences, packed in frames of sixteen words.

use crate::bytes::Order;

const FRAME: usize = 64;
const MOST_IN_A_WORD: usize = 7;

/// How many differences a word holds and how many bits each has, by its two-bit code and then its own top two bits.
type Packings = [[(u8, u8); 4]; 4];
const NONE: (u8, u8) = (0, 32);
const STEIM_1: Packings = [[NONE; 4], [(4, 8); 4], [(2, 16); 4], [(1, 32); 4]];
const STEIM_2: Packings = [[NONE; 4], [(4, 8); 4], [NONE, (1, 30), (2, 15), (3, 10)], [(5, 6), (6, 5), (7, 4), NONE]];

/// `count` samples; `None` if there are fewer, or the last is not the one that the first frame announces.
pub fn decode<'a>(data: &[u8], order: Order, version: u8, count: usize, values: &'a mut Vec<i32>) -> Option<&'a [i32]> {
    if count == 0 || count > data.len() / 4 * MOST_IN_A_WORD {
        return None;
    }
    let packings = if version == 1 { &STEIM_1 } else { &STEIM_2 };
    values.resize(values.len().max(count + FRAME / 4 * MOST_IN_A_WORD), 0);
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
                (Order::Big, ..) | (_, 1, _) => u32::from_be_bytes(bytes),
                (_, 2, 1) => u32::from_le_bytes(bytes).rotate_left(16),
                _ => u32::from_le_bytes(bytes),
            };
            let (held, bits) = packings[code][(word >> 30) as usize];
            let (held, bits) = (u32::from(held), u32::from(bits));
            // All seven are written, and the surplus overwritten: that is quicker than a branch on the count.
            let mut rest = u64::from(word).wrapping_shl(64 - held * bits) as i64;
            for value in &mut values[filled..filled + MOST_IN_A_WORD] {
                *value = (rest >> (64 - bits)) as i32;
                rest <<= bits;
            }
            filled += held as usize;
        }
    }
    // The first difference refers to the record before.
    let mut sample = order.i32(data, 4);
    values[0] = 0;
    for value in &mut values[..count] {
        sample = sample.wrapping_add(*value);
        *value = sample;
    }
    (filled >= count && sample == order.i32(data, 8)).then_some(&values[..count])
}
