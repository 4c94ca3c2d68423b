//! Delaying and forcing virtual thunks.

use super::path::{Flow, Path};
use super::specialise::RestartReason;
use super::state::{Activity, AllocationContext, Fact, Frame, Held, NOTHING, State};
use crate::code::body::Body;
use crate::code::optimised::Reason;
use crate::code::profile::Met;
use crate::code::program::{Container, Selection};
use crate::code::{Label, Operand, Operation};
use crate::heap::{Kind, Site};
use crate::jit::tuning::optimiser::MAX_NESTING;

impl Path<'_, '_> {
    /// Emits `operation`, which has one label, so that a jump to that label deoptimises.
    pub(super) fn write_or_deoptimise(
        &mut self,
        operation: Operation,
        operands: &[Held],
        result: Option<Fact>,
    ) -> Result<Held, RestartReason> {
        let operands = self.materialise_all(operands)?;
        let mut statement = self.statement(operation, operands);
        statement.branches.push(self.deoptimising(Reason::FailedCheck));
        Ok(self.add_with(statement, result))
    }

    pub(super) fn delay(&mut self, kind: Kind, site: Site, mut fields: Vec<Held>) -> Flow {
        self.shared.consulted.insert(site);
        self.drop_other_halves(site, &mut fields);
        let (context, thunk) = (self.context(), self.allocate(kind, site, &fields)?);
        self.speculate(thunk, site, context)
    }

    /// A thunk that reads only one half of a virtual pair gets a pair with that half alone. In a list
    /// of lists, a pending `(flatten (cdr rows))` would otherwise hold the row that is being walked,
    /// and the cells of that row could not stay virtual.
    fn drop_other_halves(&mut self, site: Site, fields: &mut [Held]) {
        for (field, half) in fields.iter_mut().zip(&self.shared.program.sites[site.index()].halves)
        {
            let part = half.and_then(|half| Some((half.field, self.select(*field, &half)?)));
            let (Some(pair), Some((index, part))) = (self.state.node(*field), part) else {
                continue;
            };
            let (halves, site) = (self.shared.arena.alloc([NOTHING; 2]), pair.site);
            halves[index as usize] = part;
            let context = self.context();
            *field = self.state.add_node(Kind::Pair, site, halves, context);
        }
    }

