//! What strings, vectors and bytevectors have in common (R7RS 6.7 to 6.9), written once over the
//! type of their elements.

use std::ops::Range;

use super::operands::{boundary, byte, character, count, from_count, index, range};
use super::{FastPath, Key, Model, Primitive, Stores};
use crate::context::Context;
use crate::fault::{Fault, Outcome};
use crate::heap::{Heap, Kind, Value};

const STRINGS: Stores = Stores::STRINGS;
const VECTORS: Stores = Stores::VECTORS;
const BYTEVECTORS: Stores = Stores::BYTEVECTORS;

const GET: Model = Model::Fetch(0, Key::Operand(1));
const SET: Model = Model::Store(2, Key::Operand(1));

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("vector?", |context, value| context.heap.is(value, Kind::Vector))
        .fast(&[FastPath::IsKind(Kind::Vector)]),
    Primitive::new("vector", 0, from_values::<Value>)
        .or_more()
        .allocating(Kind::Vector)
        .making(VECTORS),
    Primitive::new("make-vector", 1, make::<Value>).up_to(2).pure().making(VECTORS),
    Primitive::new("vector-length", 1, length::<Value>).pure().fast(&[FastPath::VectorLength]),
    Primitive::new("vector-ref", 2, get::<Value>)
        .reads(VECTORS)
        .fast(&[FastPath::VectorRef])
        .modelled(GET),
    Primitive::new("vector-set!", 3, set::<Value>)
        .writes(VECTORS)
        .fast(&[FastPath::VectorSet])
        .modelled(SET),
    Primitive::new("vector-copy", 1, copy::<Value>).up_to(3).reads(VECTORS),
    Primitive::new("subvector", 3, copy::<Value>).reads(VECTORS),
    Primitive::new("vector-copy!", 3, copy_into::<Value>).up_to(5).reading(VECTORS).writes(VECTORS),
    Primitive::new("vector-fill!", 2, fill::<Value>).up_to(4).writes(VECTORS),
    Primitive::new("vector-append", 0, append::<Value>).or_more().reading(VECTORS),
    Primitive::new("vector->list", 1, to_list::<Value>).up_to(3).reads(VECTORS),
    Primitive::new("vector->string", 1, convert::<Value, char>).up_to(3).reads(VECTORS),
    Primitive::new("%list->vector", 2, from_list::<Value>).reading(Stores::PAIRS).making(VECTORS),
    predicate!("string?", |context, value| context.heap.is(value, Kind::String))
        .fast(&[FastPath::IsKind(Kind::String)]),
    Primitive::new("make-string", 1, make::<char>).up_to(2).pure(),
    Primitive::new("string-length", 1, length::<char>).pure().fast(&[FastPath::StringLength]),
    Primitive::new("string-ref", 2, get::<char>)
        .reads(STRINGS)
        .fast(&[FastPath::StringRef])
        .modelled(GET),
    Primitive::new("string-set!", 3, set::<char>)
        .writes(STRINGS)
        .fast(&[FastPath::StringSet])
        .modelled(SET),
    Primitive::new("string-copy", 1, copy::<char>).up_to(3).reads(STRINGS),
    Primitive::new("substring", 2, copy::<char>).up_to(3).reads(STRINGS),
    Primitive::new("string-copy!", 3, copy_into::<char>).up_to(5).reading(STRINGS).writes(STRINGS),
    Primitive::new("string-fill!", 2, fill::<char>).up_to(4).writes(STRINGS),
    Primitive::new("string-append", 0, append::<char>).or_more().reading(STRINGS),
    Primitive::new("string->list", 1, to_list::<char>).up_to(3).reads(STRINGS),
    Primitive::new("string->vector", 1, convert::<char, Value>)
        .up_to(3)
        .reads(STRINGS)
        .making(VECTORS),
    Primitive::new("string->utf8", 1, encode).up_to(3).reads(STRINGS),
    Primitive::new("%list->string", 2, from_list::<char>).reading(Stores::PAIRS),
    predicate!("bytevector?", |context, value| context.heap.is(value, Kind::Bytevector)),
    Primitive::new("bytevector", 0, from_values::<u8>).or_more().pure(),
    Primitive::new("make-bytevector", 1, make::<u8>).up_to(2).pure(),
    Primitive::new("bytevector-length", 1, length::<u8>).pure().fast(&[FastPath::ByteCount]),
    Primitive::new("bytevector-u8-ref", 2, get::<u8>)
        .reads(BYTEVECTORS)
        .fast(&[FastPath::ByteRef])
        .modelled(GET),
    Primitive::new("bytevector-u8-set!", 3, set::<u8>)
        .writes(BYTEVECTORS)
        .fast(&[FastPath::ByteSet])
        .modelled(SET),
    Primitive::new("bytevector-copy", 1, copy::<u8>).up_to(3).reads(BYTEVECTORS),
    Primitive::new("bytevector-copy!", 3, copy_into::<u8>)
        .up_to(5)
        .reading(BYTEVECTORS)
        .writes(BYTEVECTORS),
    Primitive::new("bytevector-fill!", 2, fill::<u8>).up_to(4).writes(BYTEVECTORS),
    Primitive::new("bytevector-append", 0, append::<u8>).or_more().reading(BYTEVECTORS),
    Primitive::new("bytevector->list", 1, to_list::<u8>).up_to(3).reads(BYTEVECTORS),
    Primitive::new("utf8->string", 1, decode).up_to(3).reads(BYTEVECTORS),
    Primitive::new("%list->bytevector", 2, from_list::<u8>).reading(Stores::PAIRS),
];

