//! What the runtime's obstacles stand for, and which of them the present form may pass.
//!
//! A read is an obstacle if the program can change that place at all. When thunks pile up, the engine
//! asks the narrower question: can it change before the thunk is either demanded or dead?

use reduce_runtime::Site;
use reduce_runtime::code::{Obstacle, Stores};
use rustc_hash::FxHashMap;

use super::World;
use crate::core::{Global, Name, Node, Variable};
use crate::error::{ErrorKind, Problem};
use crate::source::Span;

/// Why something cannot simply be run ahead.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Hindrance {
    /// It calls this built-in, which has an effect.
    Calls(Name),
    Assigns(Name),
    /// It reads these stores, with this built-in.
    Reads(Stores, Name),
    ReadsGlobal(Global),
    ReadsLocal(Variable),
    /// It was compiled with the present values of these, which will be defined again.
    Relies(Vec<Global>),
}

impl Hindrance {
    /// The places that must not change. An effect has none, and is never passed.
    pub fn places(&self) -> Vec<Changed> {
        match self {
            Hindrance::Calls(_) | Hindrance::Assigns(_) => Vec::new(),
            Hindrance::Reads(stores, _) => stores.iter().map(Changed::Store).collect(),
            Hindrance::ReadsGlobal(global) => vec![Changed::Global(global.clone())],
            Hindrance::ReadsLocal(variable) => vec![Changed::Local(variable.clone())],
            Hindrance::Relies(globals) => globals.iter().cloned().map(Changed::Global).collect(),
        }
    }

    pub fn is_effect(&self) -> bool {
        matches!(self, Hindrance::Calls(_) | Hindrance::Assigns(_))
    }
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Changed {
    /// One of the stores.
    Store(Stores),
    Global(Global),
    Local(Variable),
    /// Code that is not known yet can run.
    Anything,
}

/// The code that makes a change.
#[derive(Clone, Copy, Debug)]
pub struct Cause {
    pub span: Span,
    pub is_definition: bool,
}

/// The places that some code can change, each with one cause.
#[derive(Clone, Default)]
pub struct Changes {
    causes: FxHashMap<Changed, Cause>,
    /// Whether any of it is done otherwise than by a definition.
    pub can_store: bool,
}

impl Changes {
    /// The first cause that the program's own text shows is the one that is kept.
    pub fn add(&mut self, changed: Changed, cause: Cause) {
        self.can_store |= !cause.is_definition;
        let known = self.causes.entry(changed).or_insert(cause);
        if !known.span.is_visible() {
            *known = cause;
        }
    }

    pub fn join(&mut self, other: Changes) {
        self.can_store |= other.can_store;
        other.causes.into_iter().for_each(|(changed, cause)| self.add(changed, cause));
    }

    pub fn get(&self, changed: &Changed) -> Option<Cause> {
        self.causes.get(changed).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Changed, Cause)> {
        self.causes.iter().map(|(changed, &cause)| (changed, cause))
    }

    /// What stands in the way of `hindrance`, if it is a read.
    pub fn against(&self, hindrance: &Hindrance) -> Option<(Changed, Cause)> {
        hindrance
            .places()
            .into_iter()
            .find_map(|place| self.get(&place).map(|cause| (place, cause)))
    }
}

#[derive(Default)]
pub struct Obstacles {
    /// Indexed by `Obstacle`.
    hindrances: Vec<(Hindrance, Obstacle)>,
    by_hindrance: FxHashMap<Hindrance, Obstacle>,
    /// What can happen before a thunk of the present form is demanded or dead, if that is known.
    coming: Option<Changes>,
    /// All that has been coming at any time, for explanations.
    pub seen: Changes,
    /// For each expression that allocates, the stores of its nodes that are never written.
    pub(super) unchanging: FxHashMap<*const Node, Stores>,
}

impl Obstacles {
    pub fn hindrance(&self, obstacle: Obstacle) -> &Hindrance {
        &self.hindrances[obstacle.index()].0
    }

    fn can_lift(&self, hindrance: &Hindrance) -> bool {
        !hindrance.is_effect()
            && self.coming.as_ref().is_some_and(|all| all.against(hindrance).is_none())
    }
}

impl World {
    /// `None` if there are too many, and then the problem has been reported.
    pub fn obstacle(&mut self, hindrance: Hindrance) -> Option<Obstacle> {
        if let Some(&known) = self.obstacles.by_hindrance.get(&hindrance) {
            return Some(known);
        }
        let Some(obstacle) = self.machine.add_obstacle() else {
            self.report(Problem::new(ErrorKind::Limit, "the program has too much code"));
            return None;
        };
        if self.obstacles.can_lift(&hindrance) {
            self.machine.lift(obstacle);
        }
        self.obstacles.by_hindrance.insert(hindrance.clone(), obstacle);
        self.obstacles.hindrances.push((hindrance, obstacle));
        Some(obstacle)
    }

    /// Lifts every obstacle that `coming` does not justify, until the next form begins.
    pub fn expect(&mut self, coming: Changes) {
        self.machine.restore_obstacles();
        self.obstacles.seen.join(coming.clone());
        self.obstacles.coming = Some(coming);
        for (hindrance, obstacle) in &self.obstacles.hindrances {
            if self.obstacles.can_lift(hindrance) {
                self.machine.lift(*obstacle);
            }
        }
    }

    pub fn begin_form(&mut self) {
        self.obstacles.coming = None;
        self.machine.begin_form();
        // Code that is not known yet may redefine what no guard watches, such as `+`.
        if self.is_open() {
            self.machine.calm();
        }
    }

    /// Takes the result of `analyse::unchanging`, which holds for the rest of the run.
    pub fn set_unchanging(&mut self, unchanging: FxHashMap<*const Node, Stores>) {
        for (&node, &stores) in &unchanging {
            let site: Option<Site> = self.data_site_of(node);
            site.into_iter().for_each(|site| self.machine.set_unchanging(site, stores));
        }
        self.obstacles.unchanging = unchanging;
    }
}
