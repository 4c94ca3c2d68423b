//! What some code can do, by itself and through everything that it names: the evidence for
//! `repetition.rs`.
//!
//! The library's procedures are read as text too, unless they declare their effects. That is more
//! exact than a procedure's summary, which cannot tell `(eq? state 1)` from `(eq? one other)`.

use reduce_runtime::Site;
use reduce_runtime::code::{Acts, Control, FastPath, Instruction, Operand, Operation, Stores};
use reduce_runtime::inspect::HeldCode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Future;
use super::changes::{Cause, Changes, Collector, Progress};
use crate::core::{Expression, Form, Global, Name, Namespace, Node};
use crate::library::{Declared, declaration_of};
use crate::link::Linker;
use crate::program::{BuiltIn, Changed, Code, PAIR_PROCEDURES, Request};
use crate::source::Span;
use crate::usage::Storage;

/// Each compares its first operand, or parts of that, with its second, and nothing else by identity.
const BY_IDENTITY: [&str; 3] = ["eq?", "memq", "assq"];
/// The same, except that these take equal numbers for the same.
const BY_VALUE: [&str; 6] = ["eqv?", "equal?", "memv", "member", "assv", "assoc"];

/// The program's own words for something that its code does.
#[derive(Clone, Debug)]
pub struct Deed {
    /// The built-in that it calls or the variable that it assigns, if that is known.
    pub name: Option<Name>,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct Conduct {
    /// Something that could be seen if it ran twice, or that could give another result then.
    pub(super) effect: Option<Deed>,
    /// Something that could tell a node from its copy.
    pub(super) comparison: Option<Deed>,
    /// The stores that it reads, and those of the nodes that it makes.
    pub(super) stores: Stores,
    pub(super) globals: FxHashSet<Global>,
    /// Whether it holds a local variable that is assigned.
    pub(super) has_variable: bool,
    /// Whether it holds a value that is still being computed, and so may do more than is known.
    pub(super) is_incomplete: bool,
    pub(super) changes: Changes,
}

struct Reader<'a, 'l> {
    future: &'a Future,
    linker: &'a mut Linker<'l>,
    held: HeldCode,
    conduct: Conduct,
    /// Texts to read, each with the mention in the program that led to it if it is the library's.
    pending: Vec<(Expression, Option<Deed>)>,
    seen: FxHashMap<*const Node, Expression>,
    /// Whether code inside a procedure that declares its effects is taken at that procedure's word. That
    /// holds for a whole call, but not for the rest of one that has begun.
    trusts_owners: bool,
}

impl Future {
    /// The conduct of pending work, which may be the rest of any call.
    pub(super) fn conduct_of_work(&self, linker: &mut Linker, held: HeldCode) -> Conduct {
        Reader::new(self, linker, held, false).finish()
    }

    /// The conduct of the evaluation in progress, and of the `later` forms.
    pub(super) fn conduct_to_come(&self, linker: &mut Linker, later: &[Expression]) -> Conduct {
        let sites = linker.program.sites.iter().filter(|info| !info.span.is_visible());
        let declared =
            sites.filter(|info| info.origin.owner.as_deref().and_then(declaration_of).is_some());
        let held = linker.machine.held_code(declared.map(|info| info.site).collect());
        let mut reader = Reader::new(self, linker, held, true);
        later.iter().for_each(|form| reader.add_text(form, None));
        reader.finish()
    }

    /// The conduct of a new entry at the prompt. A definition of a procedure only defines.
    pub(super) fn conduct_of_entry(&self, linker: &mut Linker, form: &Expression) -> Conduct {
        let mut conduct = Conduct::default();
        if let Some((global, _)) = form.defined_lambda() {
            conduct.changes.add(Changed::Global(global.clone()), Cause::definition(form.span));
            return conduct;
        }
        self.conduct_to_come(linker, std::slice::from_ref(form))
    }
}

impl<'a, 'l> Reader<'a, 'l> {
    fn new(
        future: &'a Future,
        linker: &'a mut Linker<'l>,
        held: HeldCode,
        trusts_owners: bool,
    ) -> Self {
        let (conduct, pending, seen) = Default::default();
        Reader { future, linker, held, conduct, pending, seen, trusts_owners }
    }

