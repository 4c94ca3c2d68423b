//! What the runtime's obstacles stand for.
//!
//! The compiler puts a speculation fence before anything that could be seen if it ran early, and each
//! fence names an obstacle. An effect is always an obstacle. A read is one if the program can change
//! that place at all, and `Future::permit` lifts it when the change cannot come in time.

use reduce_runtime::code::{Obstacle, Stores};
use rustc_hash::FxHashMap;

use crate::core::{Global, Name, Variable};

/// Why some code cannot simply be run ahead.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Hindrance {
    /// The code calls this built-in, which has an effect.
    Calls(Name),
    Assigns(Name),
    /// The code reads these stores, with this built-in.
    Reads(Stores, Name),
    ReadsGlobal(Global),
    ReadsLocal(Variable),
    /// The code was compiled with the present values of these globals, which will be defined again.
    Relies(Vec<Global>),
}

impl Hindrance {
    /// The places that must not change. An effect has none, and its fence is never passed.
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

/// A place, or a kind of place, that code can change.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Changed {
    /// One of the stores, such as all cars.
    Store(Stores),
    Global(Global),
    Local(Variable),
    /// Code that is not known yet can run.
    Anything,
}

#[derive(Default)]
pub struct Obstacles {
    /// Indexed by `Obstacle`.
    hindrances: Vec<(Hindrance, Obstacle)>,
    by_hindrance: FxHashMap<Hindrance, Obstacle>,
}

impl Obstacles {
    pub fn hindrance(&self, obstacle: Obstacle) -> &Hindrance {
        &self.hindrances[obstacle.index()].0
    }

    pub fn find(&self, hindrance: &Hindrance) -> Option<Obstacle> {
        self.by_hindrance.get(hindrance).copied()
    }

    pub fn add(&mut self, hindrance: Hindrance, obstacle: Obstacle) {
        assert_eq!(obstacle.index(), self.hindrances.len());
        self.by_hindrance.insert(hindrance.clone(), obstacle);
        self.hindrances.push((hindrance, obstacle));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Hindrance, Obstacle)> {
        self.hindrances.iter().map(|(hindrance, obstacle)| (hindrance, *obstacle))
    }
}
