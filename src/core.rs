//! The core language: what is left when the expander is done.
//!
//! It is the same under every strategy. Whether an operand is delayed is decided by `lower`, from
//! the parameter that receives it. Code is emitted when it first runs, and again if a global that
//! it relied on is redefined, so the tree is shared and lives as long as the engine.

use std::cell::Cell;
use std::rc::Rc;

use crate::read::Syntax;
use crate::source::Span;

pub type Name = Rc<str>;
pub type Expression = Rc<Node>;

#[derive(Debug)]
pub struct Node {
    pub form: Form,
    pub span: Span,
}

#[derive(Debug)]
pub enum Form {
    /// A quoted or self-evaluating datum.
    Constant(Syntax),
    Unspecified,
    Local(Variable),
    Global(Global),
    SetLocal(Variable, Expression),
    SetGlobal(Global, Expression),
    /// Only ever a whole top-level form.
    Define(Global, Expression),
    If(Expression, Expression, Expression),
    /// Two expressions or more.
    Sequence(Vec<Expression>),
    Lambda(Rc<Lambda>),
    Call(Expression, Vec<Expression>),
    /// Binds as the application of a lambda would.
    Let(Vec<(Parameter, Expression)>, Expression),
    /// Statements in order, then a result; every variable bound here is in scope in all of them.
    Recursive(Vec<Statement>, Expression),
    /// `delay`.
    Delay(Expression),
    /// `delay-force`, and SRFI 45's `lazy`.
    DelayForce(Expression),
}

#[derive(Debug)]
pub enum Statement {
    /// An internal definition: evaluated, not forced.
    Define(Variable, Expression),
    /// A `letrec` binding: passed as an operand is.
    Bind(Parameter, Expression),
    /// An expression among the definitions.
    Run(Expression),
}

/// How an operand reaches its parameter (SICP exercise 4.31).
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Declaration {
    Strict,
    Lazy,
    LazyMemo,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub variable: Variable,
    /// `None` follows the strategy.
    pub declaration: Option<Declaration>,
}

#[derive(Debug)]
pub struct Lambda {
    pub name: Option<Name>,
    /// One, except for `case-lambda`.
    pub clauses: Vec<Clause>,
    /// The library's procedures, and those that `define-record-type` makes, follow `--pairs` and
    /// not `--strategy`, and share an operand that is a bare variable.
    pub built_in: bool,
    pub span: Span,
}

#[derive(Debug)]
pub struct Clause {
    pub parameters: Vec<Parameter>,
    pub rest: Option<Variable>,
    pub body: Expression,
}

/// One binding of a local name. Clones are the same variable; nothing else is equal to it.
#[derive(Clone, Debug)]
pub struct Variable(Rc<Binding>);

#[derive(Debug)]
struct Binding {
    name: Name,
    assigned: Cell<bool>,
}

impl Variable {
    pub fn new(name: Name) -> Variable {
        Variable(Rc::new(Binding { name, assigned: Cell::new(false) }))
    }

    pub fn name(&self) -> &Name {
        &self.0.name
    }

    /// Whether any `set!` names it.
    pub fn is_assigned(&self) -> bool {
        self.0.assigned.get()
    }

