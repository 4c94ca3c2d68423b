//! The stack as an expression. A waiting frame is what is left of a body, with a hole where the
//! frames above it are at work. An update frame says that those are the body of a thunk.
//!
//! A frame keeps only what it will still use, and that is just what the rest of its body mentions.
//! The library's frames are not spelt out: they read as `(list-ref … hole)`.

use std::rc::Rc;

use reduce_runtime::Value;
use reduce_runtime::code::Operand;
use reduce_runtime::inspect::Activation;
use rustc_hash::FxHashMap;

use super::code::{Writer, tested_and_returned};
use super::innermost::innermost_focus;
use super::nodes::{is_legible, is_nameless, is_programs_data};
use super::{Active, ELLIPSIS, Term};
use crate::core::{Expression, Form, Name, Variable};
use crate::engine::Observation;
use crate::inspector::Inspector;
use crate::program::{BuiltIn, Code, Dialect, Entry, Focus};
use crate::tools::stepper::naming;

/// How far out from the redex the stack is read, counting frames and the expressions in them.
pub(super) const MAX_LEVELS: usize = 400;
const MAX_HELD: usize = 6;

/// What to show at the point where the machine has stopped.
#[derive(Clone, Copy)]
pub enum Innermost {
    /// The expression, with values in place of its finished parts.
    Expression,
    /// The expression's value.
    Value(Value),
}

pub struct State {
    pub root: Term,
    /// The body of each thunk that is being forced.
    pub running: FxHashMap<Value, Term>,
    /// Those thunks, innermost first.
    pub forcing: Vec<Value>,
    /// Whether the outermost frame is the printer's, and not a top-level form's.
    pub is_printing: bool,
}

pub(super) struct Frame<'a> {
    pub inspector: Inspector<'a>,
    pub focus: &'a Focus,
    pub registers: Vec<Option<Value>>,
}

/// Frames that are shown as one call.
#[derive(Default)]
struct Opaque {
    name: Option<Name>,
    held: Vec<Value>,
}

impl Innermost {
    /// `Some` if `observation` comes just before a step that the substitution model counts as a
    /// reduction.
    pub fn of_reduction(inspector: Inspector, observation: Observation) -> Option<Innermost> {
        let is_shown = match observation {
            Observation::Called { site, .. } => naming::is_written(inspector, site),
            Observation::Reducing { procedure: Value::UNSPECIFIED } => {
                let level = innermost_focus(inspector).and_then(|focus| focus.path.last());
                level.is_none_or(|level| tested_and_returned(&level.expression).is_none())
            }
            Observation::Reducing { procedure } => !reports_its_own_call(inspector, procedure),
            _ => false,
        };
        is_shown.then_some(Innermost::Expression)
    }
}

/// Whether a call of `procedure` needs no step here, because its body will report `Called`, or
/// because it is a constructor or a hidden helper.
fn reports_its_own_call(inspector: Inspector, procedure: Value) -> bool {
    let site = inspector.heap().site_of(procedure).filter(|_| procedure.is_procedure());
    site.is_some_and(|site| match &inspector.sites[site.index()].code {
        Code::Procedure(lambda) if lambda.built_in => {
            let is_hidden = lambda.name.as_ref().is_some_and(|name| name.starts_with('%'));
            is_hidden || inspector.built_in_at(site).is_some()
        }
        _ => true,
    })
}

