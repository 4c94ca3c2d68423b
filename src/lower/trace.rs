//! Code that reports each step to the engine's observer, under `Rules::traced`.
//!
//! Each instruction at which such code can wait is also given a `Focus`, so that views can read its
//! frame back as an expression.

use reduce_runtime::Value;
use reduce_runtime::code::Primitive;
use reduce_runtime::code::{Operand, Operation, Place, PrimitiveCall, Register};

use super::expression::UNSPECIFIED;
use super::{Goal, Lowering, number};
use crate::core::{Expression, Form};
use crate::program::{BuiltIn, Code, Entry, Focus, Level, Request};

/// A focus copies what is in scope, so beyond this many parts and variables an instruction has none.
const LARGEST_FOCUS: usize = 256;

/// The way from the top of the body to what is being emitted.
#[derive(Default)]
pub(super) struct Cursor {
    entry: Option<Entry>,
    path: Vec<Level>,
    is_last: bool,
}

impl Cursor {
    pub(super) fn note_move(&mut self, from: Operand, to: Operand) {
        let latest = self.path.last_mut().and_then(|level| level.done.last_mut());
        if let Some((_, result)) = latest.filter(|(_, result)| *result == from) {
            *result = to;
        }
    }
}

impl Lowering<'_> {
    pub(super) fn is_traced(&self) -> bool {
        self.rules().traced && self.is_in_program()
    }

    /// A primitive that is passed as a value does the program's work, whoever calls it.
    pub(super) fn traces_primitives(&self) -> bool {
        let program = &*self.lookup.linker.program;
        let is_wrapper = || matches!(program.built_in_at(self.site), Some(BuiltIn::Primitive(_)));
        program.rules.traced && (self.is_in_program() || is_wrapper())
    }

    /// Makes a request of the engine, and drops the answer.
    pub(super) fn notify(&mut self, request: Request, operands: &[Operand]) {
        self.compute(Operation::Control(request.control()), operands);
        self.code.next -= 1;
    }

    /// Calls `emit` for `expression`, and in traced code moves the cursor and reports reductions.
    pub(super) fn followed(
        &mut self,
        expression: &Expression,
        goal: Goal,
        emit: impl FnOnce(&mut Self, Goal) -> Operand,
    ) -> Operand {
        if !self.rules().traced {
            return emit(self, goal);
        }
        let parent = self.cursor.path.last().map(|level| level.expression.clone());
        let parent = parent.as_ref().map(|parent| &parent.form);
        if parent.is_some_and(|parent| binds_for(parent, expression)) {
            self.report_reduction();
        }
        // A test is given a value, so that the choice is a step of its own.
        let is_test = self.is_traced() && matches!(goal, Goal::Test(_));
        self.cursor.path.push(Level { expression: expression.clone(), done: Vec::new() });
        let outer = std::mem::replace(&mut self.cursor.is_last, goal == Goal::Tail);
        let result = emit(self, if is_test { Goal::Force } else { goal });
        self.cursor.is_last = outer;
        self.cursor.path.pop();
        let Some(level) = self.cursor.path.last_mut() else { return self.reach_end(result) };
        level.done.push((expression.clone(), result));
        if is_test || matches!(parent, Some(Form::SetLocal(..) | Form::SetGlobal(..))) {
            self.report_reduction();
        }
        if is_test { self.deliver(result, goal) } else { result }
    }

    fn reach_end(&mut self, result: Operand) -> Operand {
        if matches!(self.program().sites[self.site.index()].code, Code::TopLevel(_)) {
            self.notify(Request::Reached, &[result]);
        }
        result
    }

    /// Reports that the innermost expression has its operands. The request keeps them alive, to be shown.
    fn report_reduction(&mut self) {
        if let Some(level) = self.cursor.path.last().filter(|_| self.traces_primitives()) {
            let mut operands = vec![UNSPECIFIED];
            operands.extend(level.done.iter().map(|&(_, operand)| operand));
            self.notify_above(Request::Reducing, &operands);
        }
    }

    /// A known procedure may be given some of its operands in a rest list. The request keeps those
    /// alive one by one too, to be shown.
    fn report_call(&mut self, call: Operation, operands: &[Operand]) {
        let level = self.cursor.path.last().filter(|_| matches!(call, Operation::Call(Some(_))));
        let parts = level.iter().flat_map(|level| &level.done).map(|&(_, operand)| operand);
        self.notify_above(
            Request::Reducing,
            &Vec::from_iter(operands.iter().copied().chain(parts)),
        );
    }

    /// As `notify`, for operands whose registers may have been freed already.
    fn notify_above(&mut self, request: Request, operands: &[Operand]) {
        let above = |operand: &Operand| match *operand {
            Operand::Register(register) => register + 1,
            Operand::Constant(_) => 0,
        };
        let next = self.code.next;
        self.code.next = operands.iter().map(above).fold(next, Register::max);
        self.notify(request, operands);
        self.code.next = next;
    }

    /// The place of an instruction of traced code that is about to be emitted.
    pub(super) fn traced_place(&mut self, operation: Operation, operands: &[Operand]) -> Place {
        if matches!(operation, Operation::Call(_)) && self.is_traced() {
            self.report_call(operation, operands);
        }
        let Cursor { entry, path, is_last } = &self.cursor;
        let size = path.iter().map(|level| 1 + level.done.len()).take(LARGEST_FOCUS).sum::<usize>();
        if !can_stop_at(operation) || size + self.variables.len() >= LARGEST_FOCUS {
            return self.numbered_place();
        }
        let variables = self.variables.iter().map(|(variable, &at)| (variable.clone(), at));
        let focus = Focus {
            site: self.site,
            entry: entry.clone(),
            path: path.clone(),
            variables: variables.collect(),
            is_last: *is_last,
        };
        let program = &mut *self.lookup.linker.program;
        let place = Place(program.places.len() as u32);
        program.places.push(self.place);
        program.focuses.insert(place, focus);
        place
    }

    /// Says that the body has yet to begin, and which of its operands it is about to force.
    pub(super) fn trace_entry(
        &mut self,
        clause: usize,
        operands: &[Operand],
        awaited: Option<usize>,
    ) {
        if self.rules().traced {
            self.cursor.entry = Some(Entry { clause, operands: operands.to_vec(), awaited });
        }
    }

    pub(super) fn trace_delay(&mut self, thunk: Operand) -> Operand {
        if self.rules().traced {
            self.notify(Request::Delayed, &[thunk]);
        }
        thunk
    }

    pub(super) fn trace_call(&mut self, clause: usize, operands: &[Operand]) {
        if self.is_traced() {
            self.trace_entry(clause, operands, None);
            let procedure = [number(self.site.index()), number(clause), Entry::PROCEDURE];
            self.notify(Request::Called, &[&procedure, operands].concat());
        }
        self.cursor.entry = None;
    }

    /// Emits the body of a thunk with no tail call, so that a trace can show the thunk's own update.
    pub(super) fn traced_thunk(&mut self, itself: Operand, expression: &Expression) {
        let mut operands = vec![number(self.site.index()), itself];
        operands.extend(self.captured(self.site));
        self.notify(Request::Entered, &operands);
        let value = self.expression(expression, Goal::Force);
        self.notify(Request::Finished, &[itself, value]);
        self.run(Operation::Return, &[value]);
    }

    /// Takes no fast path, and keeps the operands so that they can be shown beside the result.
    pub(super) fn traced_primitive(
        &mut self,
        primitive: &'static Primitive,
        call: &Expression,
        operands: &[Expression],
    ) -> Operand {
        let values = self.forced(operands);
        self.report_reduction();
        let site = self.lookup.linker.data_site(call, &self.origin);
        let call =
            PrimitiveCall { primitive, fast_path: None, site, if_false: None, fallback: None };
        let result = self.compute(Operation::Primitive(call), &values);
        let name = self.name_of(primitive);
        self.notify(Request::Applied, &[&[name, result], &values[..]].concat());
        result
    }

    /// As `traced_primitive`, for operands that are in a list.
    pub(super) fn traced_spread(&mut self, primitive: &Primitive, apply: Operation, list: Operand) {
        if let Some(entry) = &self.cursor.entry {
            let operands = [&[UNSPECIFIED], &entry.operands[..]].concat();
            self.notify(Request::Reducing, &operands);
        }
        let (name, result) = (self.name_of(primitive), self.compute(apply, &[list]));
        self.notify(Request::Spread, &[name, result, list]);
        self.run(Operation::Return, &[result]);
    }

    fn name_of(&mut self, primitive: &Primitive) -> Operand {
        Operand::Constant(Value::symbol(self.linker().heap().symbols.intern(primitive.name)))
    }
}

/// Whether a view may find a frame at `operation`: waiting, or failed for want of a variable's value.
fn can_stop_at(operation: Operation) -> bool {
    use Operation::{Call, Control, Filled, Force, LoadBound, UnboxBound};
    matches!(operation, Call(_) | Control(_) | Force | LoadBound(_) | Filled(_) | UnboxBound(_))
}

/// Whether `form` binds its operands and then goes on to `body`.
fn binds_for(form: &Form, body: &Expression) -> bool {
    let is_body = |each: &Expression| Expression::ptr_eq(each, body);
    match form {
        Form::Let(_, own) => is_body(own),
        Form::Call(operator, _) => matches!(&operator.form, Form::Lambda(lambda)
            if lambda.clauses.iter().any(|clause| is_body(&clause.body))),
        _ => false,
    }
}
