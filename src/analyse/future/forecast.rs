//! What can change before a pending thunk is either forced or dead. Evaluation ahead may read
//! everything else early. The question is asked only when thunks have piled up, and the answer
//! holds until the top-level form ends.
//!
//! Only code that can still run changes anything: code that the stack reaches, code that the
//! globals of later forms reach, and those forms themselves. Often the later forms do not count:
//!
//! ```scheme
//! (display (sum 1000000 0))  ; No thunk that this form makes can be forced after it ends,
//! (define scale 2)           ; so they may all read `scale` early.
//! ```
//!
//! Such thunks are *transient*. If the form is a definition, they last until its name is last used.

use std::rc::Rc;

use reduce_runtime::code::{Obstacle, Stores};
use reduce_runtime::heap::Hold;
use reduce_runtime::inspect::{Findings, Overlap};
use reduce_runtime::speculate::Permit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::changes::{Collector, Progress};
use super::{Cause, Changes, Future, Openness};
use crate::core::{Expression, Form, Global};
use crate::link::Linker;
use crate::program::{Changed, Code, Hazard, Program};
use crate::source::Span;
use crate::usage::{Mention, for_each_mention};

/// A heap of this size is not left to grow for the sake of entries that may never be typed.
const PRESSING_BYTES: u64 = 64 << 20;

/// The top-level forms that are known, and which of them is running.
#[derive(Clone, Default)]
pub struct Agenda {
    pub forms: Rc<[Expression]>,
    pub position: usize,
    /// Whether the host, and not only the printer, gets the value of the running form.
    pub keeps_result: bool,
}

impl Agenda {
    fn later(&self) -> &[Expression] {
        self.forms.get(self.position + 1..).unwrap_or_default()
    }

    /// The global that the running form defines.
    fn defined(&self) -> Option<&Global> {
        let Form::Define(global, _) = &self.forms.get(self.position)?.form else { return None };
        Some(global)
    }
}

/// See `Future::seal`.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum Sealing {
    /// No top-level form is running, so whatever is running may give its result to the host.
    #[default]
    NotNow,
    Possible,
    Sealed,
}

#[derive(Default)]
pub(super) struct RunningForm {
    agenda: Agenda,
    sealing: Sealing,
    /// The changes of the latest forecast. With none, anything can change.
    coming: Option<Changes>,
}

struct Forecast {
    changes: Changes,
    /// Whether `changes` is complete only for the thunks that no later form reaches now.
    is_transient: bool,
}

impl Future {
    pub fn begin_form(&mut self, agenda: Agenda) {
        self.form = RunningForm { agenda, sealing: Sealing::Possible, coming: None };
    }

    /// Call however the form has ended.
    pub fn end_form(&mut self) {
        if std::mem::take(&mut self.form.sealing) == Sealing::Sealed {
            self.set_openness(Openness::Prompt);
        }
    }

    pub(super) fn later_forms(&self) -> &[Expression] {
        self.form.agenda.later()
    }

    pub(super) fn keeps_result(&self) -> bool {
        self.form.agenda.keeps_result
    }

    fn is_sealed(&self) -> bool {
        self.form.sealing == Sealing::Sealed
    }

    /// Whether the running form has been sealed, or has had leave to run thunks ahead.
    pub(super) fn may_have_worked_early(&self) -> bool {
        self.is_sealed() || self.form.coming.is_some()
    }

    pub fn foreseen(&self) -> &Changes {
        &self.foreseen
    }

    /// The forms of the program, if it has been known whole from its start.
    pub fn whole_program(&self) -> Option<&[Expression]> {
        let is_whole = self.is_closed() && !self.has_been_open() && !self.is_sealed();
        is_whole.then_some(&self.form.agenda.forms)
    }

    /// The obstacle for `hazard`, already lifted if the latest forecast allows that.
    pub fn obstacle(&self, linker: &mut Linker, hazard: Hazard) -> Option<Obstacle> {
        let is_harmless = self.is_harmless(&hazard);
        let obstacle = linker.obstacle(hazard)?;
        if is_harmless {
            linker.machine.lift(obstacle);
        }
        Some(obstacle)
    }

    fn is_harmless(&self, hazard: &Hazard) -> bool {
        let coming = self.form.coming.as_ref();
        !hazard.is_effect() && coming.is_some_and(|all| all.against(hazard).is_none())
    }

    /// Says which piled thunks may be run ahead, and lifts the obstacles that cannot matter to them.
    /// There must have been a full collection since the machine last ran.
    pub fn permit(&mut self, linker: &mut Linker) -> Permit {
        let helpers = linker.helpers();
        let Forecast { changes, is_transient } = self.forecast(linker);
        self.foreseen.join(changes.clone());
        // The forms that follow an `eval` have not been seen, and could change anything.
        if changes.get(&Changed::Anything).is_some() || (self.is_open() && !is_transient) {
            return Permit::Nothing;
        }
        if !self.is_closed() && !is_transient {
            self.note_early_work(linker, &changes);
        }
        self.form.coming = Some(changes);
        linker.machine.restore_obstacles();
        for (hazard, obstacle) in linker.program.obstacles.iter() {
            if self.is_harmless(hazard) {
                linker.machine.lift(obstacle);
            }
        }
        if is_transient { Permit::Transient(helpers) } else { Permit::All(helpers) }
    }

    /// Treats the program as closed until the running form ends, if that form was typed at the
    /// prompt and leaves nothing behind. Says whether it did. It needs a collection as `permit` does.
    ///
    /// Sound because no later entry can reach a frame or a thunk of the code that is compiled
    /// meanwhile, and so none can tell what that code assumed.
    pub fn seal(&mut self, linker: &mut Linker) -> bool {
        let can_seal = self.form.sealing == Sealing::Possible
            && self.facts.openness == Openness::Prompt
            && self.form.agenda.defined().is_none()
            && self.forecast(linker).is_transient;
        if can_seal {
            self.set_openness(Openness::Closed);
            // The forecast so far may have covered thunks that outlast the form.
            (self.form.sealing, self.form.coming) = (Sealing::Sealed, None);
        }
        can_seal
    }

