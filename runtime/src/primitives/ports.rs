//! Input and output (R7RS 6.13). The ports themselves are in `crate::context::port`.

use super::operands::{byte, character, count, from_count, index, range};
use super::sequences::{Element, build, part};
use super::{Acts, Primitive, Stores};
use crate::context::port::Content::{self, Binary, Text};
use crate::context::port::Direction::{self, Input, Output};
use crate::context::port::{Cursor, Port, Standard};
use crate::context::{Context, MAX_LENGTH};
use crate::fault::{Fault, Outcome};
use crate::heap::{Kind, Value};

const PORTS: Stores = Stores::PORTS;
const OPENS_OUTPUT: Acts = Acts::OUTSIDE.union(Acts::WRITES_FILES);

macro_rules! port_test {
    ($name:literal, $part:ident, $wanted:expr) => {
        predicate!($name, |context, value| {
            Port::read(&context.heap, value).is_some_and(|port| port.$part == $wanted)
        })
    };
}

/// A primitive whose operands are a port, or a file's name, and the constants given.
macro_rules! method {
    ($name:literal, $method:path $(, $constant:expr)*) => {
        Primitive::new($name, 1, |context, operands| $method(context, operands[0] $(, $constant)*))
    };
}

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("port?", |context, value| context.heap.is(value, Kind::Port)),
    port_test!("input-port?", direction, Input),
    port_test!("output-port?", direction, Output),
    port_test!("textual-port?", content, Text),
    port_test!("binary-port?", content, Binary),
    method!("input-port-open?", is_open, Input).reads(PORTS),
    method!("output-port-open?", is_open, Output).reads(PORTS),
    method!("close-port", close, None).writes(PORTS),
    method!("close-input-port", close, Some(Input)).writes(PORTS),
    method!("close-output-port", close, Some(Output)).writes(PORTS),
    method!("open-input-file", Context::open_input_file, Text),
    method!("open-binary-input-file", Context::open_input_file, Binary),
    Primitive::new("open-output-file", 1, open_output_file::<true>).up_to(2).acting(OPENS_OUTPUT),
    Primitive::new("open-binary-output-file", 1, open_output_file::<false>)
        .up_to(2)
        .acting(OPENS_OUTPUT),
    method!("open-input-string", open_input_string).reads(Stores::STRINGS).generating(),
    method!("open-input-bytevector", open_input_bytevector).reads(Stores::BYTEVECTORS).generating(),
    Primitive::new("open-output-string", 0, |context, _| context.open_memory(Output, Text, &[]))
        .pure()
        .generating(),
    Primitive::new("open-output-bytevector", 0, |context, _| {
        context.open_memory(Output, Binary, &[])
    })
    .pure()
    .generating(),
    method!("get-output-string", output_string).reads(PORTS),
    method!("get-output-bytevector", output_bytevector).reads(PORTS),
    method!("%current-port", current_port).acting(Acts::OUTSIDE),
    Primitive::new("eof-object", 0, |_, _| Ok(Value::EOF)).pure(),
    predicate!("eof-object?", |_, value| value == Value::EOF),
    Primitive::new("read-char", 0, read_char).up_to(1).reads(PORTS).writes(PORTS),
    Primitive::new("peek-char", 0, peek_char).up_to(1).reads(PORTS).writes(PORTS),
    Primitive::new("read-line", 0, read_line).up_to(1).reads(PORTS).writes(PORTS),
    Primitive::new("read-string", 1, read_string).up_to(2).reads(PORTS).writes(PORTS).at(1),
    Primitive::new("char-ready?", 0, |context, operands| is_ready(context, operands, Text))
        .up_to(1)
        .reads(PORTS)
        .writes(PORTS),
    Primitive::new("read-u8", 0, read_byte).up_to(1).reads(PORTS).writes(PORTS),
    Primitive::new("peek-u8", 0, peek_byte).up_to(1).reads(PORTS).writes(PORTS),
    Primitive::new("read-bytevector", 1, read_bytevector).up_to(2).reads(PORTS).writes(PORTS).at(1),
    Primitive::new("read-bytevector!", 1, read_into_bytevector)
        .up_to(4)
        .reading(PORTS)
        .writes(Stores::BYTEVECTORS),
    Primitive::new("u8-ready?", 0, |context, operands| is_ready(context, operands, Binary))
        .up_to(1)
        .reads(PORTS)
        .writes(PORTS),
    Primitive::new("newline", 0, |context, operands| put(context, operands, Text, b"\n"))
        .up_to(1)
        .writes(PORTS),
    Primitive::new("write-char", 1, write_char).up_to(2).writes(PORTS).at(1),
    Primitive::new("write-string", 1, write_string)
        .up_to(4)
        .reading(Stores::STRINGS)
        .writes(PORTS)
        .at(1),
    Primitive::new("write-u8", 1, write_byte).up_to(2).writes(PORTS).at(1),
    Primitive::new("write-bytevector", 1, write_bytevector)
        .up_to(4)
        .reading(Stores::BYTEVECTORS)
        .writes(PORTS)
        .at(1),
    Primitive::new("flush-output-port", 0, flush).up_to(1).writes(PORTS),
];