    fn finish(mut self) -> Conduct {
        if self.linker.program.features.defines_cons {
            PAIR_PROCEDURES
                .into_iter()
                .for_each(|name| self.name(&Global::of_program(name), Span::HIDDEN, None));
        }
        let (mut sites, mut globals, mut instructions, mut own_texts) = (0, 0, 0, Vec::new());
        loop {
            if let Some((text, blamed)) = self.pending.pop() {
                self.read(&text, blamed.as_ref());
                own_texts.extend(blamed.is_none().then_some(text));
            } else if let Some(&site) = self.held.found.sites.get(sites) {
                sites += 1;
                self.add_site(site);
            } else if let Some(&root) = self.held.found.globals.get(globals) {
                globals += 1;
                let global = self.linker.program.globals.at(root).map(|entry| entry.global.clone());
                global.inspect(|global| self.name(global, Span::HIDDEN, None));
            } else if let Some(&instruction) = self.held.instructions.get(instructions) {
                instructions += 1;
                self.instruction(instruction);
            } else {
                break;
            }
        }
        let mut collector = Collector::new(self.future, self.linker.program);
        collector.add_findings(&self.held.found, &mut Progress::default());
        own_texts.iter().for_each(|text| collector.add_text(text));
        Conduct {
            changes: collector.changes,
            has_variable: self.held.has_variable,
            is_incomplete: self.held.is_incomplete(),
            ..self.conduct
        }
    }

    fn add_text(&mut self, text: &Expression, blamed: Option<&Deed>) {
        if self.seen.insert(Expression::as_ptr(text), text.clone()).is_none() {
            self.pending.push((text.clone(), blamed.cloned()));
        }
    }

    fn add_site(&mut self, site: Site) {
        let info = self.linker.program.sites[site.index()].clone();
        let owner = info.origin.owner.clone().filter(|_| !info.span.is_visible());
        let blamed = owner.clone().map(|name| Deed { name: Some(name), span: Span::HIDDEN });
        let is_trusted = |owner: &Name| self.trusts_owners && declaration_of(owner).is_some();
        let whole = self.linker.program.library_name(site).or(owner.filter(is_trusted));
        match (whole, &info.code) {
            (Some(name), _) => {
                self.built_in(&name, &Deed { name: Some(name.clone()), span: Span::HIDDEN })
            }
            (None, Code::Procedure(lambda)) => lambda
                .clauses
                .iter()
                .for_each(|clause| self.add_text(&clause.body, blamed.as_ref())),
            (None, Code::Delayed(text) | Code::TopLevel(text)) => {
                self.add_text(text, blamed.as_ref())
            }
            (None, Code::None) => {}
        }
    }

    fn read(&mut self, text: &Expression, blamed: Option<&Deed>) {
        let mut pending = vec![text];
        while let Some(expression) = pending.pop() {
            let span = expression.span;
            let deed =
                |name: &Name| blamed.cloned().unwrap_or(Deed { name: Some(name.clone()), span });
            match &expression.form {
                Form::Call(operator, operands) if self.matches_constant(operator, operands) => {
                    pending.extend(operands);
                    continue;
                }
                // The library makes each of its own record types once, from constants.
                Form::Call(operator, operands)
                    if blamed.is_some() && is_fixed_type(operator, operands) =>
                {
                    continue;
                }
                Form::Global(global) => self.name(global, span, blamed),
                Form::SetGlobal(global, _) | Form::Define(global, _) => {
                    self.act(&deed(&global.name))
                }
                Form::SetLocal(variable, _) => self.act(&deed(variable.name())),
                Form::Lambda(lambda) => {
                    pending.extend(lambda.clauses.iter().map(|each| &each.body))
                }
                // No closure or thunk points at a static procedure that its code calls.
                Form::Local(variable)
                    if self.linker.program.usage.storage(variable) == Storage::Static =>
                {
                    let lambda = self.linker.program.usage.procedure(variable);
                    let clauses = lambda.iter().flat_map(|lambda| &lambda.clauses);
                    clauses.for_each(|clause| self.add_text(&clause.body, blamed));
                }
                _ => {}
            }
            pending.extend(expression.form.children());
        }
    }

    /// Whether a call is like `(eq? tag 'leaf)` or `(memv digit '(1 7))`. No copy is ever made of a
    /// constant, so the answer is the same for a node and for its copy.
    fn matches_constant(&mut self, operator: &Expression, operands: &[Expression]) -> bool {
        let Form::Global(global) = &operator.form else { return false };
        let is_matcher = BY_IDENTITY.iter().chain(&BY_VALUE).any(|&name| name == &*global.name)
            && self.future.must_be_built_in(global);
        let is_exempt = is_matcher
            && operands.len() == 2
            && operands.iter().any(|each| {
                self.is_constant(each)
                    || (BY_VALUE.contains(&&*global.name) && self.is_arithmetic(each))
            });
        if is_exempt {
            self.conduct.stores |= self.linker.program.effects_of(&global.name).reads;
            self.conduct.globals.insert(global.clone());
        }
        is_exempt
    }

    /// Whether `operand` is like `(+ n 1)`, which gives a number if it gives anything.
    fn is_arithmetic(&self, operand: &Expression) -> bool {
        let Form::Call(operator, _) = &operand.form else { return false };
        let Form::Global(global) = &operator.form else { return false };
        let Some(BuiltIn::Primitive(primitive)) = BuiltIn::named(&global.name) else {
            return false;
        };
        matches!(primitive.fast_path(2), Some(FastPath::Arithmetic(_)))
            && self.future.must_be_built_in(global)
    }

