//! Delaying and forcing, and evaluation ahead.
//!
//! # Note: attempts in line
//!
//! The thunks of an eager site are tried as they are made. Here such a thunk is forced at once, under a
//! virtual `Speculation` frame, and that is what makes a lazy accumulator strict. Nothing can give that frame
//! up, so inside it whatever might fail, wait or be seen is a `Deoptimise`, which makes the attempt real.

use super::path::{Flow, Path};
use super::specialise::RestartReason;
use super::state::{Activity, AllocationContext, Fact, Frame, Held, NOTHING, State};
use crate::code::body::Body;
use crate::code::optimised::Reason;
use crate::code::profile::Met;
use crate::code::program::{Container, Eagerness, Selection};
use crate::code::{Fence, Label, Obstacle, Operand, Operation, PrimitiveCall, Stores};
use crate::heap::{Kind, Site, Value};
use crate::primitives;

/// After so many departures from called bodies, or from absorbed frames, the attempts of a site are left to
/// the reducer.
const TOLERATED_DEOPTIMISATIONS: [u32; 2] = [8, 2];
/// The most thunks of one site, with the same procedures, that are under evaluation in line at once.
pub(super) const MAX_NESTING: usize = 2;

impl Path<'_, '_> {
    fn speculations(&self) -> impl DoubleEndedIterator<Item = &Activity> {
        let activities = self.state.frames.iter().map(|frame| &frame.activity);
        activities.filter(|activity| matches!(activity, Activity::Speculation { .. }))
    }

    pub(super) fn is_ahead(&self) -> bool {
        self.speculations().next().is_some()
    }

    /// Call before anything that a virtual attempt cannot do.
    pub(super) fn refuse_ahead(&self) -> Result<(), RestartReason> {
        match self.speculations().next_back() {
            Some(&Activity::Speculation { context, .. }) => {
                Err(RestartReason::Materialised(context))
            }
            _ => Ok(()),
        }
    }

    /// Writes `operation` so that it leaves if it takes its one label.
    pub(super) fn write_or_deoptimise(
        &mut self,
        operation: Operation,
        operands: &[Held],
        result: Option<Fact>,
    ) -> Result<Held, RestartReason> {
        let operands = self.materialise_all(operands)?;
        let mut statement = self.statement(operation, operands);
        statement.branches.push(self.deoptimising(Reason::Surprise));
        Ok(self.add_with(statement, result))
    }

    pub(super) fn delay(&mut self, kind: Kind, site: Site, mut fields: Vec<Held>) -> Flow {
        self.shared.consulted.insert(site);
        self.drop_other_halves(site, &mut fields);
        let (context, thunk) = (self.context(), self.allocate(kind, site, fields)?);
        let eagerness = self.shared.program.entry(site).eagerness.get();
        let is_own = |each: &Activity| matches!(each, Activity::Speculation { site: own, .. } if *own == site);
        if (eagerness == Eagerness::Lazy && !self.shared.strict_contexts.contains(&context))
            || self.state.node(thunk).is_none()
            || self.speculations().any(is_own)
        {
            return self.finish(thunk);
        }
        let snapshots = &self.shared.program.sites[site.index()].deoptimisations_ahead;
        let kind = usize::from(self.shared.is_osr);
        let is_simple = snapshots[kind].get() < TOLERATED_DEOPTIMISATIONS[kind];
        let Some(body) = self.thunk_body(site).filter(|body| is_simple && self.has_room_for(body))
        else {
            self.materialise(thunk)?;
            return self.finish(thunk);
        };
        let allowance =
            Held::Constant(Value::fixnum((self.shared.speculation_budget)(site) as i64));
        let speculation = Activity::Speculation { thunk, site, context, allowance, eagerness };
        self.shared.push(&mut self.state, speculation);
        self.reduce(thunk, body, false)
    }