/// The port that starts `given`, or else the current one.
fn port_or(context: &Context, given: &[Value], default: Standard) -> Value {
    given.first().copied().unwrap_or_else(|| context.current_port(default))
}

fn input(context: &Context, given: &[Value]) -> Value {
    port_or(context, given, Standard::Input)
}

/// The start and end that may follow a sequence and a port.
fn bounds(operands: &[Value]) -> &[Value] {
    operands.get(2..).unwrap_or_default()
}

fn any_port(context: &Context, value: Value) -> Outcome<Port> {
    Port::read(&context.heap, value).ok_or_else(|| Fault::expected("a port", value))
}

fn current_port(context: &mut Context, which: Value) -> Outcome {
    Ok(context.current_port(Standard::ALL[index(which, Standard::ALL.len())?]))
}

fn is_open(context: &mut Context, value: Value, direction: Direction) -> Outcome {
    let port = any_port(context, value)?;
    Ok(Value::boolean(port.is_open && port.direction == direction))
}

fn close(context: &mut Context, value: Value, direction: Option<Direction>) -> Outcome {
    let port = any_port(context, value)?;
    if let Some(wanted) = direction.filter(|&wanted| wanted != port.direction) {
        return Err(Fault::expected(&format!("an {wanted} port"), value));
    }
    context.close_port(port)?;
    Ok(Value::UNSPECIFIED)
}

/// A second operand that is true asks to append, as in MIT Scheme.
fn open_output_file<const IS_TEXT: bool>(context: &mut Context, operands: &[Value]) -> Outcome {
    let append = operands.get(1).is_some_and(|append| append.is_true());
    context.open_output_file(operands[0], if IS_TEXT { Text } else { Binary }, append)
}

fn open_input_string(context: &mut Context, string: Value) -> Outcome {
    let text = context.text(string)?;
    context.open_memory(Input, Text, text.as_bytes())
}

fn open_input_bytevector(context: &mut Context, bytevector: Value) -> Outcome {
    let bytes = part::<u8>(context, bytevector, &[])?;
    context.open_memory(Input, Binary, &bytes)
}

fn output_string(context: &mut Context, port: Value) -> Outcome {
    let text = String::from_utf8_lossy(context.collected(port, Text)?).into_owned();
    context.make_text(&text)
}

fn output_bytevector(context: &mut Context, port: Value) -> Outcome {
    let bytes = context.collected(port, Binary)?.to_vec();
    build(context, &bytes)
}

fn or_end<T: Element>(context: &Context, element: Option<T>) -> Value {
    element.map_or(Value::EOF, |element| element.to_value(&context.heap))
}

fn read_char(context: &mut Context, operands: &[Value]) -> Outcome {
    context.read_char(input(context, operands)).map(|next| or_end(context, next))
}

fn peek_char(context: &mut Context, operands: &[Value]) -> Outcome {
    context.peek_char(input(context, operands)).map(|next| or_end(context, next))
}

fn read_byte(context: &mut Context, operands: &[Value]) -> Outcome {
    context.read_byte(input(context, operands)).map(|next| or_end(context, next))
}

fn peek_byte(context: &mut Context, operands: &[Value]) -> Outcome {
    context.peek_byte(input(context, operands)).map(|next| or_end(context, next))
}

