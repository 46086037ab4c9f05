//! Text as editors really save it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file is looked at to tell text from binary.
const SAMPLE_BYTES: usize = 1024;
/// What DOS ends a file with, and what some exporters pad one with.
const PADDING: [char; 2] = ['\u{1a}', '\0'];
const MARK: char = '\u{feff}';

/// Decodes UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252. Every line then ends in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let mut text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        _ => match Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes)) {
            Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
            None => match str::from_utf8(bytes) {
                Ok(text) => text.into(),
                Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
            },
        },
    };
    // Files that were joined keep their marks, and one would hide the word after it.
    if text.ends_with(PADDING) || text.contains(MARK) {
        text = text.trim_end_matches(PADDING).replace(MARK, "").into();
    }
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text
    }
}

/// Whether a file starts as text does. Binary numbers are full of control characters.
pub(crate) fn is_text(bytes: &[u8]) -> bool {
    let sample = decode(&bytes[..bytes.len().min(SAMPLE_BYTES)]);
    !sample.contains(|letter: char| letter.is_ascii_control() && !letter.is_whitespace())
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Cow<'_, str> {
    let letters = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&four| char::from_u32(number(four)));
    letters
        .map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Every format that we read starts with an ASCII character, half of which is zero in UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    match bytes {
        [1..=0x7f, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=0x7f, ..] => Some((UTF_16BE, 0)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "// Été €\n(a)\n";

    #[test]
    fn unicode_reads_alike_with_or_without_a_mark() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes), TEXT);
            }
        }
    }

    #[test]
    fn other_bytes_are_windows_1252() {
        assert_eq!(decode(b"// \xC9t\xE9 \x80\n(a)\n"), TEXT);
    }

    #[test]
    fn every_line_ending_becomes_a_newline() {
        assert_eq!(decode(b"a\r\nb\rc\n"), "a\nb\nc\n");
    }
}
