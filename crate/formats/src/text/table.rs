//! A table with known columns, row by row.

use super::{Columns, Fields, Line, Lines, Role, SEPARATORS, is_formula, is_missing, number};
use crate::read::{Outcome, Reading, ask, refuse};
use crate::settings::DecimalMark::{self, Comma, Point};
use rayon::prelude::*;

/// A title and export details come to no more than this above the header.
const MAX_TITLE_LINES: usize = 100;
/// A quoted cell runs over no more lines than this.
const MAX_CELL_LINES: usize = 20;
/// Of the rows that are parsed together.
const BATCH_BYTES: usize = 1 << 19;
const ENCODINGS: [&str; 8] =
    ["windows-1252", "windows-1250", "windows-1251", "gbk", "big5", "shift_jis", "euc-kr", "macintosh"];

type Taker<'a, State, Parsed> = dyn FnMut(&mut State, Parsed, &Row) -> Outcome<Result<(), String>> + 'a;

pub struct Table {
    pub columns: Columns,
    separator: char,
    /// Where the rows start in the head.
    first_row: usize,
    /// The lines above the header.
    pub title: String,
}

pub struct Row<'a> {
    pub line: u64,
    fields: &'a Fields,
    columns: &'a Columns,
    mark: DecimalMark,
}

impl Table {
    pub fn headerless(columns: Columns, separator: char, first_row: usize) -> Self {
        Self { columns, separator, first_row, title: String::new() }
    }

    /// Finds the first line whose names `suffice`.
    pub fn find(head: &[Line], suffice: impl Fn(&Columns) -> bool) -> Option<Self> {
        head.iter().take(MAX_TITLE_LINES).enumerate().find_map(|(index, line)| {
            let text = line.comment().unwrap_or(&line.text);
            let mut separators =
                SEPARATORS.into_iter().filter(|&separator| separator == ' ' || text.contains(separator));
            let (mut columns, separator) = separators.find_map(|separator| {
                // Between spaces, a unit in brackets belongs to the name before it.
                let text = if separator == ' ' { text.replace(" (", "(").replace(" [", "[") } else { text.into() };
                Some((Columns::named(Fields::of(&text, separator).iter()), separator))
                    .filter(|(columns, _)| suffice(columns))
            })?;
            let below = head.get(index + 1).map(|line| Fields::of(line.comment().unwrap_or(&line.text), separator));
            let has_no_numbers =
                |row: &Fields| row.iter().all(|cell| number(cell, Point).or(number(cell, Comma)).is_none());
            let has_units = below.filter(has_no_numbers).is_some_and(|row| columns.take_units(&row));
            let title = head[..index].iter().map(|line| line.text.as_str()).collect::<Vec<_>>().join(" ");
            Some(Self { columns, separator, first_row: index + 1 + usize::from(has_units), title })
        })
    }

    fn head_rows<'a>(&'a self, head: &'a [Line]) -> impl Iterator<Item = Fields> + 'a {
        head[self.first_row..]
            .iter()
            .filter(|line| line.comment().is_none())
            .map(|line| Fields::of(&line.text, self.separator))
    }

    /// Whether the column has anything in the first rows.
    pub fn is_filled(&self, head: &[Line], role: Role) -> bool {
        self.columns.get(role).is_some_and(|column| self.head_rows(head).any(|row| !is_missing(row.get(column.index))))
    }

