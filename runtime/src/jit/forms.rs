//! Keeping the middle forms of optimised bodies, for `--show-optimised`.

use super::optimise::Start;
use super::{Optimising, Tiers};
use crate::code::Names;
use crate::code::program::Clause;
use crate::heap::Site;
use crate::reducer::Machine;
use crate::speculate::Ahead;

impl Tiers {
    pub(crate) fn keep_forms(&mut self) {
        self.forms.get_or_insert_default();
    }

    pub(crate) fn complete_forms(&mut self, machine: &mut Machine, ahead: &Ahead, site: Site) {
        for clause in machine.program.clauses(site) {
            let is_kept = self.tiering.mode == Optimising::Hot && clause.optimised.get().is_some();
            let start = clause.body.get().filter(|_| !is_kept).map(Start::Entry);
            if let Some(specialised) =
                start.and_then(|start| self.run_optimiser(machine, ahead, &start).0)
            {
                self.forms.get_or_insert_default().push((clause, specialised.middle));
            }
        }
    }

    pub(crate) fn form_of_clause(
        &self,
        site: Site,
        index: u32,
        names: &dyn Names,
    ) -> Option<String> {
        let mut forms = self.forms.iter().flatten();
        Some(forms.rfind(|(clause, _)| (clause.site, clause.index) == (site, index))?.1.text(names))
    }

    pub(crate) fn osr_form_with(&self, site: Site, names: &dyn Names) -> Option<String> {
        let mut forms = self.forms.iter().flatten().filter(|each| each.0.index == Clause::OSR);
        Some(forms.rfind(|(_, middle)| middle.inlined.contains(&site))?.1.text(names))
    }
}
