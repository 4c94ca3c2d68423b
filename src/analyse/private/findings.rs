//! What the walks of all extents have found, and which of their uses are private in the end.
//!
//! One use in the text can be reached with several places, so each walk only gives evidence:
//!
//! ```scheme
//! (define (clear! v) (vector-set! v 0 0))  ; Private only if every call passes a private vector.
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::Meaning;
use crate::core::{Global, Node, Variable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// A variable is read or assigned, or a primitive is applied to its subject.
    Direct,
    Lent(Loan),
}

/// A table or a port that a call gives to a library procedure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Loan {
    /// The position of the operand.
    pub index: usize,
    /// The operand is one of Racket's hashes, and so a record that holds the table.
    pub is_hash: bool,
}

/// A mention of a variable that names the place.
#[derive(Clone)]
pub(super) struct Occurrence {
    pub(super) node: *const Node,
    pub(super) variable: Variable,
}

pub(super) struct Use {
    pub(super) occurrence: Occurrence,
    pub(super) access: Access,
    /// The built-in that is called, if it writes the place and nothing else.
    pub(super) writer: Option<Global>,
}

/// A parameter that some call gives a place.
#[derive(Default)]
pub(super) struct Recipient {
    /// How often the program mentions the parameter's procedure.
    pub(super) mentions: usize,
    /// The operands that pass a place. One with no occurrence makes a new node itself.
    pub(super) operands: FxHashMap<*const Node, Option<Occurrence>>,
}

#[derive(Default)]
pub(super) struct Findings {
    /// By the variable, `set!` or call that makes the use.
    pub(super) uses: FxHashMap<*const Node, Use>,
    pub(super) recipients: FxHashMap<Variable, Recipient>,
    /// The occurrences that can run at or after a handover.
    pub(super) public: FxHashSet<*const Node>,
    pub(super) consulted: FxHashMap<Global, Meaning>,
    /// The global procedures among the recipients, and how often each is mentioned.
    pub(super) counted: FxHashMap<Global, usize>,
}

impl Findings {
    pub(super) fn private_uses(self) -> impl Iterator<Item = (*const Node, Use)> {
        let shared = self.shared_parameters();
        self.uses.into_iter().filter(move |(_, Use { occurrence, .. })| {
            !self.public.contains(&occurrence.node) && !shared.contains(&occurrence.variable)
        })
    }

    /// The recipients that can also be given something that is not private.
    fn shared_parameters(&self) -> FxHashSet<Variable> {
        let mut pending = Vec::new();
        let mut passed_on = FxHashMap::<&Variable, Vec<&Variable>>::default();
        for (parameter, Recipient { mentions, operands }) in &self.recipients {
            pending.extend((operands.len() != *mentions).then_some(parameter));
            for Occurrence { node, variable } in operands.values().flatten() {
                pending.extend(self.public.contains(node).then_some(parameter));
                passed_on.entry(variable).or_default().push(parameter);
            }
        }
        let mut shared = FxHashSet::default();
        while let Some(parameter) = pending.pop() {
            shared.insert(parameter.clone());
            pending.extend(passed_on.remove(parameter).into_iter().flatten());
        }
        shared
    }
}