pub(super) trait Element: Copy {
    /// What a new sequence holds when the program does not say.
    const BLANK: Self;

    fn from_value(value: Value) -> Outcome<Self>;
    fn to_value(self, heap: &Heap) -> Value;
    /// The elements of `sequence`, or a fault if it is not a sequence of this type.
    fn all(heap: &Heap, sequence: Value) -> Outcome<&[Self]>;
    /// A blank sequence, checked against the limits and charged for.
    fn allocate(context: &mut Context, length: usize) -> Outcome;
    /// Overwrites elements from `start` on. The caller has checked that they fit.
    fn store(heap: &mut Heap, sequence: Value, start: usize, new: impl Iterator<Item = Self>);

    fn repeated(self, context: &mut Context, length: usize) -> Outcome {
        build_from(context, length, std::iter::repeat_n(self, length))
    }
}

#[inline]
fn overwrite<T>(slots: Option<&mut [T]>, start: usize, new: impl Iterator<Item = T>) {
    slots.unwrap_or_default()[start..].iter_mut().zip(new).for_each(|(slot, new)| *slot = new);
}

impl Element for char {
    const BLANK: char = ' ';

    #[inline]
    fn from_value(value: Value) -> Outcome<char> {
        character(value)
    }

    #[inline]
    fn to_value(self, _: &Heap) -> Value {
        Value::character(self)
    }

    #[inline]
    fn all(heap: &Heap, sequence: Value) -> Outcome<&[char]> {
        heap.characters(sequence)
    }

    #[inline]
    fn allocate(context: &mut Context, length: usize) -> Outcome {
        context.make_room::<char>(length)?;
        context.heap.make_blank_string(length)
    }

    #[inline]
    fn store(heap: &mut Heap, sequence: Value, start: usize, new: impl Iterator<Item = char>) {
        overwrite(heap.string_mut(sequence), start, new);
    }
}

impl Element for u8 {
    const BLANK: u8 = 0;

    #[inline]
    fn from_value(value: Value) -> Outcome<u8> {
        byte(value)
    }

    #[inline]
    fn to_value(self, _: &Heap) -> Value {
        Value::fixnum(self.into())
    }

    #[inline]
    fn all(heap: &Heap, sequence: Value) -> Outcome<&[u8]> {
        heap.bytevector(sequence).ok_or_else(|| Fault::expected("a bytevector", sequence))
    }

