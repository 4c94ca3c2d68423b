//! The built-in names: primitives, the compiler's own intrinsics, and the library.
//!
//! Each gets its value when it is first named. A primitive or an intrinsic is a procedure whose
//! body is a call of itself, which the compiler does in line like any other call of it.

use reduce_runtime::code::Primitive;
use reduce_runtime::code::{Acts, Control, Effects, FastPath};
use reduce_runtime::context::Dynamic;
use reduce_runtime::primitives;

use super::Rules;
use crate::core::{Clause, Declaration, Expression, Form, Global, Lambda, Parameter, Variable};
use crate::datum;
use crate::source::Span;

/// A procedure of any number of operands has a clause for each number up to this.
const DIRECT_OPERANDS: usize = 4;

/// What running code can ask of the engine. Each comment lists the operands.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Request {
    /// The site of the form, and the value.
    Define,
    /// A datum, and the number of an environment or `#f`. The answer is a list of calls that run it.
    Expand,
    /// A path, and how many loads are under way. The answer is a list of numbers for `ExpandForm`.
    ReadSource,
    ExpandForm,
    /// A value.
    IsProgramPair,
    /// Anything. The answer is how many calls and thunks are waiting.
    StackDepth,
    /// Anything. The answer is for `TimingReport`.
    Meter,
    /// An earlier `Meter`, and the result since. The answer is a string.
    TimingReport,
    /// Anything.
    LiveBytes,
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
    const ALL: [Request; 20] = [
        Request::Define,
        Request::Expand,
        Request::ReadSource,
        Request::ExpandForm,
        Request::IsProgramPair,
        Request::StackDepth,
        Request::Meter,
        Request::TimingReport,
        Request::LiveBytes,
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

    pub fn effects(self) -> Effects {
        let evaluates = matches!(self, Request::Expand | Request::ExpandForm);
        Effects::acting(if evaluates { Acts::EVALUATES } else { Acts::empty() })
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
    CanRebind,
    AllowsAhead,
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
            "%can-rebind?" => BuiltIn::CanRebind,
            "%allows-ahead?" => BuiltIn::AllowsAhead,
            "%extend-dynamic" => BuiltIn::Dynamic(Control::Extend),
            "%replace-dynamic" => BuiltIn::Dynamic(Control::Replace),
            "%apply" => BuiltIn::Control(Control::Apply, 2),
            "%capture" => BuiltIn::Control(Control::Capture, 1),
            "%throw" => BuiltIn::Control(Control::Throw, 2),
            "%handlers" => BuiltIn::Control(Control::Handlers, 0),
            "%restartable" => BuiltIn::Control(Control::Restartable, 1),
            "%run-promise" => BuiltIn::Control(Control::RunPromise, 2),
            "%expand" => request(Request::Expand, 2),
            "%read-source" => request(Request::ReadSource, 2),
            "%expand-form" => request(Request::ExpandForm, 1),
            "%is-program-pair" => request(Request::IsProgramPair, 1),
            "%may-be-in-thunk?" => BuiltIn::Control(Control::MayBeInThunk, 0),
            "%meter" => request(Request::Meter, 1),
            "%timing-report" => request(Request::TimingReport, 2),
            "%live-bytes" => request(Request::LiveBytes, 1),
            "%stack-depth" => request(Request::StackDepth, 1),
            "%program-global" => request(Request::ProgramGlobal, 1),
            "%call-host" => request(Request::Host, 2),
            "%read" => BuiltIn::Primitive(&datum::READ),
            _ => BuiltIn::Primitive(primitives::find(name)?),
        })
    }

    /// What a call of the built-in `name` is emitted as. The library defines `list` as well, for the
    /// calls that the compiler cannot see.
    pub fn emitted_for(name: &str) -> Option<BuiltIn> {
        BuiltIn::named(name).or((name == "list").then_some(BuiltIn::List))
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
            | BuiltIn::CanMakeCycles
            | BuiltIn::AllowsAhead
            | BuiltIn::CanRebind => count == 0,
            BuiltIn::Dynamic(_) => count == 3,
            BuiltIn::Control(_, wanted) => count == wanted,
        }
    }

    pub fn effects(self) -> Effects {
        Effects::acting(match self {
            BuiltIn::Primitive(primitive) => return primitive.effects(),
            BuiltIn::Control(Control::Capture, _) => Acts::CAPTURES | Acts::ESCAPES,
            BuiltIn::Control(Control::Throw, _) => Acts::ESCAPES,
            BuiltIn::Control(Control::Request(number), _) => {
                return Request::numbered(number).effects();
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
                primitive.fast_path(count).is_some_and(FastPath::is_total)
            }
            BuiltIn::Dynamic(_) | BuiltIn::Control(..) => false,
            _ => true,
        }
    }

    /// The procedure that stands for this when it is used as a value.
    pub fn wrapper(self, name: &str) -> Lambda {
        let (least, most) = match self {
            BuiltIn::Primitive(primitive) => (primitive.least, primitive.most),
            _ => (0, Some(DIRECT_OPERANDS)),
        };
        let declaration = (!self.is_constructor()).then_some(Declaration::Strict);
        let clause = |count: usize, rest: Option<Variable>| {
            let variables: Vec<Variable> =
                (0..count).map(|_| Variable::new("operand".into())).collect();
            let operands = variables.iter().map(|each| Form::Local(each.clone()).at(Span::HIDDEN));
            // The compiler spreads the rest list of such a clause; see `lower::body`.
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
    Form::Global(Global::built_in(name)).at(Span::HIDDEN)
}
