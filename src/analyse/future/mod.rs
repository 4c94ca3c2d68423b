//! What can still happen: which code can still run, and what it can write, define or re-enter.
//!
//! Every optimisation that moves work in time asks [`Future`] first. Each query assumes that
//! anything can happen unless it has a proof to the contrary, and its comment gives that proof.
//!
//! | file | its evidence | what it answers |
//! | --- | --- | --- |
//! | `mod.rs` | the text of the program | what the program can do at all |
//! | `names.rs` | the order of the definitions | whether a global can change, or means its built-in |
//! | `releases.rs` | the top-level forms to come | when a global is dead |
//! | `evaluation.rs` | the heap, between forms | whether `eval` can still run |
//! | `forecast.rs` | the heap, during a form | what can change before a pending thunk is forced |
//! | `repetition.rs` | the heap, as `conduct.rs` reads it | whether pending work can be done twice |
//! | `surprise.rs` | a new entry at the prompt | whether the entry breaks an earlier forecast |
//!
//! # Note: answers that expire
//!
//! The text of a file is known whole, so its answers hold for good. At the prompt, and where `eval`
//! can run, an answer holds only until new text arrives. The engine then invalidates the code that
//! relied on the answer, and frames that are still waiting in that code notice: see "Note: frames
//! that outlive a definition" in `lower/stale.rs`.

mod changes;
mod conduct;
mod evaluation;
mod forecast;
mod names;
mod releases;
mod repetition;
mod surprise;

pub use changes::{Cause, Changes};
pub use conduct::Deed;
pub use evaluation::Search;
pub use forecast::Agenda;
use reduce_runtime::code::{Acts, Effects, Stores};
pub use releases::Release;
pub use repetition::{Telling, Unrepeatable};
use rustc_hash::FxHashMap;
pub use surprise::Walker;

use super::private::Privacy;
use crate::core::{Expression, Global, Namespace};
use crate::datum;
use crate::link::Linker;
use crate::source::Span;
use crate::usage::{Mention, for_each_mention};

/// How much of the program is still unknown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum Openness {
    /// Every form that will run has been seen.
    Closed,
    /// More forms may come, each after the last has ended.
    #[default]
    Prompt,
    /// New code may come in the middle of a form, through `eval` or a computed `load`.
    Open,
}

/// What the text that has been seen can do. All compiled code may rely on these facts.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Facts {
    openness: Openness,
    /// The program has been `Open` at some time, even if it no longer is.
    has_been_open: bool,
    /// The stores that the built-ins which the program mentions can write, apart from ports.
    written: Stores,
    /// What else those built-ins do.
    acts: Acts,
    /// The program assigns, mutates, reads input or escapes, so running an expression twice can
    /// give two different results.
    has_state: bool,
}

#[derive(Default)]
pub struct Future {
    facts: Facts,
    has_begun: bool,
    has_host: bool,
    privacy: Privacy,
    names: FxHashMap<Global, names::Prospect>,
    /// `eval` and `load`, where only procedures that cannot have run yet mention them.
    awaited: Vec<Global>,
    /// The bytes that had been allocated at the last search for a way to `eval`.
    searched_at: u64,
    form: forecast::RunningForm,
    /// All that any forecast has said can change, for explanations of a growing heap.
    foreseen: Changes,
    /// Set while there is work, done ahead at the prompt, that a later entry could tell from lazy work.
    early_work: Option<surprise::EarlyWork>,
    walkers: surprise::Walkers,
    named_result: Option<surprise::NamedResult>,
    /// The same for cells that were dropped, and will be computed again.
    dropped: Option<repetition::Dropped>,
    objections: Vec<Unrepeatable>,
}

impl Future {
    pub fn facts(&self) -> Facts {
        self.facts
    }

    pub fn is_closed(&self) -> bool {
        self.facts.openness == Openness::Closed
    }

    pub fn is_open(&self) -> bool {
        self.facts.openness == Openness::Open
    }

