//! Whether `eval` can still run. A program that used `eval` or a computed `load` early on is no
//! longer open once no code that the remaining forms can reach leads to either.

use reduce_runtime::inspect::Outlook;

use super::Future;
use super::changes::{Collector, Progress};
use crate::core::{Expression, Namespace};
use crate::link::Linker;
use crate::program::Changed;
use crate::usage::{Mention, for_each_mention};

/// A search takes a full collection. In a heap larger than this, a search is made only after as
/// much has been allocated as is live, so that searching takes linear time in all.
const SMALL_HEAP: u64 = 1 << 20;

/// A search for a way to `eval`, from the forms that are being expanded. The machine must not run
/// while one is in use.
pub enum Search {
    /// The program has never been open, so the text of the forms tells all.
    InText,
    InHeap(Box<Outlook>, Progress),
    /// A search would cost too much now, so any form is taken to run `eval`.
    GivenUp,
}

impl Future {
    pub fn begin_search(&mut self, linker: &mut Linker) -> Search {
        if !self.has_been_open() {
            return Search::InText;
        }
        linker.machine.abandon();
        let (allocated, kept) = linker.machine.heap_size();
        if kept > SMALL_HEAP && allocated - self.searched_at < kept {
            return Search::GivenUp;
        }
        self.searched_at = allocated;
        match linker.machine.collect_in_full() {
            true => Search::InHeap(Box::new(linker.machine.common_outlook()), Progress::default()),
            false => Search::GivenUp,
        }
    }

    /// Whether running `form`, which has just been learnt, can run new code.
    ///
    /// Sound because a form reaches older code only through the globals that it mentions, and the
    /// search follows those through the heap as the collector would. Code from the earlier forms of
    /// the same search has been checked as text.
    pub fn can_evaluate(
        &self,
        linker: &mut Linker,
        search: &mut Search,
        form: &Expression,
    ) -> bool {
        let Search::InHeap(outlook, progress) = search else {
            return self.is_open() || matches!(search, Search::GivenUp);
        };
        let mut roots = Vec::new();
        for_each_mention(form, |mention| match mention {
            Mention::Read(global, _) if global.namespace != Namespace::BuiltIn => {
                roots.push(linker.root(global))
            }
            _ => {}
        });
        linker.machine.extend_outlook(outlook, &roots);
        let mut collector = Collector::new(self, linker.program);
        collector.add_findings(&outlook.found, progress);
        collector.add_text(form);
        collector.changes.get(&Changed::Anything).is_some()
    }
}
