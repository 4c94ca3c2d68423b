//! Facts about the core language, worked out when the emitter first asks for them.

mod forced;
mod mentions;
mod recursive;
mod uses;

use std::rc::Rc;

pub use forced::{FirstForced, Receiver, forced_first};
pub use mentions::{Mention, for_each_mention};
pub use recursive::Storage;
use rustc_hash::{FxHashMap, FxHashSet};
pub use uses::Uses;

use crate::core::{Expression, Lambda, Node, Variable};

/// Tables are keyed by address. The engine keeps every top-level form, so none is used twice.
#[derive(Default)]
pub struct Analysis {
    uses: FxHashMap<*const Node, Rc<Uses>>,
    lambda_uses: FxHashMap<*const Lambda, Rc<Uses>>,
    planned: FxHashSet<*const Node>,
    bindings: FxHashMap<Variable, recursive::Binding>,
    /// The variable by which a procedure can call itself.
    own_names: FxHashMap<*const Lambda, Variable>,
    kept: Vec<Expression>,
}

impl Analysis {
    /// Every tree that is analysed or compiled must be part of one that was given to this.
    pub fn keep(&mut self, expression: &Expression) {
        self.kept.push(expression.clone());
    }
}
