//! The one visible effect of evaluation ahead. At the prompt, the entries to come are unknown, so a
//! forecast allows only for the changes that earlier entries could make:
//!
//! ```scheme
//! (define total (sum 1000000 0))  ; The pending sums pile up, and are run. Each reads `scale`.
//! (define scale 2)                ; Under the plain rules they would have seen this.
//! ```
//!
//! The work cannot be taken back, so the first entry that makes such a change gets a note.

use reduce_runtime::Site;
use rustc_hash::FxHashSet;

use super::changes::Collector;
use super::{Changes, Future};
use crate::core::{Expression, Global, Namespace};
use crate::link::Linker;
use crate::program::{Changed, Code, Program};

pub(super) struct EarlyWork {
    /// The changes that the work allowed for.
    allowed: Changes,
    /// How many thunks had been run ahead before it.
    thunks_before: u64,
}

fn thunks_run_ahead(linker: &Linker) -> u64 {
    linker.machine.statistics().counts.thunks_run_ahead
}

impl Future {
    /// Call when thunks that a later entry can reach are about to be run ahead.
    pub(super) fn note_early_work(&mut self, linker: &Linker, allowed: &Changes) {
        let thunks_before = thunks_run_ahead(linker);
        // Later work allows for no less than the earliest did.
        if self.early_work.as_ref().is_none_or(|work| work.thunks_before == thunks_before) {
            self.early_work = Some(EarlyWork { allowed: allowed.clone(), thunks_before });
        }
    }

    /// A change that `form` can make, and that work which was done ahead did not allow for. Each
    /// stretch of such work gives one answer at most.
    pub fn take_surprise(&mut self, linker: &mut Linker, form: &Expression) -> Option<Changed> {
        let work = self.early_work.as_ref()?;
        (thunks_run_ahead(linker) > work.thunks_before).then_some(())?;
        let changes = match form.defined_lambda() {
            Some((global, _)) => vec![Changed::Global(global.clone())],
            None => self.changes_through_procedures(linker, form),
        };
        let mut unforeseen = changes.into_iter().filter(|each| work.allowed.get(each).is_none());
        let surprise = unforeseen.find(|changed| match changed {
            Changed::Global(global) => could_have_been_read(linker.program, global),
            Changed::Store(_) => true,
            // A local variable can be assigned only by code that existed when the work was done.
            Changed::Local(_) | Changed::Anything => false,
        });
        surprise.inspect(|_| self.early_work = None)
    }

    /// What `form` can change, by itself or through the procedures in globals, in the order of the text.
    fn changes_through_procedures(&self, linker: &mut Linker, form: &Expression) -> Vec<Changed> {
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

/// Whether `global` has a value, and some procedure or delayed expression mentions it.
fn could_have_been_read(program: &mut Program, global: &Global) -> bool {
    let is_bound = program.globals.get(global).is_some_and(|entry| entry.is_defined)
        || (global.namespace == Namespace::Program
            && program.files.has_visible_built_in(&global.name));
    let lasting = program.sites.iter().filter(|info| !matches!(info.code, Code::TopLevel(_)));
    let sites = Vec::from_iter(lasting.map(|info| info.site));
    is_bound && sites.into_iter().any(|site| program.globals_used_at(site).contains(global))
}
