//! The common cases of the common primitives, which both engines do in line.
//!
//! A fast path never fails and never allocates: where it does not apply, the primitive is called.
//! So it can also be tried on an operand that would otherwise be delayed.

use crate::heap::promise::DELAYED;
use crate::heap::{Heap, Kind, Value};
use crate::number::integer::Bitwise;
use crate::number::word::as_float;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Modulo,
    /// As `Multiply` and `Divide`, but they miss on an exact zero beside a float, where Racket's
    /// answer is exact.
    MultiplyKeepingZero,
    DivideKeepingZero,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum FastPath {
    Arithmetic(Arithmetic),
    Bits(Bitwise),
    Shift,
    Compare(Comparison),
    /// Compares with zero.
    Sign(Comparison),
    Negate,
    Absolute,
    SquareRoot,
    ToFloat,
    /// Whether the lowest bit is this one.
    Parity(bool),
    /// Whether the operand is this constant.
    Is(Value),
    Same,
    /// `eqv?`, where the words alone can tell.
    Equivalent,
    /// `equal?`, where the first operand is no node and no float.
    Equal,
    /// Of two numbers, the second if it compares so with the first, and else the first.
    Choose(Comparison),
    IsPair,
    IsSymbol,
    IsNumber,
    IsProcedure,
    /// Whether the operand is an exact integer, where it is a small one.
    IsInteger,
    /// The operand, as a place to recognise if a walk comes round to it. The optimiser may answer
    /// false for a node that lies on no circle.
    Landmark,
    IsKind(Kind),
    Half(u32),
    SetHalf(u32),
    /// This field of a promise.
    Promise(u32),
    /// Gives a promise that holds its own procedure a value.
    Settle,
    VectorLength,
    VectorRef,
    VectorSet,
    StringLength,
    StringRef,
    StringSet,
    ByteCount,
    ByteRef,
    ByteSet,
    CharacterCode,
    CompareCharacters(Comparison),
    IsRecord,
    RecordRef,
    RecordSet,
    /// `Heap::next_fresh` and `Heap::fresh_part`.
    NextFresh,
    FreshPart,
    Call(Quick),
}

/// A fast path that is not worth writing in line: a function of one or two words that are no nodes.
#[derive(Clone, Copy, Debug)]
pub struct Quick {
    pub(crate) operands: usize,
    /// It gives `UNBOUND` where it does not apply.
    pub(crate) function: extern "C" fn(Value, Value) -> Value,
}

impl PartialEq for Quick {
    fn eq(&self, other: &Quick) -> bool {
        std::ptr::fn_addr_eq(self.function, other.function)
    }
}

impl Eq for Quick {}

/// `FastPath::Shift` moves by at most this many bits, either way.
pub(crate) const WIDEST_SHIFT: i64 = 61;

impl FastPath {
    pub(crate) const MAX_OPERANDS: usize = 5;

    pub(crate) fn operands(self) -> usize {
        use FastPath::*;
        match self {
            Arithmetic(_) | Compare(_) | Choose(_) | Same | Equivalent | Equal => 2,
            SetHalf(_) | VectorRef | StringRef | CompareCharacters(_) | IsRecord => 2,
            Bits(_) | Shift | ByteRef | Settle => 2,
            VectorSet | StringSet | ByteSet | NextFresh | FreshPart => 3,
            Call(quick) => quick.operands,
            RecordRef => 4,
            RecordSet => FastPath::MAX_OPERANDS,
            _ => 1,
        }
    }

    /// Whether the primitive accepts any value, and so cannot fail.
    pub fn is_total(self) -> bool {
        use FastPath::*;
        matches!(self, Is(_) | Same | Equivalent | IsPair | IsSymbol | IsNumber)
            || matches!(self, IsProcedure | IsKind(_) | IsRecord)
    }

    /// Whether it changes its first operand.
    pub fn stores(self) -> bool {
        use FastPath::{ByteSet, RecordSet, SetHalf, Settle, StringSet, VectorSet};
        matches!(self, SetHalf(_) | VectorSet | StringSet | ByteSet | RecordSet | Settle)
    }

    /// Whether it has one case for integers and another for floats.
    pub(crate) fn is_numeric(self) -> bool {
        use FastPath::{Absolute, Arithmetic, Choose, Compare, Negate, Sign, ToFloat};
        matches!(
            self,
            Arithmetic(_) | Compare(_) | Choose(_) | Sign(_) | Negate | Absolute | ToFloat
        )
    }

    /// The same operation, with no special case for an exact zero.
    #[cfg(feature = "native")]
    pub(crate) fn ignoring_zero(self) -> FastPath {
        FastPath::Arithmetic(match self {
            FastPath::Arithmetic(Arithmetic::MultiplyKeepingZero) => Arithmetic::Multiply,
            FastPath::Arithmetic(Arithmetic::DivideKeepingZero) => Arithmetic::Divide,
            _ => return self,
        })
    }

