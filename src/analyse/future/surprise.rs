//! The one visible effect of evaluation ahead. At the prompt, the entries to come are unknown, so a
//! forecast allows only for the changes that earlier entries could make:
//!
//! ```scheme
//! (define total (sum 1000000 0))  ; The pending sums pile up, and are run. Each reads `scale`.
//! (define scale 2)                ; Under the plain rules they would have seen this.
//! ```
//!
//! The work cannot be taken back, so the first entry that makes such a change gets a note.
//!
//! A walker (`analyse/walker.rs`) works ahead too: it forces its list before it has finished
//! counting. If the list fails inside a thunk, a later entry can change a global and then resume the
//! counting, which under the plain rules had ended. That entry gets the same note.
//!
//! A long entry is run as if its result were only printed, although the prompt then names it `it`. So
//! its early work counts from when a later entry mentions `it`, and until then gets no note.

use reduce_runtime::Site;
use reduce_runtime::code::Place;
use reduce_runtime::inspect::Waiter;
use rustc_hash::{FxHashMap, FxHashSet};

use super::changes::Collector;
use super::{Changes, Future};
use crate::core::{Expression, Global, Namespace};
use crate::link::Linker;
use crate::program::{Changed, Code, Program};
use crate::source::Span;

pub(super) struct EarlyWork {
    /// The changes that the work allowed for.
    allowed: Changes,
    /// How many thunks had been run ahead before it. `None` if work has been done for certain.
    thunks_before: Option<u64>,
}

/// A result that may hold early work, and that no entry has mentioned yet.
pub(super) struct NamedResult {
    global: Global,
    /// The first change since, that its work did not allow for.
    missed: Option<Changed>,
}

/// A walker that has been compiled while later entries are unknown.
pub struct Walker {
    /// Where its procedure is written.
    pub span: Span,
    /// The globals that it looks up later than the plain rules do.
    pub globals: Vec<Global>,
}

#[derive(Default)]
pub(super) struct Walkers {
    compiled: FxHashMap<Span, FxHashSet<Global>>,
    /// The globals of the walkers that may be waiting in a thunk that was cut short.
    awaited: FxHashSet<Global>,
}

fn thunks_run_ahead(linker: &Linker) -> Option<u64> {
    Some(linker.machine.statistics().counts.thunks_run_ahead)
}

impl Future {
    /// Call when thunks that a later entry can reach are about to be run ahead.
    pub(super) fn note_early_work(&mut self, linker: &Linker, allowed: &Changes) {
        let thunks_before = thunks_run_ahead(linker);
        match &mut self.early_work {
            // A change is no surprise only if all the work so far allowed for it.
            Some(work) if work.thunks_before != thunks_before => work.allowed.meet(allowed),
            work => *work = Some(EarlyWork { allowed: allowed.clone(), thunks_before }),
        }
    }

    /// Call when the running form's result is named. `holder` is its global, unless it has no parts.
    pub fn note_named_result(&mut self, holder: Option<&Global>) {
        let holder = holder.filter(|_| self.may_have_worked_early());
        self.named_result =
            holder.map(|global| NamedResult { global: global.clone(), missed: None });
    }

    /// If `form` is the first to mention the named result, a change that its early work has missed.
    fn missed_by_result(&mut self, linker: &mut Linker, form: &Expression) -> Option<Changed> {
        let mut result = self.named_result.take()?;
        if linker.program.usage.uses(form).globals.contains(&result.global) {
            let work = EarlyWork { allowed: Changes::default(), thunks_before: None };
            self.early_work = Some(work).filter(|_| result.missed.is_none());
            return result.missed;
        }
        if result.missed.is_none() {
            let mut changes = self.changes_by(linker, form).into_iter();
            result.missed = changes.find(|changed| could_surprise(linker.program, changed));
        }
        self.named_result = Some(result);
        None
    }

    pub fn note_walker(&mut self, Walker { span, globals }: Walker) {
        self.walkers.compiled.entry(span).or_default().extend(globals);
    }

