//! Code that reports each step of the program's own to the engine's observer, under
//! `Rules::traced`.

use reduce_runtime::Value;
use reduce_runtime::code::Primitive;
use reduce_runtime::code::{Operand, Operation, PrimitiveCall};

use super::{Emitter, Goal, number};
use crate::core::Expression;
use crate::world::Request;

impl Emitter<'_> {
    pub(super) fn is_traced(&self) -> bool {
        self.lookup.world.rules.traced && self.is_in_program()
    }

    /// Makes a request of the engine, and drops the answer.
    pub(super) fn notify(&mut self, request: Request, operands: &[Operand]) {
        self.compute(Operation::Control(request.control()), operands);
        self.code.next -= 1;
    }

    pub(super) fn trace_delay(&mut self, thunk: Operand) -> Operand {
        if self.is_traced() {
            self.notify(Request::Delayed, &[thunk]);
        }
        thunk
    }

    pub(super) fn trace_call(&mut self, clause: usize, operands: &[Operand]) {
        if self.is_traced() {
            let procedure = [number(self.site.index()), number(clause)];
            self.notify(Request::Called, &[&procedure, operands].concat());
        }
    }

    /// A trace shows each thunk's own update, so this one does not hand its update to the next.
    pub(super) fn traced_thunk(&mut self, itself: Operand, expression: &Expression) {
        let mut operands = vec![number(self.site.index()), itself];
        operands.extend(self.captured(self.site));
        self.notify(Request::Entered, &operands);
        let value = self.expression(expression, Goal::Force);
        self.notify(Request::Finished, &[itself, value]);
        self.run(Operation::Return, &[value]);
    }

    /// Takes no shortcut, and keeps the operands so that they can be shown beside the result.
    pub(super) fn traced_primitive(
        &mut self,
        primitive: &'static Primitive,
        call: &Expression,
        operands: &[Expression],
    ) -> Operand {
        let values = self.forced(operands);
        let site = self.lookup.world.data_site(call, &self.origin);
        let call =
            PrimitiveCall { primitive, shortcut: None, site, if_false: None, fallback: None };
        let result = self.compute(Operation::Primitive(call), &values);
        let name = Value::symbol(self.world().heap().symbols.intern(primitive.name));
        self.notify(Request::Applied, &[&[Operand::Constant(name), result], &values[..]].concat());
        result
    }
}