    /// A name such as `the-empty-stream` counts, if its value is no node in the heap and cannot change.
    fn is_constant(&mut self, operand: &Expression) -> bool {
        match &operand.form {
            Form::Constant(_) | Form::Unspecified => true,
            Form::Global(global)
                if !self.future.is_variable(global) && self.future.is_settled(global) =>
            {
                let value = self.linker.value_of(global);
                self.linker.heap().never_moves(value)
            }
            _ => false,
        }
    }

    fn name(&mut self, global: &Global, span: Span, blamed: Option<&Deed>) {
        let deed = blamed.cloned().unwrap_or(Deed { name: Some(global.name.clone()), span });
        let may_be_built_in = self.future.may_still_be_built_in(global);
        if may_be_built_in {
            self.built_in(&global.name, &deed);
        }
        let is_own = global.namespace != Namespace::BuiltIn
            && (!may_be_built_in || self.future.is_variable(global));
        if self.conduct.globals.insert(global.clone()) && is_own {
            let root = self.linker.root(global);
            self.held.add_global(self.linker.heap(), root);
        }
    }

    fn built_in(&mut self, name: &Name, deed: &Deed) {
        if let Some(built_in) = BuiltIn::named(name) {
            self.emitted(built_in, deed);
        } else if let Some(declared) = declaration_of(name) {
            self.add(declared, deed);
        } else if let Some(text) = self.linker.library_initialiser(name) {
            self.add_text(&text, Some(deed));
            // The library's data, such as the table of `put` and `get`, may hold the program's procedures.
            if !matches!(text.form, Form::Lambda(_) | Form::Global(_)) {
                let root =
                    self.linker.root(&Global { namespace: Namespace::BuiltIn, name: name.clone() });
                self.held.add_global(self.linker.heap(), root);
            }
        }
    }

    fn emitted(&mut self, built_in: BuiltIn, deed: &Deed) {
        use Control::{Apply, ApplyPrimitive, MayBeInThunk, Restartable, RunPromise};
        match built_in {
            BuiltIn::Primitive(primitive) | BuiltIn::Control(ApplyPrimitive(primitive), _) => {
                self.add(Declared::of(primitive), deed)
            }
            BuiltIn::MakeRecord => self.conduct.stores |= Stores::RECORDS,
            BuiltIn::Control(Apply | Restartable | RunPromise | MayBeInThunk, _) => {}
            BuiltIn::Control(Control::Request(number), _)
                if matches!(
                    Request::numbered(number),
                    Request::IsProgramPair | Request::ProgramGlobal
                ) => {}
            BuiltIn::Control(..) | BuiltIn::Dynamic(_) => self.act(deed),
            _ => {}
        }
    }

    /// A new cycle counts as an effect, because the printer's labels would tell it from its copy.
    fn add(&mut self, declared: Declared, deed: &Deed) {
        let Declared { effects, identifies, makes, generates } = declared;
        self.conduct.stores |= effects.reads | makes;
        if generates || effects.is_visible() || !Acts::DELAYS.contains(effects.acts) {
            self.act(deed);
        }
        if identifies {
            note(&mut self.conduct.comparison, deed);
        }
    }

    fn act(&mut self, deed: &Deed) {
        note(&mut self.conduct.effect, deed);
    }

    fn instruction(&mut self, Instruction { operation, operands, place, .. }: &Instruction) {
        let span = self.linker.program.places[place.0 as usize].span;
        let deed = Deed { name: None, span };
        match *operation {
            Operation::Primitive(call) => {
                let has_constant = operands.iter().any(|each| matches!(each, Operand::Constant(_)));
                let identifies =
                    call.primitive.identifies && !(has_constant && operands.len() == 2);
                let deed = Deed { name: Some(call.primitive.name.into()), span };
                self.add(Declared { identifies, ..Declared::of(call.primitive) }, &deed);
            }
            Operation::Allocate(kind, _) => self.conduct.stores |= Stores::of(kind),
            Operation::Control(control) => self.emitted(BuiltIn::Control(control, 0), &deed),
            Operation::Store(_) | Operation::Assign(_) => self.act(&deed),
            _ => {}
        }
    }
}

fn is_fixed_type(operator: &Expression, operands: &[Expression]) -> bool {
    matches!(&operator.form, Form::Global(global) if &*global.name == "%make-record-type")
        && operands.iter().all(|each| matches!(each.form, Form::Constant(_)))
}

/// Of several deeds, the first that is in the program's own text is kept.
fn note(known: &mut Option<Deed>, deed: &Deed) {
    if known.as_ref().is_none_or(|known| !known.span.is_visible() && deed.span.is_visible()) {
        *known = Some(deed.clone());
    }
}