impl State {
    /// With no `innermost`, the machine may have stopped anywhere.
    pub fn read(inspector: Inspector, innermost: Option<Innermost>) -> State {
        let mut reader = Reader { inspector, innermost, inner: None, opaque: None, levels: 0 };
        let (mut running, mut is_printing) = (Vec::new(), true);
        for activation in inspector.frames().activations() {
            if reader.levels > MAX_LEVELS {
                reader.opaque.get_or_insert_default();
                is_printing = false;
                break;
            }
            reader.levels += 1;
            match activation {
                Activation::Update(thunk) => running.extend(reader.update(thunk)),
                Activation::Body(place, registers) => match inspector.focuses.get(&place) {
                    Some(focus) => {
                        let code = &inspector.sites[focus.site.index()].code;
                        is_printing &= !matches!(code, Code::TopLevel(_));
                        reader.body(&Frame { inspector, focus, registers });
                    }
                    None => reader.hold(registers.into_iter().flatten()),
                },
            }
            reader.innermost = None;
        }
        if let Some(opaque) = reader.opaque.as_mut().filter(|_| is_printing && innermost.is_some())
        {
            opaque.name = Some("write".into());
        }
        let root = reader.take().unwrap_or(Term::List(Vec::new()));
        let forcing = running.iter().map(|&(thunk, _)| thunk).collect();
        State { root, running: running.into_iter().collect(), forcing, is_printing }
    }

    pub fn of(root: Term) -> State {
        State { root, running: FxHashMap::default(), forcing: Vec::new(), is_printing: false }
    }

    /// Whether the stack is empty.
    pub fn is_over(&self) -> bool {
        matches!(&self.root, Term::List(parts) if parts.is_empty())
    }
}

struct Reader<'a> {
    inspector: Inspector<'a>,
    /// `None` once the top frame has been read.
    innermost: Option<Innermost>,
    /// The term for the frames that have been read, except those in `opaque`.
    inner: Option<Term>,
    opaque: Option<Opaque>,
    levels: usize,
}

impl Reader<'_> {
    fn take(&mut self) -> Option<Term> {
        let inner = self.inner.take();
        let Some(Opaque { name, held }) = self.opaque.take() else { return inner };
        let parts = name.iter().map(|name| Term::word(name)).chain([Term::word(ELLIPSIS)]);
        // A built-in that waits for nothing is itself what the machine is at.
        let term = match inner {
            Some(inner) => Term::List(parts.chain([inner]).collect()),
            None => Term::List(parts.collect()).redex(),
        };
        Some(Term::Active(Box::new(Active { term, procedure: None, held })))
    }

    fn hold(&mut self, values: impl Iterator<Item = Value>) {
        let (inspector, held) = (self.inspector, &mut self.opaque.get_or_insert_default().held);
        for value in values.filter(|&value| is_programs_data(inspector, value)) {
            if held.len() < MAX_HELD && !held.contains(&value) {
                held.push(value);
            }
        }
    }

    /// The thunk with its body, unless it has been updated already.
    fn update(&mut self, thunk: Value) -> Option<(Value, Term)> {
        let (body, node) = (self.take(), self.inspector.heap().resolve(thunk));
        let term = Term::Value(thunk, None);
        self.inner = Some(if node.is_thunk() { term } else { term.redex() });
        Some((node, body?)).filter(|_| node.is_thunk())
    }

    fn body(&mut self, frame: &Frame) {
        if let Some(Innermost::Value(value)) = self.innermost {
            self.inner = Some(Term::Value(value, None).redex());
        }
        if frame.is_spelt_out() {
            if let (Some(opaque), Some(name)) = (&mut self.opaque, frame.built_in_called()) {
                opaque.name = Some(name.into());
            }
            let hole = self.take();
            self.levels += frame.focus.path.len();
            self.inner = Some(frame.term(hole));
        } else if !frame.passes_result_on() {
            if self.innermost.is_some() {
                self.inner = None;
            }
            self.hold(frame.variables().map(|(_, value)| value));
            let name = naming::public_owner(self.inspector, frame.focus.site);
            let opaque = self.opaque.get_or_insert_default();
            opaque.name = name.map(Name::from).or(opaque.name.take());
        }
    }
}

