//! The text of values, as far as it can be had without forcing.

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use crate::context::Context;
use crate::context::port::Port;
use crate::fault::Outcome;
use crate::heap::{Heap, Kind, Value};
use crate::number::Number;
use crate::number::text::number_text;

/// About the most bytes, and the deepest nesting, in a description.
const DESCRIBED_BYTES: usize = 400;
const DESCRIBED_DEPTH: usize = 12;
const DESCRIBED_NUMBER_WORDS: u64 = 64;
const ELLIPSIS: &str = "…";

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Style {
    Display,
    Write,
}

/// `value` as `write` would show it, for a message: short, with `…` for what is pending or cut.
pub fn describe(context: &Context, value: Value) -> String {
    let mut text = String::new();
    describe_into(context, value, DESCRIBED_DEPTH, &mut text);
    text
}

/// A string or symbol as `display` would show it, and anything else described.
pub(crate) fn label(context: &Context, value: Value) -> String {
    let is_text = value.as_symbol().is_some() || context.heap.is(value, Kind::String);
    if is_text { atom_text(context, value, Style::Display) } else { describe(context, value) }
}

/// The recursion is bounded by `depth`.
fn describe_into(context: &Context, value: Value, depth: usize, text: &mut String) {
    let heap = &context.heap;
    let value = heap.resolve(value);
    if depth == 0 && heap.children(value).is_some() {
        text.push_str(ELLIPSIS);
    } else if value.is_pair() {
        let mut rest = value;
        let elements = std::iter::from_fn(|| {
            let first;
            (first, rest) = heap.pair(rest)?;
            Some(first)
        });
        text.push('(');
        if describe_each(context, elements, depth - 1, text) && rest != Value::NIL {
            text.push_str(if rest.is_thunk() { " " } else { " . " });
            describe_into(context, rest, depth - 1, text);
        }
        text.push(')');
    } else if let Some(elements) = heap.children(value) {
        text.push_str("#(");
        describe_each(context, elements.iter().copied(), depth - 1, text);
        text.push(')');
    } else {
        text.push_str(&short_atom_text(context, value));
    }
}

/// Returns whether there was room for all.
fn describe_each(
    context: &Context,
    elements: impl Iterator<Item = Value>,
    depth: usize,
    text: &mut String,
) -> bool {
    for (place, element) in elements.enumerate() {
        text.push_str(if place > 0 { " " } else { "" });
        if text.len() > DESCRIBED_BYTES {
            text.push_str(ELLIPSIS);
            return false;
        }
        describe_into(context, element, depth, text);
    }
    true
}

fn short_atom_text(context: &Context, value: Value) -> String {
    let heap = &context.heap;
    if heap.number_words(value) > DESCRIBED_NUMBER_WORDS {
        return format!("#<number of about {} digits>", heap.number_words(value) * 1927 / 100);
    }
    let text = match (heap.string(value), heap.bytevector(value)) {
        (Some(string), _) => quoted(string.iter().copied().take(DESCRIBED_BYTES), '"'),
        (_, Some(bytes)) => bytevector_text(&bytes[..bytes.len().min(DESCRIBED_BYTES)]),
        _ => atom_text(context, value, Style::Write),
    };
    match text.char_indices().nth(DESCRIBED_BYTES) {
        Some((cut, _)) => [&text[..cut], ELLIPSIS].concat(),
        None => text,
    }
}

/// `atom_text` for a primitive: the digits of a large number are charged for, and can be interrupted.
pub(crate) fn charged_atom_text(
    context: &mut Context,
    value: Value,
    style: Style,
) -> Outcome<String> {
    match value.is_pointer() && context.heap.is_exact(value) {
        true => number_text(context, value, 10),
        false => Ok(atom_text(context, value, style)),
    }
}

