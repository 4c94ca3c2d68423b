//! Constant folding: primitives, tests and reads whose operands are virtual or known.

use super::path::{Flow, Path};
use super::specialise::RestartReason;
use super::state::{Fact, Held, NOTHING, State};
use crate::code::profile::Seen;
use crate::code::{FastPath, Label, Operation, PrimitiveCall};
use crate::heap::{Kind, Value};

fn truth(truth: bool) -> Held {
    Held::Constant(Value::boolean(truth))
}

impl Path<'_, '_> {
    /// A captured variable, or the content of a box.
    pub(super) fn field(&mut self, whole: Held, index: u32) -> Result<Held, RestartReason> {
        if let Some(node) = self.state.node(whole) {
            self.shared.savings += 1;
            return Ok(node.fields[index as usize]);
        }
        match self.known_field(whole, index)? {
            Some(field) => Ok(field),
            None => self.write(Operation::Field(index), &[whole], Some(Fact::default())),
        }
    }

    /// Whether `held` is sure not to be a placeholder that is still empty.
    pub(super) fn is_filled(&self, held: Held) -> bool {
        self.fact(held).is_value
            || self.state.node(held).is_some_and(|node| node.kind != Kind::Placeholder)
    }

    pub(super) fn set_field(
        &mut self,
        operation: Operation,
        index: u32,
        operands: &[Held],
    ) -> Flow {
        match operands[0] {
            Held::Node(node) => {
                let mut fields = self.state.nodes[node].fields.to_vec();
                fields[index as usize] = operands[1];
                self.set_fields(node, &fields);
            }
            _ => _ = self.write(operation, operands, None)?,
        }
        self.finish(NOTHING)
    }

    /// What a virtual box holds, once that is sure not to be the marker of an unassigned variable.
    ///
    /// A variable of the optimised code may be that marker, as where only one of two joining paths
    /// has done a `set!`. It is checked, and baseline code reports the error.
    pub(super) fn bound_content(&mut self, place: Held) -> Result<Option<Held>, RestartReason> {
        let Some(node) = self.state.node(place) else { return Ok(None) };
        let (content, unassigned) = (self.state.resolve(node.fields[0]), Value::UNBOUND);
        if let Held::Variable(_) = content {
            let operands = [content, Held::Constant(unassigned)];
            self.write_or_deoptimise(Operation::JumpIfSame(0), &operands, None)?;
        }
        Ok((content != Held::Constant(unassigned)).then_some(content))
    }

    /// Whether two values are the same word, if that can be told.
    fn are_same(&self, one: Held, other: Held) -> Option<bool> {
        let pair = [one, other].map(|held| self.state.resolve(held));
        let [first, second] = pair.map(|held| self.fact(held));
        let is_node = |fact: Fact| fact.is_pair || fact.procedure.is_some();
        let is_immediate = |fact: Fact| fact.known.is_some_and(|value| !value.is_pointer());
        match pair {
            _ if pair[0] == pair[1] => Some(true),
            [Held::Node(_), _] | [_, Held::Node(_)] => Some(false),
            _ if !first.is_value || !second.is_value => None,
            _ if let Some((one, other)) = first.known.zip(second.known) => Some(one == other),
            _ if is_node(first) && is_immediate(second) => Some(false),
            _ => None,
        }
    }

    pub(super) fn jump_if_same(&mut self, operands: &[Held], label: Label) -> Flow {
        match self.are_same(operands[0], operands[1]) {
            Some(true) => self.go_to(label),
            Some(false) => self.finish(NOTHING),
            None => self.keep(operands, Fact::VALUE),
        }
    }

    pub(super) fn primitive(&mut self, call: PrimitiveCall, operands: &[Held]) -> Flow {
        let Some(fast_path) = call.fast_path else {
            self.refuse_ahead()?;
            return self.keep(operands, Fact::default());
        };
        let half = match fast_path {
            FastPath::Half(index) if self.fact(operands[0]).is_pair => {
                self.known_field(operands[0], index)?
            }
            _ => None,
        };
        if let Some(result) = half.or_else(|| self.fold(fast_path, operands)) {
            return match call.if_false {
                Some(label) if result == truth(false) => self.go_to(label),
                _ => self.finish(result),
            };
        }
        let fact = Fact { is_value: !fast_path.selects(), ..Fact::default() };
        let is_pair = matches!(fast_path, FastPath::Half(_) | FastPath::SetHalf(_))
            || (fast_path == FastPath::IsPair && call.if_false.is_some());
        let learn = |state: &mut State, _| {
            if let (Held::Variable(variable), true) = (state.resolve(operands[0]), is_pair) {
                state.facts[variable as usize].is_pair = true;
            }
        };
        if !self.is_ahead() || call.fallback.is_some() || fast_path.is_total() {
            return self.keep_as(Operation::Primitive(call), operands, fact, learn);
        }
        self.primitive_ahead(call, operands, fact)
    }

