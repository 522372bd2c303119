//! Numbers and text at fixed offsets in binary headers.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Little,
    Big,
}

macro_rules! numbers {
    ($($kind:ident),*) => {$(
        /// Zero beyond the end of `bytes`.
        pub fn $kind(self, bytes: &[u8], offset: usize) -> $kind {
            let field = bytes.get(offset..).and_then(<[u8]>::first_chunk).copied().unwrap_or_default();
            match self {
                Self::Little => $kind::from_le_bytes(field),
                Self::Big => $kind::from_be_bytes(field),
            }
        }
    )*};
}

impl Order {
    numbers!(u16, i16, u32, i32, u64, f32, f64);

    pub fn floats(self, bytes: &[u8]) -> Vec<f32> {
        let words = bytes.as_chunks().0.iter();
        match self {
            Self::Little => words.map(|&word| f32::from_le_bytes(word)).collect(),
            Self::Big => words.map(|&word| f32::from_be_bytes(word)).collect(),
        }
    }
}

/// UTF-8 where it is valid, else Windows-1252, in which every byte means something.
pub fn any_text(bytes: &[u8]) -> String {
    str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into(), Into::into)
}

pub fn contains(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}
