//! Each expression that allocates is a site of the machine. The site of a closure or a thunk also
//! names its code, and says which variables it captures and which globals it keeps alive.

use std::rc::Rc;

use reduce_runtime::code::{Passing, Signature, SiteDescription, Stores};
use reduce_runtime::{Site, Value};
use rustc_hash::FxHashMap;

use super::{Linker, too_much_code};
use crate::core::{Clause, Expression, Form, Lambda, Node, Variable};
use crate::program::{Code, Dialect, Origin, SiteInfo, SiteKey, built_in_name};
use crate::source::Span;
use crate::usage::{Storage, Uses};

/// Roughly the bytes that are kept for each site and its places, for the heap limit.
const SITE_BYTES: usize = 700;

impl Linker<'_> {
    pub fn procedure_site(&mut self, lambda: &Rc<Lambda>, outer: &Origin) -> Site {
        // A procedure that captures nothing is one closure, whichever copy of the outer code makes it.
        let call = outer.call.filter(|_| !self.captures_of(lambda).is_empty());
        self.keyed_site((SiteKey::Procedure(Rc::as_ptr(lambda)), call), |linker| {
            let is_inside_library = outer.dialect == Dialect::Library && outer.owner.is_some();
            let owner = lambda.name.clone().filter(|_| !is_inside_library).or(outer.owner.clone());
            linker.add_procedure(lambda, Origin { dialect: Dialect::of(lambda), owner, call })
        })
    }

    pub(super) fn add_procedure(&mut self, lambda: &Rc<Lambda>, origin: Origin) -> Site {
        let signatures = lambda.clauses.iter().map(|clause| {
            let passing = |declaration| self.program.rules.passing(declaration, origin.dialect);
            let required = clause.parameters.iter().map(|each| passing(each.declaration));
            let rest: Option<Passing> = clause.rest.as_ref().map(|_| passing(None));
            Signature { required: required.collect(), rest }
        });
        let signatures = signatures.collect();
        let uses = self.program.usage.lambda_uses(lambda);
        let mut info = SiteInfo::new(Code::Procedure(lambda.clone()), lambda.span, origin);
        info.captures = self.captures_of(lambda);
        let site = self.add_site(info, signatures, &uses);
        if let Some(name) = &lambda.name {
            self.machine.context.procedure_names.insert(site, (**name).into());
        }
        site
    }

    fn captures_of(&mut self, lambda: &Rc<Lambda>) -> Vec<Variable> {
        let uses = self.program.usage.lambda_uses(lambda);
        self.captures(&uses, self.program.usage.own_name(lambda))
    }

    /// The site of `(lambda () expression)`, for an expression that is not written inside that.
    pub fn enclosed_site(&mut self, expression: &Expression, origin: &Origin) -> Site {
        self.keyed_site((SiteKey::Enclosed(Rc::as_ptr(expression)), origin.call), |linker| {
            let clauses = vec![Clause { parameters: vec![], rest: None, body: expression.clone() }];
            let built_in = origin.dialect == Dialect::Library;
            let lambda = Lambda { name: None, clauses, built_in, span: expression.span };
            linker.procedure_site(&Rc::new(lambda), origin)
        })
    }

    /// The site that delays `expression`.
    pub fn delayed_site(&mut self, expression: &Expression, origin: &Origin) -> Site {
        self.thunk_site(SiteKey::Delayed, expression, origin, || expression.clone())
    }

    /// The site that evaluates `promise` and forces it, for `delay-force`.
    pub fn chained_site(&mut self, promise: &Expression, origin: &Origin) -> Site {
        let code =
            || Form::Call(built_in_name("%force-tail"), vec![promise.clone()]).at(promise.span);
        self.thunk_site(SiteKey::Chained, promise, origin, code)
    }

    fn thunk_site(
        &mut self,
        key: fn(*const Node) -> SiteKey,
        expression: &Expression,
        origin: &Origin,
        code: impl FnOnce() -> Expression,
    ) -> Site {
        self.keyed_site((key(Rc::as_ptr(expression)), origin.call), |linker| {
            let uses = linker.program.usage.uses(expression);
            let mut info = SiteInfo::new(Code::Delayed(code()), expression.span, origin.clone());
            info.captures = linker.captures(&uses, None);
            linker.add_site(info, vec![Signature::default()], &uses)
        })
    }

    /// The site of an expression that allocates data, and so has no code of its own.
    pub fn data_site(&mut self, expression: &Expression, origin: &Origin) -> Site {
        let node = Rc::as_ptr(expression);
        self.keyed_site((SiteKey::Data(node), origin.call), |linker| {
            let info = SiteInfo::new(Code::None, expression.span, origin.clone());
            let site = linker.add_site(info, Vec::new(), &Uses::default());
            let stores = linker.program.unchanging.as_ref().and_then(|table| table.get(&node));
            if let Some(&stores) = stores.filter(|_| site != Site::NONE) {
                linker.machine.set_unchanging(site, stores);
            }
            site
        })
    }

    /// Takes the result of `analyse::unchanging`, which holds for the rest of the run.
    pub fn set_unchanging(&mut self, unchanging: FxHashMap<*const Node, Stores>) {
        for (&(key, _), &site) in &self.program.site_keys {
            if let SiteKey::Data(node) = key
                && let Some(&stores) = unchanging.get(&node).filter(|_| site != Site::NONE)
            {
                self.machine.set_unchanging(site, stores);
            }
        }
        self.program.unchanging = Some(unchanging);
    }

    /// A procedure of no operands that runs a top-level form.
    pub fn top_level_procedure(&mut self, form: &Expression) -> Value {
        let uses = self.program.usage.uses(form);
        let info = SiteInfo::new(Code::TopLevel(form.clone()), form.span, Origin::default());
        let site = self.add_site(info, vec![Signature::default()], &uses);
        self.machine.static_closure(site)
    }

    /// The one closure of a site that captures nothing.
    pub fn static_closure(&mut self, site: Site) -> Value {
        let closures = &mut self.program.static_closures;
        *closures.entry(site).or_insert_with(|| self.machine.static_closure(site))
    }

    pub(super) fn keyed_site(
        &mut self,
        key: (SiteKey, Option<Span>),
        make: impl FnOnce(&mut Self) -> Site,
    ) -> Site {
        self.program.site_keys.get(&key).copied().unwrap_or_else(|| {
            let site = make(self);
            self.program.site_keys.insert(key, site);
            site
        })
    }

    fn add_site(&mut self, info: SiteInfo, signatures: Vec<Signature>, uses: &Uses) -> Site {
        let globals = self.program.usage.reached_globals(uses);
        let globals = globals.iter().map(|global| self.root(global)).collect();
        let (captures, is_delayed) = (info.captures.len(), matches!(info.code, Code::Delayed(_)));
        let description = SiteDescription { signatures, captures, globals, is_delayed };
        self.heap().count_code(SITE_BYTES);
        let Some(site) = self.machine.add_site(description) else {
            self.program.report(too_much_code().label(info.span, ""));
            return Site::NONE;
        };
        self.program.sites.push(Rc::new(SiteInfo { site, ..info }));
        site
    }

    fn captures(&self, uses: &Uses, own_name: Option<&Variable>) -> Vec<Variable> {
        let is_captured = |each: &&Variable| {
            self.program.usage.storage(each) != Storage::Static && Some(*each) != own_name
        };
        let mut captures = Vec::from_iter(uses.variables.iter().filter(is_captured).cloned());
        captures.sort_by(|one, other| one.name().cmp(other.name()));
        captures
    }
}
