//! Calls of primitives and intrinsics, which are always emitted in line.

use reduce_runtime::code::{Control, FastPath, Label, Operand, Operation, Passing, PrimitiveCall};
use reduce_runtime::code::{Effects, Primitive, Register, Stores};
use reduce_runtime::context::Dynamic;
use reduce_runtime::primitives::in_racket;
use reduce_runtime::{Kind, Value};

use super::expression::UNSPECIFIED;
use super::{Goal, Lowering};
use crate::core::{Expression, Form, Global, Name};
use crate::program::{BuiltIn, Dialect, Hazard, PAIR_PROCEDURES, Request};

impl Lowering<'_> {
    pub(super) fn built_in(
        &mut self,
        built_in: BuiltIn,
        call: &Expression,
        operands: &[Expression],
        goal: Goal,
    ) -> Operand {
        let mark = self.code.next;
        let truth = |truth| Operand::Constant(Value::boolean(truth));
        let result = match built_in {
            BuiltIn::Primitive(primitive) => {
                let is_racket = self.program().files.follows_racket(call.span);
                let primitive = if is_racket { in_racket(primitive) } else { primitive };
                return self.primitive(primitive, call, operands, goal);
            }
            BuiltIn::Cons | BuiltIn::List | BuiltIn::MakeRecord => {
                self.construct(built_in, call, operands)
            }
            BuiltIn::Force => {
                let value = self.expression(&operands[0], Goal::Evaluate);
                if goal == Goal::Tail && !self.rules().traced {
                    return self.transfer(Operation::Force, &[value], mark, goal);
                }
                self.force_any(value)
            }
            BuiltIn::HasThunks => truth(self.program().has_thunks()),
            BuiltIn::HasLazyPairs => truth(self.rules().lazy_pairs),
            BuiltIn::HasOwnPairs => truth(self.program().has_own_pairs()),
            BuiltIn::Mutates => truth(self.lookup.future.can_mutate(named_store(&operands[0]))),
            BuiltIn::CanMakeCycles => truth(self.lookup.future.can_make_cycles()),
            BuiltIn::AllowsAhead => truth(self.rules().allows_ahead()),
            BuiltIn::CanRebind => truth(self.lookup.future.can_rebind()),
            BuiltIn::Dynamic(control) => {
                let list = match self.linker().constant(&operands[0]).0.as_fixnum() {
                    Some(0) => Dynamic::Handlers,
                    Some(1) => Dynamic::Parameters,
                    _ => Dynamic::Winders,
                };
                return self.control(control(list), &operands[1..], goal);
            }
            BuiltIn::Control(control, _) => return self.control(control, operands, goal),
        };
        self.deliver(result, goal)
    }

    pub(super) fn forced(&mut self, operands: &[Expression]) -> Vec<Operand> {
        operands.iter().map(|operand| self.expression(operand, Goal::Force)).collect()
    }

    fn control(&mut self, control: Control, operands: &[Expression], goal: Goal) -> Operand {
        let mark = self.code.next;
        let values = self.forced(operands);
        self.fence_control(control);
        self.transfer(Operation::Control(control), &values, mark, goal)
    }

    /// Continuations and handlers get no fence, since a speculation may use those that it made
    /// itself. The runtime checks that, in `speculate/escape.rs`.
    fn fence_control(&mut self, control: Control) {
        let request = if let Control::Request(number) = control {
            Some(Request::numbered(number))
        } else {
            None
        };
        match (control, request) {
            (Control::Extend(Dynamic::Handlers) | Control::Replace(Dynamic::Handlers), _) => {}
            (_, Some(Request::IsProgramPair | Request::ProgramGlobal)) => {
                for global in PAIR_PROCEDURES.map(Global::of_program) {
                    if !self.lookup.is_final(&global) {
                        self.fence(Hazard::ReadsGlobal(global));
                    }
                }
            }
            (Control::Extend(_) | Control::Replace(_) | Control::Request(_), _) => {
                self.fence(Hazard::Calls(self.origin.owner.clone().unwrap_or_default()))
            }
            _ => {}
        }
    }

    fn construct(
        &mut self,
        built_in: BuiltIn,
        call: &Expression,
        operands: &[Expression],
    ) -> Operand {
        let mark = self.code.next;
        let is_record = matches!(built_in, BuiltIn::MakeRecord);
        let mut fields = self.forced(&operands[..usize::from(is_record)]);
        for operand in &operands[fields.len()..] {
            let passing = self.passing_to_constructor(call, operand);
            fields.push(self.operand(operand, passing));
        }
        if matches!(built_in, BuiltIn::List) {
            return self.list(call, &fields);
        }
        self.code.next = mark;
        self.allocate(if is_record { Kind::Record } else { Kind::Pair }, call, &fields)
    }

    /// Under `--strategy name`, `(cons a b)` passes by name too (SICP exercise 4.29). That holds only
    /// where the call says `cons` or `list`. After `(define pair cons)`, a call of `pair` must behave
    /// the same whether or not the compiler can tell what `pair` is.
    fn passing_to_constructor(&self, call: &Expression, operand: &Expression) -> Passing {
        let is_named = matches!(&call.form, Form::Call(operator, _)
            if matches!(&operator.form, Form::Global(global) if matches!(&*global.name, "cons" | "list")));
        let rules = self.rules();
        let is_bare = matches!(operand.form, Form::Local(_) | Form::Global(_));
        let is_by_name =
            rules.lazy_pairs && rules.strategy == Passing::Name && self.is_in_program();
        if is_by_name && is_named && !is_bare {
            Passing::Name
        } else {
            rules.passing(None, Dialect::Library)
        }
    }

    fn primitive(
        &mut self,
        primitive: &'static Primitive,
        call: &Expression,
        operands: &[Expression],
        goal: Goal,
    ) -> Operand {
        if self.traces_primitives() && !primitive.name.starts_with('%') {
            let result = self.traced_primitive(primitive, call, operands);
            return self.deliver(result, goal);
        }
        if let (Goal::Test(if_false), Some(FastPath::Is(Value::FALSE))) =
            (goal, primitive.fast_path(operands.len()))
        {
            return self.negation(&operands[0], if_false);
        }
        let mark = self.code.next;
        let mut values = self.forced(operands);
        match self.is_private(call) {
            true => self.fence_effects(primitive, primitive.elsewhere, None),
            false => self.fence_primitive(primitive, &values),
        }
        if let Some(kind) = primitive.allocates {
            self.code.next = mark;
            let node = self.allocate(kind, call, &values);
            return self.deliver(node, goal);
        }
        let site = self.lookup.linker.data_site(call, &self.origin);
        let fallback = self.cheap.as_ref().map(|cheap| cheap.fallback);
        let describe = |count| {
            let fast_path = primitive.fast_path(count);
            PrimitiveCall {
                primitive,
                fast_path,
                site,
                if_false: None,
                fallback: fast_path.and(fallback),
            }
        };
        if values.len() > 2 && primitive.chains() {
            return self.chain(describe(2), &values, mark, goal);
        }
        if values.len() > 2 && primitive.folds() {
            values = self.fold_to_two(describe(2), values);
        }
        self.code.next = mark;
        let call = describe(values.len());
        if let (Goal::Test(label), Some(false)) = (goal, call.fast_path.map(FastPath::selects)) {
            self.run(
                Operation::Primitive(PrimitiveCall { if_false: Some(label), ..call }),
                &values,
            );
            return UNSPECIFIED;
        }
        let result = self.compute(Operation::Primitive(call), &values);
        self.deliver(result, goal)
    }

    /// Combines all but the last of `values` from the left, since only two operands have a fast path.
    fn fold_to_two(&mut self, binary: PrimitiveCall, mut values: Vec<Operand>) -> Vec<Operand> {
        let (last, mark) = (values.pop(), self.code.next);
        let others = values.into_iter().reduce(|left, right| {
            self.code.next = mark;
            self.compute(Operation::Primitive(binary), &[left, right])
        });
        others.into_iter().chain(last).collect()
    }

    /// Compares each of `values` with the next. The registers from `mark` up hold them.
    fn chain(
        &mut self,
        binary: PrimitiveCall,
        values: &[Operand],
        mark: Register,
        goal: Goal,
    ) -> Operand {
        if let Goal::Test(if_false) = goal {
            self.test_chain(binary, values, if_false);
            return UNSPECIFIED;
        }
        let (if_false, end) = (self.code.label(), self.code.label());
        self.test_chain(binary, values, if_false);
        let result = self.move_to(mark, Operand::Constant(Value::TRUE));
        self.run(Operation::Jump(end), &[]);
        self.code.bind(if_false);
        self.move_to(mark, Operand::Constant(Value::FALSE));
        self.code.bind(end);
        self.deliver(result, goal)
    }

    /// After a comparison has failed the rest are still made, since `(< 2 1 'a)` is an error.
    fn test_chain(&mut self, binary: PrimitiveCall, values: &[Operand], if_false: Label) {
        let mut failures = Vec::from_iter(values[2..].iter().map(|_| self.code.label()));
        failures.push(if_false);
        for (pair, &label) in values.windows(2).zip(&failures) {
            self.run(Operation::Primitive(PrimitiveCall { if_false: Some(label), ..binary }), pair);
        }
        let holds = self.code.label();
        self.run(Operation::Jump(holds), &[]);
        for (pair, &label) in values[1..].windows(2).zip(&failures) {
            self.code.bind(label);
            self.compute(Operation::Primitive(binary), pair);
            self.code.next -= 1;
        }
        self.run(Operation::Jump(if_false), &[]);
        self.code.bind(holds);
    }

    fn negation(&mut self, operand: &Expression, if_false: Label) -> Operand {
        let holds = self.code.label();
        self.expression(operand, Goal::Test(holds));
        self.run(Operation::Jump(if_false), &[]);
        self.code.bind(holds);
        UNSPECIFIED
    }

    /// Emits the fences that the effects of `primitive` call for.
    pub(super) fn fence_primitive(&mut self, primitive: &Primitive, operands: &[Operand]) {
        let subject = operands.get(primitive.subject.operand).copied();
        self.fence_effects(primitive, primitive.subject.effects, subject);
        self.fence_effects(primitive, primitive.elsewhere, None);
    }

    /// An explanation of a fence names a hidden primitive by the library procedure that calls it.
    fn fence_effects(&mut self, primitive: &Primitive, effects: Effects, subject: Option<Operand>) {
        let owner = self.origin.owner.clone().filter(|_| primitive.name.starts_with('%'));
        let name = || -> Name { owner.unwrap_or_else(|| primitive.name.into()) };
        let mutable = self.lookup.future.mutable(effects.reads);
        if effects.is_visible() {
            self.fence_subject(Hazard::Calls(name()), subject);
        } else if !mutable.is_empty() {
            self.fence_subject(Hazard::Reads(mutable, name()), subject);
        }
    }
}

fn named_store(quoted: &Expression) -> Stores {
    let Form::Constant(datum) = &quoted.form else { unreachable!("the library names a store") };
    let store = datum.name().and_then(|name| Stores::from_name(&name.to_uppercase()));
    store.expect("the library names a store")
}