    pub(super) fn thunk_body(&self, site: Site) -> Option<&'static Body> {
        self.shared.program.clauses(site)[0].body.get()
    }

    /// The present step is a `Force`, or a `Return` whose result will be forced.
    pub(super) fn force(&mut self, operand: Held) -> Flow {
        let step = self.state.step();
        let is_tail = step.instruction.destination.is_none();
        let is_last = is_tail && self.state.frames.len() == 1;
        if let Some(node) = self.state.node(operand).filter(|node| node.kind <= Kind::Blackhole) {
            let Some(body) =
                node.kind.is_application().then(|| self.thunk_body(node.site)).flatten()
            else {
                return Ok(Some(self.deoptimise(Reason::FailedCheck)));
            };
            // A tail force is inlined only if the caller's update can be reused. Otherwise each thunk
            // of a chain would add a frame to the stack.
            let has_update = self.state.is_forced && !self.state.is_on_cycle(operand);
            if (!is_last || has_update) && !self.is_tower(operand) && self.has_room_for(body) {
                return self.reduce(operand, body, is_tail);
            }
        }
        let value = match self.fact(operand).is_value {
            true => operand,
            false if is_last => return self.transfer(step.instruction.operation, &[operand]),
            false => self.force_materialised(operand)?,
        };
        if is_tail { self.finish_tail(value) } else { self.finish(value) }
    }

    /// Whether `MAX_NESTING` thunks like this one are already under evaluation, as in the nested
    /// filters of a sieve. Each further level would multiply the versions.
    fn is_tower(&self, thunk: Held) -> bool {
        let procedures = self.shared.outline(&self.state, &[thunk]).procedures;
        self.state
            .node(thunk)
            .is_some_and(|node| self.state.nesting(node.site, procedures) >= MAX_NESTING)
    }

    pub(super) fn reduce(&mut self, thunk: Held, body: &'static Body, is_tail: bool) -> Flow {
        self.enter_thunk(thunk, body, is_tail)?;
        self.begin_body(is_tail)
    }

    /// Enters the virtual `thunk`. As in the reducer, a tail force reuses the update that is waiting.
    pub(super) fn enter_thunk(
        &mut self,
        thunk: Held,
        body: &'static Body,
        is_tail: bool,
    ) -> Result<(), RestartReason> {
        let Held::Node(index) = thunk else { unreachable!("only a virtual thunk is reduced") };
        let (site, outline) = (body.clause.site, self.shared.outline(&self.state, &[thunk]));
        let has_update = is_tail && self.is_result_forced();
        self.state.frames.truncate(self.state.frames.len() - usize::from(is_tail));
        let waiting = self.state.frames.last().and_then(|frame| match frame.activity {
            Activity::Update { thunk, .. } => Some(thunk),
            _ => None,
        });
        if !has_update {
            self.shared.push(
                &mut self.state,
                Activity::Update { thunk, site, procedures: outline.procedures },
            );
        }
        self.enter(body, &[thunk], outline, false)?;
        let node = &mut self.state.nodes[index];
        (node.kind, node.fields, node.successor) = (Kind::Blackhole, &[], waiting);
        Ok(())
    }

    /// Forces a thunk that is not inlined. A speculation cannot wait for it, and if frames can repeat,
    /// waiting would materialise every virtual node. So in a speculation, or where frames can repeat
    /// and the profile never saw a pending thunk, this assumes a value and deoptimises if that is
    /// wrong.
    fn force_materialised(&mut self, operand: Held) -> Result<Held, RestartReason> {
        let step = self.state.step();
        let was_ready = matches!(step.instruction.operation, Operation::Force)
            && step.profile().seen.get() & Met::PENDING == 0;
        if let Some(node) = self.state.node(operand) {
            // A thunk taken over by on-stack replacement is met only once. Blame that thunk, so that
            // later turns of the loop can still speculate.
            if matches!(node.context, AllocationContext::Running(_)) && self.is_ahead() {
                return Err(RestartReason::Materialised(node.context));
            }
            self.refuse_ahead()?;
        } else if self.is_ahead() || (was_ready && self.shared.assumptions.frames_can_repeat) {
            let value = self.write_or_deoptimise(
                Operation::Peek(0),
                &[operand],
                Some(self.forced_fact(operand)),
            )?;
            self.state.note_forced(operand, value);
            return Ok(value);
        }
        self.force_by_waiting(operand)
    }

    pub(super) fn force_by_waiting(&mut self, operand: Held) -> Result<Held, RestartReason> {
        let operands: Vec<Operand> = self.materialise_all(&[operand])?;
        let value = self.wait(Operation::Force, operands, self.forced_fact(operand))?;
        if !self.shared.assumptions.has_name_thunks {
            self.state.note_forced(operand, value);
        }
        Ok(value)
    }

    fn forced_fact(&self, operand: Held) -> Fact {
        self.fact(operand).known.map_or(Fact::VALUE, |value| Fact::of_word(self.shared.heap, value))
    }

    pub(super) fn peek(&mut self, operand: Held, fallback: Label) -> Flow {
        match operand {
            _ if self.fact(operand).is_value => self.finish(operand),
            Held::Node(_) => self.go_to(fallback),
            _ => self.keep_as(
                Operation::Peek(fallback),
                &[operand],
                self.forced_fact(operand),
                |state, value| state.note_forced(operand, value),
            ),
        }
    }

    /// The collector cannot reduce a virtual selector, such as a pending `(cdr r)`. So before other
    /// code runs, each is reduced here if its part is known. If its path leads into the heap it is
    /// materialised, and if it stops at a virtual node it stays as it is.
    pub(super) fn settle_selectors(&mut self, roots: &[Held]) -> Result<(), RestartReason> {
        for held in self.state.reached(roots) {
            let Some(node) = self.state.node(held).filter(|node| node.kind == Kind::Selector)
            else {
                continue;
            };
            let path = &self.shared.program.sites[node.site.index()].selector;
            let part = path
                .iter()
                .try_fold(node.fields[0], |whole, step| self.select(whole, step).ok_or(whole));
            match (part, self.state.resolve(held)) {
                (Ok(part), Held::Node(index)) if !self.state.is_on_cycle(held) => {
                    self.state.nodes[index].successor = Some(part)
                }
                (Err(whole), _) if self.state.node(whole).is_none() => {
                    _ = self.materialise(held)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn select(&self, whole: Held, selection: &Selection) -> Option<Held> {
        let node = self.state.node(whole)?;
        let is_right = match selection.container {
            Container::Pair => node.kind == Kind::Pair,
            Container::Record(root) => {
                let record_type = self.shared.heap.resolve(self.shared.heap.root(root));
                node.kind == Kind::Record && self.fact(node.fields[0]).known == Some(record_type)
            }
        };
        let part = node.fields.get(selection.field as usize).copied();
        part.filter(|_| is_right && self.shared.program.is_unchanging(node.site, selection.needs))
    }
}

impl State<'_> {
    /// How many thunks of `site` that lead to these procedures are under evaluation.
    pub(super) fn nesting(&self, site: Site, procedures: u64) -> usize {
        let is_like = |frame: &&Frame| matches!(frame.activity, Activity::Update { site: own, procedures: its, .. } if (own, its) == (site, procedures));
        self.frames.iter().filter(is_like).count()
    }

    /// From here on, `value` replaces the materialised thunk `operand`.
    fn note_forced(&mut self, operand: Held, value: Held) {
        if let (Held::Variable(thunk), Held::Variable(value)) = (self.resolve(operand), value) {
            self.facts[thunk as usize].forced = Some(value);
        }
    }
}
