//! Applying procedures: choosing a clause, building a rest list and entering a body.

use super::{Event, Machine, Next};
use crate::code::body::{Body, Step};
use crate::code::frame::Window;
use crate::code::profile::Seen;
use crate::code::program::Clause;
use crate::code::{Label, Passing, Position};
use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::Value;

impl Machine {
    /// The running frame holds the closure and the operands.
    #[inline(always)]
    pub(super) fn enter(&mut self, baseline: &'static Body) -> Next {
        let address = baseline.clause.native.get();
        if address != 0 {
            return Next::Native(address);
        }
        let body = baseline.clause.optimised.get().unwrap_or(baseline);
        if body.profile.heat.increase() { Next::Entered(body) } else { Next::Run(&body.steps[0]) }
    }

    /// The running frame has just been given the result of `step`.
    #[inline(always)]
    pub(super) fn carry_on(&mut self, step: &'static Step) -> Next {
        match step.profile().resume.get() {
            0 if step.profile().heat.increase() => Next::Returned(step),
            // SAFETY: a step that waits is no tail call, so the next is among its successors.
            0 => Next::Run(unsafe { step.successor(step.index + 1) }),
            address => Next::Native(address),
        }
    }

    #[inline(always)]
    pub(super) fn interpret_call(&mut self, window: Window) -> Next {
        let step = window.step();
        self.gather(window);
        let clause = match step.callee.map_or_else(|| self.choose_clause(), Ok) {
            Ok(clause) => clause,
            Err(fault) => return self.fail_at(step, fault),
        };
        let Some(body) = clause.body.get() else {
            self.stack.save_before(step);
            return self.stop(Event::Compile(clause.site, clause.index));
        };
        if step.callee.is_none() {
            self.note_target(window, clause);
        }
        self.stack.wait_unless_tail(step);
        self.stack.set_registers(&self.operands);
        self.enter(body)
    }

    pub(super) fn recur(&mut self, label: Label, window: Window) -> Next {
        self.gather(window);
        self.operands.insert(0, Value::UNSPECIFIED);
        self.stack.wait(window.step());
        self.stack.set_registers(&self.operands);
        Next::Run(window.step().at(label))
    }

    #[inline]
    fn note_target(&self, window: Window, clause: &'static Clause) {
        let step = window.step();
        if !window.operand(0).is_procedure() {
            return self.note(step, Seen::OTHER);
        }
        let mut targets = step.profile().targets.get();
        let is_place = |each: &Option<&Clause>| each.is_none_or(|each| std::ptr::eq(each, clause));
        let place = targets.iter_mut().find(|each| is_place(each));
        let former = place.map(|place| place.replace(clause));
        step.profile().targets.set(targets);
        // Native code cannot enter a clause with a rest list through the callee's `Entry`.
        match former {
            Some(None) if clause.signature.rest.is_some() => self.program.recompile(step.body()),
            None if clause.signature.rest.is_some() => self.note(step, Seen::OTHER),
            _ => {}
        }
    }

    pub(crate) fn apply_top_frame(&mut self, slots: usize) -> Next {
        self.operands.clear();
        self.operands.extend((1..=slots).rev().map(|depth| self.stack.peek(depth)));
        let clause = match self.choose_clause() {
            Ok(clause) => clause,
            Err(fault) => return self.stop(Event::Fault(fault)),
        };
        let Some(body) = clause.body.get() else {
            return self.stop(Event::Compile(clause.site, clause.index));
        };
        self.stack.pop(slots);
        self.stack.set_registers(&self.operands);
        self.enter(body)
    }

    #[inline]
    pub(crate) fn gather(&mut self, window: Window) {
        self.operands.clear();
        window.operands().for_each(|operand| self.operands.push(operand));
    }

