//! The one reader: bytes to text (`encoding`), text to cells (`cells`, with `real` and `spelling`
//! for the numbers), and cells to vectors (`lists`, `table`). docs/input.md lists what it takes.

mod cells;
mod cursor;
mod digits;
mod encoding;
mod lists;
mod plain;
mod real;
mod spelling;
mod table;
mod words;

pub use encoding::{assumption, decode};

use super::{Number, Problem};
use crate::error::Error;
use cursor::Cursor;

pub fn one_number(text: &str) -> Result<Number, Error> {
    let text = decode(text.as_bytes())?;
    let text = text.trim();
    spelling::whole(&mut Cursor::new(text, 1))?.ok_or_else(|| words::complaint(text))
}

/// `text` must be decoded. Its first line has the given number.
pub fn vector(text: &str, first_line: usize) -> Result<Problem, Error> {
    plain::vector(text).map_or_else(|| table::vector(cells::lines(text, first_line)?), Ok)
}

pub fn vectors(text: &str) -> Result<Problem, Error> {
    table::vectors(cells::lines(text, 1)?)
}

/// The lines that are neither blank nor comments, with their numbers.
pub fn lines_with_content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let has_content = |line: &str| {
        let mut cursor = Cursor::new(line, 1);
        cursor.skip_blanks_and_comments();
        !cursor.rest().is_empty()
    };
    (1..).zip(text.lines()).filter(move |(_, line)| has_content(line))
}