    pub fn has_been_open(&self) -> bool {
        self.facts.has_been_open
    }

    /// Whether any code can do one of `acts`.
    ///
    /// Sound because a program acts only through built-ins, and `learn` counts the effects of every
    /// name that may mean a built-in. Code that `eval` brings can do anything.
    fn can(&self, acts: Acts) -> bool {
        self.is_open() || self.facts.acts.intersects(acts)
    }

    /// Those of `stores` that any code can write. Sound for the same reason as `can`.
    pub fn mutable(&self, stores: Stores) -> Stores {
        if self.is_open() { stores } else { stores & self.facts.written }
    }

    pub fn can_mutate(&self, stores: Stores) -> bool {
        !self.mutable(stores).is_empty()
    }

    /// Whether a pair, vector or record can lead back to itself, other than by laziness.
    ///
    /// A new node points only at older ones, so a cycle needs a store, or a built-in that ties one.
    pub fn can_make_cycles(&self) -> bool {
        self.can(Acts::REWIRES) || self.can_mutate(Stores::LINKS)
    }

    /// Whether any code can store into a pair. The library hides such a store only where it ties a
    /// cycle, and inside `eval`.
    pub fn can_change_pairs(&self) -> bool {
        self.can(Acts::REWIRES | Acts::EVALUATES) || self.can_mutate(Stores::PAIRS)
    }

    /// Whether a parameter object of the program's can have any value but its first.
    ///
    /// A parameter object that was made under the answer "no" stays unchangeable, so the answer is
    /// "no" only for a program that has been known whole from its start.
    pub fn can_rebind(&self) -> bool {
        self.can(Acts::REBINDS) || self.has_been_open() || !self.is_closed()
    }

    /// Whether a frame can be left unfinished and then resumed, perhaps twice.
    ///
    /// `call/cc` is not the only way. An error inside `guard` suspends the thunks that were running,
    /// and a later force resumes them. If no clause of the `guard` applies, the `guard` also goes
    /// back to the `raise`. With no such built-in, an error ends the evaluation.
    pub fn can_resume_frames(&self) -> bool {
        self.can(Acts::ESCAPES | Acts::CAPTURES)
    }

    /// Whether one call can return more than once.
    ///
    /// A `guard` that goes back to a `raise` only raises again, so the call returns there only if an
    /// outer handler returns. Such a handler comes from `with-exception-handler`.
    pub fn can_return_twice(&self) -> bool {
        self.can(Acts::CAPTURES | Acts::RESUMES)
    }

    /// Whether a top-level form can be left without finishing, or finish twice, in a program that
    /// goes on afterwards: `(define x (k 1))`, where `k` comes from an earlier form.
    ///
    /// The continuations of `guard` never leave their form, so this needs `call/cc`.
    pub fn can_cross_forms(&self) -> bool {
        self.can(Acts::CAPTURES)
    }

    /// Whether new text can arrive while a frame is waiting, and the frame can then go on.
    ///
    /// Text arrives through `eval`, or between entries at the prompt. A frame outlasts its entry only
    /// in a continuation, or in a thunk that was cut short, if the program `has_thunks`.
    pub fn can_learn_under_frame(&self, has_thunks: bool) -> bool {
        !self.is_closed() && (has_thunks || self.can_cross_forms())
    }

    /// Whether a program that ends normally could tell that forcing a promise from inside itself runs
    /// its body again.
    ///
    /// Without state the second run does just what the first did, so it never gives a value. It recurs
    /// for ever, or meets a thunk that the first is forcing, and no handler can catch either error.
    /// Which error is reported may differ; `docs/language.md` states that limit.
    pub fn can_observe_reentry(&self) -> bool {
        !self.is_closed() || self.facts.has_state
    }

    /// Whether a file could be rewritten by the forms that have been learnt.
    ///
    /// Code that `eval` has run is learnt as well, and the engine reads no further than a form that
    /// can run `eval`, so an open program needs no special answer.
    pub fn can_write_files(&self) -> bool {
        self.facts.acts.contains(Acts::WRITES_FILES)
    }

