//! What the runtime's sites, places and obstacles stand for in the program.

use std::cell::Cell;
use std::rc::Rc;

use reduce_runtime::code::{Passing, Place, Register, Signature, SiteDescription};
use reduce_runtime::heap::Root;
use reduce_runtime::inspect::Waiter;
use reduce_runtime::{Site, Value};
use rustc_hash::FxHashSet;

use super::built_in::built_in_name;
use super::{Dialect, World};
use crate::core::{Expression, Form, Lambda, Name, Node, Variable};
use crate::error::{ErrorKind, Problem};
use crate::source::Span;
use crate::usage::{Storage, Uses};

/// The entries after which code at the prompt is compiled again, to rely on definitions.
const HOT: u32 = 200;

#[derive(Default)]
pub enum Code {
    /// The site only allocates data.
    #[default]
    None,
    Procedure(Rc<Lambda>),
    /// The combinator of a thunk, or the procedure of a promise.
    Delayed(Expression),
    TopLevel(Expression),
}

/// The code that an expression is part of.
#[derive(Clone, Default)]
pub struct Origin {
    pub dialect: Dialect,
    /// The innermost named procedure; for the library, the outermost.
    pub owner: Option<Name>,
}

pub struct SiteInfo {
    pub code: Code,
    pub span: Span,
    pub origin: Origin,
    /// The fields of its closures or thunks.
    pub captures: Vec<Variable>,
    /// Whether its thunks stand for explicit promises.
    pub is_promise: Cell<bool>,
    /// Whether promises have held its code as a procedure.
    pub is_procedure_of_promise: Cell<bool>,
    /// How often its code has been entered while it was tentative.
    entries: Cell<u32>,
    /// The site itself; `Site::NONE` only for that.
    pub site: Site,
}

impl Default for SiteInfo {
    fn default() -> SiteInfo {
        SiteInfo::new(Code::None, Span::HIDDEN, Origin::default())
    }
}

impl SiteInfo {
    /// See "Note: frames that outlive a definition".
    pub(super) fn is_hot(&self) -> bool {
        self.entries.get() >= HOT
    }

