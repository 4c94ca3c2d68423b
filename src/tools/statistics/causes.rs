//! The causes of growth in the program's own words.

use reduce_runtime::Site;
use reduce_runtime::code::{Place, Register};
use reduce_runtime::gc::{Holder, Holding, Survey};
use reduce_runtime::heap::Root;
use reduce_runtime::speculate::{AbortReason, AheadMode};

use crate::core::{Global, Name, Namespace};
use crate::source::Span;
use crate::tools::words::{self, named};
use crate::usage::{Mention, for_each_mention};
use crate::world::{Binding, Changed, Code, Hindrance, World};

fn span_of(world: &World, place: Place) -> Span {
    world.places[place.0 as usize].span
}

/// As in " at a.scm:1:2", or nothing for code that has no text.
fn at(world: &World, span: Span) -> String {
    world.files.sources.position(span).map(|position| format!(" at {position}")).unwrap_or_default()
}

pub fn stack(world: &World, survey: &Survey) -> String {
    match survey.deepest.and_then(|place| words::cited(world, span_of(world, place))) {
        Some(place) => format!("stack, of calls waiting for {place}"),
        None => "stack, of calls waiting in built-in code".into(),
    }
}

pub fn holder(world: &World, holding: &Holding) -> String {
    let holder = match holding.holder {
        Holder::Root(root) => global(world, root, false),
        Holder::Mentioned(root) => global(world, root, true),
        Holder::Reducer => "the evaluation in progress".into(),
        Holder::Frame(place, register) => frame(world, place, register),
    };
    let is_news = |(name, _): &(&Name, _)| !holder.contains(&named(name));
    match captured(world, holding).zip(holding.through).filter(is_news) {
        Some((name, (site, _))) => {
            let code = words::cited(world, world.sites[site.index()].span).unwrap_or_default();
            format!("{holder}, through {} in {code}", named(name))
        }
        None => holder,
    }
}

/// The variable of the program's through which a thunk or a closure holds most.
fn captured<'a>(world: &'a World, holding: &Holding) -> Option<&'a Name> {
    let (site, field) = holding.through?;
    let info = &world.sites[site.index()];
    Some(info.captures.get(field).filter(|_| info.span.is_visible())?.name())
}

fn global(world: &World, root: Root, is_releasable: bool) -> String {
    let entry = match world.globals.at(root) {
        Some(entry) if entry.global.namespace != Namespace::BuiltIn => entry,
        Some(_) => return "a table of the built-in library".into(),
        None => return "quoted data, or a value that was kept to be shown".into(),
    };
    let place = is_releasable.then(|| mention_in_procedure(world, &entry.global)).flatten();
    let reason = match place.or(entry.last_use).and_then(|span| world.files.sources.position(span))
    {
        Some(position) => format!(", which is used again at {position}"),
        None if world.facts.has_been_open => ", which `eval` or `load` could use again".into(),
        None if !world.is_closed() => ", which the prompt could use again".into(),
        None => String::new(),
    };
    format!("the global {}{reason}", named(&entry.global.name))
}

/// What holds the value in `register` of the code that waits at `place`.
fn frame(world: &World, place: Place, register: Option<Register>) -> String {
    let span = span_of(world, place);
    let Some(cited) = words::cited(world, span) else {
        return "a built-in procedure that is still running".into();
    };
    let Some(register) = register else {
        return format!("the work that is running under {cited}");
    };
    let relation = if cited.starts_with("`(") { "needed beyond" } else { "in use at" };
    let Some(Binding { name, owner, .. }) = world.variable_at(place, register) else {
        return format!("an operand that is {relation} {cited}");
    };
    let owner = owner.as_ref().map(|name| format!(" of {}", named(name))).unwrap_or_default();
    format!("the variable {}{owner}, which is {relation} {cited}", named(name))
}