fn is_ready(context: &mut Context, operands: &[Value], content: Content) -> Outcome {
    context.is_ready(input(context, operands), content).map(Value::boolean)
}

/// Takes elements until `next` has none or there are `most`. An endless source meets a limit.
fn gather<T>(
    context: &mut Context,
    most: usize,
    mut next: impl FnMut(&mut Context) -> Outcome<Option<T>>,
) -> Outcome<Vec<T>> {
    let mut elements = Vec::new();
    while elements.len() < most
        && let Some(element) = next(context)?
    {
        elements.push(element);
        if elements.len().is_power_of_two() || elements.len() > MAX_LENGTH {
            context.make_room::<T>(elements.len())?;
        }
    }
    Ok(elements)
}

/// A line ends at a line feed, a carriage return, or the two together.
fn read_line(context: &mut Context, operands: &[Value]) -> Outcome {
    let port = input(context, operands);
    let (mut cursor, mut last) = (Cursor::new(port), None);
    let line = gather(context, usize::MAX, |context| {
        last = cursor.read(context)?;
        Ok(last.filter(|character| !matches!(character, '\n' | '\r')))
    });
    cursor.settle(context);
    let line = line?;
    if last == Some('\r') && context.peek_char(port)? == Some('\n') {
        context.read_char(port)?;
    }
    if last.is_none() && line.is_empty() { Ok(Value::EOF) } else { build(context, &line) }
}

fn read_sequence<T: Element>(
    context: &mut Context,
    operands: &[Value],
    content: Content,
    next: fn(&mut Context, Value) -> Outcome<Option<T>>,
) -> Outcome {
    let (most, port) = (count(&context.heap, operands[0])?, input(context, &operands[1..]));
    Port::usable(&context.heap, port, Input, content)?;
    let elements = gather(context, most, |context| next(context, port))?;
    if elements.is_empty() && most > 0 { Ok(Value::EOF) } else { build(context, &elements) }
}

fn read_string(context: &mut Context, operands: &[Value]) -> Outcome {
    read_sequence(context, operands, Text, Context::read_char)
}

fn read_bytevector(context: &mut Context, operands: &[Value]) -> Outcome {
    read_sequence(context, operands, Binary, Context::read_byte)
}

fn read_into_bytevector(context: &mut Context, operands: &[Value]) -> Outcome {
    let room = range(bounds(operands), u8::all(&context.heap, operands[0])?.len())?;
    let port = input(context, &operands[1..]);
    Port::usable(&context.heap, port, Input, Binary)?;
    let bytes = gather(context, room.len(), |context| context.read_byte(port))?;
    u8::store(&mut context.heap, operands[0], room.start, bytes.iter().copied());
    Ok(if bytes.is_empty() && !room.is_empty() { Value::EOF } else { from_count(bytes.len()) })
}

fn put(context: &mut Context, given: &[Value], content: Content, bytes: &[u8]) -> Outcome {
    context.write_bytes(port_or(context, given, Standard::Output), content, bytes)?;
    Ok(Value::UNSPECIFIED)
}

fn write_char(context: &mut Context, operands: &[Value]) -> Outcome {
    put(context, &operands[1..], Text, character(operands[0])?.encode_utf8(&mut [0; 4]).as_bytes())
}

fn write_string(context: &mut Context, operands: &[Value]) -> Outcome {
    let text = String::from_iter(part::<char>(context, operands[0], bounds(operands))?);
    put(context, &operands[1..], Text, text.as_bytes())
}

fn write_byte(context: &mut Context, operands: &[Value]) -> Outcome {
    put(context, &operands[1..], Binary, &[byte(operands[0])?])
}

fn write_bytevector(context: &mut Context, operands: &[Value]) -> Outcome {
    let bytes = part::<u8>(context, operands[0], bounds(operands))?;
    put(context, &operands[1..], Binary, &bytes)
}

fn flush(context: &mut Context, operands: &[Value]) -> Outcome {
    let value = port_or(context, operands, Standard::Output);
    let port = Port::usable(&context.heap, value, Output, any_port(context, value)?.content)?;
    context.flush_port(port)?;
    Ok(Value::UNSPECIFIED)
}
