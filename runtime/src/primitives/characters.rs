//! Characters (R7RS 6.6): Unicode scalar values.

use std::cmp::Ordering;

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use super::operands::{character, ordered, radix};
use super::{FastPath, Primitive};
use crate::code::fast_path::Comparison;
use crate::context::Context;
use crate::fault::{Fault, Outcome};
use crate::heap::Value;

macro_rules! comparison {
    ($name:literal, $holds:ident, $key:expr) => {
        Primitive::new($name, 1, |_, operands| ordered(operands, Ordering::$holds, $key))
            .or_more()
            .pure()
    };
}

macro_rules! order {
    ($name:literal, $holds:ident, $comparison:ident) => {
        comparison!($name, $holds, character)
            .fast(&[FastPath::CompareCharacters(Comparison::$comparison)])
    };
}

/// A primitive of one character, from a function of that and the way to make a value of its result.
macro_rules! of_character {
    ($name:literal, $function:expr, $make:expr) => {
        unary!($name, |_, value| Ok($make($function(character(value)?))))
            .fast(&[quick!(|value| Some($make($function(value.as_character()?))))])
    };
}

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("char?", |_, value| value.as_character().is_some())
        .fast(&[quick!(|value| Some(Value::boolean(value.as_character().is_some())))]),
    order!("char=?", is_eq, Equal),
    order!("char<?", is_lt, Less),
    order!("char>?", is_gt, Greater),
    order!("char<=?", is_le, AtMost),
    order!("char>=?", is_ge, AtLeast),
    comparison!("char-ci=?", is_eq, folded),
    comparison!("char-ci<?", is_lt, folded),
    comparison!("char-ci>?", is_gt, folded),
    comparison!("char-ci<=?", is_le, folded),
    comparison!("char-ci>=?", is_ge, folded),
    of_character!("char-alphabetic?", char::is_alphabetic, Value::boolean),
    of_character!("char-numeric?", is_digit, Value::boolean),
    of_character!("char-whitespace?", char::is_whitespace, Value::boolean),
    of_character!("char-upper-case?", char::is_uppercase, Value::boolean),
    of_character!("char-lower-case?", char::is_lowercase, Value::boolean),
    of_character!("char-upcase", upcase, Value::character),
    of_character!("char-downcase", downcase, Value::character),
    unary!("char-foldcase", |_, value| folded(value).map(Value::character)),
    unary!("char->integer", |_, value| Ok(Value::fixnum(character(value)? as i64)))
        .fast(&[FastPath::CharacterCode]),
    unary!("integer->char", |_, value| {
        from_integer(value).ok_or_else(|| Fault::expected("a Unicode scalar value", value))
    })
    .fast(&[quick!(|value| from_integer(value))]),
    of_character!("digit-value", digit_value, number_or_false),
    Primitive::new("char->digit", 1, to_digit).up_to(2).pure(),
    Primitive::new("digit->char", 1, from_digit).up_to(2).pure(),
];

/// A change of case that would need several characters changes nothing.
fn single(original: char, mut changed: impl ExactSizeIterator<Item = char>) -> char {
    if changed.len() == 1 { changed.next().unwrap_or(original) } else { original }
}

pub(super) fn upcase(character: char) -> char {
    single(character, character.to_uppercase())
}

pub(super) fn downcase(character: char) -> char {
    single(character, character.to_lowercase())
}

/// The Turkish dotless i has a capital, but Unicode does not fold it.
const DOTLESS_I: char = 'ı';

fn folded(value: Value) -> Outcome<char> {
    let character = character(value)?;
    Ok(if character == DOTLESS_I { character } else { downcase(upcase(character)) })
}

/// Full case folding, under which one character may become several.
pub(super) fn fold_fully(character: char) -> impl Iterator<Item = char> {
    let round_trip = character.to_lowercase().flat_map(char::to_uppercase);
    let folded = round_trip.flat_map(char::to_lowercase);
    folded.map(move |folded| if character == DOTLESS_I { character } else { folded })
}

pub(super) fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
        || !character.is_ascii() && character.general_category() == GeneralCategory::DecimalNumber
}

/// Unicode keeps the digits of each script together and in order, from zero to nine.
fn digit_value(character: char) -> Option<u32> {
    let run = ('\0'..=character).rev().take_while(|&earlier| is_digit(earlier)).count();
    run.checked_sub(1).map(|place| place as u32 % 10)
}

fn number_or_false(number: Option<u32>) -> Value {
    number.map_or(Value::FALSE, |number| Value::fixnum(number.into()))
}

fn from_integer(value: Value) -> Option<Value> {
    char::from_u32(value.as_fixnum()?.try_into().ok()?).map(Value::character)
}

fn to_digit(_: &mut Context, operands: &[Value]) -> Outcome {
    Ok(number_or_false(character(operands[0])?.to_digit(radix(operands.get(1))?.into())))
}

fn from_digit(_: &mut Context, operands: &[Value]) -> Outcome {
    let digit = operands[0].as_fixnum().ok_or_else(|| Fault::expected("a digit", operands[0]))?;
    let character =
        char::from_digit(digit.try_into().unwrap_or(u32::MAX), radix(operands.get(1))?.into());
    Ok(character.map_or(Value::FALSE, Value::character))
}
