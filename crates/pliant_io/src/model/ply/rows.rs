//! The numbers after a PLY file's header, as text or binary.

use std::str::{Lines, SplitWhitespace};

use super::header::{Element, Encoding, Kind};
use crate::{ModelError, model::words::expected};

const CUT_SHORT: &str = "the file is cut short";

/// Every kind of number is exact in an `f64`.
#[derive(Default)]
pub(super) struct Row {
    /// One for each property. That of a list is its length.
    pub numbers: Vec<f64>,
    /// The items of the list that was asked for.
    pub list: Vec<f64>,
}

pub(super) enum Rows<'a> {
    Text {
        lines: Lines<'a>,
        /// What is left of the line with the number `line`.
        words: SplitWhitespace<'a>,
        line: usize,
    },
    Binary {
        bytes: &'a [u8],
        encoding: Encoding,
    },
}

impl<'a> Rows<'a> {
    /// `text` is the whole file.
    pub fn of_text(text: &'a str, header_lines: usize) -> Self {
        let mut lines = text.lines();
        lines.by_ref().take(header_lines).for_each(drop);
        Self::Text {
            lines,
            words: "".split_whitespace(),
            line: header_lines,
        }
    }

    /// Hands each row of `element` to `take`, with the items of the property at `list`.
    pub fn read(
        &mut self,
        element: &Element,
        list: Option<usize>,
        mut take: impl FnMut(&Row) -> Result<(), String>,
    ) -> Result<(), ModelError> {
        // Rows of nothing take no bytes, so the file's end would not stop them.
        if element.properties.is_empty() {
            return Ok(());
        }
        let mut row = Row::default();
        for index in 0..element.count {
            let taken = self.next_row(element, list, &mut row);
            taken
                .and_then(|()| take(&row))
                .map_err(|cause| match self {
                    Self::Text { line, .. } => ModelError::on_line(*line, cause),
                    Self::Binary { .. } => {
                        ModelError::damaged(format_args!("{} {index}", element.name), cause)
                    }
                })?;
        }
        Ok(())
    }

    fn next_row(
        &mut self,
        element: &Element,
        list: Option<usize>,
        row: &mut Row,
    ) -> Result<(), String> {
        row.numbers.clear();
        row.list.clear();
        if let Self::Text { lines, words, line } = self {
            let mut rest = lines.inspect(|_| *line += 1);
            let next = rest.find(|text| !text.trim().is_empty());
            *words = next.ok_or(CUT_SHORT)?.split_whitespace();
        }
        for (column, property) in element.properties.iter().enumerate() {
            let number = self.number(property.length.unwrap_or(property.kind))?;
            row.numbers.push(number);
            if property.length.is_none() {
                continue;
            }
            if !(0.0..=super::MAX_INDICES as f64).contains(&number) || number.fract() != 0.0 {
                return Err(format!("{number} is not the length of a list"));
            }
            for _ in 0..number as usize {
                let item = self.number(property.kind)?;
                row.list.extend((list == Some(column)).then_some(item));
            }
        }
        Ok(())
    }

    fn number(&mut self, kind: Kind) -> Result<f64, String> {
        let (bytes, encoding) = match self {
            Self::Binary { bytes, encoding } => (bytes, *encoding),
            Self::Text { words, .. } => {
                let word = words.next().ok_or("a number is missing")?;
                return (word.parse()).map_err(|_| expected("a number such as -1.5", word));
            }
        };
        Ok(match kind {
            Kind::I8 => i8::from_le_bytes(take(bytes, encoding)?).into(),
            Kind::U8 => u8::from_le_bytes(take(bytes, encoding)?).into(),
            Kind::I16 => i16::from_le_bytes(take(bytes, encoding)?).into(),
            Kind::U16 => u16::from_le_bytes(take(bytes, encoding)?).into(),
            Kind::I32 => i32::from_le_bytes(take(bytes, encoding)?).into(),
            Kind::U32 => u32::from_le_bytes(take(bytes, encoding)?).into(),
            Kind::F32 => f32::from_le_bytes(take(bytes, encoding)?).into(),
            Kind::F64 => f64::from_le_bytes(take(bytes, encoding)?),
        })
    }
}

/// The next `N` bytes, the least significant first.
fn take<const N: usize>(bytes: &mut &[u8], encoding: Encoding) -> Result<[u8; N], &'static str> {
    let (&(mut first), rest) = bytes.split_first_chunk().ok_or(CUT_SHORT)?;
    *bytes = rest;
    if encoding == Encoding::BigEndian {
        first.reverse();
    }
    Ok(first)
}