    pub(crate) fn takes_floats(self) -> bool {
        self.is_numeric() || self == FastPath::SquareRoot
    }

    /// Whether the result is a field of a node, and so may be a thunk.
    pub fn selects(self) -> bool {
        use FastPath::{FreshPart, Half, Promise, RecordRef, VectorRef};
        matches!(self, Half(_) | Promise(1) | VectorRef | RecordRef | FreshPart)
    }

    #[inline(always)]
    pub(crate) fn apply(self, heap: &mut Heap, operand: impl Fn(usize) -> Value) -> Option<Value> {
        let first = operand(0);
        let index = |position| usize::try_from(operand(position).as_fixnum()?).ok();
        let truth = |truth| Some(Value::boolean(truth));
        let length = |length| Some(Value::fixnum(length as i64));
        match self {
            FastPath::Arithmetic(operation) => operation.apply(first, operand(1)),
            FastPath::Bits(operation) => {
                let (left, right) = (first.as_fixnum()?, operand(1).as_fixnum()?);
                Some(Value::fixnum(match operation {
                    Bitwise::And => left & right,
                    Bitwise::Or => left | right,
                    Bitwise::Xor => left ^ right,
                }))
            }
            FastPath::Shift => shift(first.as_fixnum()?, operand(1).as_fixnum()?),
            FastPath::Compare(comparison) => comparison.apply(first, operand(1)),
            FastPath::Sign(comparison) => comparison.apply(first, Value::fixnum(0)),
            FastPath::Negate => unary(first, |number| -number, |number| -number),
            FastPath::Absolute => unary(first, i64::abs, f64::abs),
            FastPath::SquareRoot => {
                Value::try_float(first.as_immediate_float().filter(|&root| root >= 0.0)?.sqrt())
            }
            FastPath::ToFloat => Value::try_float(as_float(first)?),
            FastPath::Parity(odd) => truth((first.as_fixnum()? & 1 == 1) == odd),
            FastPath::Is(constant) => truth(first == constant),
            FastPath::Same => truth(first == operand(1)),
            FastPath::Equivalent => {
                let is_plain = !first.is_object() && first.as_immediate_float().is_none();
                is_plain.then(|| Value::boolean(first == operand(1)))
            }
            FastPath::Equal => {
                let is_plain = !first.is_pointer() && first.as_immediate_float().is_none();
                is_plain.then(|| Value::boolean(first == operand(1)))
            }
            FastPath::Choose(comparison) => comparison.choose(first, operand(1)),
            FastPath::IsPair => truth(first.is_pair()),
            FastPath::IsSymbol => truth(first.as_symbol().is_some()),
            FastPath::IsNumber => truth(heap.is_number(first)),
            FastPath::IsProcedure => truth(first.is_procedure()),
            FastPath::IsInteger => first.as_fixnum().map(|_| Value::TRUE),
            FastPath::Landmark => Some(first),
            FastPath::IsKind(kind) => truth(heap.is(first, kind)),
            // SAFETY: a pair has two fields.
            FastPath::Half(half) => first.is_pair().then(|| unsafe { first.field(half & 1) }),
            FastPath::SetHalf(half) => first.is_pair().then(|| {
                heap.set_field(first, half as usize, operand(1));
                Value::UNSPECIFIED
            }),
            FastPath::Promise(field) => {
                heap.body(first, Kind::Promise)?.get(field as usize).copied()
            }
            FastPath::Settle => (heap.fields(first, Kind::Promise)?[0] == DELAYED)
                .then(|| Value::boolean(heap.settle_promise(first, operand(1)))),
            FastPath::VectorLength => length(heap.body(first, Kind::Vector)?.len()),
            FastPath::VectorRef => heap.body(first, Kind::Vector)?.get(index(1)?).copied(),
            FastPath::VectorSet => {
                heap.body(first, Kind::Vector)?.get(index(1)?)?;
                heap.set_field(first, index(1)?, operand(2));
                Some(Value::UNSPECIFIED)
            }
            FastPath::StringLength => length(heap.string(first)?.len()),
            FastPath::StringRef => Some(Value::character(*heap.string(first)?.get(index(1)?)?)),
            FastPath::StringSet => {
                *heap.string_mut(first)?.get_mut(index(1)?)? = operand(2).as_character()?;
                Some(Value::UNSPECIFIED)
            }
            FastPath::ByteCount => length(heap.bytevector(first)?.len()),
            FastPath::ByteRef => length(usize::from(*heap.bytevector(first)?.get(index(1)?)?)),
            FastPath::ByteSet => {
                let byte = u8::try_from(index(2)?).ok()?;
                *heap.bytevector_mut(first)?.get_mut(index(1)?)? = byte;
                Some(Value::UNSPECIFIED)
            }
            FastPath::CharacterCode => length(first.as_character()? as usize),
            FastPath::CompareCharacters(comparison) => {
                truth(comparison.holds(first.as_character()?, operand(1).as_character()?))
            }
            FastPath::IsRecord => {
                truth(heap.body(first, Kind::Record).is_some_and(|fields| fields[0] == operand(1)))
            }
            FastPath::RecordRef => {
                let fields = heap.body(first, Kind::Record)?;
                fields.get(index(2)? + 1).copied().filter(|_| fields[0] == operand(1))
            }
            FastPath::RecordSet => {
                let (fields, field) = (heap.body(first, Kind::Record)?, index(2)? + 1);
                (field < fields.len() && fields[0] == operand(1)).then_some(())?;
                heap.set_field(first, field, operand(3));
                Some(Value::UNSPECIFIED)
            }
            FastPath::NextFresh => heap
                .next_fresh(first, index(1)?, operand(2).as_fixnum()?)
                .map_or(truth(false), length),
            FastPath::FreshPart => heap.fresh_part(first, index(1)?, operand(2).as_fixnum()?),
            FastPath::Call(quick) => Some((quick.function)(first, operand(quick.operands - 1)))
                .filter(|&result| result != Value::UNBOUND),
        }
    }
}

