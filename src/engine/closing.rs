//! An `eval` that is over. Once no code that can still run leads to `eval` or `load`, the forms that
//! remain are known whole, and the program is no longer open.

use reduce_runtime::gc::Outlook;

use super::Engine;
use crate::analyse::{self, Progress};
use crate::core::{Expression, Namespace};
use crate::usage::{Mention, for_each_mention};
use crate::world::Changed;

/// A search takes a full collection. In a heap larger than this, one is made only after as much has
/// been allocated as is live.
const SMALL_HEAP: u64 = 1 << 20;

/// A search for a way to `eval`, from the forms that are being expanded.
pub(super) struct Search {
    outlook: Outlook,
    progress: Progress,
}

impl Engine {
    /// `None` if it would cost too much now. The machine must not run while the search is in use.
    pub(super) fn begin_search(&mut self) -> Option<Search> {
        self.world.machine.abandon();
        let (allocated, kept) = self.world.machine.heap_size();
        if kept > SMALL_HEAP && allocated - self.searched_at < kept {
            return None;
        }
        self.searched_at = allocated;
        let outlook =
            self.world.machine.collect_in_full().then(|| self.world.machine.common_outlook())?;
        Some(Search { outlook, progress: Progress::default() })
    }

    /// Whether `form`, or anything that the globals which it mentions hold now, can run new code.
    pub(super) fn may_evaluate(&mut self, search: &mut Search, form: &Expression) -> bool {
        let mut roots = Vec::new();
        for_each_mention(form, |mention| match mention {
            Mention::Read(global, _) if global.namespace != Namespace::BuiltIn => {
                roots.push(self.world.entry(global).root)
            }
            _ => {}
        });
        self.world.machine.extend_outlook(&mut search.outlook, &roots);
        let mut changes =
            analyse::changes_found(&mut self.world, &search.outlook.found, &mut search.progress);
        analyse::add_text(&mut self.world, form, &mut changes);
        changes.get(&Changed::Anything).is_some()
    }
}
