//! The built-in names: primitives, the compiler's own intrinsics, and the library.
//!
//! Each gets its value when it is first named. A primitive or an intrinsic is a procedure whose
//! body is a call of itself, which the emitter does in line like any other call of it.

use std::rc::Rc;

use reduce_runtime::Value;
use reduce_runtime::code::Primitive;
use reduce_runtime::code::{Acts, Control, Effects, Shortcut};
use reduce_runtime::context::Dynamic;
use reduce_runtime::primitives;

use super::{Dialect, Origin, Rules, World};
use crate::core::{
    Clause, Declaration, Expression, Form, Global, Lambda, Namespace, Parameter, Variable,
};
use crate::source::Span;
use crate::{datum, library};

/// A procedure of any number of operands has a clause for each number up to this.
const DIRECT_OPERANDS: usize = 3;

/// What running code can ask of the engine. Each comment lists the operands.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Request {
    /// The site of the form, and the value.
    Define,
    /// The site of tentative code that is being entered.
    CountEntry,
    /// A datum, and the number of an environment or `#f`. The answer is a list of calls that run it.
    Expand,
    /// A path, and how many loads are under way. The answer is a list of numbers for `ExpandForm`.
    ReadSource,
    ExpandForm,
    /// A value.
    IsProgramPair,
    /// Anything. The answer is false only if no thunk is under evaluation.
    MayBeInThunk,
    /// Anything. The answer is how many calls and thunks are waiting.
    StackDepth,
    /// A name.
    ProgramGlobal,
    /// The number of one of the host's procedures, and a list of operands.
    Host,
    /// The rest are for a trace; see `Observation`. The thunk that was just made.
    Delayed,
    /// What is about to be forced.
    Needed,
    /// A site, its thunk, and what that captured.
    Entered,
    /// A thunk and its value.
    Finished,
    /// A site, the number of a clause, and its operands.
    Called,
    /// The name of a primitive, its result, and its operands.
    Applied,
    /// The same, with the operands in a list.
    Spread,
    /// The procedure, if the innermost expression is a call of one; and what else that reduces.
    Reducing,
    /// The result of a top-level form.
    Reached,
}

impl Request {
    const ALL: [Request; 19] = [
        Request::Define,
        Request::CountEntry,
        Request::Expand,
        Request::ReadSource,
        Request::ExpandForm,
        Request::IsProgramPair,
        Request::MayBeInThunk,
        Request::StackDepth,
        Request::ProgramGlobal,
        Request::Host,
        Request::Delayed,
        Request::Needed,
        Request::Entered,
        Request::Finished,
        Request::Called,
        Request::Applied,
        Request::Spread,
        Request::Reducing,
        Request::Reached,
    ];

    pub fn control(self) -> Control {
        Control::Request(self as u32)
    }

