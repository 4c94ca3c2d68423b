//! What a call does with a place: of a built-in, of a known procedure, or of anything else.

use std::rc::Rc;

use reduce_runtime::code::{Passing, Stores};

use super::{Timing, Walk, When, passed};
use crate::analyse::private::findings::{Access, Loan, Occurrence, Use};
use crate::analyse::private::roles::{self, Role};
use crate::analyse::private::survey::Meaning;
use crate::core::{Clause, Expression, Form, Global, Lambda, Variable};
use crate::program::{BuiltIn, Dialect};

/// A procedure of the program's that a call is sure to enter.
pub(super) struct Known {
    lambda: Rc<Lambda>,
    mentions: usize,
    global: Option<Global>,
}

impl Known {
    pub(super) fn clause(&self) -> &Clause {
        &self.lambda.clauses[0]
    }
}

impl Walk<'_> {
    pub(super) fn meaning(&mut self, global: &Global) -> Meaning {
        let meaning = self.survey.meaning(self.future, global);
        self.findings.consulted.insert(global.clone(), meaning);
        meaning
    }

    /// The procedure that `operator` is, if it takes exactly `count` operands.
    pub(super) fn known(&mut self, operator: &Expression, count: usize) -> Option<Known> {
        let (name, global) = match &operator.form {
            Form::Local(variable) => (self.survey.procedures.get(variable)?, None),
            Form::Global(global) if self.meaning(global) == Meaning::Procedure => {
                (&self.survey.globals[global], Some(global.clone()))
            }
            _ => return None,
        };
        let lambda = name.lambda.clone().filter(|lambda| !lambda.built_in)?;
        let fits = matches!(&lambda.clauses[..],
            [Clause { parameters, rest: None, .. }] if parameters.len() == count);
        fits.then_some(Known { lambda, mentions: name.mentions, global })
    }

    pub(super) fn call(
        &mut self,
        call: &Expression,
        operator: &Expression,
        operands: &[Expression],
        when: When,
    ) -> bool {
        let first = if when == When::Last { When::During } else { when };
        if let Form::Global(global) = &operator.form
            && self.meaning(global) == Meaning::BuiltIn
        {
            return self.built_in(call, global, operands, first);
        }
        let latest =
            if self.linker.program.has_thunks() { Timing::Delayed } else { Timing::AtOnce };
        let Some(callee) = self.known(operator, operands.len()) else {
            return self.visit(operator, first)
                && operands.iter().all(|operand| self.step((operand, latest), first));
        };
        let Clause { parameters, body, .. } = callee.clause();
        // The parameters become names first, so that the writes through them are seen as such.
        let mut is_passed = Vec::new();
        for (parameter, operand) in parameters.iter().zip(operands) {
            let node = self.node_operand(operand).filter(|_| !parameter.variable.is_assigned());
            is_passed.push(node.is_some());
            if let Some((occurrence, _)) = node {
                self.pass(&callee, &parameter.variable, operand, Some(occurrence));
            }
        }
        let steps =
            self.operand_steps(&Vec::from_iter(parameters), &Vec::from_iter(operands), body);
        for ((operand, timing), &is_passed) in steps.into_iter().zip(&is_passed) {
            // The compiler may not know a global's procedure, and then delays even a strict operand.
            let is_unsure = timing == Timing::AtOnce && matches!(operator.form, Form::Global(_));
            if !is_passed && !self.step((operand, if is_unsure { latest } else { timing }), first) {
                return false;
            }
        }
        let is_inner =
            matches!(&operator.form, Form::Local(it) if self.place.inner.contains_key(it));
        !(is_inner || is_passed.contains(&true)) || self.enter(&callee.lambda, when)
    }

    pub(super) fn pass(
        &mut self,
        callee: &Known,
        to: &Variable,
        operand: &Expression,
        by: Option<Occurrence>,
    ) {
        self.findings.counted.extend(callee.global.clone().map(|it| (it, callee.mentions)));
        let recipient = self.findings.recipients.entry(to.clone()).or_default();
        recipient.mentions = callee.mentions;
        recipient.operands.insert(Rc::as_ptr(operand), by);
        self.place.names.insert(to.clone());
    }

    fn built_in(
        &mut self,
        call: &Expression,
        global: &Global,
        operands: &[Expression],
        when: When,
    ) -> bool {
        let passings = self.passings(&global.name, operands.len());
        operands.iter().zip(passings).enumerate().all(|(index, (operand, passing))| {
            let procedure = match &operand.form {
                Form::Lambda(lambda) => Some(lambda.clone()),
                Form::Local(variable) => self.place.inner.get(variable).cloned(),
                _ => None,
            };
            match (self.node_operand(operand), procedure) {
                (Some(node), _) => self.give(call, global, (index, operands.len()), node, when),
                (_, Some(lambda)) if roles::calls_at_once(&global.name, index) => {
                    self.enter(&lambda, when)
                }
                _ => self.step(passed(operand, passing), when),
            }
        })
    }

    /// How the built-in `name` takes each of `count` operands, or else a way that is no earlier.
    pub(super) fn passings(&mut self, name: &str, count: usize) -> Vec<Passing> {
        let rules = self.linker.program.rules;
        let usual = rules.passing(None, Dialect::Library);
        if let Some(built_in) = BuiltIn::emitted_for(name).filter(|it| it.accepts(count)) {
            return vec![if built_in.is_strict(&rules) { Passing::Value } else { usual }; count];
        }
        if !self.linker.program.has_thunks() {
            return vec![Passing::Value; count];
        }
        let initialiser = self.linker.library_initialiser(name);
        let clause = match initialiser.as_ref().map(|it| &it.form) {
            Some(Form::Global(other)) => return self.passings(&other.name, count),
            Some(Form::Lambda(lambda)) => lambda.clauses.iter().find(|it| it.accepts(count)),
            _ => None,
        };
        let Some(Clause { parameters, .. }) = clause else { return vec![Passing::Need; count] };
        let declaration = |index: usize| parameters.get(index).and_then(|it| it.declaration);
        (0..count).map(|index| rules.passing(declaration(index), Dialect::Library)).collect()
    }

    /// Records that `call` gives the node to a built-in, and says whether that keeps it private.
    fn give(
        &mut self,
        call: &Expression,
        global: &Global,
        (index, count): (usize, usize),
        (occurrence, store): (Occurrence, Stores),
        when: When,
    ) -> bool {
        let role = match BuiltIn::named(&global.name) {
            Some(BuiltIn::Primitive(it)) => roles::of_primitive(it, count, index, store),
            _ => roles::of_library(&global.name, index, store),
        };
        let access = match role {
            None => return false,
            Some(Role::Measures) => return true,
            Some(Role::Reads) => return when.allows(false),
            Some(Role::Subject) => Access::Direct,
            Some(Role::Borrows) => Access::Lent(Loan { index, is_hash: store == roles::HASHES }),
        };
        let writes = self.linker.program.effects_of(&global.name).writes;
        let is_allowed = when.allows(!writes.is_empty());
        if is_allowed {
            let writer = (!writes.is_empty() && store.contains(writes)).then(|| global.clone());
            self.findings.uses.insert(Rc::as_ptr(call), Use { occurrence, access, writer });
        }
        is_allowed
    }
}
