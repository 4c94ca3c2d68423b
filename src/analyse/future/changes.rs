//! What some code can change: the code that a walk of the heap has found, or the text of a form.

use reduce_runtime::Site;
use reduce_runtime::code::{Acts, Effects, Stores};
use reduce_runtime::inspect::{Change, Findings};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Future;
use crate::core::{Expression, Lambda, Variable};
use crate::program::{Changed, Code, Hazard, Program, Request};
use crate::source::Span;
use crate::usage::{Mention, Storage, for_each_mention};

/// The code that makes a change.
#[derive(Clone, Copy, Debug)]
pub struct Cause {
    pub span: Span,
    pub is_definition: bool,
}

impl Cause {
    pub(super) fn store(span: Span) -> Cause {
        Cause { span, is_definition: false }
    }

    pub(super) fn definition(span: Span) -> Cause {
        Cause { span, is_definition: true }
    }
}

/// The places that some code can change, each with one cause.
#[derive(Clone, Default)]
pub struct Changes {
    causes: FxHashMap<Changed, Cause>,
    /// Whether any change is made otherwise than by a top-level definition.
    pub(super) can_store: bool,
}

impl Changes {
    /// Of several causes, the first that is in the program's own text is kept.
    pub(super) fn add(&mut self, changed: Changed, cause: Cause) {
        self.can_store |= !cause.is_definition;
        let known = self.causes.entry(changed).or_insert(cause);
        if !known.span.is_visible() {
            *known = cause;
        }
    }

    pub(super) fn join(&mut self, other: Changes) {
        self.can_store |= other.can_store;
        other.causes.into_iter().for_each(|(changed, cause)| self.add(changed, cause));
    }

    pub(super) fn forget_mutations(&mut self) {
        self.causes.retain(|changed, _| !matches!(changed, Changed::Store(_)));
    }

    /// Keeps only the places that `other` has too.
    pub(super) fn meet(&mut self, other: &Changes) {
        self.causes.retain(|changed, _| other.causes.contains_key(changed));
    }

    pub fn get(&self, changed: &Changed) -> Option<Cause> {
        self.causes.get(changed).copied()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&Changed, Cause)> {
        self.causes.iter().map(|(changed, &cause)| (changed, cause))
    }

    /// A change of something that `hazard` reads.
    pub fn against(&self, hazard: &Hazard) -> Option<(Changed, Cause)> {
        let mut places = hazard.places().into_iter();
        places.find_map(|place| self.get(&place).map(|cause| (place, cause)))
    }
}

/// How much of some `Findings` has been read, for findings that are extended again and again.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    sites: usize,
    changes: usize,
}

/// Collects the changes that pieces of code can make.
pub(super) struct Collector<'a> {
    future: &'a Future,
    program: &'a mut Program,
    pub(super) changes: Changes,
    /// The stores whose writes no fence of a read has to wait for.
    unseen: Stores,
    /// The static procedures whose text has been added.
    statics: FxHashSet<Variable>,
}

impl<'a> Collector<'a> {
    pub(super) fn new(future: &'a Future, program: &'a mut Program) -> Self {
        let unseen = Stores::PORTS | future.privacy.unseen_stores();
        Collector {
            future,
            program,
            unseen,
            changes: Changes::default(),
            statics: FxHashSet::default(),
        }
    }

    /// Adds the closures, thunks and waiting frames in `found`, from `progress` on.
    pub(super) fn add_findings(&mut self, found: &Findings, progress: &mut Progress) {
        found.sites[progress.sites..].iter().for_each(|&site| self.add_site(site));
        for &(change, place) in &found.changes[progress.changes..] {
            let span = self.program.places[place.0 as usize].span;
            match change {
                Change::Global(root) => {
                    let global = self.program.globals.at(root).map(|entry| entry.global.clone());
                    self.add_stores(global.map(Changed::Global), span);
                }
                Change::Variable(obstacle) => {
                    self.add_stores(self.program.obstacles.hazard(obstacle).places(), span)
                }
                Change::Stores(stores) => self.add_effects(Effects::writing(stores), span),
                // The frame need not be the running form's: a continuation can hold any definition.
                Change::Request(number) if Request::numbered(number) == Request::Define => {
                    let global = self.program.definitions.get(&place).cloned();
                    let changed = global.map_or(Changed::Anything, Changed::Global);
                    self.changes.add(changed, Cause::definition(span))
                }
                Change::Request(number) => {
                    self.add_effects(Request::numbered(number).effects(), span)
                }
            }
        }
        *progress = Progress { sites: found.sites.len(), changes: found.changes.len() };
    }

    pub(super) fn add_site(&mut self, site: Site) {
        let info = self.program.sites[site.index()].clone();
        let mut texts = match (self.program.library_name(site), &info.code) {
            // A library procedure may declare its effects, and that is more exact than its text.
            (Some(name), _) => return self.add_built_in(&name, Span::HIDDEN),
            (None, Code::Procedure(lambda)) => Vec::from_iter(bodies(lambda)),
            (None, Code::Delayed(text) | Code::TopLevel(text)) => vec![text.clone()],
            (None, Code::None) => return,
        };
        // No closure or thunk points at a static procedure that its code calls, so a walk of the heap
        // does not find that procedure, and its text counts as the caller's own.
        while let Some(text) = texts.pop() {
            self.add_text(&text);
            let usage = &mut self.program.usage;
            for variable in &usage.uses(&text).variables {
                if usage.storage(variable) == Storage::Static
                    && self.statics.insert(variable.clone())
                {
                    texts.extend(usage.procedure(variable).as_deref().into_iter().flat_map(bodies));
                }
            }
        }
    }

    /// Adds what `text` changes by itself or through built-ins, but not through the program's globals.
    pub(super) fn add_text(&mut self, text: &Expression) {
        for_each_mention(text, |mention| match mention {
            Mention::Read(global, span) if self.future.may_still_be_built_in(global) => {
                self.add_built_in(&global.name, span)
            }
            Mention::Assignment(global, span) => {
                self.add_stores([Changed::Global(global.clone())], span)
            }
            Mention::LocalAssignment(variable, span) => {
                self.add_stores([Changed::Local(variable.clone())], span)
            }
            Mention::Definition(global) => {
                self.changes.add(Changed::Global(global.clone()), Cause::definition(text.span))
            }
            _ => {}
        });
    }

    fn add_built_in(&mut self, name: &str, span: Span) {
        let effects = self.program.effects_of(name);
        self.add_effects(effects, span);
    }

    fn add_effects(&mut self, effects: Effects, span: Span) {
        // In a program that has never been open, an `eval` that is not defined yet will be its own.
        let evaluates = effects.acts.contains(Acts::EVALUATES) && self.future.has_been_open();
        let stores = (effects.writes - self.unseen).iter().map(Changed::Store);
        self.add_stores(stores.chain(evaluates.then_some(Changed::Anything)), span);
    }

    fn add_stores(&mut self, places: impl IntoIterator<Item = Changed>, span: Span) {
        places.into_iter().for_each(|place| self.changes.add(place, Cause::store(span)));
    }
}

fn bodies(lambda: &Lambda) -> impl Iterator<Item = Expression> {
    lambda.clauses.iter().map(|clause| clause.body.clone())
}