impl Frame<'_> {
    pub fn value(&self, operand: Operand) -> Option<Value> {
        match operand {
            Operand::Register(register) => *self.registers.get(register as usize)?,
            Operand::Constant(value) => Some(value),
        }
    }

    /// In the order of their names.
    pub fn variables(&self) -> impl Iterator<Item = (Variable, Value)> + use<> {
        let all = self.focus.variables.iter();
        let mut live =
            Vec::from_iter(all.filter_map(|(it, at)| Some((it.clone(), self.value(*at)?))));
        live.sort_by(|(one, _), (other, _)| one.name().cmp(other.name()));
        live.into_iter()
    }

    fn is_spelt_out(&self) -> bool {
        let info = &self.inspector.sites[self.focus.site.index()];
        match &info.code {
            _ if info.origin.dialect == Dialect::Program => true,
            Code::Delayed(expression) => {
                is_legible(self.inspector, expression)
                    && !self.variables().any(|(_, value)| is_nameless(self.inspector, value))
            }
            _ => is_primitive(self.inspector, self.focus),
        }
    }

    /// Whether this frame adds nothing to the expression. The frames of `force` do not, since they
    /// only remember the promise's value.
    fn passes_result_on(&self) -> bool {
        let owner = naming::public_owner(self.inspector, self.focus.site);
        (self.focus.is_last && self.focus.entry.is_none()) || owner == Some("force")
    }

    fn built_in_called(&self) -> Option<&str> {
        let call = built_in_call(self.inspector, self.focus)?;
        let Form::Call(operator, _) = &call.form else { return None };
        match &operator.form {
            Form::Global(global) if !global.name.starts_with('%') => Some(&global.name),
            _ => naming::keyword(self.inspector, call.span),
        }
    }

    /// What is left of the body. With no `hole`, the innermost expression is the redex.
    fn term(&self, hole: Option<Term>) -> Term {
        let info = &self.inspector.sites[self.focus.site.index()];
        let mut writer = Writer::new(self.inspector, self.variables());
        writer.is_library = info.origin.dialect != Dialect::Program;
        if let Some(entry) = &self.focus.entry {
            return self.entry(&mut writer, entry, hole).active(None);
        }
        let term = match (self.around(&mut writer, hole), &info.code) {
            (Some(term), _) => term,
            (None, Code::Delayed(expression)) => writer.term(expression).redex(),
            (None, _) => Term::word(ELLIPSIS),
        };
        match &info.code {
            Code::TopLevel(form) if let Form::Define(global, _) = &form.form => {
                Term::form("define", [Term::word(&global.name), term]).active(None)
            }
            Code::Procedure(lambda) if !lambda.built_in => {
                term.active(Some(lambda.name.clone().unwrap_or("lambda".into())))
            }
            _ => term.active(None),
        }
    }

    /// Builds the term from the inside out. An expression on the path is left out if it has already
    /// been reduced to its child, as an `if` is to its branch.
    fn around(&self, writer: &mut Writer, mut inner: Option<Term>) -> Option<Term> {
        let mut child: Option<&Expression> = None;
        for level in self.focus.path.iter().rev() {
            let expression = &level.expression;
            let is_context = child.is_some_and(|child| waits_for(&expression.form, child));
            if is_context || inner.is_none() {
                level.done.iter().for_each(|(part, result)| self.note_done(writer, part, *result));
                let hole = child.map(Rc::as_ptr).zip(inner.take());
                writer.parts.extend(hole.map(|(child, term)| (child, term.active(None))));
                if matches!(expression.form, Form::Recursive(..)) {
                    writer.parts.retain(|_, term| term.is_under_way());
                }
                let term = writer.form(expression);
                inner = Some(if is_context { term } else { term.redex() });
            } else if let (None, Some(term), Some(name)) = (child, &mut inner, name_of(expression))
            {
                give_name(term, name);
            }
            child = Some(expression);
        }
        inner
    }

    fn note_done(&self, writer: &mut Writer, part: &Expression, result: Operand) {
        writer.finished.insert(Rc::as_ptr(part));
        let value = match (&part.form, self.value(result)) {
            (Form::Global(_), Some(value)) if value.is_procedure() => return,
            // Keep the variable's own value, which may be an indirection that a picture should
            // show.
            (Form::Local(variable), _)
                if !variable.is_assigned()
                    && writer.variables.contains_key(variable)
                    && self.is_settled(writer.variables[variable]) =>
            {
                return;
            }
            (_, value) => value,
        };
        writer.parts.extend(value.map(|it| (Rc::as_ptr(part), Term::Value(it, name_of(part)))));
    }

    fn is_settled(&self, value: Value) -> bool {
        !self.inspector.heap().resolve(value).is_thunk()
    }

    /// The call itself, which is the redex unless one of its operands is being forced.
    fn entry(&self, writer: &mut Writer, entry: &Entry, mut hole: Option<Term>) -> Term {
        let Code::Procedure(lambda) = &self.inspector.sites[self.focus.site.index()].code else {
            unreachable!("only a procedure has operands");
        };
        let (clause, is_redex) = (&lambda.clauses[entry.clause], hole.is_none());
        let mut parts = vec![match (&lambda.name, self.value(Entry::PROCEDURE)) {
            (Some(name), Some(itself)) if !lambda.built_in => {
                Term::Value(itself, Some(name.clone()))
            }
            (Some(name), _) => Term::word(name),
            (None, _) => writer.lambda(lambda),
        }];
        for (place, (variable, &operand)) in clause.variables().zip(&entry.operands).enumerate() {
            let name = (!writer.is_library).then(|| variable.name().clone());
            match (hole.take_if(|_| entry.awaited == Some(place)), self.value(operand)) {
                (Some(mut hole), _) => {
                    name.into_iter().for_each(|name| give_name(&mut hole, name));
                    parts.push(hole.active(None));
                }
                (None, Some(list)) if place == clause.parameters.len() => {
                    let elements = self.inspector.heap().elements(list);
                    let mut elements = elements.map(|each| Term::Value(each, None));
                    parts.extend(elements.by_ref().take(MAX_LEVELS));
                    parts.extend(elements.next().map(|_| Term::word(ELLIPSIS)));
                }
                (None, Some(value)) => parts.push(Term::Value(value, name)),
                (None, None) => parts.push(Term::word(ELLIPSIS)),
            }
        }
        // If `hole` was not used for an operand, it is the result of a primitive.
        hole.unwrap_or(if is_redex { Term::List(parts).redex() } else { Term::List(parts) })
    }
}

