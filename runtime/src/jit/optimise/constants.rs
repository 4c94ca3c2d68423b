//! Data and closures that are constant once the program has started.
//!
//! # Note: known nodes
//!
//! After `(define p (polynomial '(1 2 3)))`, the global `p` holds one closure for good, and that holds
//! one list. The collector moves nodes, so code cannot embed them. Instead each is read by a statement
//! whose variable is *known*: the optimiser sees the node that it will hold. A number or a symbol in a
//! known node is a constant. Reads that only lead to constants are then unused, and are removed.

use super::path::Path;
use super::specialise::{RestartReason, Specialiser};
use super::state::{Fact, Held};
use crate::code::Operation;
use crate::heap::{Kind, Root, Value};
use crate::jit::tuning::optimiser::MAX_CONSTANT_NODES;

impl Specialiser<'_> {
    /// The fields of `node`, if they never change.
    pub(super) fn constant_fields(&self, node: Value) -> Option<&[Value]> {
        let is_pair = node.is_pair() && self.assumptions.are_pairs_constant;
        self.heap.fields(node, if is_pair { Kind::Pair } else { Kind::Closure })
    }

    /// How many nodes `value` has, if it is a small structure that never changes and is fully
    /// evaluated, and otherwise zero. A loop over such a structure is worth unrolling.
    pub(super) fn constant_size(&self, value: Value) -> usize {
        let mut left = MAX_CONSTANT_NODES;
        self.count_nodes(value, &mut left).map_or(0, |()| MAX_CONSTANT_NODES - left)
    }

    fn count_nodes(&self, word: Value, left: &mut usize) -> Option<()> {
        let value = Some(self.heap.resolve(word)).filter(|value| !value.is_thunk())?;
        let Some(fields @ [_, ..]) = self.constant_fields(value) else { return Some(()) };
        *left = left.checked_sub(1)?;
        fields.iter().try_for_each(|&field| self.count_nodes(field, left))
    }
}

impl Path<'_, '_> {
    pub(super) fn read_final(&mut self, root: Root) -> Result<Held, RestartReason> {
        let value = self.shared.heap.resolve(self.shared.heap.root(root));
        self.shared.heap.set_root(root, value);
        self.read_known(Operation::LoadFinal(root), &[], value)
    }

    /// This field of `whole`, if that is a known node whose fields never change.
    pub(super) fn known_field(
        &mut self,
        whole: Held,
        index: u32,
    ) -> Result<Option<Held>, RestartReason> {
        let fact = self.fact(whole);
        let is_constant = |&node: &Value| self.shared.constant_fields(node).is_some();
        let Some(node) = fact.known.filter(|_| fact.is_value).filter(is_constant) else {
            return Ok(None);
        };
        let value = self.shared.heap.skip_indirections(node, index as usize);
        self.read_known(Operation::Field(index), &[whole], value).map(Some)
    }

    /// The result of an operation that gives `word` now, and will always give the same value. The
    /// caller has removed any indirection from the place that it reads, so a value needs no `Force`.
    fn read_known(
        &mut self,
        operation: Operation,
        operands: &[Held],
        word: Value,
    ) -> Result<Held, RestartReason> {
        let heap = &*self.shared.heap;
        match word {
            // A global that has been released.
            Value::UNBOUND => self.write(operation, operands, Some(Fact::default())),
            _ if heap.never_moves(word) => Ok(Held::Constant(word)),
            _ => self.write(operation, operands, Some(Fact::of_word(heap, word))),
        }
    }
}
