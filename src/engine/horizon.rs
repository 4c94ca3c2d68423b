//! What may be read early when thunks have piled up: whatever cannot change before they are
//! demanded or dead.
//!
//! Only code that can still run changes anything. And if nothing that the present top-level form
//! makes can be asked for after some *horizon*, then the forms beyond that do not matter either.

use std::rc::Rc;

use reduce_runtime::code::Stores;
use reduce_runtime::gc::{Change, Findings, Outlook, Overlap};
use reduce_runtime::heap::Hold;
use reduce_runtime::speculate::Permit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use super::sealing::Sealing;
use crate::analyse::{self, Progress};
use crate::core::{Expression, Form, Global};
use crate::source::Span;
use crate::usage::{Mention, for_each_mention};
use crate::world::{Cause, Changed, Changes, Request};

/// The forms that are known, from the one that is running on.
#[derive(Clone, Default)]
pub(super) struct Agenda {
    pub(super) forms: Rc<[Expression]>,
    pub(super) position: usize,
    /// Whether the host, and not only the printer, gets the value of the form that is running.
    pub(super) keeps_result: bool,
}

impl Agenda {
    fn later(&self) -> &[Expression] {
        self.forms.get(self.position + 1..).unwrap_or_default()
    }

    fn defined(&self) -> Option<(&Global, Cause)> {
        let form = self.forms.get(self.position)?;
        let Form::Define(global, _) = &form.form else { return None };
        Some((global, Cause { span: form.span, is_definition: true }))
    }
}

impl Engine {
    /// The answer to `Event::Piles`.
    pub(super) fn permit(&mut self) -> Permit {
        let helpers = self.world.helpers();
        // Code that is compiled for a sealed form must never run on a thunk that outlasts it.
        let is_sealed = self.current.sealing == Sealing::Sealed;
        let (coming, is_transient) = match self.world.can_change_anything() {
            true => self.coming(),
            false => (Changes::default(), false),
        };
        let is_transient = is_transient || is_sealed;
        // The forms to come in an open program have not been seen.
        if coming.get(&Changed::Anything).is_some() || (self.world.is_open() && !is_transient) {
            self.world.obstacles.seen.join(coming);
            return Permit::Nothing;
        }
        self.separate_allocations();
        self.world.expect(coming);
        if is_transient { Permit::Transient(helpers) } else { Permit::All(helpers) }
    }

    /// Whether all that the present form makes from now on will be dead when it ends.
    pub(super) fn leaves_nothing(&mut self) -> bool {
        self.current.agenda.defined().is_none() && self.coming().1
    }

    /// What can change in time, and whether that holds only for thunks that no later form reaches.
    fn coming(&mut self) -> (Changes, bool) {
        let agenda = self.current.agenda.clone();
        let (present, lasting) =
            (self.world.machine.present_outlook(), self.world.machine.lasting_outlook());
        let overlap = self.world.machine.overlap(&present, &lasting);
        let [mut now, mut later] = [&present, &lasting].map(|each| {
            analyse::changes_found(&mut self.world, &each.found, &mut Progress::default())
        });
        // A continuation into another form's definition defines a name that is not known here.
        let defines_others = definitions(&present.found) > usize::from(agenda.defined().is_some())
            || definitions(&lasting.found) > 0;
        let is_sealed = !agenda.keeps_result
            && !defines_others
            && !overlap.has_pending
            && !self.can_leak(&now, &overlap, &lasting);
        agenda
            .defined()
            .into_iter()
            .for_each(|(global, cause)| now.add(Changed::Global(global.clone()), cause));
        if defines_others {
            self.world.variables().for_each(|global| {
                now.add(
                    Changed::Global(global),
                    Cause { span: self.current.span, is_definition: true },
                )
            });
        }
        agenda.later().iter().for_each(|form| analyse::add_text(&mut self.world, form, &mut later));
        if !self.world.is_closed() {
            later.join(self.changed_before());
        }
        let horizon = is_sealed.then(|| self.horizon(&agenda, &lasting.found, &later)).flatten();
        match horizon {
            Some(count) => agenda.later()[..count]
                .iter()
                .for_each(|form| analyse::add_text(&mut self.world, form, &mut now)),
            None => now.join(later),
        }
        (now, horizon.is_some())
    }