    fn decimal_mark(&self, head: &[Line], reading: &mut Reading) -> Outcome<DecimalMark> {
        let (mut points, mut commas, mut either) = (0, 0, None);
        for row in self.head_rows(head) {
            for cell in self.columns.numeric().map(|index| row.get(index)) {
                match (number(cell, Point), number(cell, Comma)) {
                    (Some(_), None) => points += 1,
                    (None, Some(_)) => commas += 1,
                    (Some(a), Some(b)) if a != b => _ = either.get_or_insert_with(|| cell.to_owned()),
                    _ => {}
                }
            }
        }
        // What a table shows for itself comes first, since one setting serves all files.
        if points != commas {
            return Ok(if points > commas { Point } else { Comma });
        }
        let plain = if self.separator == ',' && either.as_ref().is_none_or(|cell| !cell.contains(',')) {
            Some(Point)
        } else {
            None
        };
        if let Some(mark) = plain.or(reading.settings.decimal_mark) {
            return Ok(mark);
        }
        let Some(cell) = either else { return Ok(if self.separator == ';' { Comma } else { Point }) };
        if self.separator == ';' {
            reading.assume(
                format!("In {}, the mark in {cell} is taken as the decimal mark.", reading.path),
                Some("decimal_mark"),
            );
        } else if cell.contains(',') {
            let text = format!(
                "In {}, {cell} may have a decimal comma or a comma between thousands. Which is the decimal mark?",
                reading.path
            );
            return ask(text, "decimal_mark", &["point", "comma"]);
        }
        Ok(if cell.contains(',') { Comma } else { Point })
    }

    /// Gives each row to `take`, which says what is wrong with it, if anything. Bad rows are noted and skipped.
    pub fn for_each_row(
        &self,
        lines: &mut Lines,
        reading: &mut Reading,
        mut take: impl FnMut(&Row) -> Outcome<Result<(), String>>,
    ) -> Outcome<()> {
        self.for_each_parsed(lines, reading, &mut (), |(), _| Ok(()), &mut |(), (), row| take(row))
    }

    /// As [`Table::for_each_row`], but every thread helps to `parse` a batch of rows before `take` has them in order.
    pub fn for_each_parsed<State: Sync, Parsed: Send>(
        &self,
        lines: &mut Lines,
        reading: &mut Reading,
        state: &mut State,
        parse: fn(&State, &Row) -> Result<Parsed, String>,
        take: &mut Taker<State, Parsed>,
    ) -> Outcome<()> {
        if let Some(role) = self.columns.repeated().first() {
            return refuse(format!("It has two columns for the {}. Remove one.", format!("{role:?}").to_lowercase()));
        }
        let mark = self.decimal_mark(lines.head(), reading)?;
        let (mut batch, mut next, mut parsed, mut good_rows) = (Vec::new(), Vec::new(), Vec::new(), 0usize);
        lines.start_at(self.first_row);
        self.fill(&mut batch, lines)?;
        while !batch.is_empty() {
            let split_and_parse = |(line, fields): &mut (Line, Fields)| {
                fields.split(&line.text, self.separator);
                match fields.count() {
                    0 => None,
                    count if self.is_shifted(fields, count, mark) => {
                        Some(Err(format!("it has {count} fields, and the table {} columns", self.columns.count)))
                    }
                    _ => Some(parse(state, &Row { line: line.number, fields, columns: &self.columns, mark })),
                }
            };
            // Only this thread may read, so it fetches the next batch meanwhile.
            let filled = rayon::in_place_scope(|scope| {
                let rows = batch.par_iter_mut().with_min_len(256).map(split_and_parse);
                scope.spawn(|_| rows.collect_into_vec(&mut parsed));
                self.fill(&mut next, lines)
            });
            for ((line, fields), parsed) in batch.iter().zip(parsed.drain(..)) {
                let row = Row { line: line.number, fields, columns: &self.columns, mark };
                if line.is_legacy {
                    row.check_code_page(reading)?;
                }
                let outcome = match parsed {
                    None => continue,
                    Some(Ok(parsed)) => take(state, parsed, &row)?,
                    Some(Err(problem)) => Err(problem),
                };
                match outcome {
                    Ok(()) => good_rows += 1,
                    Err(problem) => reading.skip_row(line.number, &problem),
                }
            }
            filled?;
            std::mem::swap(&mut batch, &mut next);
        }
        match (good_rows, reading.bad_rows.first()) {
            (0, Some(first)) => refuse(format!("None of its rows can be read. {first}")),
            (0, None) => refuse("It has a header but no rows."),
            _ => Ok(()),
        }
    }

    /// Whether a separator inside a value, or a gap between spaces, has moved the columns. Words at the end do no harm.
    fn is_shifted(&self, fields: &Fields, count: usize, mark: DecimalMark) -> bool {
        let has_extra = count > self.columns.count && number(fields.get(count - 1), mark).is_some();
        match self.separator {
            ' ' => has_extra || count < self.columns.count,
            ',' => has_extra,
            _ => false,
        }
    }

