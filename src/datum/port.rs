//! The primitive behind `read`: the reader, run on a port.

use reduce_runtime::code::{Acts, Primitive, Stores};
use reduce_runtime::port::Cursor;
use reduce_runtime::{Context, Fault, FaultKind, Outcome, Value};

use super::to_value;
use crate::error::ErrorKind;
use crate::read::{Dialect, Input, Parser};
use crate::source::SourceId;

/// The most characters in one datum, so that an endless source cannot fill the memory.
const CHARACTER_LIMIT: usize = 1 << 25;

pub static READ: Primitive = Primitive::new("%read", 1, read)
    .reads(Stores::PORTS)
    .writes(Stores::PORTS)
    .acting(Acts::REWIRES);

/// A port that seems to end at its first fault.
struct PortInput<'a> {
    context: &'a mut Context,
    cursor: Cursor,
    taken: usize,
    fault: Option<Box<Fault>>,
}

impl Input for &mut PortInput<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        if self.fault.is_some() {
            return None;
        }
        self.cursor.peek(self.context).map_err(|fault| self.fault = Some(fault)).ok().flatten()
    }

    #[inline]
    fn advance(&mut self) {
        self.fault = self.cursor.read(self.context).err();
        self.taken += 1;
        if self.taken > CHARACTER_LIMIT {
            let message = format!("datum too large: the limit is {CHARACTER_LIMIT} characters");
            self.fault = Some(Fault::new(FaultKind::SizeLimit, message, &[]));
        }
    }
}

fn read(context: &mut Context, operands: &[Value]) -> Outcome {
    let port = operands[0];
    let folded = context.folds_case(port);
    let mut input = PortInput { context, cursor: Cursor::new(port), taken: 0, fault: None };
    let mut parser = Parser::new(&mut input, SourceId::HIDDEN, Dialect::Data);
    *parser.folds_case() = folded;
    let (datum, folds) = (parser.read(), *parser.folds_case());
    input.cursor.settle(input.context);
    if let Some(fault) = input.fault {
        return Err(fault);
    }
    context.set_folds_case(port, folds);
    match datum {
        Ok(Some(datum)) => to_value(&datum, &mut context.heap),
        Ok(None) => Ok(Value::EOF),
        Err(problem) if problem.kind == ErrorKind::Limit => {
            Err(Fault::new(FaultKind::SizeLimit, problem.message, &[]))
        }
        Err(problem) => Err(Fault::new(FaultKind::Read, problem.message, &[])),
    }
}