    fn new(code: Code, span: Span, origin: Origin) -> SiteInfo {
        SiteInfo {
            code,
            span,
            origin,
            captures: vec![],
            is_promise: Cell::new(false),
            is_procedure_of_promise: Cell::new(false),
            entries: Cell::new(0),
            site: Site::NONE,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PlaceInfo {
    pub span: Span,
    /// The operand that this is part of, if that is evaluated in place of a thunk.
    pub operand: Option<EarlyOperand>,
    /// The call that would be waiting for this, if its procedure had not been put in line.
    pub caller: Option<Place>,
    /// The innermost variable in scope, as an index of `World::bindings`.
    pub scope: Option<u32>,
}

/// An operand that the plain rules would delay. An error in it is shown as if they had.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct EarlyOperand {
    pub written: Span,
    pub forced: Span,
}

impl PlaceInfo {
    pub const HIDDEN: PlaceInfo =
        PlaceInfo { span: Span::HIDDEN, operand: None, caller: None, scope: None };
}

/// A variable of the program's, and the register that holds it from some place on.
pub struct Binding {
    pub name: Name,
    /// The procedure that binds it, which may have been put in line.
    pub owner: Option<Name>,
    pub register: Register,
    /// The one that was in scope before it, as an index of `World::bindings`.
    pub outer: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Procedure(*const Lambda),
    Delayed(*const Node),
    Chained(*const Node),
    Data(*const Node),
}

impl World {
    pub fn procedure_site(&mut self, lambda: &Rc<Lambda>, outer: &Origin) -> Site {
        self.keyed_site(Key::Procedure(Rc::as_ptr(lambda)), |world| {
            let dialect = Dialect::of(lambda);
            let is_inside_library = outer.dialect == Dialect::Library && outer.owner.is_some();
            let owner = lambda.name.clone().filter(|_| !is_inside_library).or(outer.owner.clone());
            let signatures = lambda.clauses.iter().map(|clause| {
                let passing = |declaration| world.rules.passing(declaration, dialect);
                let required = clause.parameters.iter().map(|each| passing(each.declaration));
                let rest: Option<Passing> = clause.rest.as_ref().map(|_| passing(None));
                Signature { required: required.collect(), rest }
            });
            let signatures = signatures.collect();
            let uses = world.usage.lambda_uses(lambda);
            let own_name = world.usage.own_name(lambda).cloned();
            let mut info = SiteInfo::new(
                Code::Procedure(lambda.clone()),
                lambda.span,
                Origin { dialect, owner },
            );
            info.captures = world.captures(&uses, own_name.as_ref());
            let site = world.add_site(info, signatures, &uses);
            if let Some(name) = &lambda.name {
                world.machine.context.procedure_names.insert(site, (**name).into());
            }
            site
        })
    }

    /// The site that delays `expression`.
    pub fn delayed_site(&mut self, expression: &Expression, origin: &Origin) -> Site {
        self.thunk_site(Key::Delayed, expression, origin, || expression.clone())
    }

    /// The site that evaluates `promise` and forces it, for `delay-force`.
    pub fn chained_site(&mut self, promise: &Expression, origin: &Origin) -> Site {
        let code =
            || Form::Call(built_in_name("%force-tail"), vec![promise.clone()]).at(promise.span);
        self.thunk_site(Key::Chained, promise, origin, code)
    }

    fn thunk_site(
        &mut self,
        key: fn(*const Node) -> Key,
        expression: &Expression,
        origin: &Origin,
        code: impl FnOnce() -> Expression,
    ) -> Site {
        self.keyed_site(key(Rc::as_ptr(expression)), |world| {
            let uses = world.usage.uses(expression);
            let mut info = SiteInfo::new(Code::Delayed(code()), expression.span, origin.clone());
            info.captures = world.captures(&uses, None);
            world.add_site(info, vec![Signature::default()], &uses)
        })
    }

    pub fn data_site(&mut self, expression: &Expression, origin: &Origin) -> Site {
        self.keyed_site(Key::Data(Rc::as_ptr(expression)), |world| {
            let info = SiteInfo::new(Code::None, expression.span, origin.clone());
            let site = world.add_site(info, Vec::new(), &Uses::default());
            if let Some(&stores) = world
                .obstacles
                .unchanging
                .get(&Rc::as_ptr(expression))
                .filter(|_| site != Site::NONE)
            {
                world.machine.set_unchanging(site, stores);
            }
            site
        })
    }

    pub(super) fn data_site_of(&self, node: *const Node) -> Option<Site> {
        self.site_keys.get(&Key::Data(node)).copied().filter(|&site| site != Site::NONE)
    }

    /// The outermost variable that `register` holds at `place`. An inner one only shares its value.
    pub fn variable_at(&self, place: Place, register: Register) -> Option<&Binding> {
        let binding = |index: u32| &self.bindings[index as usize];
        let innermost = self.places[place.0 as usize].scope.map(binding);
        let in_scope = std::iter::successors(innermost, |each| each.outer.map(binding));
        in_scope.filter(|each| each.register == register).last()
    }

    /// A procedure of no operands that runs a top-level form.
    pub fn top_level_procedure(&mut self, form: &Expression) -> Value {
        let uses = self.usage.uses(form);
        let info = SiteInfo::new(Code::TopLevel(form.clone()), form.span, Origin::default());
        let site = self.add_site(info, vec![Signature::default()], &uses);
        self.machine.static_closure(site)
    }

    /// The one closure of a site that captures nothing.
    pub fn static_closure(&mut self, site: Site) -> Value {
        *self.static_closures.entry(site).or_insert_with(|| self.machine.static_closure(site))
    }

    /// What the machine was doing, innermost first. A promise's procedure is not shown as a delayed
    /// operand, even where it has come to be run as a thunk.
    pub fn backtrace(&self) -> impl Iterator<Item = Waiter> {
        let is_hidden = |site: Site| self.sites[site.index()].is_procedure_of_promise.get();
        self.machine
            .backtrace()
            .filter(move |each| !matches!(*each, Waiter::Thunk(site) if is_hidden(site)))
    }

    pub fn count_entry(&mut self, site: usize) {
        let info = &self.sites[site];
        info.entries.set(info.entries.get().saturating_add(1));
        if info.entries.get() == HOT {
            self.machine.invalidate(info.site);
        }
    }

    pub fn invalidate_all(&mut self) {
        self.sites.iter().for_each(|info| self.machine.invalidate(info.site));
    }

    fn keyed_site(&mut self, key: Key, make: impl FnOnce(&mut World) -> Site) -> Site {
        self.site_keys.get(&key).copied().unwrap_or_else(|| {
            let site = make(self);
            self.site_keys.insert(key, site);
            site
        })
    }

    fn add_site(&mut self, info: SiteInfo, signatures: Vec<Signature>, uses: &Uses) -> Site {
        let globals = self.reached_globals(uses);
        let (captures, is_delayed) = (info.captures.len(), matches!(info.code, Code::Delayed(_)));
        let description = SiteDescription { signatures, captures, globals, is_delayed };
        self.heap().count_code(super::SITE_BYTES);
        let Some(site) = self.machine.add_site(description) else {
            self.report(
                Problem::new(ErrorKind::Limit, "the program has too much code")
                    .label(info.span, ""),
            );
            return Site::NONE;
        };
        self.sites.push(Rc::new(SiteInfo { site, ..info }));
        site
    }

    fn captures(&self, uses: &Uses, own_name: Option<&Variable>) -> Vec<Variable> {
        let is_captured = |each: &&Variable| {
            self.usage.storage(each) != Storage::Static && Some(*each) != own_name
        };
        let mut captures: Vec<Variable> =
            uses.variables.iter().filter(is_captured).cloned().collect();
        captures.sort_by(|one, other| one.name().cmp(other.name()));
        captures
    }

    /// No node points at a static procedure that its code can call, so it answers for those too.
    fn reached_globals(&mut self, uses: &Uses) -> Vec<Root> {
        let mut roots: Vec<Root> =
            uses.globals.iter().map(|global| self.entry(global).root).collect();
        let mut pending: Vec<Variable> = uses.variables.iter().cloned().collect();
        let mut seen = FxHashSet::default();
        while let Some(variable) = pending.pop() {
            if self.usage.storage(&variable) == Storage::Static
                && let Some(lambda) = self.usage.procedure(&variable)
                && seen.insert(variable)
            {
                let uses = self.usage.lambda_uses(&lambda);
                roots.extend(uses.globals.iter().map(|global| self.entry(global).root));
                pending.extend(uses.variables.iter().cloned());
            }
        }
        roots
    }
}