fn name_of(expression: &Expression) -> Option<Name> {
    match &expression.form {
        _ if !expression.span.is_visible() => None,
        Form::Local(variable) => Some(variable.name().clone()),
        Form::Global(global) => Some(global.name.clone()),
        _ => None,
    }
}

fn give_name(term: &mut Term, name: Name) {
    match term {
        Term::Value(_, unnamed @ None) => *unnamed = Some(name),
        Term::Redex(inner) => give_name(inner, name),
        _ => {}
    }
}

/// Whether `form` has more to do once `part` has its result.
fn waits_for(form: &Form, part: &Expression) -> bool {
    let children = form.children();
    let awaited = match form {
        Form::If(..) => &children[..1],
        Form::Sequence(_) | Form::Let(..) | Form::Recursive(..) => &children[..children.len() - 1],
        Form::Delay(_) | Form::DelayForce(_) => &[],
        _ => &children,
    };
    awaited.iter().any(|each| Rc::ptr_eq(each, part))
}

/// Whether this is the procedure that stands for a primitive.
fn is_primitive(inspector: Inspector, focus: &Focus) -> bool {
    matches!(inspector.built_in_at(focus.site), Some(BuiltIn::Primitive(_)))
}

/// The innermost expression, if it is the program's own call of a built-in by name.
pub(super) fn built_in_call<'f>(inspector: Inspector, focus: &'f Focus) -> Option<&'f Expression> {
    let call = &focus.path.last().filter(|level| level.expression.span.is_visible())?.expression;
    let Form::Call(operator, _) = &call.form else { return None };
    let Form::Global(global) = &operator.form else { return None };
    inspector.globals.get(global).is_none_or(|entry| !entry.is_defined).then_some(call)
}
