//! The start of a body: its parameters, what it captured, and its safepoint.

use std::ops::Range;
use std::rc::Rc;

use reduce_runtime::code::Primitive;
use reduce_runtime::code::{Control, Instruction, Operand, Operation, Passing, Place, Register};
use reduce_runtime::{Kind, Site};

use super::{Goal, Lowering, number};
use crate::analyse::{Receiver, forced_first};
use crate::core::{Clause, Expression, Form, Lambda};
use crate::program::{BuiltIn, Code, Hazard, Request, SiteInfo};

impl Lowering<'_> {
    pub(super) fn body(&mut self, info: &SiteInfo, clause: usize) {
        let itself = Operand::Register(self.code.fresh());
        let parameters = match &info.code {
            Code::Procedure(lambda) => self.parameters(lambda, clause, itself),
            _ => Vec::new(),
        };
        // The captured variables are loaded first. A thunk's fields are gone after the first
        // safepoint, and a closure that stayed live would keep variables that are dead.
        for (variable, index) in info.captures.iter().zip(0..) {
            let captured = self.compute(Operation::Field(index), &[itself]);
            self.name(variable, captured);
        }
        self.run(Operation::Tick, &[]);
        // Register 0 stays live only in a procedure, which can refer to itself by it.
        let first_needed = Register::from(!matches!(info.code, Code::Procedure(_)));
        let (after_tick, needed) = (self.code.len(), first_needed..self.code.next);
        match &info.code {
            Code::Procedure(lambda) => self.clause(&lambda.clauses[clause], clause, parameters),
            Code::Delayed(expression) if self.rules().traced => {
                self.traced_thunk(itself, expression)
            }
            Code::Delayed(expression) => _ = self.expression(expression, Goal::Tail),
            Code::TopLevel(form) => self.top_level(form),
            Code::None => unreachable!("only a site with clauses is compiled"),
        }
        self.mark_if_unsettled(after_tick, needed);
    }

    /// The registers in which a clause finds its operands, after the closure `itself`.
    fn parameters(&mut self, lambda: &Rc<Lambda>, clause: usize, itself: Operand) -> Vec<Operand> {
        let own_name = self.lookup.linker.program.usage.own_name(lambda).cloned();
        self.variables.extend(own_name.map(|variable| (variable, itself)));
        self.code.assume_evaluated(itself);
        lambda.clauses[clause].variables().map(|_| Operand::Register(self.code.fresh())).collect()
    }

    /// Puts a fence at `position` if the body embeds a global that will be defined again.
    ///
    /// A speculation may be aborted there and resumed after the new definition. The frame then moves
    /// to the newly compiled body, so the fence keeps alive all the registers that this may need.
    fn mark_if_unsettled(&mut self, position: usize, needed: Range<Register>) {
        let globals = std::mem::take(&mut self.lookup.unsettled);
        if !globals.is_empty()
            && self.program().runs_ahead()
            && let Some(obstacle) = self.lookup.obstacle(Hazard::Relies(globals))
        {
            let instruction = Instruction {
                operation: Operation::Unsettled(obstacle),
                destination: None,
                operands: needed.map(Operand::Register).collect(),
                place: Place::default(),
            };
            self.code.insert(position, instruction);
        }
    }

    /// How many leading operands the clause forces before anything can be seen, if its result is
    /// not forced and if it is. A caller that finds the procedure only at run time asks for this.
    pub(super) fn forced_prefixes(&mut self, info: &SiteInfo, clause: usize) -> [u8; 2] {
        let Code::Procedure(lambda) = &info.code else { return [0; 2] };
        if !self.asks_what_is_forced() {
            return [0; 2];
        }
        let rules = self.rules();
        let prefixes = [false, true].map(|is_forced| {
            let receiver = Receiver::of_clause(lambda, clause, is_forced);
            let first = forced_first(&mut self.lookup, &receiver, &|_| false);
            let is_strict = |&index: &usize| receiver.passing(index, &rules) == Passing::Value;
            let strict = (0..receiver.parameters.len()).filter(is_strict);
            let sturdy = first.iter().take_while(|each| !each.is_fragile);
            let order = strict.chain(sturdy.map(|each| each.index));
            order
                .zip(0..u8::MAX)
                .take_while(|&(index, expected)| index == usize::from(expected))
                .count() as u8
        });
        if self.lookup.unsettled.is_empty() { prefixes } else { [0; 2] }
    }

    fn clause(&mut self, clause: &Clause, index: usize, mut operands: Vec<Operand>) {
        // A caller that did not know this procedure may have delayed a strict operand.
        let dialect = self.origin.dialect;
        for (position, parameter) in clause.parameters.iter().enumerate() {
            if self.rules().passing(parameter.declaration, dialect) == Passing::Value {
                self.trace_entry(index, &operands, Some(position));
                operands[position] = self.force(operands[position]);
            }
        }
        self.trace_entry(index, &operands, Some(clause.parameters.len()));
        if let (Some(_), Some(rest)) = (&clause.rest, operands.last_mut()) {
            let primitive = self.wrapped_primitive();
            let program = &*self.lookup.linker.program;
            let is_strict =
                primitive.is_some() || program.rules.passing(None, dialect) == Passing::Value;
            if is_strict && program.has_thunks() {
                let procedure = Operand::Constant(self.linker().built_in("%forced-elements"));
                *rest = self.compute(Operation::Call(None), &[procedure, *rest]);
            }
            self.code.assume_evaluated(*rest);
            if let Some(primitive) = primitive {
                self.trace_entry(index, &operands, None);
                return self.spread(primitive, &operands);
            }
        }
        self.trace_call(index, &operands);
        for (variable, operand) in clause.variables().zip(operands) {
            self.bind(variable, operand, &clause.body);
        }
        self.expression(&clause.body, Goal::Tail);
    }

    fn wrapped_primitive(&self) -> Option<&'static Primitive> {
        match self.program().built_in_at(self.site) {
            Some(BuiltIn::Primitive(primitive)) => Some(primitive),
            _ => None,
        }
    }

    /// Applies `primitive` to `operands`, of which the last is a list of more.
    fn spread(&mut self, primitive: &'static Primitive, operands: &[Operand]) {
        let list = operands.iter().rev().copied().reduce(|rest, first| {
            self.compute(Operation::Allocate(Kind::Pair, Site::NONE), &[first, rest])
        });
        self.fence_primitive(primitive, &[]);
        let apply = Operation::Control(Control::ApplyPrimitive(primitive));
        match list.filter(|_| self.traces_primitives() && !primitive.name.starts_with('%')) {
            Some(list) => self.traced_spread(primitive, apply, list),
            None => self.run(apply, list.as_slice()),
        }
    }

    fn top_level(&mut self, form: &Expression) {
        // Nothing can be defined between the compiling of a form and its start.
        self.code.assume_valid();
        if let Form::Define(global, initialiser) = &form.form {
            let value = self.expression(initialiser, Goal::Evaluate);
            let site = number(self.site.index());
            // The request gets a place of its own, by which a waiting frame shows what it will define.
            let program = &mut *self.lookup.linker.program;
            let place = Place(program.places.len() as u32);
            program.places.push(self.place);
            program.definitions.insert(place, global.clone());
            let request = Operation::Control(Request::Define.control());
            self.code.push(request, None, &[site, value], place);
        } else {
            let value = self.expression(form, Goal::Force);
            self.run(Operation::Return, &[value]);
        }
    }
}