    fn forecast(&self, linker: &mut Linker) -> Forecast {
        let can_change = self.facts.has_state
            || self.can_mutate(Stores::all())
            || self.changing_globals().next().is_some();
        let forecast = match can_change || !self.is_closed() {
            true => self.forecast_from_heap(linker),
            false => Forecast { changes: Changes::default(), is_transient: false },
        };
        // Code that is compiled for a sealed form must never run on a thunk that outlasts the form.
        Forecast { is_transient: forecast.is_transient || self.is_sealed(), ..forecast }
    }

    fn forecast_from_heap(&self, linker: &mut Linker) -> Forecast {
        let (machine, agenda) = (&mut *linker.machine, &self.form.agenda);
        let (present, lasting) = (machine.present_outlook(), machine.lasting_outlook());
        let overlap = machine.overlap(&present, &lasting);
        let mut now = self.changes(linker.program, Some(&present.found), &[]);
        let mut later = self.changes(linker.program, Some(&lasting.found), agenda.later());
        if !self.is_closed() {
            later.join(self.repeatable_changes(linker.program));
            // One `set-car!` early in a session must not make every later stream fill the heap. So
            // once much is at stake, a mutation that has yet to be typed is a surprise like any other.
            if agenda.later().is_empty() && machine.heap_size().1 >= PRESSING_BYTES {
                later.forget_mutations();
            }
        }
        let is_private = !self.can_leak(linker, &now, &overlap, &lasting.found);
        let stores = now.can_store || later.can_store;
        let horizon = is_private.then(|| self.horizon(linker.program, &lasting.found, stores));
        let horizon = horizon.flatten();
        now.join(match horizon {
            Some(count) => self.changes(linker.program, None, &agenda.later()[..count]),
            None => later,
        });
        Forecast { changes: now, is_transient: horizon.is_some() }
    }

    fn changes(
        &self,
        program: &mut Program,
        found: Option<&Findings>,
        forms: &[Expression],
    ) -> Changes {
        let mut collector = Collector::new(self, program);
        found.into_iter().for_each(|found| collector.add_findings(found, &mut Progress::default()));
        forms.iter().for_each(|form| collector.add_text(form));
        collector.changes
    }

    /// Entries that have not been typed yet may change again whatever has been changed before.
    /// Any other change that they make is a surprise; see `surprise.rs`.
    fn repeatable_changes(&self, program: &mut Program) -> Changes {
        let own = program.sites.iter().filter(|info| info.span.is_visible());
        let own = own.filter(|info| !matches!(info.code, Code::Delayed(_)));
        let sites = Vec::from_iter(own.map(|info| info.site));
        let mut earlier = Collector::new(self, program);
        sites.into_iter().for_each(|site| earlier.add_site(site));
        let unseen = Stores::PORTS | self.privacy.unseen_stores();
        let stores = self.mutable(Stores::all() - unseen).iter().map(Changed::Store);
        let mut changes = Changes::default();
        for place in stores.chain(self.changing_globals().cloned().map(Changed::Global)) {
            let store = earlier.changes.get(&place).filter(|cause| !cause.is_definition);
            changes.add(place, store.unwrap_or(Cause::store(Span::HIDDEN)));
        }
        changes
    }

    /// Whether a later form or the host could get at a thunk of the running form, other than
    /// through the name that the form defines.
    ///
    /// The ways are: the form's result, pending work that both can reach already, and a store by
    /// the code that is running `now` into a place that a later form can read.
    fn can_leak(
        &self,
        linker: &Linker,
        now: &Changes,
        overlap: &Overlap,
        lasting: &Findings,
    ) -> bool {
        let is_read_later = |global: &Global| {
            linker.program.globals.get(global).is_none_or(|entry| {
                linker.machine.context.heap.hold(entry.root) != Hold::Releasable
                    || lasting.globals.contains(&entry.root)
            })
        };
        let is_shared = |(changed, _): (&Changed, Cause)| match changed {
            Changed::Anything => true,
            Changed::Local(_) => overlap.has_variable,
            Changed::Global(global) => {
                Some(global) != self.form.agenda.defined() && is_read_later(global)
            }
            // The node need not exist yet: a quoted datum is made when its code is compiled.
            &Changed::Store(store) => !(Stores::STRINGS | Stores::BYTEVECTORS).contains(store),
        };
        self.form.agenda.keeps_result || overlap.has_pending || now.iter().any(is_shared)
    }

    /// How many later forms can still use the value that the running form defines. `None` if that
    /// cannot be told.
    ///
    /// The value is followed from name to name, which is sound only if definitions are the only
    /// way for it to move. So no code may store, not even code inside the value: a closure can
    /// `set!` a global that is defined later. And each form must run once, in order.
    fn horizon(&self, program: &Program, lasting: &Findings, can_store: bool) -> Option<usize> {
        let Some(defined) = self.form.agenda.defined() else { return Some(0) };
        if !self.is_closed() || can_store || self.can_cross_forms() {
            return None;
        }
        let (count, holders) = last_use(defined, self.form.agenda.later());
        let is_used_unseen = |global: &&Global| {
            let root = program.globals.get(global).map(|entry| entry.root);
            root.is_some_and(|root| lasting.globals.contains(&root)) || self.is_always_kept(global)
        };
        (!holders.iter().any(is_used_unseen)).then_some(count)
    }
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