    /// Takes the host's word on whether more forms will follow those that it is about to give. Only
    /// the first forms can be a whole program.
    pub fn begin_forms(&mut self, openness: Openness) {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        self.set_openness(if is_first { openness } else { openness.max(self.facts.openness) });
    }

    /// The caller must have proved `openness`: the host knows whether more forms will come, and
    /// `can_evaluate` whether `eval` can run.
    pub fn set_openness(&mut self, openness: Openness) {
        self.facts.openness = openness;
        self.facts.has_been_open |= openness == Openness::Open;
    }

    /// Takes account of a top-level form, before it or anything after it runs.
    pub fn learn(&mut self, linker: &mut Linker, form: &Expression) {
        linker.keep(form);
        self.privacy.learn(form);
        let procedure = form.defined_lambda().map(|(global, _)| global);
        for_each_mention(form, |mention| {
            linker.program.features.learn(&mention);
            match mention {
                // A procedure that mentions its own name means itself, not a built-in namesake.
                Mention::Read(global, _) if procedure == Some(global) => {}
                Mention::Read(global, span) if self.may_be_built_in(global) => {
                    self.learn_built_in(linker, global, span, procedure.is_some())
                }
                Mention::Assignment(global, _) => {
                    self.facts.has_state = true;
                    self.make_variable(linker, global);
                }
                Mention::LocalAssignment(..) => self.facts.has_state = true,
                // The library asks `%mutates?` to learn whether there can be cycles.
                Mention::Constant(datum) if datum::is_cyclic(datum) => {
                    self.facts.written |= Stores::COMPARED
                }
                _ => {}
            }
        });
        if procedure.is_none() {
            self.stop_awaiting();
        }
        self.expect_definition(linker, form);
    }

    /// A host can call into the program at any time, so its procedures may have any state.
    pub fn learn_host(&mut self) {
        (self.facts.has_state, self.has_host) = (true, true);
    }

    pub fn has_host(&self) -> bool {
        self.has_host
    }

    /// Which reads and writes are of private state, as of the last `review_privacy`.
    pub fn privacy(&self) -> &Privacy {
        &self.privacy
    }

    /// Call after learning forms, before the machine next runs.
    pub fn review_privacy(&mut self, linker: &mut Linker) {
        let mut privacy = std::mem::take(&mut self.privacy);
        if privacy.review(self, linker) {
            linker.invalidate_all();
        }
        self.privacy = privacy;
    }

    fn learn_built_in(
        &mut self,
        linker: &mut Linker,
        global: &Global,
        span: Span,
        is_in_procedure: bool,
    ) {
        if !linker.program.files.has_built_in(&global.name) {
            return;
        }
        let Effects { reads, writes, acts } = linker.program.mention_built_in(&global.name, span);
        // Output alone is no state, since no result can depend on it.
        let written = writes - Stores::PORTS;
        self.facts.written |= written;
        self.facts.acts |= acts - (Acts::OUTSIDE | Acts::VARIES | Acts::EVALUATES);
        self.facts.has_state |= !written.is_empty()
            || reads.contains(Stores::PORTS)
            || acts.intersects(Acts::VARIES | Acts::ESCAPES);
        if acts.contains(Acts::EVALUATES) {
            // The evaluators of SICP chapter 4 mention their own `eval` before they define it.
            if is_in_procedure && global.namespace == Namespace::Program {
                self.awaited.push(global.clone());
            } else {
                self.set_openness(Openness::Open);
            }
        }
    }

    /// A form that can call procedures is next, so an `eval` that is not defined yet is the built-in.
    fn stop_awaiting(&mut self) {
        if std::mem::take(&mut self.awaited).iter().any(|global| self.may_be_built_in(global)) {
            self.set_openness(Openness::Open);
        }
    }
}
