//! Keeping the middle forms of optimised bodies, for people to read.

use super::Optimising;
use crate::code::program::Clause;
use crate::heap::Site;
use crate::jit::optimise::{Names, Start};
use crate::reducer::Machine;

impl Machine {
    pub fn keep_optimised_forms(&mut self) {
        self.optimiser.forms.get_or_insert_default();
    }

    /// Makes a middle form for each clause of `site` that has a body, unless one was made for it when it
    /// was hot and is still in use.
    pub fn complete_forms(&mut self, site: Site) {
        for clause in self.program.clauses(site) {
            let is_kept =
                self.optimiser.mode == Optimising::Hot && clause.optimised.get().is_some();
            let start = clause.body.get().filter(|_| !is_kept).map(Start::Entry);
            if let Some(outcome) = start.and_then(|start| self.run_optimiser(&start)) {
                self.optimiser.forms.get_or_insert_default().push((clause, outcome.middle));
            }
        }
    }

    /// The last middle form that was made for this clause.
    pub fn form_of_clause(&self, site: Site, index: u32, names: &dyn Names) -> Option<String> {
        let mut forms = self.optimiser.forms.iter().flatten();
        let (_, middle) =
            forms.rfind(|(clause, _)| (clause.site, clause.index) == (site, index))?;
        Some(middle.text(names))
    }

    /// The last middle form for absorbed frames that has the code of `site` in line.
    pub fn osr_form_with(&self, site: Site, names: &dyn Names) -> Option<String> {
        let mut forms = self.optimiser.forms.iter().flatten();
        let (_, middle) = forms.rfind(|(clause, middle)| {
            clause.index == Clause::OSR && middle.inlined.contains(&site)
        })?;
        Some(middle.text(names))
    }

    /// Whether this clause has a plain body.
    pub fn is_compiled(&self, site: Site, index: u32) -> bool {
        self.program.clauses(site)[index as usize].body.get().is_some()
    }
}
