//! The fields of a row.

/// In the order to try them. A space stands for any run of white space.
pub const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// Whether a spreadsheet would run `text`, once any apostrophes that guard it are gone.
pub fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// Trimmed and unquoted fields, in buffers that serve row after row.
#[derive(Default)]
pub struct Fields {
    text: String,
    ends: Vec<usize>,
    /// The row ends inside quotes.
    pub is_open: bool,
}

impl Fields {
    pub fn of(row: &str, separator: char) -> Self {
        let mut fields = Self::default();
        fields.split(row, separator);
        fields
    }

    pub fn split(&mut self, row: &str, separator: char) {
        self.text.clear();
        self.ends.clear();
        self.is_open = false;
        let by_space = separator == ' ';
        let mut rest = if by_space { row.trim() } else { row };
        loop {
            rest = rest.trim_start_matches(|letter: char| letter.is_whitespace() && (by_space || letter != separator));
            if let Some(quoted) = rest.strip_prefix('"') {
                rest = self.unquote(quoted);
            }
            let end =
                rest.bytes().position(|byte| char::from(byte) == separator || (by_space && byte.is_ascii_whitespace()));
            let split = end.map(|end| (&rest[..end], &rest[end + 1..]));
            self.text.push_str(split.map_or(rest, |(field, _)| field).trim_end());
            self.ends.push(self.text.len());
            let Some((_, after)) = split else { return };
            rest = after;
        }
    }

    /// Takes the text up to the closing quote, and returns what follows.
    fn unquote<'a>(&mut self, mut rest: &'a str) -> &'a str {
        while let Some((inside, after)) = rest.split_once('"') {
            self.text.push_str(inside);
            let Some(more) = after.strip_prefix('"') else { return after };
            self.text.push('"');
            rest = more;
        }
        self.is_open = true;
        self.text.push_str(rest);
        ""
    }

    /// Empty beyond the last.
    pub fn get(&self, index: usize) -> &str {
        let Some(&end) = self.ends.get(index) else { return "" };
        // Fixed-width exports pad with NUL.
        self.text[if index == 0 { 0 } else { self.ends[index - 1] }..end].trim_end_matches('\0').trim()
    }

    /// Without the empty fields at the end.
    pub fn count(&self) -> usize {
        (0..self.ends.len()).rfind(|&index| !self.get(index).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count()).map(|index| self.get(index))
    }
}