/// Where the latest procedure that reads `global` does so.
fn mention_in_procedure(world: &World, global: &Global) -> Option<Span> {
    let mut found = None;
    for info in &world.sites {
        let Code::Procedure(lambda) = &info.code else { continue };
        for clause in lambda.clauses.iter().filter(|_| info.span.is_visible()) {
            for_each_mention(&clause.body, |mention| match mention {
                Mention::Read(read, span) if read == global => found = Some(span),
                _ => {}
            });
        }
    }
    found
}

/// The sites whose thunks have piled up, the one that is being forced first.
pub fn piles(survey: &Survey) -> impl Iterator<Item = Site> {
    let others = survey.piles.iter().copied().filter(|&site| Some(site) != survey.unwinding);
    survey.unwinding.into_iter().chain(others)
}

pub fn not_ahead(world: &World, site: Site) -> Option<String> {
    let evaluation = world.obstacles.seen.get(&Changed::Anything);
    let reason = match world.machine.abort_reason(site) {
        Some(AbortReason::Effect(obstacle, place)) => {
            hindered(world, world.obstacles.hindrance(obstacle), span_of(world, place))
        }
        Some(AbortReason::Error) => {
            "it fails, or needs a value that is still being computed".into()
        }
        Some(AbortReason::Escape) => {
            "it uses a continuation that is not its own, or lets its own out".into()
        }
        Some(AbortReason::Draw) => "it draws a random number while it handles an exception".into(),
        Some(AbortReason::Budget) => "it takes too long".into(),
        Some(AbortReason::Growth) => "its values take more room than its thunks".into(),
        None if world.rules.ahead == AheadMode::Off => "`--ahead` is off".into(),
        None if world.has_name_thunks() => "a thunk passed by name remembers nothing".into(),
        None if world.facts.has_been_open => {
            let place = evaluation.map(|cause| at(world, cause.span)).unwrap_or_default();
            format!("`eval` or `load` can still run{place}, and could change what it means")
        }
        None => return None,
    };
    Some(format!("{}, not evaluated ahead because {reason}", words::pending(world, site)))
}

fn hindered(world: &World, hindrance: &Hindrance, span: Span) -> String {
    let built_in =
        |name| words::built_in(world, name).map_or("a built-in".into(), |(name, _)| named(&name));
    let (read, name) = match (hindrance, world.obstacles.seen.against(hindrance)) {
        (Hindrance::Calls(name), _) => {
            return format!("it calls {}{}", built_in(name), at(world, span));
        }
        (Hindrance::Assigns(name), _) => {
            return format!("it assigns {}{}", named(name), at(world, span));
        }
        (Hindrance::Reads(_, name), _) => ("reads data with", built_in(name)),
        (Hindrance::ReadsLocal(variable), _) => ("reads", named(variable.name())),
        (_, Some((Changed::Global(global), _))) => ("uses", named(&global.name)),
        (Hindrance::ReadsGlobal(global), _) => ("uses", named(&global.name)),
        (Hindrance::Relies(globals), _) => ("uses", named(&globals[0].name)),
    };
    let change = match world.obstacles.seen.against(hindrance) {
        Some((Changed::Store(_), cause)) => {
            let mutator = words::cited(world, cause.span).unwrap_or("a mutator".into());
            let again = if world.is_closed() { "" } else { ", if it is used again" };
            format!("and {mutator} can still change those data{again}")
        }
        Some((_, cause)) if cause.is_definition => {
            format!("which is defined again{}", at(world, cause.span))
        }
        Some((_, cause)) => format!("which can still be assigned{}", at(world, cause.span)),
        None => "which can still change".into(),
    };
    format!("it {read} {name}, {change}")
}

pub fn holder_name<'a>(world: &'a World, holding: &Holding) -> Option<&'a Name> {
    captured(world, holding).or(match holding.holder {
        Holder::Root(root) | Holder::Mentioned(root) => {
            let entry =
                world.globals.at(root).filter(|entry| entry.global.namespace != Namespace::BuiltIn);
            entry.map(|entry| &entry.global.name)
        }
        Holder::Frame(place, register) => Some(&world.variable_at(place, register?)?.name),
        Holder::Reducer => None,
    })
}