    /// See "Note: speculations in line".
    fn primitive_ahead(&mut self, call: PrimitiveCall, operands: &[Held], fact: Fact) -> Flow {
        if self.state.step().profile().seen.get() & Seen::OTHER != 0 {
            self.refuse_ahead()?;
        }
        let tried =
            Operation::Primitive(PrimitiveCall { if_false: None, fallback: Some(0), ..call });
        let result = self.write_or_deoptimise(tried, operands, Some(fact))?;
        match call.if_false {
            Some(label) => {
                self.keep_as(Operation::JumpIfSame(label), &[result, truth(false)], fact, |_, _| {})
            }
            None => self.finish(result),
        }
    }

    /// The result of `fast_path`, if it is known. The result of a test is then always a constant.
    fn fold(&mut self, fast_path: FastPath, operands: &[Held]) -> Option<Held> {
        let first = operands[0];
        let facts: [Fact; FastPath::MAX_OPERANDS] =
            std::array::from_fn(|at| operands.get(at).map_or(Fact::VALUE, |&each| self.fact(each)));
        let is_constant = |held: &Held| matches!(held, Held::Constant(_));
        let are_known = operands.iter().all(is_constant)
            || (fast_path.is_total()
                && facts[..operands.len()]
                    .iter()
                    .all(|fact| fact.is_value && fact.known.is_some()));
        if are_known {
            let known = |index: usize| facts[index].known.unwrap_or(Value::UNSPECIFIED);
            return fast_path.apply(self.shared.heap, known).map(Held::Constant);
        }
        let kind = match facts[0] {
            _ if let Some(node) = self.state.node(first) => Some(node.kind),
            Fact { is_pair: true, .. } => Some(Kind::Pair),
            Fact { procedure, .. } => procedure.map(|_| Kind::Closure),
        };
        let is = |wanted: Kind| kind.map(|kind| truth(kind == wanted));
        match fast_path {
            FastPath::Is(constant) => self.are_same(first, Held::Constant(constant)).map(truth),
            FastPath::Same => self.are_same(first, operands[1]).map(truth),
            FastPath::Equivalent if kind.is_some() => self.are_same(first, operands[1]).map(truth),
            FastPath::IsPair => is(Kind::Pair),
            FastPath::IsProcedure => is(Kind::Closure),
            FastPath::IsKind(wanted) => is(wanted),
            FastPath::IsSymbol | FastPath::IsNumber | FastPath::IsInteger => {
                kind.map(|_| truth(false))
            }
            FastPath::IsRecord if kind != Some(Kind::Record) => is(Kind::Record),
            FastPath::Settle => self.settle(first, operands[1]).then(|| truth(true)),
            _ => self.fold_on_node(fast_path, operands),
        }
    }

    fn fold_on_node(&mut self, fast_path: FastPath, operands: &[Held]) -> Option<Held> {
        let node = self.state.node(operands[0])?;
        let part = match (fast_path, node.kind) {
            (FastPath::Half(index), Kind::Pair) | (FastPath::Promise(index), Kind::Promise) => {
                Some(node.fields[index as usize])
            }
            (FastPath::Landmark, _) => {
                (!self.state.is_on_cycle(operands[0])).then_some(truth(false))
            }
            (FastPath::IsRecord, Kind::Record) => {
                self.are_same(node.fields[0], operands[1]).map(truth)
            }
            (FastPath::RecordRef, Kind::Record)
                if self.are_same(node.fields[0], operands[1]) == Some(true) =>
            {
                let index = self.fact(operands[2]).known.and_then(Value::as_fixnum);
                index.and_then(|index| node.fields.get(usize::try_from(index).ok()? + 1).copied())
            }
            _ => None,
        };
        self.shared.savings += usize::from(part.is_some());
        part
    }
}
