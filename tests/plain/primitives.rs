//! The built-in procedures that return at once. Their operands have been passed already.
//!
//! Integers are 128 bits wide, which is far enough past the engine's small integers. A result
//! that does not fit is `Unsettled`, as is a wrong number of operands.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use crate::evaluate::{Outcome, Stop};
use crate::value::Value::{self, Boolean, Empty, Float, Integer, Pair, Promise, Vector};

pub const NAMES: &str = "+ - * quotient remainder modulo min max abs inexact = < > <= >= zero? \
    even? odd? not null? pair? cons list car cdr length set-car! set-cdr! vector vector-ref \
    vector-set! force stream-car stream-cdr display newline error call/cc eval apply raise \
    raise-continuable with-exception-handler";

/// Whether a built-in takes so many operands, as far as the plain evaluator knows.
pub fn accepts(name: &str, count: usize) -> bool {
    match name {
        "+" | "-" | "*" | "min" | "max" | "error" => count > 0,
        "list" | "vector" => true,
        "newline" => count == 0,
        "quotient" | "remainder" | "modulo" | "=" | "<" | ">" | "<=" | ">=" => count == 2,
        "cons" | "strict cons" | "set-car!" | "set-cdr!" | "vector-ref" => count == 2,
        "apply" | "with-exception-handler" => count == 2,
        "vector-set!" => count == 3,
        _ => count == 1,
    }
}

pub fn apply(output: &mut String, name: &str, operands: &[Value]) -> Outcome {
    match (name, operands) {
        ("not", [value]) => Ok(Boolean(!value.is_true())),
        ("null?", [value]) => Ok(Boolean(matches!(value, Empty))),
        ("pair?", [value]) => Ok(Boolean(matches!(value, Pair(_)))),
        ("cons" | "strict cons", [head, tail]) => Ok(Value::pair(head.clone(), tail.clone())),
        ("list", items) => Ok(Value::list(items.to_vec())),
        ("car", [pair]) => Ok(halves(pair)?.0),
        ("cdr", [pair]) => Ok(halves(pair)?.1),
        ("vector", items) => Ok(Vector(Rc::new(RefCell::new(items.to_vec())))),
        ("vector-ref", [Vector(items), Integer(index)]) => {
            element(&mut items.borrow_mut(), *index).cloned()
        }
        ("stream-car", [Pair(pair)]) if let (head, Promise(_)) = &*pair.borrow() => {
            Ok(head.clone())
        }
        ("error", [_, ..]) => Err(Stop::Error),
        ("display" | "newline" | "set-car!" | "set-cdr!" | "vector-set!", _) => {
            effect(output, name, operands).map(|()| Value::Unspecified)
        }
        _ => numeric(name, operands),
    }
}

fn effect(output: &mut String, name: &str, operands: &[Value]) -> Outcome<()> {
    match (name, operands) {
        ("display", [value]) => {
            *output += value.written().ok_or(Stop::Unsettled)?.trim_matches('"');
        }
        ("newline", []) => output.push('\n'),
        ("set-car!", [Pair(pair), value]) => pair.borrow_mut().0 = value.clone(),
        ("set-cdr!", [Pair(pair), value]) => pair.borrow_mut().1 = value.clone(),
        ("vector-set!", [Vector(items), Integer(index), value]) => {
            *element(&mut items.borrow_mut(), *index)? = value.clone();
        }
        _ => return Err(Stop::Unsettled),
    }
    Ok(())
}

fn halves(value: &Value) -> Outcome<(Value, Value)> {
    match value {
        Pair(pair) => Ok(pair.borrow().clone()),
        Value::Procedure(..) => Err(Stop::Unsettled),
        _ => Err(Stop::Error),
    }
}

fn element(items: &mut [Value], index: i128) -> Outcome<&mut Value> {
    usize::try_from(index).ok().and_then(|index| items.get_mut(index)).ok_or(Stop::Error)
}

fn numeric(name: &str, operands: &[Value]) -> Outcome {
    match (name, operands) {
        ("-", [Integer(n)]) => n.checked_neg().map(Integer).ok_or(Stop::Unsettled),
        ("-", [Float(x)]) => Ok(Float(-x)),
        ("abs", [Integer(n)]) => n.checked_abs().map(Integer).ok_or(Stop::Unsettled),
        ("abs", [Float(x)]) => Ok(Float(x.abs())),
        ("inexact", [number]) => as_float(number).map(Float),
        ("zero?", [number]) => Ok(Boolean(as_float(number)? == 0.0)),
        ("even?" | "odd?", [Integer(n)]) => Ok(Boolean((n % 2 == 0) == (name == "even?"))),
        ("=" | "<" | ">" | "<=" | ">=", [left, right]) => {
            Ok(Boolean(compare(left, right)?.is_some_and(|order| match order {
                Ordering::Less => name.contains('<'),
                Ordering::Equal => name.contains('='),
                Ordering::Greater => name.contains('>'),
            })))
        }
        ("quotient" | "remainder" | "modulo", [Integer(_), Integer(0)]) => Err(Stop::Error),
        ("quotient" | "remainder" | "modulo", [left @ Integer(_), right @ Integer(_)]) => {
            arithmetic(name, left, right)
        }
        ("+" | "-" | "*" | "min" | "max", [first, others @ ..]) if !others.is_empty() => {
            others.iter().try_fold(first.clone(), |left, right| arithmetic(name, &left, right))
        }
        _ => Err(Stop::Unsettled),
    }
}

fn as_float(number: &Value) -> Outcome<f64> {
    match *number {
        Integer(integer) => Ok(integer as f64),
        Float(float) => Ok(float),
        _ => Err(Stop::Error),
    }
}

fn compare(left: &Value, right: &Value) -> Outcome<Option<Ordering>> {
    match (left, right) {
        (Integer(left), Integer(right)) => Ok(Some(left.cmp(right))),
        (Integer(n), Float(_)) | (Float(_), Integer(n)) if n.unsigned_abs() > 1 << 53 => {
            Err(Stop::Unsettled)
        }
        _ => Ok(as_float(left)?.partial_cmp(&as_float(right)?)),
    }
}

fn arithmetic(name: &str, left: &Value, right: &Value) -> Outcome {
    let (x, y) = (as_float(left)?, as_float(right)?);
    match (name, left, right) {
        (_, Integer(m), Integer(n)) => exact(name, *m, *n).map(Integer).ok_or(Stop::Unsettled),
        // R7RS lets an exact zero stay exact.
        (_, Integer(0), _) | (_, _, Integer(0)) => Err(Stop::Unsettled),
        ("+", ..) => Ok(Float(x + y)),
        ("-", ..) => Ok(Float(x - y)),
        ("*", ..) => Ok(Float(x * y)),
        _ => Err(Stop::Unsettled),
    }
}

fn exact(name: &str, m: i128, n: i128) -> Option<i128> {
    match name {
        "+" => m.checked_add(n),
        "-" => m.checked_sub(n),
        "*" => m.checked_mul(n),
        "min" => Some(m.min(n)),
        "max" => Some(m.max(n)),
        "quotient" => m.checked_div(n),
        "remainder" => m.checked_rem(n),
        _ => m.checked_rem(n)?.checked_add(n)?.checked_rem(n),
    }
}