    #[inline]
    fn allocate(context: &mut Context, length: usize) -> Outcome {
        context.make_room::<u8>(length)?;
        context.heap.make_bytevector(length)
    }

    #[inline]
    fn store(heap: &mut Heap, sequence: Value, start: usize, new: impl Iterator<Item = u8>) {
        overwrite(heap.bytevector_mut(sequence), start, new);
    }
}

impl Element for Value {
    const BLANK: Value = Value::fixnum(0);

    #[inline]
    fn from_value(value: Value) -> Outcome {
        Ok(value)
    }

    #[inline]
    fn to_value(self, heap: &Heap) -> Value {
        heap.resolve(self)
    }

    #[inline]
    fn all(heap: &Heap, sequence: Value) -> Outcome<&[Value]> {
        heap.fields(sequence, Kind::Vector).ok_or_else(|| Fault::expected("a vector", sequence))
    }

    #[inline]
    fn allocate(context: &mut Context, length: usize) -> Outcome {
        context.charge_for_length(length)?;
        context.heap.make_vector(length, Value::BLANK)
    }

    #[inline]
    fn store(heap: &mut Heap, sequence: Value, start: usize, new: impl Iterator<Item = Value>) {
        heap.set_elements(sequence, start, new);
    }

    #[inline]
    fn repeated(self, context: &mut Context, length: usize) -> Outcome {
        context.charge_for_length(length)?;
        let vector = context.heap.make_vector(length, self)?;
        // One store marks it; see "Note: rewired nodes".
        context.heap.set_elements(vector, 0, std::iter::once(self));
        Ok(vector)
    }
}

fn build_from<T: Element>(
    context: &mut Context,
    length: usize,
    elements: impl Iterator<Item = T>,
) -> Outcome {
    let sequence = T::allocate(context, length)?;
    T::store(&mut context.heap, sequence, 0, elements);
    Ok(sequence)
}

pub(super) fn build<T: Element>(context: &mut Context, elements: &[T]) -> Outcome {
    build_from(context, elements.len(), elements.iter().copied())
}

/// The places in `sequence` that the optional start and end in `bounds` select, charged for.
fn select<T: Element>(
    context: &mut Context,
    sequence: Value,
    bounds: &[Value],
) -> Outcome<Range<usize>> {
    let range = range(bounds, T::all(&context.heap, sequence)?.len())?;
    context.charge(range.len() as u64)?;
    Ok(range)
}

/// A copy of the selected elements, outside the heap.
pub(super) fn part<T: Element>(
    context: &mut Context,
    sequence: Value,
    bounds: &[Value],
) -> Outcome<Vec<T>> {
    let range = select::<T>(context, sequence, bounds)?;
    Ok(T::all(&context.heap, sequence)?[range].to_vec())
}

/// Copies the `range` of `source` to `at` in `target`, a piece at a time and in an order that lets
/// the two overlap.
fn transfer<T: Element>(
    heap: &mut Heap,
    (target, at): (Value, usize),
    source: Value,
    range: Range<usize>,
) -> Outcome<()> {
    const PIECE: usize = 32;
    let mut buffer = [T::BLANK; PIECE];
    let pieces = range.len().div_ceil(PIECE);
    for turn in 0..pieces {
        let offset = PIECE * if at > range.start { pieces - 1 - turn } else { turn };
        let piece = &mut buffer[..PIECE.min(range.len() - offset)];
        piece.copy_from_slice(&T::all(heap, source)?[range.start + offset..][..piece.len()]);
        T::store(heap, target, at + offset, piece.iter().copied());
    }
    Ok(())
}

fn make<T: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    let length = count(&context.heap, operands[0])?;
    let element = operands.get(1).map_or(Ok(T::BLANK), |&value| T::from_value(value))?;
    element.repeated(context, length)
}

fn from_values<T: Element>(context: &mut Context, values: &[Value]) -> Outcome {
    values.iter().try_for_each(|&value| T::from_value(value).map(drop))?;
    build_from(context, values.len(), values.iter().flat_map(|&value| T::from_value(value)))
}

