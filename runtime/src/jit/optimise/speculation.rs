//! Evaluation ahead in optimised code; see "Note: the rules of speculation".
//!
//! # Note: speculations in line
//!
//! A thunk of an eager site is forced as soon as it is made, under a virtual `Speculation` frame. That
//! is what turns the lazy `(+ total x)` of a fold into a simple addition. A virtual frame cannot be
//! aborted, so inside one, whatever might fail, wait or be seen deoptimises first. That materialises
//! the frame, and the interpreter aborts it if need be.

use super::path::{Flow, Path};
use super::specialise::RestartReason;
use super::state::{Activity, AllocationContext, Fact, Held, NOTHING};
use crate::code::body::Body;
use crate::code::program::Eagerness;
use crate::code::{Fence, Obstacle, Operation, PrimitiveCall};
use crate::heap::{Site, Value};
use crate::jit::tuning::optimiser::TOLERATED_DEOPTIMISATIONS;
use crate::primitives;
use crate::speculate::rules::is_followed_into;

impl Path<'_, '_> {
    fn speculations(&self) -> impl DoubleEndedIterator<Item = &Activity<'_>> {
        let activities = self.state.frames.iter().map(|frame| &frame.activity);
        activities.filter(|activity| matches!(activity, Activity::Speculation { .. }))
    }

    pub(super) fn is_ahead(&self) -> bool {
        self.speculations().next().is_some()
    }

    /// Call before anything that cannot be done inside a virtual speculation. If there is one,
    /// specialising restarts with its thunk materialised.
    pub(super) fn refuse_ahead(&self) -> Result<(), RestartReason> {
        match self.speculations().next_back() {
            Some(&Activity::Speculation { context, .. }) => {
                Err(RestartReason::Materialised(context))
            }
            _ => Ok(()),
        }
    }

    /// Finishes the `Delay` that has made `thunk`, and runs the thunk first if it is to be eager.
    pub(super) fn speculate(
        &mut self,
        thunk: Held,
        site: Site,
        context: AllocationContext,
    ) -> Flow {
        let eagerness = self.shared.program.entry(site).eagerness.get();
        let is_own = |each: &Activity| matches!(each, Activity::Speculation { site: own, .. } if *own == site);
        if (eagerness == Eagerness::Lazy && !self.shared.lessons.strict_contexts.contains(&context))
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

    /// The innermost speculation has computed `value`. Returns the next thunk inside that value which
    /// the speculation must follow through, if any.
    pub(super) fn next_in_speculation(
        &mut self,
        value: Held,
        eagerness: Eagerness,
    ) -> Result<Option<(Held, &'static Body)>, RestartReason> {
        let mut pending = vec![value];
        let mut is_seen = vec![false; self.state.nodes.len()];
        while let Some(held) = pending.pop().filter(|_| eagerness != Eagerness::Shallow) {
            let Held::Node(index) = self.state.resolve(held) else { continue };
            let node = self.state.nodes[index];
            match node.kind {
                // A lazy site is speculated only if its value is flat, as a number is.
                _ if eagerness == Eagerness::Lazy => self.refuse_ahead()?,
                _ if std::mem::replace(&mut is_seen[index], true) => {}
                kind if is_followed_into(kind) => pending.extend(node.fields.iter().rev()),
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

    /// The value may be an endless stream, so paths meet at each of its thunks.
    pub(super) fn follow_through(&mut self, thunk: Held, body: &'static Body) -> Flow {
        self.enter_thunk(thunk, body, false)?;
        self.begin_body(true)
    }

    /// Call before materialising a thunk. A deep speculation could not follow that thunk through, so
    /// specialising restarts if there is one.
    pub(super) fn refuse_following(&self) -> Result<(), RestartReason> {
        let deep = self.speculations().rev().find_map(|speculation| match *speculation {
            Activity::Speculation { context, eagerness: Eagerness::Deep, .. } => Some(context),
            _ => None,
        });
        deep.map_or(Ok(()), |context| Err(RestartReason::Materialised(context)))
    }

    /// Takes one from the allowance of each virtual speculation, and deoptimises if none was left.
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

    pub(super) fn fence(&mut self, fence: Fence, subject: Option<Held>) -> Flow {
        let read = subject.and_then(|held| self.state.node(held)).filter(|_| fence.is_for_read());
        let is_unchanging =
            read.is_some_and(|node| self.shared.program.is_unchanging(node.site, fence.needs));
        match fence.fallback {
            _ if is_unchanging => self.finish(NOTHING),
            // The node may yet be materialised and mutated, before the thunk would have read it.
            Some(fallback) if read.is_some() => self.go_to(fallback),
            Some(_) => self.keep(subject.as_slice(), Fact::VALUE),
            None if self.is_ahead() => {
                let subject = subject.filter(|_| read.is_none());
                self.fence_ahead(fence, subject).and_then(|()| self.finish(NOTHING))
            }
            // The node is still virtual, so no other code can have changed it.
            None if read.is_some() => self.finish(NOTHING),
            None => {
                self.may_be_invalid |= self.shared.assumptions.is_open_ended;
                self.keep(subject.as_slice(), Fact::VALUE)
            }
        }
    }

    fn fence_ahead(&mut self, fence: Fence, subject: Option<Held>) -> Result<(), RestartReason> {
        let is_read = subject.is_some() && fence.is_for_read();
        if !is_read && !self.shared.program.is_lifted(fence.obstacle).get() {
            self.refuse_ahead()?;
        }
        let operation = Operation::Fence(Fence { fallback: Some(0), ..fence });
        self.write_or_deoptimise(operation, subject.as_slice(), None).map(|_| ())
    }

    /// After a redefinition this deoptimises, and the baseline step finds the new body.
    pub(super) fn unsettled(&mut self, obstacle: Obstacle) -> Flow {
        let fence = Fence::unsettled(obstacle);
        match self.is_ahead() {
            true => self.fence_ahead(fence, None)?,
            false => _ = self.write(Operation::Fence(fence), &[], None)?,
        }
        let check = self.validity_check();
        self.add(check);
        self.finish(NOTHING)
    }
}