    /// Forms that have not been seen may change again whatever has been changed.
    fn changed_before(&mut self) -> Changes {
        let earlier = analyse::changes_by_program(&mut self.world);
        let stores = self.world.facts.mutable(Stores::all() - Stores::PORTS);
        let places =
            stores.iter().map(Changed::Store).chain(self.world.variables().map(Changed::Global));
        let mut changes = Changes::default();
        places.for_each(|place| {
            let store = earlier.get(&place).filter(|cause| !cause.is_definition);
            changes.add(place, store.unwrap_or(Cause { span: Span::HIDDEN, is_definition: false }))
        });
        changes
    }

    /// Whether the present code can store something where a later form would find it.
    fn can_leak(&self, now: &Changes, overlap: &Overlap, lasting: &Outlook) -> bool {
        now.iter().any(|(changed, _)| match changed {
            Changed::Anything => true,
            Changed::Local(_) => overlap.has_variable,
            Changed::Global(global) => self.world.globals.get(global).is_none_or(|entry| {
                self.world.machine.context.heap.hold(entry.root) != Hold::Releasable
                    || lasting.found.globals.contains(&entry.root)
            }),
            // The node need not exist yet: a quoted datum is made when its code is compiled.
            &Changed::Store(store) => !(Stores::STRINGS | Stores::BYTEVECTORS).contains(store),
        })
    }

    /// How many later forms may still use the result of the present one; `None` if that cannot be told.
    fn horizon(&self, agenda: &Agenda, lasting: &Findings, later: &Changes) -> Option<usize> {
        let Some((defined, _)) = agenda.defined() else { return Some(0) };
        if !self.world.is_closed() || later.can_store || self.world.facts.can_capture {
            return None;
        }
        let (count, holders) = last_use(defined, agenda.later());
        let is_mentioned = |global: &&Global| {
            self.world
                .globals
                .get(global)
                .is_some_and(|entry| lasting.globals.contains(&entry.root))
        };
        let is_used_unseen = |global| is_mentioned(global) || self.world.is_always_kept(global);
        (!holders.iter().any(is_used_unseen)).then_some(count)
    }

    /// Tells the data that a mutator can reach from the rest. Once is enough, for a whole program.
    pub(super) fn separate_allocations(&mut self) {
        let world = &mut self.world;
        let is_whole = world.is_closed()
            && !world.facts.has_been_open
            && self.current.sealing != Sealing::Sealed;
        if is_whole
            && world.runs_ahead()
            && world.facts.mutates(Stores::all())
            && !std::mem::replace(&mut self.has_separated, true)
        {
            let unchanging = analyse::unchanging(world, &self.current.agenda.forms);
            world.set_unchanging(unchanging);
        }
    }
}

fn definitions(found: &Findings) -> usize {
    found
        .changes
        .iter()
        .filter(|(change, _)| *change == Change::Request(Request::Define as u32))
        .count()
}

/// Follows the value of `first` from name to name through `forms`, which change nothing but by
/// defining. Returns how many of them it takes to reach the last that can use that value, and every
/// name that may hold it on the way.
fn last_use<'a>(first: &'a Global, forms: &'a [Expression]) -> (usize, FxHashSet<&'a Global>) {
    let (mut holding, mut count) = (FxHashSet::from_iter([first]), 0);
    let mut ever = holding.clone();
    // For each name, the later definitions whose code mentions it.
    let mut users = FxHashMap::<&Global, Vec<&Global>>::default();
    for (position, form) in forms.iter().enumerate() {
        let mut mentioned = Vec::new();
        for_each_mention(form, |mention| {
            if let Mention::Read(global, _) = mention {
                mentioned.push(global);
            }
        });
        let uses = mentioned.iter().any(|global| holding.contains(global));
        count = if uses { position + 1 } else { count };
        let Form::Define(defined, _) = &form.form else { continue };
        mentioned.into_iter().for_each(|global| users.entry(global).or_default().push(defined));
        holding.remove(defined);
        let mut spreading = Vec::from_iter(uses.then_some(defined));
        while let Some(global) = spreading.pop() {
            ever.insert(global);
            spreading.extend(
                holding.insert(global).then(|| users.get(global)).flatten().into_iter().flatten(),
            );
        }
    }
    (count, ever)
}