    pub fn numbered(number: u32) -> Request {
        Request::ALL[number as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub enum BuiltIn {
    Primitive(&'static Primitive),
    Cons,
    List,
    MakeRecord,
    Force,
    HasThunks,
    HasLazyPairs,
    HasOwnPairs,
    Mutates,
    CanMakeCycles,
    /// The first operand is the number of a dynamic list.
    Dynamic(fn(Dynamic) -> Control),
    Control(Control, usize),
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<BuiltIn> {
        let request = |request: Request, count| BuiltIn::Control(request.control(), count);
        Some(match name {
            "cons" => BuiltIn::Cons,
            "%make-record" => BuiltIn::MakeRecord,
            "%force" => BuiltIn::Force,
            "%thunks?" => BuiltIn::HasThunks,
            "%lazy-pairs?" => BuiltIn::HasLazyPairs,
            "%own-pairs?" => BuiltIn::HasOwnPairs,
            "%mutates?" => BuiltIn::Mutates,
            "%can-make-cycles?" => BuiltIn::CanMakeCycles,
            "%extend-dynamic" => BuiltIn::Dynamic(Control::Extend),
            "%replace-dynamic" => BuiltIn::Dynamic(Control::Replace),
            "%apply" => BuiltIn::Control(Control::Apply, 2),
            "%capture" => BuiltIn::Control(Control::Capture, 1),
            "%throw" => BuiltIn::Control(Control::Throw, 2),
            "%restartable" => BuiltIn::Control(Control::Restartable, 1),
            "%expand" => request(Request::Expand, 2),
            "%read-source" => request(Request::ReadSource, 2),
            "%expand-form" => request(Request::ExpandForm, 1),
            "%is-program-pair" => request(Request::IsProgramPair, 1),
            "%may-be-in-thunk?" => request(Request::MayBeInThunk, 1),
            "%stack-depth" => request(Request::StackDepth, 1),
            "%program-global" => request(Request::ProgramGlobal, 1),
            "%call-host" => request(Request::Host, 2),
            "%read" => BuiltIn::Primitive(&datum::READ),
            _ => BuiltIn::Primitive(primitives::find(name)?),
        })
    }

    pub fn accepts(self, count: usize) -> bool {
        match self {
            BuiltIn::Primitive(primitive) => primitive.accepts(count),
            BuiltIn::Cons => count == 2,
            BuiltIn::List => true,
            BuiltIn::MakeRecord => count > 0,
            BuiltIn::Force | BuiltIn::Mutates => count == 1,
            BuiltIn::HasThunks
            | BuiltIn::HasLazyPairs
            | BuiltIn::HasOwnPairs
            | BuiltIn::CanMakeCycles => count == 0,
            BuiltIn::Dynamic(_) => count == 3,
            BuiltIn::Control(_, wanted) => count == wanted,
        }
    }

    pub fn effects(self) -> Effects {
        let evaluates = [Request::Expand, Request::ExpandForm].map(|request| request as u32);
        Effects::acting(match self {
            BuiltIn::Primitive(primitive) => return primitive.effects(),
            BuiltIn::Control(Control::Capture, _) => Acts::CAPTURES | Acts::ESCAPES,
            BuiltIn::Control(Control::Throw, _) => Acts::ESCAPES,
            BuiltIn::Control(Control::Request(number), _) if evaluates.contains(&number) => {
                Acts::EVALUATES
            }
            _ => Acts::empty(),
        })
    }

    fn is_constructor(self) -> bool {
        matches!(self, BuiltIn::Cons | BuiltIn::List | BuiltIn::MakeRecord)
    }

    /// Whether it forces every operand, from the left.
    pub fn is_strict(self, rules: &Rules) -> bool {
        !(self.is_constructor() && rules.lazy_pairs)
    }

    /// Whether, given its operands, it has no effect, forces nothing and cannot fail.
    pub fn is_total(self, count: usize) -> bool {
        match self {
            BuiltIn::Primitive(primitive) => {
                primitive.shortcut(count).is_some_and(Shortcut::is_total)
            }
            BuiltIn::Dynamic(_) | BuiltIn::Control(..) => false,
            _ => true,
        }
    }

    /// The procedure that stands for this when it is used as a value.
    fn wrapper(self, name: &str) -> Lambda {
        let (least, most) = match self {
            BuiltIn::Primitive(primitive) => (primitive.least, primitive.most),
            _ => (0, Some(DIRECT_OPERANDS)),
        };
        let declaration = (!self.is_constructor()).then_some(Declaration::Strict);
        let clause = |count: usize, rest: Option<Variable>| {
            let variables: Vec<Variable> =
                (0..count).map(|_| Variable::new("operand".into())).collect();
            let operands = variables.iter().map(|each| Form::Local(each.clone()).at(Span::HIDDEN));
            // The emitter spreads the rest list of such a clause; see `emit::body`.
            let body = Form::Call(built_in_name(name), operands.collect()).at(Span::HIDDEN);
            let parameters =
                variables.into_iter().map(|variable| Parameter { variable, declaration });
            Clause { parameters: parameters.collect(), rest, body }
        };
        let counts = least..=most.unwrap_or(least.max(DIRECT_OPERANDS));
        let mut clauses: Vec<Clause> =
            counts.filter(|&count| self.accepts(count)).map(|count| clause(count, None)).collect();
        clauses
            .extend(most.is_none().then(|| clause(least, Some(Variable::new("operands".into())))));
        Lambda { name: Some(name.into()), clauses, built_in: true, span: Span::HIDDEN }
    }
}

/// A reference to a built-in that no program can intercept.
pub fn built_in_name(name: &str) -> Expression {
    Form::Global(Global { namespace: Namespace::BuiltIn, name: name.into() }).at(Span::HIDDEN)
}

impl World {
    /// What the built-in `name` does, if there is one.
    pub fn effects_of(&mut self, name: &str) -> Effects {
        let of_primitive =
            |name: &str| BuiltIn::named(name).map_or(Effects::NONE, BuiltIn::effects);
        match library::form(name) {
            Some(text) => self.derived_effects.of(text, of_primitive),
            None => of_primitive(name),
        }
    }

    /// What the procedure of `site` does, if the emitter knows.
    pub fn built_in_at(&self, site: reduce_runtime::Site) -> Option<BuiltIn> {
        self.built_ins.get(&site).copied()
    }

    pub(super) fn load_built_in(&mut self, name: &str) -> Value {
        let built_in = BuiltIn::named(name);
        let initialiser = match (built_in, self.files.library_definition(name)) {
            (Some(built_in), _) => {
                Ok(Form::Lambda(Rc::new(built_in.wrapper(name))).at(Span::HIDDEN))
            }
            (None, Some(text)) => self.expander.library_definition(text, &mut self.files),
            (None, None) => return Value::UNBOUND,
        };
        let value = initialiser.map(|initialiser| self.initial_value(name, &initialiser));
        let value = value.map_err(|problem| self.report(problem)).unwrap_or(Value::UNBOUND);
        let built_in = built_in.or((name == "list").then_some(BuiltIn::List));
        if let Some((site, built_in)) = self.heap().site_of(value).zip(built_in) {
            self.built_ins.insert(site, built_in);
        }
        value
    }

    fn initial_value(&mut self, name: &str, initialiser: &Expression) -> Value {
        self.keep(initialiser);
        let origin = Origin { dialect: Dialect::Library, owner: Some(name.into()) };
        match &initialiser.form {
            Form::Global(other) => self.value_of(other),
            Form::Constant(_) => self.constant(initialiser).0,
            Form::Lambda(lambda) => {
                let site = self.procedure_site(lambda, &origin);
                self.static_closure(site)
            }
            _ => {
                let site = self.delayed_site(initialiser, &origin);
                self.machine.thunk(site)
            }
        }
    }

    /// The value of a `Form::Constant`, and the root that holds it if it lives in the heap.
    pub fn constant(
        &mut self,
        expression: &Expression,
    ) -> (Value, Option<reduce_runtime::heap::Root>) {
        let Form::Constant(syntax) = &expression.form else { return (Value::UNSPECIFIED, None) };
        if let Some(&root) = self.constants.get(&Rc::as_ptr(expression)) {
            return (self.heap().root(root), Some(root));
        }
        let value = datum::to_value(syntax, self.heap()).unwrap_or_else(|fault| {
            let problem = self.explain(&fault).label(expression.span, "");
            self.report(problem);
            Value::UNSPECIFIED
        });
        let root = value.is_pointer().then(|| self.heap().add_root(value));
        self.constants.extend(root.map(|root| (Rc::as_ptr(expression), root)));
        (value, root)
    }
}