    /// Call before a failed evaluation is dropped. Its frames are kept only if they are in a thunk.
    pub fn note_failure(&mut self, linker: &Linker) {
        let Walkers { compiled, awaited } = &mut self.walkers;
        if compiled.is_empty() {
            return;
        }
        let info = |place: Place| linker.program.places[place.0 as usize];
        let mut in_progress = FxHashSet::default();
        for waiter in linker.machine.frames().backtrace() {
            let Waiter::Step(place) = waiter else {
                awaited.extend(in_progress.drain().flat_map(|span| &compiled[span]).cloned());
                continue;
            };
            for call in std::iter::successors(Some(info(place)), |each| each.caller.map(info)) {
                in_progress.extend(compiled.keys().filter(|walker| walker.contains(call.span)));
            }
        }
    }

    /// Call when a `guard` has run. It may have cut any walker short, with no failure to show which.
    pub fn note_escape(&mut self) {
        let Walkers { compiled, awaited } = &mut self.walkers;
        awaited.extend(compiled.values().flatten().cloned());
    }

    /// A change that `form` can make, and that work which was done ahead did not allow for. Each
    /// stretch of such work gives one answer at most.
    pub fn take_surprise(&mut self, linker: &mut Linker, form: &Expression) -> Option<Changed> {
        if let Some(changed) = self.missed_by_result(linker, form) {
            return Some(changed);
        }
        let work = self.early_work.as_ref();
        let work = work.filter(|work| thunks_run_ahead(linker) > work.thunks_before);
        if work.is_none() && self.walkers.awaited.is_empty() {
            return None;
        }
        let changes = self.changes_by(linker, form);
        let awaited = &mut self.walkers.awaited;
        let is_awaited =
            |each: &&Changed| matches!(each, Changed::Global(it) if awaited.contains(it));
        if let Some(changed) = changes.iter().find(is_awaited) {
            awaited.clear();
            return Some(changed.clone());
        }
        let allowed = &work?.allowed;
        let mut unforeseen = changes.into_iter().filter(|each| allowed.get(each).is_none());
        let surprise = unforeseen.find(|changed| could_surprise(linker.program, changed));
        surprise.inspect(|_| self.early_work = None)
    }

    /// What `form` can change, by itself or through the procedures in globals, in the order of the text.
    fn changes_by(&self, linker: &mut Linker, form: &Expression) -> Vec<Changed> {
        if let Some((global, _)) = form.defined_lambda() {
            return vec![Changed::Global(global.clone())];
        }
        let mut pending = Vec::from_iter(linker.program.usage.uses(form).globals.iter().cloned());
        let mut sites = FxHashSet::<Site>::default();
        while let Some(global) = pending.pop() {
            let heap = &linker.machine.context.heap;
            let value = linker.program.globals.get(&global).map(|entry| heap.root(entry.root));
            let site = value.and_then(|value| heap.site_of(heap.resolve(value)));
            if let Some(site) = site.filter(|&site| sites.insert(site)) {
                pending.extend(linker.program.globals_used_at(site));
            }
        }
        let mut collector = Collector::new(self, linker.program);
        collector.add_text(form);
        sites.into_iter().for_each(|site| collector.add_site(site));
        let mut changes = Vec::from_iter(collector.changes.iter());
        changes.sort_by_key(|(_, cause)| cause.span.start);
        changes.into_iter().map(|(changed, _)| changed.clone()).collect()
    }
}

fn could_surprise(program: &mut Program, changed: &Changed) -> bool {
    match changed {
        Changed::Global(global) => could_have_been_read(program, global),
        Changed::Store(_) => true,
        // A local variable can be assigned only by code that existed when the work was done.
        Changed::Local(_) | Changed::Anything => false,
    }
}

/// Whether `global` has a value, and some procedure or delayed expression mentions it.
fn could_have_been_read(program: &mut Program, global: &Global) -> bool {
    let is_bound = program.globals.get(global).is_some_and(|entry| entry.is_defined)
        || (global.namespace == Namespace::Program
            && program.files.has_visible_built_in(&global.name));
    let lasting = program.sites.iter().filter(|info| !matches!(info.code, Code::TopLevel(_)));
    let sites = Vec::from_iter(lasting.map(|info| info.site));
    is_bound && sites.into_iter().any(|site| program.globals_used_at(site).contains(global))
}