    pub fn mark_assigned(&self) {
        self.0.assigned.set(true);
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Variable) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Variable {}

impl std::hash::Hash for Variable {
    fn hash<Hasher: std::hash::Hasher>(&self, hasher: &mut Hasher) {
        Rc::as_ptr(&self.0).hash(hasher);
    }
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Global {
    pub namespace: Namespace,
    pub name: Name,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Namespace {
    /// Primitives and the library. No program can define or assign these.
    BuiltIn,
    /// The program's top level. A name starts out with the value of its built-in namesake.
    Program,
    /// A `define-library`, or a top-level name that a macro introduced. These start out unbound.
    Private(u32),
}

impl Global {
    pub fn of_program(name: &str) -> Global {
        Global { namespace: Namespace::Program, name: name.into() }
    }

    pub fn built_in(name: &str) -> Global {
        Global { namespace: Namespace::BuiltIn, name: name.into() }
    }
}

impl Form {
    pub fn at(self, span: Span) -> Expression {
        Rc::new(Node { form: self, span })
    }

    /// The expressions directly inside, except the bodies of a lambda.
    pub fn children(&self) -> Vec<&Expression> {
        match self {
            Form::Constant(_)
            | Form::Unspecified
            | Form::Local(_)
            | Form::Global(_)
            | Form::Lambda(_) => Vec::new(),
            Form::SetLocal(_, inner)
            | Form::SetGlobal(_, inner)
            | Form::Define(_, inner)
            | Form::Delay(inner)
            | Form::DelayForce(inner) => vec![inner],
            Form::If(test, yes, no) => vec![test, yes, no],
            Form::Sequence(expressions) => expressions.iter().collect(),
            Form::Call(operator, operands) => std::iter::once(operator).chain(operands).collect(),
            Form::Let(bindings, body) => {
                bindings.iter().map(|(_, operand)| operand).chain([body]).collect()
            }
            Form::Recursive(statements, body) => {
                statements.iter().map(Statement::expression).chain([body]).collect()
            }
        }
    }
}

impl Node {
    /// The name and the procedure, if this is `(define name (lambda ...))`. Running it calls nothing.
    pub fn defined_lambda(&self) -> Option<(&Global, &Rc<Lambda>)> {
        let Form::Define(global, initialiser) = &self.form else { return None };
        let Form::Lambda(lambda) = &initialiser.form else { return None };
        Some((global, lambda))
    }

    /// If this is a definition, the places where it mentions the name that it defines.
    pub fn own_mentions(&self) -> Vec<&Expression> {
        let Form::Define(defined, initialiser) = &self.form else { return Vec::new() };
        let (mut mentions, mut pending) = (Vec::new(), vec![initialiser]);
        while let Some(expression) = pending.pop() {
            match &expression.form {
                Form::Global(global) if global == defined => mentions.push(expression),
                Form::Lambda(lambda) => pending.extend(lambda.clauses.iter().map(|it| &it.body)),
                form => pending.extend(form.children()),
            }
        }
        mentions
    }

    pub fn defines_from_itself(&self) -> bool {
        !self.own_mentions().is_empty()
    }

    /// Whether a variable called `name` is read here or in a lambda inside.
    pub fn mentions(&self, name: &Name) -> bool {
        match &self.form {
            Form::Local(variable) => variable.name() == name,
            Form::Global(global) => global.name == *name,
            Form::Lambda(lambda) => lambda.clauses.iter().any(|clause| clause.body.mentions(name)),
            form => form.children().iter().any(|child| child.mentions(name)),
        }
    }
}

impl Clause {
    pub fn accepts(&self, count: usize) -> bool {
        let required = self.parameters.len();
        count == required || (count > required && self.rest.is_some())
    }

    /// What it binds, in the order of the operands.
    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.parameters.iter().map(|parameter| &parameter.variable).chain(&self.rest)
    }
}

impl Statement {
    pub fn variable(&self) -> Option<&Variable> {
        match self {
            Statement::Define(variable, _) => Some(variable),
            Statement::Bind(parameter, _) => Some(&parameter.variable),
            Statement::Run(_) => None,
        }
    }

    pub fn expression(&self) -> &Expression {
        let (Statement::Define(_, expression)
        | Statement::Bind(_, expression)
        | Statement::Run(expression)) = self;
        expression
    }

    /// The procedure that this defines, if the variable will never hold anything else.
    pub fn procedure(&self) -> Option<(&Variable, &Rc<Lambda>)> {
        match (self.variable(), &self.expression().form) {
            (Some(variable), Form::Lambda(lambda)) if !variable.is_assigned() => {
                Some((variable, lambda))
            }
            _ => None,
        }
    }

    /// Groups consecutive procedure definitions, which are made together. Any other statement is alone.
    pub fn groups(statements: &[Statement]) -> impl Iterator<Item = &[Statement]> {
        statements.chunk_by(|one, next| one.procedure().is_some() && next.procedure().is_some())
    }
}
