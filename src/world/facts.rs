//! What the program as a whole can do. All code relies on these facts, so when a new form changes
//! one, all code is compiled again.

use reduce_runtime::code::Passing;
use reduce_runtime::code::{Acts, Effects, Stores};
use reduce_runtime::jit::{Assumptions, Optimising};
use reduce_runtime::speculate::AheadMode;

use super::World;
use crate::core::{Declaration, Expression, Global, Namespace};
use crate::datum;
use crate::read::Syntax;
use crate::source::Span;
use crate::usage::{Mention, for_each_mention};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum Openness {
    /// Every form that will run has been seen.
    #[default]
    Closed,
    /// More forms may come, each after the last has ended.
    Prompt,
    /// New code may come in the middle of a form, through `eval` or a computed `load`.
    Open,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Facts {
    pub openness: Openness,
    /// New code has been able to come at some time, even if it no longer can.
    pub has_been_open: bool,
    /// It makes promises, which may hold thunks under any strategy.
    delays: bool,
    /// Some parameter is declared `lazy`.
    pub declares_name: bool,
    /// Some parameter is declared `lazy-memo`.
    pub declares_need: bool,
    /// The stores that the program can change. Any can in an open program; see `mutates`.
    mutated: Stores,
    /// A pair, vector or record can be made to lead back to itself, other than by laziness.
    rewires: bool,
    /// It has a `parameterize`.
    rebinds: bool,
    /// A promise's procedure could be run twice, and do something else the second time.
    pub has_state: bool,
    /// Frames can be left, and taken up again by a later form.
    pub can_escape: bool,
    /// A continuation can lead out of one top-level form and into another.
    pub can_capture: bool,
    /// A file that it loads may not be as it is now.
    pub writes_files: bool,
    pub defines_cons: bool,
}

impl Facts {
    /// Those of `stores` that can change.
    pub fn mutable(&self, stores: Stores) -> Stores {
        if self.openness == Openness::Open { stores } else { stores & self.mutated }
    }

    pub fn mutates(&self, stores: Stores) -> bool {
        !self.mutable(stores).is_empty()
    }

    pub fn can_make_cycles(&self) -> bool {
        self.rewires || self.mutates(Stores::LINKS)
    }

    /// Whether a parameter object of the program's can have any value but its first.
    pub fn can_rebind(&self) -> bool {
        self.rebinds || self.has_been_open || self.openness != Openness::Closed
    }

    /// Learns from a mention of a built-in.
    fn note(&mut self, Effects { reads, writes, acts }: Effects) {
        // Output alone is no state, since nothing can depend on it.
        let changed = writes - Stores::PORTS;
        self.mutated |= changed;
        self.rewires |= acts.contains(Acts::REWIRES);
        self.rebinds |= acts.contains(Acts::REBINDS);
        self.can_escape |= acts.contains(Acts::ESCAPES);
        self.can_capture |= acts.contains(Acts::CAPTURES);
        self.delays |= acts.contains(Acts::DELAYS);
        self.writes_files |= acts.contains(Acts::WRITES_FILES);
        self.has_state |= !changed.is_empty()
            || reads.contains(Stores::PORTS)
            || acts.intersects(Acts::VARIES | Acts::ESCAPES);
    }
}

impl World {
    /// Whether any variable or field can hold an implicit thunk.
    pub fn has_thunks(&self) -> bool {
        let declares = self.facts.declares_name || self.facts.declares_need;
        self.rules.strategy != Passing::Value || self.rules.lazy_pairs || declares
    }

    pub fn has_name_thunks(&self) -> bool {
        self.rules.strategy == Passing::Name || self.facts.declares_name
    }

    /// Whether the list procedures may meet pairs from the program's `cons`, and can take them
    /// apart without forcing their halves.
    pub fn has_own_pairs(&self) -> bool {
        self.rules.lazy_pairs && self.facts.defines_cons
    }

    pub fn is_closed(&self) -> bool {
        self.facts.openness == Openness::Closed
    }

    pub fn is_open(&self) -> bool {
        self.facts.openness == Openness::Open
    }

    /// Whether the reducer may run thunks ahead, so that code has to guard its effects.
    pub fn runs_ahead(&self) -> bool {
        self.rules.allows_ahead() && (self.has_thunks() || self.facts.delays)
    }

    pub fn open_to(&mut self, openness: Openness) {
        let before = self.facts;
        self.facts.openness = before.openness.max(openness);
        self.adopt_facts(before);
    }

    /// Call when no code that can still run leads to `eval` or `load`.
    pub fn close_to(&mut self, openness: Openness) {
        let before = self.facts;
        self.facts.openness = openness;
        self.adopt_facts(before);
    }

    /// Takes account of a top-level form, before it or anything after it runs.
    pub fn learn(&mut self, form: &Expression) {
        self.keep(form);
        let before = self.facts;
        let mut defined = None;
        let is_procedure = form.defined_lambda().is_some();
        for_each_mention(form, |mention| match mention {
            Mention::Definition(global) => defined = Some(global),
            // A procedure that mentions its own name means itself, not a built-in namesake.
            Mention::Read(global, _) if is_procedure && defined == Some(global) => {}
            Mention::Read(global, span) => self.learn_read(global, span, is_procedure),
            Mention::Assignment(global, _) => {
                self.facts.has_state = true;
                self.make_variable(global);
            }
            Mention::LocalAssignment(..) => self.facts.has_state = true,
            Mention::Promise => self.facts.delays = true,
            Mention::Declaration(Declaration::Lazy) => self.facts.declares_name = true,
            Mention::Declaration(Declaration::LazyMemo) => self.facts.declares_need = true,
            // The library asks `%mutates?` to learn whether there can be circles.
            Mention::Constant(datum) if datum::is_cyclic(datum) => {
                self.facts.mutated |= Stores::COMPARED
            }
            Mention::Declaration(Declaration::Strict) | Mention::Constant(_) => {}
        });
        if let Some(global) = defined {
            self.facts.defines_cons |= &*global.name == "cons";
            self.expect_definition(global);
        }
        self.adopt_facts(before);
    }

    fn learn_read(&mut self, global: &Global, span: Span, is_in_procedure: bool) {
        let is_built_in = match global.namespace {
            Namespace::BuiltIn => true,
            Namespace::Program => !self.globals.is_or_will_be_defined(global),
            Namespace::Private(_) => false,
        };
        if !is_built_in || !self.files.has_built_in(&global.name) {
            return;
        }
        self.library.mentions.extend(span.is_visible().then(|| (global.name.clone(), span)));
        let effects = self.effects_of(&global.name);
        self.facts.note(effects);
        if effects.acts.contains(Acts::EVALUATES) {
            // The evaluators of chapter 4 mention their own `eval` before they define it.
            if is_in_procedure && global.namespace == Namespace::Program {
                self.globals.awaited.push(global.clone());
            } else {
                self.facts.openness = Openness::Open;
            }
        }
    }

    /// Call before a form that could run procedures: any `eval` not yet defined is the built-in.
    pub fn stop_awaiting(&mut self) {
        let awaited = std::mem::take(&mut self.globals.awaited);
        if awaited.iter().any(|global| !self.globals.is_or_will_be_defined(global)) {
            self.open_to(Openness::Open);
        }
    }

    /// Quoted data may be given to `eval` while code that relies on the facts is waiting for it.
    pub fn learn_quotations(&mut self, form: &Expression) {
        let before = self.facts;
        let mut pending: Vec<&Syntax> = Vec::new();
        for_each_mention(form, |mention| {
            if let Mention::Constant(datum) = mention {
                pending.push(datum);
            }
        });
        while let Some(datum) = pending.pop() {
            pending.extend(datum.datum().children());
            self.facts.declares_name |= datum.name() == Some("lazy");
            self.facts.declares_need |= datum.name() == Some("lazy-memo");
            if let [keyword, target, ..] = datum.spine().0
                && matches!(keyword.name(), Some("define" | "set!"))
                && let Some(name) = target.head().unwrap_or(target).name()
            {
                self.make_variable(&Global { namespace: Namespace::Program, name: name.into() });
            }
        }
        self.adopt_facts(before);
    }

    /// Code that is running carries on as it was compiled, and all else is compiled again.
    pub fn set_traced(&mut self, is_traced: bool) {
        self.rules.traced = is_traced;
        self.invalidate_all();
        self.adopt_facts(self.facts);
    }

    fn adopt_facts(&mut self, before: Facts) {
        self.facts.has_been_open |= self.is_open();
        if self.facts != before {
            self.invalidate_all();
        }
        let assumptions = Assumptions {
            frames_can_repeat: self.facts.can_capture || self.is_open(),
            has_name_thunks: self.has_name_thunks(),
            is_open_ended: !self.is_closed(),
        };
        let optimising = if self.rules.traced { Optimising::None } else { self.rules.optimising };
        self.machine.set_optimising(optimising, assumptions);
        self.machine.set_ahead(match self.rules.ahead {
            _ if !self.runs_ahead() => AheadMode::Off,
            // There each form needs a permit, and only a pile asks for one.
            AheadMode::Always if self.is_open() => AheadMode::Auto,
            mode => mode,
        });
    }
}
