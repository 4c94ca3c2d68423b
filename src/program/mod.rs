//! The program's tables: its texts, its globals, and what each of the runtime's sites, places and
//! obstacles stands for. The runtime knows those only by number. `link` fills the tables.

mod built_in;
mod code_names;
mod features;
mod files;
mod focus;
mod globals;
mod library;
mod obstacles;
mod rules;
mod sites;

use std::rc::Rc;

pub use built_in::{BuiltIn, Request, built_in_name};
pub use code_names::UNNAMED;
pub use features::{Features, PAIR_PROCEDURES};
pub use files::Files;
pub use focus::{Entry, Focus, Level};
pub use globals::{GlobalEntry, Globals};
pub use obstacles::{Changed, Hazard};
use reduce_runtime::code::{Place, Stores};
use reduce_runtime::heap::Root;
use reduce_runtime::{Site, Value};
pub use rules::{Dialect, Rules};
use rustc_hash::{FxHashMap, FxHashSet};
pub use sites::{Binding, Code, EarlyOperand, Origin, PlaceInfo, SiteInfo, SiteKey};

use crate::core::{Global, Name, Node};
use crate::error::Problem;
use crate::expand::Expander;
use crate::source::Span;
use crate::usage::Usage;

pub struct Program {
    pub rules: Rules,
    pub features: Features,
    pub files: Files,
    pub expander: Expander,
    pub usage: Usage,
    pub globals: Globals,
    pub library: library::Library,
    /// Indexed by `Site`.
    pub sites: Vec<Rc<SiteInfo>>,
    /// Each key has the `Origin::call` of its site.
    pub site_keys: FxHashMap<(SiteKey, Option<Span>), Site>,
    /// Whether each call site gets a copy of the procedure that it calls.
    pub splits_calls: bool,
    pub static_closures: FxHashMap<Site, Value>,
    /// Indexed by `Place`.
    pub places: Vec<PlaceInfo>,
    pub bindings: Vec<Binding>,
    /// The global that each `Request::Define` defines, by the place of that instruction.
    pub definitions: FxHashMap<Place, Global>,
    /// For the places of traced code.
    pub focuses: FxHashMap<Place, Focus>,
    pub obstacles: obstacles::Obstacles,
    /// The mentions of a name that tie it to itself again; see `begin_definition`.
    pub knots: FxHashSet<*const Node>,
    /// The parameter of the program's that each delayed operand is for, where that is known.
    pub receivers: FxHashMap<*const Node, Name>,
    /// For each expression that allocates, the stores of its nodes that are never written.
    pub unchanging: Option<FxHashMap<*const Node, Stores>>,
    /// Quoted data that live in the heap.
    pub constants: FxHashMap<*const Node, Root>,
    /// The first thing that went wrong while compiling. The compiler carries on, and is then refused.
    problem: Option<Problem>,
}

impl Program {
    pub fn new(rules: Rules) -> Program {
        Program {
            rules,
            features: Features::default(),
            files: Files::default(),
            expander: Expander::default(),
            usage: Usage::default(),
            globals: Globals::default(),
            library: library::Library::default(),
            sites: vec![Rc::default(); Site::OWN.index() + 1],
            site_keys: FxHashMap::default(),
            splits_calls: false,
            static_closures: FxHashMap::default(),
            places: vec![PlaceInfo::HIDDEN],
            bindings: Vec::new(),
            definitions: FxHashMap::default(),
            focuses: FxHashMap::default(),
            obstacles: obstacles::Obstacles::default(),
            knots: FxHashSet::default(),
            receivers: FxHashMap::default(),
            unchanging: None,
            constants: FxHashMap::default(),
            problem: None,
        }
    }

    pub fn report(&mut self, problem: Problem) {
        self.problem.get_or_insert(problem);
    }

    /// Fails with the first problem that has been reported since the last call.
    pub fn check(&mut self) -> Result<(), Problem> {
        self.problem.take().map_or(Ok(()), Err)
    }
}
