//! Which kind of growth a survey shows. `remedies` has the reason and the remedy for each.

use reduce_runtime::code::Primitive;
use reduce_runtime::inspect::{Holder, Holding, Keeper, Link, Recursion, Survey};
use reduce_runtime::speculate::AbortReason;
use reduce_runtime::{Kind, Site, Value};

use super::causes::{link_of, piles, span_of, variable_at};
use super::names::{Named, Names};
use crate::core::{Expression, Form, Global, Name, Namespace};
use crate::inspector::Inspector;
use crate::library;
use crate::program::BuiltIn;
use crate::source::Span;
use crate::tools::words;
use crate::usage::{Mention, for_each_mention};

/// A recursion this deep is to blame for what its frames hold, even if they all hold the same.
const DEEP: usize = 1000;

pub enum Cause<'a> {
    /// The thunks of this site, and perhaps of others, wait for one another.
    Pile(Site),
    Recursion(&'a Recursion),
    /// What `eval` has compiled.
    Code,
    /// Procedures that remember their values, as the book's `memo-proc` makes.
    PromisesByHand,
    /// The procedure at this span keeps this stream, and uses it only in these calls of `car`.
    FirstElement(Named, Span, Vec<Expression>),
    /// A stream is kept for a second reader, by these names if they are known.
    SecondReader(Vec<Named>),
    /// As `SecondReader`, but the stream comes from a port, through this built-in.
    Input(Vec<Named>, Name),
    /// A stream is kept because making it goes back to its own start, at this place.
    OwnReader(Named, Span),
    /// The program has built the data and still has them, under this name if it is known.
    Data(Option<Named>),
}

pub struct Diagnosis<'a> {
    pub inspector: Inspector<'a>,
    pub survey: &'a Survey,
    pub names: Names,
}

