//! How the core language uses its names: what is mentioned, what is captured, how a binding is
//! stored. These facts depend on the text alone, and are worked out when they are first asked for.

mod mentions;
mod recursive;
mod uses;

use std::rc::Rc;

pub use mentions::{Mention, for_each_mention};
pub use recursive::Storage;
use rustc_hash::{FxHashMap, FxHashSet};
pub use uses::Uses;

use crate::core::{Expression, Form, Lambda, Node, Variable};

/// The tables are keyed by address. `keep` holds every top-level form, so no address is reused.
#[derive(Default)]
pub struct Usage {
    uses: FxHashMap<*const Node, Rc<Uses>>,
    lambda_uses: FxHashMap<*const Lambda, Rc<Uses>>,
    planned: FxHashSet<*const Node>,
    bindings: FxHashMap<Variable, recursive::Binding>,
    /// The variable by which a procedure can call itself.
    own_names: FxHashMap<*const Lambda, Variable>,
    kept: Vec<Expression>,
}

impl Usage {
    /// Keeps `expression` alive, so that its address is never reused. Returns its size in nodes.
    pub fn keep(&mut self, expression: &Expression) -> usize {
        self.kept.push(expression.clone());
        let (mut nodes, mut pending, mut data) = (0, vec![expression], Vec::new());
        while let Some(expression) = pending.pop() {
            nodes += 1;
            pending.extend(expression.form.children());
            match &expression.form {
                Form::Lambda(lambda) => {
                    pending.extend(lambda.clauses.iter().map(|each| &each.body))
                }
                Form::Constant(datum) => data.push(datum),
                _ => {}
            }
        }
        nodes + data.into_iter().map(crate::datum::weight).sum::<usize>()
    }
}
