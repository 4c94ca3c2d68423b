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
pub enum Hazard {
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

impl Hazard {
    /// The places that must not change. An effect has none, and its fence is never passed.
    pub fn places(&self) -> Vec<Changed> {
        match self {
            Hazard::Calls(_) | Hazard::Assigns(_) => Vec::new(),
            Hazard::Reads(stores, _) => stores.iter().map(Changed::Store).collect(),
            Hazard::ReadsGlobal(global) => vec![Changed::Global(global.clone())],
            Hazard::ReadsLocal(variable) => vec![Changed::Local(variable.clone())],
            Hazard::Relies(globals) => globals.iter().cloned().map(Changed::Global).collect(),
        }
    }

    pub fn is_effect(&self) -> bool {
        matches!(self, Hazard::Calls(_) | Hazard::Assigns(_))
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
    hazards: Vec<(Hazard, Obstacle)>,
    by_hazard: FxHashMap<Hazard, Obstacle>,
}

impl Obstacles {
    pub fn hazard(&self, obstacle: Obstacle) -> &Hazard {
        &self.hazards[obstacle.index()].0
    }

    pub fn find(&self, hazard: &Hazard) -> Option<Obstacle> {
        self.by_hazard.get(hazard).copied()
    }

    pub fn add(&mut self, hazard: Hazard, obstacle: Obstacle) {
        assert_eq!(obstacle.index(), self.hazards.len());
        self.by_hazard.insert(hazard.clone(), obstacle);
        self.hazards.push((hazard, obstacle));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Hazard, Obstacle)> {
        self.hazards.iter().map(|(hazard, obstacle)| (hazard, *obstacle))
    }
}