/// The whole text of anything but a pair or a vector.
pub fn atom_text(context: &Context, value: Value, style: Style) -> String {
    let heap = &context.heap;
    if let Some(small) = value.as_fixnum() {
        small.to_string()
    } else if let Some(string) = heap.string(value) {
        let characters = string.iter().copied();
        if style == Style::Write { quoted(characters, '"') } else { characters.collect() }
    } else if let Some(symbol) = value.as_symbol() {
        let name = heap.symbols.name(symbol);
        if style == Style::Write && needs_bars(name) {
            quoted(name.chars(), '|')
        } else {
            name.into()
        }
    } else if let Some(character) = value.as_character() {
        if style == Style::Write { character_text(character) } else { character.into() }
    } else if let Some(number) = Number::load(heap, value) {
        number.to_string()
    } else if let Some(bytes) = heap.bytevector(value) {
        bytevector_text(bytes)
    } else {
        match value {
            Value::TRUE => "#t".into(),
            Value::FALSE => "#f".into(),
            Value::NIL => "()".into(),
            _ if value.is_thunk() => ELLIPSIS.into(),
            _ => format!("#<{}>", opaque_text(context, value)),
        }
    }
}

fn opaque_text(context: &Context, value: Value) -> String {
    let heap = &context.heap;
    if let Some(port) = Port::read(heap, value) {
        return format!("{} {} port", port.content, port.direction);
    }
    if let Some(&[record_type, ..]) = heap.fields(value, Kind::Record) {
        return match heap.resolve(record_type) {
            Value::FALSE => format!("record-type {}", type_name(heap, value)),
            record_type => type_name(heap, record_type).into(),
        };
    }
    match heap.kind(value) {
        Some(Kind::Closure) => {
            let name = heap.site_of(value).and_then(|site| context.procedure_names.get(&site));
            let shown = name.filter(|name| !name.starts_with('%'));
            shown.map_or("procedure".into(), |name| format!("procedure {name}"))
        }
        Some(Kind::Table) => "hash-table".into(),
        Some(Kind::Segment) => "continuation".into(),
        Some(kind) => format!("{kind:?}").to_lowercase(),
        None if value == Value::EOF => "eof".into(),
        None if value == Value::UNSPECIFIED => "unspecified".into(),
        None => "unassigned".into(),
    }
}

/// The name of a record type, without the angle brackets that custom puts round it.
pub(crate) fn type_name(heap: &Heap, record_type: Value) -> &str {
    let symbol = heap.fields(record_type, Kind::Record).and_then(|parts| parts.get(1)?.as_symbol());
    let name = symbol.map_or("record", |symbol| heap.symbols.name(symbol));
    name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name)
}

fn bytevector_text(bytes: &[u8]) -> String {
    let mut text = String::from("#u8(");
    for (place, byte) in bytes.iter().enumerate() {
        text.extend([if place > 0 { " " } else { "" }, &byte.to_string()]);
    }
    text + ")"
}

/// Whether a character leaves a mark of its own on the page.
fn is_visible(character: char) -> bool {
    use GeneralCategoryGroup::{Other, Separator};
    character.is_ascii_graphic() || !matches!(character.general_category_group(), Other | Separator)
}

fn character_text(character: char) -> String {
    let name = match character {
        '\0' => "null",
        '\x07' => "alarm",
        '\x08' => "backspace",
        '\t' => "tab",
        '\n' => "newline",
        '\r' => "return",
        '\x1b' => "escape",
        ' ' => "space",
        '\x7f' => "delete",
        _ if is_visible(character) => return format!("#\\{character}"),
        _ => return format!("#\\x{:x}", character as u32),
    };
    format!("#\\{name}")
}

fn quoted(characters: impl Iterator<Item = char>, delimiter: char) -> String {
    let mut text = String::from(delimiter);
    for character in characters {
        match character {
            '\x07' => text.push_str("\\a"),
            '\x08' => text.push_str("\\b"),
            '\t' => text.push_str("\\t"),
            '\n' => text.push_str("\\n"),
            '\r' => text.push_str("\\r"),
            _ if character == '\\' || character == delimiter => text.extend(['\\', character]),
            _ if character == ' ' || is_visible(character) => text.push(character),
            _ => text.push_str(&format!("\\x{:x};", character as u32)),
        }
    }
    text.push(delimiter);
    text
}

/// Whether the bare name would read back as something other than this symbol.
fn needs_bars(name: &str) -> bool {
    let is_special =
        |character| !is_visible(character) || "()[]{}\"';`,|\\‘’“”".contains(character);
    matches!(name, "" | ".")
        || name.starts_with('#')
        || name.contains(is_special)
        || Number::parse(name, 10).is_some()
}
