//! Why a stream is kept: which of the program's names hold it, and how it is made from the others.

use std::rc::Rc;

use reduce_runtime::code::Primitive;
use reduce_runtime::inspect::{Holder, Holding, Keeper, Link};
use reduce_runtime::{Kind, Site, Value};

use super::causes::{link_of, span_of, variable_at};
use super::diagnosis::{Cause, Diagnosis};
use super::names::{Binder, Named, Use};
use crate::core::{Expression, Form, Global, Name, Namespace};
use crate::library;
use crate::program::BuiltIn;
use crate::source::Span;
use crate::usage::{Mention, for_each_mention};

impl<'a> Diagnosis<'a> {
    /// The variable by which closures of the program's keep most of the heap, and their text.
    fn captured(&self) -> Option<(Named, Span)> {
        let (site, field) = self.survey.captor?;
        let info = Some(&self.inspector.sites[site.index()]).filter(|it| it.span.is_visible())?;
        Some((Named::Local(info.captures.get(field)?.clone()), info.span))
    }

    /// Closures that keep a whole stream, and read only its first element.
    pub(super) fn first_element(&self) -> Option<Cause<'a>> {
        let (stream, procedure) = self.captured()?;
        let uses = self.names.uses(&stream).iter().filter(|each| procedure.contains(each.span));
        let selects_first = |call: &Expression| {
            let selectors = ["car", "first", "stream-car", "stream-first", "head"];
            Named::called(call).is_some_and(|operator| selectors.contains(&&**operator.name()))
        };
        let calls = uses.map(|each| each.operand_of.clone().filter(selects_first));
        let calls = calls.collect::<Option<Vec<_>>>().filter(|calls| !calls.is_empty())?;
        Some(Cause::FirstElement(stream, procedure, calls))
    }

    pub(super) fn of_streams(&self, holdings: &[&Holding]) -> Cause<'a> {
        let keepers = || holdings.iter().flat_map(|holding| &holding.keepers);
        let mut targets = Vec::new();
        for target in keepers().filter_map(|keeper| self.shared_name(keeper)) {
            targets.extend((!targets.contains(&target)).then_some(target));
        }
        if targets.is_empty() {
            targets.extend(self.captured().map(|(name, _)| name).filter(|it| self.is_fixed(it)));
        }
        let is_guess = targets.is_empty();
        if is_guess {
            targets.extend(self.only_shared_stream());
        }
        if let Some(reader) = self.built_in_among_sources(&targets, library::takes_input) {
            return Cause::Input(targets, reader);
        }
        let can_be_read_again = |keeper: &Keeper| {
            let is_mentioned = matches!(keeper.holder, Holder::Mentioned(_));
            self.variables(keeper)
                .filter(move |name| is_mentioned || matches!(name, Named::Local(_)))
        };
        let guesses = targets.iter().filter(|_| is_guess).cloned();
        let mut suspects = keepers().flat_map(can_be_read_again).chain(guesses);
        let own_reader = suspects.find_map(|name| self.own_reader(name));
        // If no name holds the stream, then a procedure in place of a name may change nothing.
        let lag = || {
            let name = targets.iter().find(|name| self.is_defined_from_itself(name));
            name.or_else(|| self.names.all().find(|name| self.is_forked(name))).cloned()
        };
        let lag = is_guess.then(lag).flatten().map(Cause::Lag);
        own_reader.or(lag).unwrap_or(Cause::SecondReader(targets))
    }

    pub fn is_defined_from_itself(&self, name: &Named) -> bool {
        self.names.value(name).is_some_and(|value| self.inner_definitions(value).contains(name))
    }

    /// Whether `name` is the variable of a recursion that gives its rest to two readers at each step,
    /// as the book's `pairs` does.
    fn is_forked(&self, name: &Named) -> bool {
        let is_rest =
            |call: &&Expression| Named::called(call).is_some_and(|it| it.name().ends_with("cdr"));
        let rests = self.names.uses(name).iter().filter_map(|each| each.operand_of.as_ref());
        let rests = Vec::from_iter(rests.filter(is_rest));
        let is_in = |outer: &Expression, part: &Expression| {
            self.names.around(part).any(|it| Rc::ptr_eq(it, outer))
        };
        let are_both_read = |pair: &[&Expression]| {
            let common = self.names.around(pair[0]).find(|outer| is_in(outer, pair[1]));
            common.is_some_and(|common| matches!(common.form, Form::Call(..)))
        };
        let is_parameter =
            self.names.bound(name).is_some_and(|it| matches!(it.binder, Binder::Parameter(..)));
        is_parameter && !self.is_fixed(name) && rests.windows(2).any(are_both_read)
    }

    /// Every name that goes into making `targets`, or the nodes that fill the heap.
    pub fn sources(&self, targets: &[Named]) -> Vec<Named> {
        self.names.sources(targets.iter().cloned().chain(self.makers()))
    }

    /// A built-in that goes into making the data, and that `is_wanted`.
    pub fn built_in_among_sources(
        &self,
        targets: &[Named],
        is_wanted: fn(&str) -> bool,
    ) -> Option<Name> {
        let built_ins = self.sources(targets).into_iter().filter(|it| self.names.is_built_in(it));
        built_ins.map(|each| each.name().clone()).find(|name| is_wanted(name))
    }

    /// The procedures that allocated a tenth of the heap or more, at one site.
    fn makers(&self) -> Vec<Named> {
        let large = self.survey.shares.iter().filter(|share| share.bytes > self.survey.live() / 10);
        let maker = |site: Site| {
            let info = &self.inspector.sites[site.index()];
            let is_around = |each: &&Named| {
                self.names.procedure(each).is_some_and(|lambda| lambda.span.contains(info.span))
            };
            match info.span.is_visible() {
                true => self.names.all().find(is_around).cloned(),
                false => info.origin.owner.clone().map(Named::Global),
            }
        };
        large.filter_map(|share| maker(share.site)).collect()
    }

    /// The variables by which `keeper` holds its data. One that a closure has captured comes first. But
    /// an earlier stage of a pipeline comes last, since only the later stage keeps it.
    pub(super) fn variables(&self, keeper: &Keeper) -> impl Iterator<Item = Named> + use<> {
        let program = self.inspector.program;
        let global = |root| {
            let global = &program.globals.at(root)?.global;
            (global.namespace != Namespace::BuiltIn).then(|| Named::Global(global.name.clone()))
        };
        let through = link_of(self.survey, keeper).and_then(|link| match link {
            Link::Global(_, root) => global(root),
            Link::Field(site, index) => {
                let info = &program.sites[site.index()];
                info.captures
                    .get(index)
                    .filter(|_| info.span.is_visible())
                    .cloned()
                    .map(Named::Local)
            }
        });
        let own = match keeper.holder {
            Holder::Root(root) | Holder::Mentioned(root) => global(root),
            Holder::Frame(place, Some(register)) => variable_at(self.inspector, place, register)
                .and_then(|(name, owner)| {
                    self.names.local(&name, owner.as_ref(), span_of(self.inspector, place)).cloned()
                }),
            _ => None,
        };
        let is_later_stage = matches!(keeper.through, Some(Link::Global(..)));
        (if is_later_stage { [own, through] } else { [through, own] }).into_iter().flatten()
    }

    /// The variable of `keeper` that gives one stream to several readers.
    fn shared_name(&self, keeper: &Keeper) -> Option<Named> {
        // The forms that have yet to run are not among the uses, so a global may have more.
        let is_shared = |name: &Named| matches!(name, Named::Global(_)) || self.has_readers(name);
        self.variables(keeper).find(|name| self.is_fixed(name) && is_shared(name))
    }

    /// Whether `name` is used twice, or by a procedure that could be called twice.
    fn has_readers(&self, name: &Named) -> bool {
        let Some(bound) = self.names.bound(name) else { return false };
        let is_inner = |procedure: Span| procedure != bound.span && !procedure.contains(bound.span);
        let uses = self.names.uses(name);
        uses.len() > 1 || uses.iter().any(|each| each.procedure.is_some_and(is_inner))
    }

    /// Where no variable of a keeper is the cause, as when two readers move at different speeds, the
    /// text may still have just one name that gives these cells to several readers.
    fn only_shared_stream(&self) -> Option<Named> {
        let makers = self.makers();
        let leads_to = |name: &Named, maker: &Named| {
            name == maker
                || (self.names.is_built_in(name)
                    && library::distance(name.name(), maker.name()).is_some())
        };
        let is_maker = |name: &Named| makers.iter().any(|maker| leads_to(name, maker));
        let is_candidate = |name: &&Named| {
            self.has_readers(name)
                && self.may_be_stream(name)
                && self.names.sources([(*name).clone()]).iter().any(is_maker)
        };
        let mut candidates = self.names.all().filter(is_candidate);
        candidates.next().filter(|_| candidates.next().is_none()).cloned()
    }

    /// A stream that is mentioned by a procedure which helps to make it, as the primes are by `prime?`.
    fn own_reader(&self, name: Named) -> Option<Cause<'a>> {
        let value = self.names.value(&name)?;
        let parts = self.inner_definitions(value);
        let spans = Vec::from_iter(parts.iter().filter_map(|each| self.written_value(each)));
        // A procedure that only the definition itself calls has read the start once, and is done.
        let is_in_value = |each: &Use| {
            each.call.iter().flat_map(|it| self.names.around(it)).any(|it| Rc::ptr_eq(it, value))
        };
        let runs_once = |procedure: Span| {
            let is_it =
                |part: &&Named| self.names.procedure(part).is_some_and(|it| it.span == procedure);
            parts
                .iter()
                .find(is_it)
                .is_some_and(|part| self.names.uses(part).iter().all(is_in_value))
        };
        let is_reader = |procedure: Span| {
            spans.iter().any(|span| span.contains(procedure)) && !runs_once(procedure)
        };
        let mention =
            self.names.uses(&name).iter().find(|each| each.procedure.is_some_and(is_reader))?;
        Some(Cause::OwnReader(name.clone(), mention.span))
    }

    /// Whether `name` stands for one stream all its life, unlike the variable of a loop.
    pub fn is_fixed(&self, name: &Named) -> bool {
        let is_data =
            |value: &Expression| !matches!(value.form, Form::Lambda(_) | Form::Constant(_));
        self.names.assignment(name).is_none()
            && self.names.value(name).map_or(self.names.operands(name).is_some(), is_data)
    }

    /// Whether `name` could be a stream. It errs towards yes, since copying another definition is harmless.
    pub fn may_be_stream(&self, name: &Named) -> bool {
        let may_make_cells = |source: &Named| match (self.names.value(source), source) {
            (Some(value), _) => has_promise(value),
            (None, Named::Global(built_in)) => match BuiltIn::named(built_in) {
                Some(BuiltIn::Primitive(Primitive { name, .. })) => name.ends_with("cons"),
                _ => true,
            },
            (None, Named::Local(_)) => false,
        };
        let is_number = |result: &&Expression| {
            let operators = ["+", "-", "*", "/", "quotient", "remainder", "modulo", "length"];
            Named::called(result).is_some_and(|it| operators.contains(&&**it.name()))
        };
        self.is_fixed(name)
            && !self
                .names
                .value(name)
                .is_some_and(|it| self.names.results(it).iter().any(is_number))
            && !self.is_known_to_be_other(name)
            && self.names.sources([name.clone()]).iter().any(may_make_cells)
    }

    /// A global that has been released is unbound, and could have been anything.
    fn is_known_to_be_other(&self, name: &Named) -> bool {
        let Named::Global(name) = name else { return false };
        let heap = self.inspector.heap();
        let entry = self.inspector.program.globals.get(&Global::of_program(name));
        let value = entry.map_or(Value::UNBOUND, |entry| heap.resolve(heap.root(entry.root)));
        let cells = [Kind::Pair, Kind::Promise, Kind::Record, Kind::Closure];
        value != Value::UNBOUND
            && !value.is_thunk()
            && !cells.iter().any(|&kind| heap.is(value, kind))
    }

    /// The definitions that a procedure for `value` has to have inside it, in the order of the text:
    /// those of the streams that it is made from, and of the procedures that mention those.
    pub fn inner_definitions(&self, value: &Expression) -> Vec<Named> {
        let (mut inner, mut pending) = (Vec::<Named>::new(), self.names.free_in(value));
        while let Some(name) = pending.pop() {
            let Some(value) = self.names.value(&name).filter(|_| !inner.contains(&name)) else {
                continue;
            };
            let leads_to_stream =
                || self.names.sources([name.clone()]).iter().any(|each| self.may_be_stream(each));
            let is_needed = match value.form {
                Form::Lambda(_) => leads_to_stream(),
                _ => self.may_be_stream(&name),
            };
            if is_needed {
                pending.extend(self.names.free_in(value));
                inner.push(name);
            }
        }
        inner
            .sort_by_cached_key(|name| (matches!(name, Named::Local(_)), self.written_value(name)));
        inner
    }
}

fn has_promise(expression: &Expression) -> bool {
    let mut found = false;
    for_each_mention(expression, |mention| found |= matches!(mention, Mention::Promise));
    found
}
