//! Files as people save them: any common encoding and line ending becomes UTF-8 with line feeds.

use crate::error::{ErrorKind, Problem};

#[derive(Debug)]
pub struct Decoded {
    pub text: String,
    /// Set when the encoding had to be guessed.
    pub warning: Option<String>,
}

/// Spans are 32-bit offsets, and a byte may decode to three.
pub const SIZE_LIMIT: usize = 1 << 30;

/// Windows-1252 from 0x80 to 0x9f. Elsewhere it agrees with Unicode.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Starts of files that are not plain text, with what each is and how to get text from it.
const FOREIGN_FORMATS: &[(&[u8], &str, &str)] = &[
    (b"{\\rtf", "rich text (RTF)", "in TextEdit, choose Format > Make Plain Text and save it"),
    (b"%PDF-", "a PDF document", "copy the program into a plain text file"),
    (b"PK\x03\x04", "a zip archive or an office document", "save the program as plain text"),
];

pub fn decode(bytes: &[u8]) -> Result<Decoded, Problem> {
    if bytes.len() > SIZE_LIMIT {
        return Err(Problem::new(ErrorKind::Limit, "this file is larger than the limit of 1 GiB"));
    }
    refuse_foreign_formats(bytes)?;
    let (text, warning) = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => (utf32(rest, u32::from_le_bytes)?, None),
        [0, 0, 0xfe, 0xff, rest @ ..] => (utf32(rest, u32::from_be_bytes)?, None),
        [0xff, 0xfe, rest @ ..] => (utf16(rest, u16::from_le_bytes)?, None),
        [0xfe, 0xff, rest @ ..] => (utf16(rest, u16::from_be_bytes)?, None),
        // With no mark, UTF-16 shows itself by the zero half of a program's first ASCII character.
        [1..0x80, 0, ..] => (utf16(bytes, u16::from_le_bytes)?, None),
        [0, 1..0x80, ..] => (utf16(bytes, u16::from_be_bytes)?, None),
        [0xef, 0xbb, 0xbf, rest @ ..] => eight_bit(rest),
        _ => eight_bit(bytes),
    };
    Ok(Decoded { text: with_line_feeds(text), warning })
}

fn refuse_foreign_formats(bytes: &[u8]) -> Result<(), Problem> {
    let refuse = |format: &str, cure: &str| {
        let message = format!("this file is {format}, not plain text");
        Err(Problem::new(ErrorKind::Program, message).help(cure))
    };
    let first_line = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let is_wxme = first_line.starts_with(b"WXME")
        || first_line.starts_with(b"#reader") && first_line.windows(4).any(|word| word == b"WXME");
    if is_wxme {
        return refuse(
            "in DrRacket's binary format, used once a file holds an image or a comment box",
            "in DrRacket, choose File > Save Other > Save Definitions As Text",
        );
    }
    match FOREIGN_FORMATS.iter().find(|(start, ..)| bytes.starts_with(start)) {
        Some((_, format, cure)) => refuse(format, cure),
        None => Ok(()),
    }
}

fn damaged(encoding: &str) -> Problem {
    let message = format!("this file starts as {encoding} but is damaged, or is not text");
    Problem::new(ErrorKind::Program, message).help("save it again as UTF-8")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Problem> {
    let (units, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(units.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Problem> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().copied().map(unit).map(char::from_u32).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| damaged("UTF-32"))
}

/// UTF-8 where it is valid and Windows-1252 where not, since files pasted together hold both.
fn eight_bit(bytes: &[u8]) -> (String, Option<String>) {
    let mut text = String::with_capacity(bytes.len());
    let mut warning = None;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        if !chunk.invalid().is_empty() && warning.is_none() {
            let line = with_line_feeds(text.clone()).matches('\n').count() + 1;
            warning = Some(format!(
                "line {line} is not UTF-8 and was read as Windows-1252; save the file as UTF-8"
            ));
        }
        text.extend(chunk.invalid().iter().map(|&byte| windows_1252(byte)));
    }
    (text, warning)
}

fn windows_1252(byte: u8) -> char {
    let special = byte.checked_sub(0x80).and_then(|index| WINDOWS_1252.chars().nth(index.into()));
    special.unwrap_or(byte.into())
}

fn with_line_feeds(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    // The first is a CRLF file that was converted to CRLF again.
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}
