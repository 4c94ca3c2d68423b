//! Where a place begins: an assigned variable, or a variable that is bound to a new node.

use reduce_runtime::code::Stores;

use super::{Place, Walk, When};
use crate::analyse::private::roles;
use crate::analyse::private::survey::Meaning;
use crate::core::{Clause, Expression, Form, Statement, Variable};

impl Walk<'_> {
    /// Follows each place that `binder` binds.
    pub(super) fn binder(&mut self, binder: &Expression) {
        match &binder.form {
            Form::Let(bindings, body) => {
                for (parameter, value) in bindings {
                    if self.begin(&parameter.variable, Some(value)) {
                        self.follow(&[], body);
                    }
                }
            }
            Form::Recursive(statements, body) => {
                (0..statements.len()).for_each(|index| self.definition(statements, index, body))
            }
            Form::Lambda(lambda) if !lambda.built_in => {
                for clause in &lambda.clauses {
                    for variable in clause.variables() {
                        if self.begin(variable, None) {
                            self.follow(&[], &clause.body);
                        }
                    }
                }
            }
            Form::Call(operator, operands) => self.new_operands(operator, operands),
            _ => {}
        }
    }

    /// Starts on the place of `variable`, and says whether it has one.
    fn begin(&mut self, variable: &Variable, value: Option<&Expression>) -> bool {
        let store = value.filter(|_| !variable.is_assigned()).and_then(|it| self.made_by(it));
        self.place = Place { store, ..Place::default() };
        self.place.names.insert(variable.clone());
        (store.is_some() || variable.is_assigned()) && self.spend()
    }

    /// By name, each use of a variable makes another node, so there would be none to lend.
    fn made_by(&mut self, value: &Expression) -> Option<Stores> {
        let global = roles::called_global(value)?;
        let store = roles::made(&global.name)?;
        (self.meaning(global) == Meaning::BuiltIn && !self.linker.program.has_name_thunks())
            .then_some(store)
    }

    /// A variable that is mentioned before it has a value may be read through a thunk, even by `cons`.
    fn definition(&mut self, statements: &[Statement], index: usize, body: &Expression) {
        let Some(variable) = statements[index].variable() else { return };
        if !self.begin(variable, Some(statements[index].expression())) {
            return;
        }
        let (before, after) =
            (self.steps(&statements[..=index]), self.steps(&statements[index + 1..]));
        if before.iter().all(|&(each, _)| self.visit(each, When::Anytime)) {
            self.follow(&after, body);
        } else {
            self.hand_over(&before);
        }
    }

    /// Follows the new nodes that a call gives to parameters, as `(do ((w (make-vector 3))) ...)` does.
    fn new_operands(&mut self, operator: &Expression, operands: &[Expression]) {
        if let (Form::Global(global), [only]) = (&operator.form, operands)
            && let Form::Lambda(lambda) = &only.form
            && &*global.name == roles::PORT_LENDER
            && self.meaning(global) == Meaning::BuiltIn
            && let [Clause { parameters, rest: None, body }] = &lambda.clauses[..]
            && let [port] = &parameters[..]
            && !port.variable.is_assigned()
        {
            self.begin(&port.variable, None);
            self.place.store = Some(Stores::PORTS);
            return self.follow(&[], body);
        }
        let Some(callee) = self.known(operator, operands.len()) else { return };
        for (parameter, operand) in callee.clause().parameters.iter().zip(operands) {
            if !parameter.variable.is_assigned() && self.begin(&parameter.variable, Some(operand)) {
                self.pass(&callee, &parameter.variable, operand, None);
                self.follow(&[], &callee.clause().body);
            }
        }
    }
}
