//! Text as people and spreadsheets save it: encodings, lines, fields, numbers and column names.

mod columns;
mod fields;
mod lines;
mod numbers;
mod table;

pub use columns::{Columns, Role};
pub use fields::{Fields, SEPARATORS, is_formula};
pub use lines::{Line, Lines, decoded, is_text};
pub use numbers::{is_missing, number, plain_numbers};
pub use table::{Row, Table};
