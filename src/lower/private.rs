//! Reads and writes of private state; see "Note: private state" in `analyse/private`.
//!
//! The program's own use of a private place simply has no fence. The library's fences are in code that
//! all callers share, so a private table or port is made the library's own for the length of a call.

use reduce_runtime::code::{Operand, Operation, PrimitiveCall};
use reduce_runtime::primitives;

use super::{Goal, Lowering};
use crate::analyse::Loan;
use crate::core::Expression;

impl Lowering<'_> {
    /// Whether `access` needs no fence. In a cheap operand it keeps its fence, since that may be begun twice.
    pub(super) fn is_private(&self, access: &Expression) -> bool {
        self.cheap.is_none() && self.lookup.future.privacy().needs_no_fence(access)
    }

    /// Emits a `call` that begins by owning the node of `loan`, and then disowns the node.
    pub(super) fn lending(
        &mut self,
        loan: Loan,
        operands: &[Expression],
        goal: Goal,
        call: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let (mark, variable) = (self.code.next, &operands[loan.index]);
        let result = call(self);
        self.code.release(mark, result);
        let node = self.expression(variable, Goal::Evaluate);
        self.change_owner("%disown", loan, variable, node);
        self.code.release(mark, result);
        self.deliver(result, goal)
    }

    /// A disowned node has the site of `variable`, which the flow analysis never finds unchanging.
    pub(super) fn change_owner(
        &mut self,
        name: &str,
        loan: Loan,
        variable: &Expression,
        node: Operand,
    ) {
        let mark = self.code.next;
        let mut node = self.force(node);
        if loan.is_hash {
            let select = Operand::Constant(self.linker().built_in("%lent-table"));
            let table = self.compute(Operation::Call(None), &[select, node]);
            node = self.force(table);
        }
        let primitive = primitives::find(name).expect("the runtime has this primitive");
        let site = self.lookup.linker.data_site(variable, &self.origin);
        let call =
            PrimitiveCall { primitive, fast_path: None, site, if_false: None, fallback: None };
        self.compute(Operation::Primitive(call), &[node]);
        self.code.next = mark;
    }
}
