//! Everything that is known about the running program: its globals, the meaning of its sites and
//! places, and the facts that its code was compiled to rely on.

mod built_in;
mod code_names;
mod facts;
mod files;
mod focus;
mod globals;
mod lookup;
mod obstacles;
mod rules;
mod sites;

use std::rc::Rc;

pub use built_in::{BuiltIn, Request, built_in_name};
pub use code_names::UNNAMED;
pub use facts::{Facts, Openness};
pub use files::Files;
pub use focus::{Entry, Focus, Level};
pub use globals::Globals;
pub use lookup::{Callee, KnownClause, Lookup};
pub use obstacles::{Cause, Changed, Changes, Hindrance};
use reduce_runtime::heap::Root;
use reduce_runtime::reducer::Machine;
use reduce_runtime::{Heap, Site};
pub use rules::{Dialect, Rules};
use rustc_hash::FxHashMap;
pub use sites::{Binding, Code, EarlyOperand, Origin, PlaceInfo, SiteInfo};

use crate::core::{Expression, Name, Node};
use crate::error::Problem;
use crate::expand::Expander;
use crate::usage::Usage;

/// Roughly what is kept for each node of the core language and for each site, for the heap limit:
/// the tree, its syntax, what is known of its names, and its places.
const NODE_BYTES: usize = 260;
const SITE_BYTES: usize = 700;

pub struct World {
    pub machine: Box<Machine>,
    pub rules: Rules,
    pub facts: Facts,
    pub globals: Globals,
    pub usage: Usage,
    pub expander: Expander,
    pub files: Files,
    /// Indexed by `Site` and by `Place`.
    pub sites: Vec<Rc<SiteInfo>>,
    pub places: Vec<PlaceInfo>,
    pub bindings: Vec<Binding>,
    /// The parameter of the program's that each delayed operand is for, where that is known.
    pub receivers: FxHashMap<*const Node, Name>,
    pub obstacles: obstacles::Obstacles,
    /// For the places of traced code.
    pub focuses: FxHashMap<reduce_runtime::code::Place, Focus>,
    site_keys: FxHashMap<sites::Key, Site>,
    static_closures: FxHashMap<Site, reduce_runtime::Value>,
    built_ins: FxHashMap<Site, BuiltIn>,
    library: built_in::Library,
    /// Quoted data that live in the heap.
    pub constants: FxHashMap<*const Node, Root>,
    /// The first thing that went wrong while compiling. The compiler carries on, and is then refused.
    pub problem: Option<Problem>,
}

impl World {
    pub fn new(machine: Box<Machine>, rules: Rules) -> World {
        World {
            machine,
            rules,
            facts: Facts::default(),
            globals: Globals::default(),
            usage: Usage::default(),
            expander: Expander::default(),
            files: Files::default(),
            sites: vec![Rc::default(); Site::OWN.index() + 1],
            places: vec![PlaceInfo::HIDDEN],
            bindings: Vec::new(),
            receivers: FxHashMap::default(),
            obstacles: obstacles::Obstacles::default(),
            focuses: FxHashMap::default(),
            site_keys: FxHashMap::default(),
            static_closures: FxHashMap::default(),
            built_ins: FxHashMap::default(),
            library: built_in::Library::default(),
            constants: FxHashMap::default(),
            problem: None,
        }
    }

    pub fn heap(&mut self) -> &mut Heap {
        &mut self.machine.context.heap
    }

    /// Every tree that is analysed or compiled must be part of one that was given to this.
    pub fn keep(&mut self, expression: &Expression) {
        let nodes = self.usage.keep(expression);
        self.heap().count_code(nodes * NODE_BYTES);
    }

    pub fn report(&mut self, problem: Problem) {
        self.problem.get_or_insert(problem);
    }
}