#[inline]
fn shift(number: i64, bits: i64) -> Option<Value> {
    match bits {
        _ if bits.abs() > WIDEST_SHIFT => None,
        ..0 => Some(Value::fixnum(number >> -bits)),
        _ => Value::try_fixnum(number.checked_mul(1 << bits)?),
    }
}

#[inline]
fn unary(value: Value, exact: fn(i64) -> i64, inexact: fn(f64) -> f64) -> Option<Value> {
    match value.as_fixnum() {
        Some(number) => Value::try_fixnum(exact(number)),
        None => Value::try_float(inexact(value.as_immediate_float()?)),
    }
}

impl Arithmetic {
    #[inline(always)]
    fn apply(self, left: Value, right: Value) -> Option<Value> {
        if let (Some(left), Some(right)) = (left.as_fixnum(), right.as_fixnum()) {
            return Value::try_fixnum(self.on_integers(left, right)?);
        }
        let has_exact_zero = left == Value::fixnum(0) || right == Value::fixnum(0);
        let (left, right) = (as_float(left)?, as_float(right)?);
        let result = match self {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left * right,
            Arithmetic::Divide if right != 0.0 => left / right,
            Arithmetic::MultiplyKeepingZero if !has_exact_zero => left * right,
            Arithmetic::DivideKeepingZero if right != 0.0 && !has_exact_zero => left / right,
            _ => return None,
        };
        Value::try_float(result)
    }

    #[inline(always)]
    fn on_integers(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Arithmetic::Add => Some(left + right),
            Arithmetic::Subtract => Some(left - right),
            Arithmetic::Multiply | Arithmetic::MultiplyKeepingZero => left.checked_mul(right),
            _ if right <= 0 => None,
            Arithmetic::Divide | Arithmetic::DivideKeepingZero => {
                (left % right == 0).then(|| left / right)
            }
            Arithmetic::Quotient => Some(left / right),
            Arithmetic::Remainder => Some(left % right),
            Arithmetic::Modulo => Some(left.rem_euclid(right)),
        }
    }
}

impl Comparison {
    #[inline(always)]
    fn apply(self, left: Value, right: Value) -> Option<Value> {
        Some(Value::boolean(match (left.as_fixnum(), right.as_fixnum()) {
            (Some(left), Some(right)) => self.holds(left, right),
            _ => self.holds(as_float(left)?, as_float(right)?),
        }))
    }

    #[inline(always)]
    fn choose(self, first: Value, second: Value) -> Option<Value> {
        if let (Some(one), Some(other)) = (first.as_fixnum(), second.as_fixnum()) {
            return Some(if self.holds(other, one) { second } else { first });
        }
        let (one, other) = (as_float(first)?, as_float(second)?);
        one.partial_cmp(&other)?;
        Value::try_float(if self.holds(other, one) { other } else { one })
    }

    #[inline(always)]
    fn holds<Number: PartialOrd>(self, left: Number, right: Number) -> bool {
        match self {
            Comparison::Less => left < right,
            Comparison::AtMost => left <= right,
            Comparison::Equal => left == right,
            Comparison::AtLeast => left >= right,
            Comparison::Greater => left > right,
        }
    }
}