    /// The thunk of the attempt on top has its `value`. Returns another that has to be run before the
    /// attempt is over.
    pub(super) fn next_in_speculation(
        &mut self,
        value: Held,
        eagerness: Eagerness,
    ) -> Result<Option<(Held, &'static Body)>, RestartReason> {
        let mut pending = vec![value];
        let mut is_seen = vec![false; self.state.nodes.len()];
        while let Some(held) = pending.pop().filter(|_| eagerness != Eagerness::Shallow) {
            let Held::Node(index) = self.state.resolve(held) else { continue };
            let node = &self.state.nodes[index];
            match node.kind {
                // Only an accumulator that comes to a number or the like is worth a guess.
                _ if eagerness == Eagerness::Lazy => self.refuse_ahead()?,
                _ if std::mem::replace(&mut is_seen[index], true) => {}
                Kind::Pair | Kind::Record | Kind::Closure => {
                    pending.extend(node.fields.iter().rev())
                }
                kind if kind.is_application() => {
                    match self.thunk_body(node.site).filter(|body| self.has_room_for(body)) {
                        Some(body) => return Ok(Some((Held::Node(index), body))),
                        None => self.refuse_ahead()?,
                    }
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// A value may have no end, so paths meet at each of its thunks.
    pub(super) fn follow_through(&mut self, thunk: Held, body: &'static Body) -> Flow {
        self.enter_thunk(thunk, body, false)?;
        self.begin_body(true)
    }

    /// Call before a thunk is made real, where an attempt could no longer follow it.
    pub(super) fn refuse_following(&self) -> Result<(), RestartReason> {
        let deep = self.speculations().rev().find_map(|speculation| match *speculation {
            Activity::Speculation { context, eagerness: Eagerness::Deep, .. } => Some(context),
            _ => None,
        });
        deep.map_or(Ok(()), |context| Err(RestartReason::Materialised(context)))
    }

    /// A thunk that needs one half of a virtual pair gets a pair with that half alone. The other may be
    /// a list that is walked meanwhile, and whose cells could not stay virtual if they were held.
    fn drop_other_halves(&mut self, site: Site, fields: &mut [Held]) {
        for (field, half) in fields.iter_mut().zip(&self.shared.program.sites[site.index()].halves)
        {
            let part = half.and_then(|half| Some((half.field, self.select(*field, &half)?)));
            let (Some(pair), Some((index, part))) = (self.state.node(*field), part) else {
                continue;
            };
            let (mut halves, site) = (vec![NOTHING; 2], pair.site);
            halves[index as usize] = part;
            let context = self.context();
            *field = self.state.add_node(Kind::Pair, site, halves, context);
        }
    }

    /// Takes one from the allowance of each virtual attempt, and leaves if there was none.
    pub(super) fn charge_speculations(&mut self) -> Result<(), RestartReason> {
        for position in 0..self.state.frames.len() {
            let Activity::Speculation { allowance, .. } = self.state.frames[position].activity
            else {
                continue;
            };
            let rest = match allowance {
                Held::Constant(left) if let Some(left @ 1..) = left.as_fixnum() => {
                    Held::Constant(Value::fixnum(left - 1))
                }
                _ => self.count_down(allowance)?,
            };
            if let Activity::Speculation { allowance, .. } =
                &mut self.state.frames[position].activity
            {
                *allowance = rest;
            }
        }
        Ok(())
    }

    fn count_down(&mut self, count: Held) -> Result<Held, RestartReason> {
        let [zero, one] = [0, 1].map(|number| Held::Constant(Value::fixnum(number)));
        self.write_or_deoptimise(Operation::JumpIfSame(0), &[count, zero], None)?;
        let primitive = primitives::find("-").expect("subtraction is a primitive");
        let fast_path = primitive.fast_path(2);
        let call = PrimitiveCall {
            primitive,
            fast_path,
            site: Site::NONE,
            if_false: None,
            fallback: None,
        };
        self.write(Operation::Primitive(call), &[count, one], Some(Fact::VALUE))
    }

    fn thunk_body(&self, site: Site) -> Option<&'static Body> {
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
                return Ok(Some(self.deoptimise(Reason::Surprise)));
            };
            // With no update of its own beneath, a chain of thunks would come to take stack.
            let has_update = self.state.is_forced && !self.state.is_on_cycle(operand);
            if self.has_room_for(body) && (!is_last || has_update) && !self.is_tower(operand) {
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

    /// Whether `thunk` is one more of a nest of like ones. Each level would multiply the versions.
    fn is_tower(&self, thunk: Held) -> bool {
        let procedures = self.shared.outline(&self.state, &[thunk]).procedures;
        self.state
            .node(thunk)
            .is_some_and(|node| self.state.nesting(node.site, procedures) >= MAX_NESTING)
    }

    fn reduce(&mut self, thunk: Held, body: &'static Body, is_tail: bool) -> Flow {
        self.enter_thunk(thunk, body, is_tail)?;
        self.begin_body(is_tail)
    }

    /// Enters the virtual `thunk`. As in the reducer, it hands on an update that is waiting already.
    fn enter_thunk(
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
        self.enter(body, vec![thunk], outline, false)?;
        let node = &mut self.state.nodes[index];
        (node.kind, node.fields, node.successor) = (Kind::Blackhole, Vec::new(), waiting);
        Ok(())
    }

    /// Where waiting would cost the virtual nodes, it guesses that there is no need.
    fn force_materialised(&mut self, operand: Held) -> Result<Held, RestartReason> {
        let step = self.state.step();
        let was_ready = matches!(step.instruction.operation, Operation::Force)
            && step.profile().seen.get() & Met::PENDING == 0;
        if let Some(node) = self.state.node(operand) {
            // An absorbed thunk is met once, and says nothing against the attempts of later turns.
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

    pub(super) fn fence(&mut self, fence: Fence, subject: Option<Held>) -> Flow {
        let read =
            subject.and_then(|held| self.state.node(held)).filter(|_| fence.needs != Stores::all());
        let is_unchanging = read.is_some_and(|node| self.is_unchanging(node.site, fence.needs));
        match fence.fallback {
            _ if is_unchanging => self.finish(NOTHING),
            // The node may yet become real and be changed, before the thunk would have read it.
            Some(fallback) if read.is_some() => self.go_to(fallback),
            Some(_) => self.keep(subject.as_slice(), Fact::VALUE),
            None if self.is_ahead() => {
                let subject = subject.filter(|_| read.is_none());
                self.fence_ahead(fence, subject).and_then(|()| self.finish(NOTHING))
            }
            // Nothing else has been able to reach the node since this frame made it.
            None if read.is_some() => self.finish(NOTHING),
            None => {
                self.may_be_invalid |= self.shared.assumptions.is_open_ended;
                self.keep(subject.as_slice(), Fact::VALUE)
            }
        }
    }

    fn fence_ahead(&mut self, fence: Fence, subject: Option<Held>) -> Result<(), RestartReason> {
        let is_read = subject.is_some() && fence.needs != Stores::all();
        if !is_read && !self.shared.program.is_lifted(fence.obstacle).get() {
            self.refuse_ahead()?;
        }
        let operation = Operation::Fence(Fence { fallback: Some(0), ..fence });
        self.write_or_deoptimise(operation, subject.as_slice(), None).map(|_| ())
    }

    /// If the definition has come by the time that this goes on, the plain step finds the new body.
    pub(super) fn unsettled(&mut self, obstacle: Obstacle) -> Flow {
        let fence = Fence { obstacle, needs: Stores::all(), fallback: None };
        match self.is_ahead() {
            true => self.fence_ahead(fence, None)?,
            false => _ = self.write(Operation::Fence(fence), &[], None)?,
        }
        let check = self.validity_check();
        self.add(check);
        self.finish(NOTHING)
    }

    fn is_unchanging(&self, site: Site, needs: Stores) -> bool {
        self.shared.program.entry(site).unchanging.get().contains(needs)
    }

    /// The collector cannot see a virtual selector. So before other code runs, each does what the
    /// collector would, or else becomes real, unless it is still waiting for a virtual thunk.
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
        part.filter(|_| is_right && self.is_unchanging(node.site, selection.needs))
    }
}

impl State {
    /// How many thunks of `site` that lead to these procedures are under evaluation.
    pub(super) fn nesting(&self, site: Site, procedures: u64) -> usize {
        let is_like = |frame: &&Frame| matches!(frame.activity, Activity::Update { site: own, procedures: its, .. } if (own, its) == (site, procedures));
        self.frames.iter().filter(is_like).count()
    }

    /// From here on `value` stands for the real thunk `operand`.
    fn note_forced(&mut self, operand: Held, value: Held) {
        if let (Held::Variable(thunk), Held::Variable(value)) = (self.resolve(operand), value) {
            self.facts[thunk as usize].forced = Some(value);
        }
    }
}