/// `(%list->vector who list)` and its like. The library has forced the list and found it proper.
fn from_list<T: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    const FIRST_ROOM: usize = 64;
    let (mut elements, mut rest) = (Vec::with_capacity(FIRST_ROOM), operands[1]);
    while let Some((first, next)) = context.heap.pair(rest) {
        elements.push(T::from_value(first).map_err(|fault| context.blame(operands[0], fault))?);
        rest = next;
        if elements.len() > FIRST_ROOM && elements.len().is_power_of_two() {
            context.make_room::<T>(elements.len())?;
        }
    }
    build(context, &elements).map_err(|fault| context.blame(operands[0], fault))
}

fn length<T: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(from_count(T::all(&context.heap, operands[0])?.len()))
}

fn get<T: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    let elements = T::all(&context.heap, operands[0])?;
    Ok(elements[index(operands[1], elements.len())?].to_value(&context.heap))
}

fn set<T: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    let place = index(operands[1], T::all(&context.heap, operands[0])?.len())?;
    T::store(&mut context.heap, operands[0], place, std::iter::once(T::from_value(operands[2])?));
    Ok(Value::UNSPECIFIED)
}

fn copy<T: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    let range = select::<T>(context, operands[0], &operands[1..])?;
    let copy = T::allocate(context, range.len())?;
    transfer::<T>(&mut context.heap, (copy, 0), operands[0], range)?;
    Ok(copy)
}

/// `(vector-copy! target at source start end)`. The two may overlap.
fn copy_into<T: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    let room = T::all(&context.heap, operands[0])?.len();
    let at = boundary(operands[1], 0, room)?;
    let range = select::<T>(context, operands[2], &operands[3..])?;
    if range.len() > room - at {
        let message = format!("{} elements do not fit in the {} left", range.len(), room - at);
        return Err(Fault::error(message, &[]));
    }
    transfer::<T>(&mut context.heap, (operands[0], at), operands[2], range)?;
    Ok(Value::UNSPECIFIED)
}

fn fill<T: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    let range = select::<T>(context, operands[0], &operands[2..])?;
    let elements = std::iter::repeat_n(T::from_value(operands[1])?, range.len());
    T::store(&mut context.heap, operands[0], range.start, elements);
    Ok(Value::UNSPECIFIED)
}

fn append<T: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    let lengths = operands.iter().map(|&operand| Ok(T::all(&context.heap, operand)?.len()));
    let length = lengths.sum::<Outcome<usize>>()?;
    let (whole, mut at) = (T::allocate(context, length)?, 0);
    for &operand in operands {
        let length = T::all(&context.heap, operand)?.len();
        transfer::<T>(&mut context.heap, (whole, at), operand, 0..length)?;
        at += length;
    }
    Ok(whole)
}

fn to_list<T: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    let range = select::<T>(context, operands[0], &operands[1..])?;
    context.make_room::<[Value; 3]>(range.len())?;
    let heap = &mut context.heap;
    range.rev().try_fold(Value::NIL, |rest, index| {
        let element = T::all(heap, operands[0])?[index].to_value(heap);
        Ok(heap.cons(element, rest))
    })
}

fn convert<From: Element, To: Element>(context: &mut Context, operands: &[Value]) -> Outcome {
    let elements = part::<From>(context, operands[0], &operands[1..])?;
    context.make_room::<Value>(elements.len())?;
    let values = Vec::from_iter(elements.into_iter().map(|each| each.to_value(&context.heap)));
    from_values::<To>(context, &values)
}

fn encode(context: &mut Context, operands: &[Value]) -> Outcome {
    let text = String::from_iter(part::<char>(context, operands[0], &operands[1..])?);
    build(context, text.as_bytes())
}

fn decode(context: &mut Context, operands: &[Value]) -> Outcome {
    let bytes = part::<u8>(context, operands[0], &operands[1..])?;
    let text = str::from_utf8(&bytes).map_err(|error| {
        Fault::error(format!("not UTF-8 after {} bytes:", error.valid_up_to()), &operands[..1])
    })?;
    context.make_text(text)
}