    /// The clause for the procedure and operands in `operands`, which become its parameters.
    #[inline]
    pub(crate) fn choose_clause(&mut self) -> Outcome<&'static Clause> {
        if !self.operands[0].is_procedure() {
            self.apply_other()?;
        }
        let count = self.operands.len() - 1;
        let clauses = self.clauses_of(self.operands[0]);
        let Some(clause) = clauses.iter().find(|clause| clause.signature.accepts(count)) else {
            return Err(self.wrong_count(clauses, count));
        };
        if clause.signature.rest.is_some() {
            let first = 1 + clause.signature.required.len();
            self.context.heap.site = clause.site;
            self.context.fuel -= count as i64 / 16;
            let rest = self.context.heap.make_list(&self.operands[first..]);
            self.operands.truncate(first);
            self.operands.push(rest);
        }
        Ok(clause)
    }

    #[cold]
    fn apply_other(&mut self) -> Outcome<()> {
        match (self.apply_pair, &self.operands[..]) {
            (Some(procedure), [pair, _]) if pair.is_pair() => self.operands.insert(0, procedure),
            _ => {
                return Err(Fault::new(
                    FaultKind::NotAProcedure,
                    "not a procedure:",
                    &self.operands[..1],
                ));
            }
        }
        Ok(())
    }

    #[inline]
    fn clauses_of(&self, procedure: Value) -> &'static [Clause] {
        let site = self.context.heap.site_of(procedure).filter(|_| procedure.is_procedure());
        site.map_or(&[], |site| self.program.clauses(site))
    }

    #[inline]
    pub(crate) fn is_forced_first(&self, procedure: Value, position: Position) -> bool {
        let site = self.context.heap.site_of(procedure).filter(|_| procedure.is_procedure());
        site.is_some_and(|site| self.program.is_forced_first(site, position))
    }

    /// How `procedure` takes operand `index` of `count`. False if the call is going to fail.
    pub(crate) fn passing(&self, procedure: Value, index: usize, count: usize) -> Value {
        let mut signatures = self.clauses_of(procedure).iter().map(|clause| &clause.signature);
        let signature = signatures.find(|signature| signature.accepts(count));
        signature.and_then(|each| each.passing(index)).map_or(Value::FALSE, Passing::value)
    }

    #[cold]
    fn wrong_count(&self, clauses: &[Clause], count: usize) -> Box<Fault> {
        let site = self.context.heap.site_of(self.operands[0]);
        let name = site.and_then(|site| self.context.procedure_names.get(&site));
        let arities = clauses.iter().map(|clause| &clause.signature);
        let arities = arities.map(|signature| (signature.required.len(), signature.rest.is_some()));
        Fault::new(
            site.map_or(FaultKind::Error, FaultKind::OperandCount),
            wrong_count_message(name.map(|name| &**name), arities, count),
            &[],
        )
    }

    /// Calls `procedure` above whatever frames have just been pushed.
    pub(crate) fn apply(&mut self, procedure: Value, operands: &[Value]) -> Next {
        self.call(procedure, operands);
        Next::RESUME
    }
}

/// Reads as "2", "1 or 3" or "at least 1".
fn accepted_counts(arities: impl Iterator<Item = (usize, bool)> + Clone) -> String {
    let open = arities.clone().filter(|&(_, has_rest)| has_rest);
    let mut least = open.map(|(required, _)| required).min();
    let mut counts: Vec<usize> = arities.map(|(required, _)| required).collect();
    counts.sort_unstable();
    counts.dedup();
    while let (Some(from), Some(&last)) = (least, counts.last())
        && last + 1 >= from
    {
        least = Some(from.min(last));
        counts.pop();
    }
    let mut parts: Vec<String> = counts.iter().map(usize::to_string).collect();
    parts.extend(least.map(|least| format!("at least {least}")));
    if parts.is_empty() { "none at all".to_string() } else { parts.join(" or ") }
}

/// Each of `arities` is a clause's number of required operands, and whether it takes more.
pub fn wrong_count_message(
    name: Option<&str>,
    arities: impl Iterator<Item = (usize, bool)> + Clone,
    count: usize,
) -> String {
    let name = name.map_or("this procedure".to_string(), |name| format!("`{name}`"));
    format!("wrong number of arguments: {name} takes {}, got {count}", accepted_counts(arities))
}
