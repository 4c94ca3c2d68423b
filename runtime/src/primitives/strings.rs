//! What is particular to strings (R7RS 6.7): order, case and searching.

use std::cmp::Ordering;

use super::characters::fold_fully;
use super::operands::{boundary, from_count, ordered};
use super::{Primitive, Stores};
use crate::context::Context;
use crate::fault::{Fault, Outcome};
use crate::heap::Value;
use crate::print::{Style, charged_atom_text};

const STRINGS: Stores = Stores::STRINGS;

macro_rules! comparison {
    ($name:literal, $compare:ident, $holds:ident) => {
        Primitive::new($name, 1, |context, operands| $compare(context, operands, Ordering::$holds))
            .or_more()
            .reading(STRINGS)
    };
}

macro_rules! conversion {
    ($name:literal, $convert:expr) => {
        unary!($name, |context, string| {
            let text = $convert(context.text(string)?.as_str());
            context.make_text(&text)
        })
        .reading(STRINGS)
    };
}

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::new("string", 0, from_atoms).or_more().reading(STRINGS),
    comparison!("string=?", compare, is_eq),
    comparison!("string<?", compare, is_lt),
    comparison!("string>?", compare, is_gt),
    comparison!("string<=?", compare, is_le),
    comparison!("string>=?", compare, is_ge),
    comparison!("string-ci=?", compare_folded, is_eq),
    comparison!("string-ci<?", compare_folded, is_lt),
    comparison!("string-ci>?", compare_folded, is_gt),
    comparison!("string-ci<=?", compare_folded, is_le),
    comparison!("string-ci>=?", compare_folded, is_ge),
    conversion!("string-upcase", str::to_uppercase),
    conversion!("string-downcase", str::to_lowercase),
    conversion!("string-foldcase", |text: &str| fold(text.chars())),
    conversion!("string-reverse", |text: &str| String::from_iter(text.chars().rev())),
    Primitive::new("string-search-forward", 2, search).up_to(3).reading(STRINGS),
];

fn fold(characters: impl Iterator<Item = char>) -> String {
    characters.flat_map(fold_fully).collect()
}

fn charge_for(context: &mut Context, strings: &[Value]) -> Outcome<()> {
    let lengths = strings.iter().filter_map(|&string| context.heap.string(string)).map(<[_]>::len);
    context.charge(lengths.sum::<usize>() as u64)
}

fn compare(context: &mut Context, operands: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    charge_for(context, operands)?;
    ordered(operands, holds, |string| context.heap.characters(string))
}

fn compare_folded(
    context: &mut Context,
    operands: &[Value],
    holds: fn(Ordering) -> bool,
) -> Outcome {
    charge_for(context, operands)?;
    ordered(operands, holds, |string| Ok(fold(context.heap.characters(string)?.iter().copied())))
}

/// R7RS asks only for characters; MIT Scheme also takes strings, symbols and numbers.
fn from_atoms(context: &mut Context, operands: &[Value]) -> Outcome {
    charge_for(context, operands)?;
    let mut text = String::new();
    for &atom in operands {
        let is_text = atom.as_character().is_some() || context.heap.string(atom).is_some();
        if !is_text && atom.as_symbol().is_none() && !context.heap.is_number(atom) {
            return Err(Fault::expected("a character, string, symbol or number", atom));
        }
        text += &charged_atom_text(context, atom, Style::Display)?;
        context.heap.reserve(text.len())?;
    }
    context.make_text(&text)
}

/// `(string-search-forward pattern string start)`: where the pattern first begins, or `#f`.
fn search(context: &mut Context, operands: &[Value]) -> Outcome {
    let pattern = context.text(operands[0])?;
    let length = context.heap.characters(operands[1])?.len();
    let start = operands.get(2).map_or(Ok(0), |&start| boundary(start, 0, length))?;
    // The window doubles, so that a loop over all the matches stays linear.
    let mut width = 2 * pattern.len() + 16;
    loop {
        let end = length.min(start + width);
        context.charge((end - start) as u64)?;
        let window = String::from_iter(&context.heap.characters(operands[1])?[start..end]);
        match window.find(&pattern) {
            Some(offset) => return Ok(from_count(start + window[..offset].chars().count())),
            None if end == length => return Ok(Value::FALSE),
            None => width *= 2,
        }
    }
}