impl<'a> Diagnosis<'a> {
    pub fn new(inspector: Inspector<'a>, survey: &'a Survey) -> Diagnosis<'a> {
        Diagnosis { inspector, survey, names: Names::of(inspector, survey.sites) }
    }

    /// The main cause, and then any that would keep the heap growing once that was cured.
    pub fn causes(&self) -> Vec<Cause<'a>> {
        let survey = self.survey;
        let streams = Vec::from_iter(survey.holders.iter().filter(|holding| holding.is_stream));
        let first = if let Some(cause) = self.first_element() {
            cause
        } else if let Some(site) = self.pile() {
            Cause::Pile(site)
        } else if survey.code_bytes > survey.live() {
            return vec![Cause::Code];
        } else if let Some(recursion) = self.recursion() {
            return vec![Cause::Recursion(recursion)];
        } else if self.is_memoised_by_hand() {
            Cause::PromisesByHand
        } else if survey.holders.first().is_some_and(|holding| holding.is_stream) {
            return vec![self.of_streams(&streams)];
        } else {
            let keepers = survey.holders.iter().take(1).flat_map(|holding| &holding.keepers);
            Cause::Data(keepers.filter_map(|each| self.variables(each).next()).next())
        };
        let is_named_again = |holding: &&Holding| {
            let is_pinned = |keeper: &Keeper| matches!(keeper.holder, Holder::Root(_));
            holding.keepers.iter().any(is_pinned)
                && (holding.is_stream || matches!(first, Cause::PromisesByHand))
        };
        let mut named_again = Vec::from_iter(survey.holders.iter().filter(is_named_again));
        // A name that only leads to the closures keeps little once they have let go.
        named_again.retain(|_| !matches!(first, Cause::FirstElement(..)));
        let second = (!named_again.is_empty()).then(|| self.of_streams(&named_again));
        std::iter::once(first).chain(second).collect()
    }

    /// The variable by which closures of the program's keep most of the heap, and their text.
    fn captured(&self) -> Option<(Named, Span)> {
        let (site, field) = self.survey.captor?;
        let info = Some(&self.inspector.sites[site.index()]).filter(|it| it.span.is_visible())?;
        Some((Named::Local(info.captures.get(field)?.clone()), info.span))
    }

    /// Closures that keep a whole stream, and read only its first element.
    fn first_element(&self) -> Option<Cause<'a>> {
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

    /// The pile that fills the heap, if one does.
    fn pile(&self) -> Option<Site> {
        let (survey, machine) = (self.survey, self.inspector.machine);
        // The census passes over thunks that are passed by name, since those cannot be run ahead.
        if let Some(share) = survey.shares.first().filter(|share| share.kind == Kind::NameThunk) {
            return Some(share.site)
                .filter(|_| self.recursion().is_none() || share.bytes > survey.live() / 10);
        }
        // If running a pile only made the heap grow, the real cause is another pile that it waits for,
        // which cannot be run at all. So prefer a site that was refused for some other reason.
        let is_refused =
            |site: &Site| machine.abort_reason(*site).is_some_and(|why| why != AbortReason::Growth);
        let refused = piles(survey).find(is_refused);
        // A few thunks are no pile if they hold a stream, or if nothing kept them from being run. They
        // are readers that have yet to begin, as the pending `(length xs)` of a mean is.
        let has_stream = survey.holders.first().is_some_and(|holding| holding.is_stream);
        let are_readers = survey.are_piled_few && (has_stream || refused.is_none());
        let is_piled = survey.piled_bytes > survey.live() / 3 && !are_readers;
        refused.or(piles(survey).next()).filter(|_| is_piled || survey.unwinding.is_some())
    }

    /// The recursion whose frames, with what they hold, are most of what is live.
    fn recursion(&self) -> Option<&'a Recursion> {
        let (survey, recursion) = (self.survey, self.survey.recursion.as_ref()?);
        let is_its_own = |holding: &&Holding| {
            holding.keepers.iter().any(|keeper| keeper.holder == Holder::Recursion)
                && (holding.is_spread || recursion.depth() >= DEEP)
        };
        let held: usize = survey.holders.iter().filter(is_its_own).map(|each| each.bytes).sum();
        (survey.stack_bytes + held > survey.live() / 3).then_some(recursion)
    }

    fn is_memoised_by_hand(&self) -> bool {
        let Survey { shares, .. } = self.survey;
        let bytes = |kind| -> usize {
            shares.iter().filter(|share| share.kind == kind).map(|share| share.bytes).sum()
        };
        let (boxes, closures, live) = (bytes(Kind::Box), bytes(Kind::Closure), self.survey.live());
        boxes > live / 8 && boxes + closures > live / 2
    }

    fn of_streams(&self, holdings: &[&Holding]) -> Cause<'a> {
        let keepers = || holdings.iter().flat_map(|holding| &holding.keepers);
        let mut targets = Vec::new();
        for target in keepers().filter_map(|keeper| self.shared_name(keeper)) {
            targets.extend((!targets.contains(&target)).then_some(target));
        }
        let is_guess = targets.is_empty();
        if is_guess {
            let captured = self.captured().map(|(name, _)| name).filter(|it| self.is_fixed(it));
            targets.extend(captured.or_else(|| self.only_shared_stream()));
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
        let own_reader = keepers()
            .flat_map(can_be_read_again)
            .chain(guesses)
            .find_map(|name| self.own_reader(name));
        own_reader.unwrap_or(Cause::SecondReader(targets))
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
                false => words::built_in(self.inspector, info.origin.owner.as_ref()?)
                    .map(|it| Named::Global(it.0)),
            }
        };
        large.filter_map(|share| maker(share.site)).collect()
    }

    /// The variables by which `keeper` holds its data. One that a closure has captured comes first. But
    /// an earlier stage of a pipeline comes last, since only the later stage keeps it.
    fn variables(&self, keeper: &Keeper) -> impl Iterator<Item = Named> + use<> {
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
        let is_candidate = |name: &&Named| {
            self.has_readers(name)
                && self.may_be_stream(name)
                && self.names.sources([(*name).clone()]).iter().any(|each| makers.contains(each))
        };
        let mut candidates = self.names.all().filter(is_candidate);
        candidates.next().filter(|_| candidates.next().is_none()).cloned()
    }

    /// A stream that is mentioned by a procedure which helps to make it, as the primes are by `prime?`.
    fn own_reader(&self, name: Named) -> Option<Cause<'a>> {
        let value = self.names.value(&name)?;
        let parts = self.inner_definitions(value);
        let spans =
            Vec::from_iter(parts.iter().filter_map(|each| Some(self.names.value(each)?.span)));
        let is_in_part = |procedure: Span| spans.iter().any(|span| span.contains(procedure));
        let mention =
            self.names.uses(&name).iter().find(|each| each.procedure.is_some_and(is_in_part))?;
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
        self.is_fixed(name)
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
        inner.sort_by_key(|name| self.names.value(name).map(|value| value.span));
        inner
    }
}

fn has_promise(expression: &Expression) -> bool {
    let mut found = false;
    for_each_mention(expression, |mention| found |= matches!(mention, Mention::Promise));
    found
}