    /// Puts the next rows in `batch`, reusing its buffers.
    fn fill(&self, batch: &mut Vec<(Line, Fields)>, lines: &mut Lines) -> Outcome<()> {
        let (mut count, mut bytes) = (0, 0);
        while bytes < BATCH_BYTES
            && let Some(line) = lines.next_line()?
        {
            if line.comment().is_some() {
                continue;
            }
            if count == batch.len() {
                batch.push(Default::default());
            }
            let (row, fields) = &mut batch[count];
            (row.number, row.is_legacy) = (line.number, line.is_legacy);
            row.text.clone_from(&line.text);
            if memchr::memchr(b'"', row.text.as_bytes()).is_some() {
                self.close_quote(row, lines, fields)?;
            }
            (count, bytes) = (count + 1, bytes + row.text.len().max(64));
        }
        batch.truncate(count);
        Ok(())
    }

    /// Adds lines to `row` while it ends inside quotes.
    fn close_quote(&self, row: &mut Line, lines: &mut Lines, fields: &mut Fields) -> Outcome<()> {
        for _ in 0..=MAX_CELL_LINES {
            fields.split(&row.text, self.separator);
            if !fields.is_open {
                return Ok(());
            }
            let Some(line) = lines.next_line()? else { break };
            row.text = format!("{}\n{}", row.text, line.text);
        }
        refuse(format!("Line {} opens a quotation mark that is never closed. Remove it.", row.number))
    }
}

impl Row<'_> {
    /// Empty if there is no such column.
    pub fn text(&self, role: Role) -> &str {
        self.columns.get(role).map_or("", |column| self.fields.get(column.index))
    }

    /// A station's name, without the apostrophe that keeps a spreadsheet from running it.
    pub fn name(&self, role: Role) -> Result<&str, String> {
        match self.text(role) {
            "" => Err("a station's name is missing".into()),
            text => Ok(text.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(text)),
        }
    }

    /// In SI units or degrees where the column gives its unit; `None` if the cell or the column is empty.
    pub fn optional(&self, role: Role) -> Result<Option<f64>, String> {
        let Some(column) = self.columns.get(role) else { return Ok(None) };
        let cell = self.fields.get(column.index);
        match number(cell, self.mark) {
            Some(value) => Ok(Some(scaled(value, column.unit.unwrap_or(1.0)))),
            None if is_missing(cell) => Ok(None),
            None => {
                let mark = if self.mark == Point { "point" } else { "comma" };
                Err(format!("\"{cell:.40}\" in column {} is not a number with a decimal {mark}", column.index + 1))
            }
        }
    }

    pub fn number(&self, role: Role) -> Result<f64, String> {
        let place = self.columns.get(role).map_or(0, |column| column.index + 1);
        self.optional(role)?.ok_or_else(|| format!("column {place} has no value"))
    }

    /// Only names depend on the code page. Western ones have few accents in a row; other scripts look like nothing else.
    fn check_code_page(&self, reading: &mut Reading) -> Outcome<()> {
        for name in [Role::Name, Role::Source, Role::Receiver].map(|role| self.text(role)) {
            let mut runs = name.split(|letter: char| letter.is_ascii());
            if runs.any(|run| run.chars().count() > 2 || !run.chars().all(char::is_alphabetic)) {
                let text = format!(
                    "The name on line {} of {} is not Unicode. Which encoding was it saved in?",
                    self.line, reading.path
                );
                return ask(text, "text_encoding", &ENCODINGS);
            }
            if !name.is_ascii() {
                let text = format!("{} is not Unicode, and its names are read as Windows-1252.", reading.path);
                reading.assume(text, Some("text_encoding"));
            }
        }
        Ok(())
    }
}

/// Dividing by 1000 is exact where multiplying by 0.001 is not, and periods are compared for equality.
fn scaled(value: f64, unit: f64) -> f64 {
    if unit == 1e-3 { value / 1e3 } else { value * unit }
}
