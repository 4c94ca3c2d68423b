//! The causes of growth in the program's own words.

use reduce_runtime::Site;
use reduce_runtime::code::{Place, Register};
use reduce_runtime::heap::Root;
use reduce_runtime::inspect::{Holder, Holding, Kept, Survey};
use reduce_runtime::speculate::{AbortReason, AheadMode};

use crate::analyse::{Cause, Deed, Unrepeatable};
use crate::core::{Global, Name, Namespace};
use crate::inspector::Inspector;
use crate::program::{Binding, Changed, Code, Hazard};
use crate::source::Span;
use crate::tools::words::{self, named};
use crate::usage::{Mention, for_each_mention};

fn span_of(inspector: Inspector, place: Place) -> Span {
    inspector.places[place.0 as usize].span
}

/// As in " at a.scm:1:2", or nothing for code that has no text.
fn at(inspector: Inspector, span: Span) -> String {
    inspector
        .files
        .sources
        .position(span)
        .map(|position| format!(" at {position}"))
        .unwrap_or_default()
}

pub fn stack(inspector: Inspector, survey: &Survey) -> String {
    match survey.deepest.and_then(|place| words::cited(inspector, span_of(inspector, place))) {
        Some(place) => format!("stack, of calls waiting for {place}"),
        None => "stack, of calls waiting in built-in code".into(),
    }
}

pub fn holder(inspector: Inspector, holding: &Holding) -> String {
    let holder = match holding.holder {
        Holder::Root(root) => global(inspector, root, false),
        Holder::Mentioned(root) => global(inspector, root, true),
        Holder::Reducer => "the evaluation in progress".into(),
        Holder::Frame(place, register) => frame(inspector, place, register),
    };
    let is_news = |(name, _): &(&Name, _)| !holder.contains(&named(name));
    match captured(inspector, holding).zip(holding.through).filter(is_news) {
        Some((name, (site, _))) => {
            let code =
                words::cited(inspector, inspector.sites[site.index()].span).unwrap_or_default();
            format!("{holder}, through {} in {code}", named(name))
        }
        None => holder,
    }
}

/// The variable of the program's through which a thunk or a closure holds most.
fn captured<'a>(inspector: Inspector<'a>, holding: &Holding) -> Option<&'a Name> {
    let (site, field) = holding.through?;
    let info = &inspector.program.sites[site.index()];
    Some(info.captures.get(field).filter(|_| info.span.is_visible())?.name())
}

fn global(inspector: Inspector, root: Root, is_releasable: bool) -> String {
    let entry = match inspector.globals.at(root) {
        Some(entry) if entry.global.namespace != Namespace::BuiltIn => entry,
        Some(_) => return "a table of the built-in library".into(),
        None => return "quoted data, or a value that was kept to be shown".into(),
    };
    let place = is_releasable.then(|| mention_in_procedure(inspector, &entry.global)).flatten();
    let reason =
        match place.or(entry.last_use).and_then(|span| inspector.files.sources.position(span)) {
            Some(position) => format!(", which is used again at {position}"),
            None if inspector.future.has_been_open() => {
                ", which `eval` or `load` could use again".into()
            }
            None if !inspector.future.is_closed() => ", which the prompt could use again".into(),
            None => String::new(),
        };
    format!("the global {}{reason}", named(&entry.global.name))
}

/// What holds the value in `register` of the code that waits at `place`.
fn frame(inspector: Inspector, place: Place, register: Option<Register>) -> String {
    let span = span_of(inspector, place);
    let Some(cited) = words::cited(inspector, span) else {
        return "a built-in procedure that is still running".into();
    };
    let Some(register) = register else {
        return format!("the work that is running under {cited}");
    };
    let relation = if cited.starts_with("`(") { "needed beyond" } else { "in use at" };
    let Some(Binding { name, owner, .. }) = inspector.variable_at(place, register) else {
        return format!("an operand that is {relation} {cited}");
    };
    let owner = owner.as_ref().map(|name| format!(" of {}", named(name))).unwrap_or_default();
    format!("the variable {}{owner}, which is {relation} {cited}", named(name))
}

/// Where the latest procedure that reads `global` does so.
fn mention_in_procedure(inspector: Inspector, global: &Global) -> Option<Span> {
    let mut found = None;
    for info in &inspector.sites {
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

pub fn not_ahead(inspector: Inspector, site: Site) -> Option<String> {
    let evaluation = inspector.future.foreseen().get(&Changed::Anything);
    let reason = match inspector.machine.abort_reason(site) {
        Some(AbortReason::Effect(obstacle, place)) => {
            obstructed(inspector, inspector.obstacles.hazard(obstacle), span_of(inspector, place))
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
        None if inspector.rules.ahead == AheadMode::Off => "`--ahead` is off".into(),
        None if inspector.has_name_thunks() => "a thunk passed by name remembers nothing".into(),
        None if inspector.future.has_been_open() => {
            let place = evaluation.map(|cause| at(inspector, cause.span)).unwrap_or_default();
            format!("`eval` or `load` can still run{place}, and could change what it means")
        }
        None => return None,
    };
    Some(format!("{}, not evaluated ahead because {reason}", words::pending(inspector, site)))
}

fn obstructed(inspector: Inspector, hazard: &Hazard, span: Span) -> String {
    let built_in = |name| {
        words::built_in(inspector, name).map_or("a built-in".into(), |(name, _)| named(&name))
    };
    let (read, name) = match (hazard, inspector.future.foreseen().against(hazard)) {
        (Hazard::Calls(name), _) => {
            return format!("it calls {}{}", built_in(name), at(inspector, span));
        }
        (Hazard::Assigns(name), _) => {
            return format!("it assigns {}{}", named(name), at(inspector, span));
        }
        (Hazard::Reads(_, name), _) => ("reads data with", built_in(name)),
        (Hazard::ReadsLocal(variable), _) => ("reads", named(variable.name())),
        (_, Some((Changed::Global(global), _))) => ("uses", named(&global.name)),
        (Hazard::ReadsGlobal(global), _) => ("uses", named(&global.name)),
        (Hazard::Relies(globals), _) => ("uses", named(&globals[0].name)),
    };
    let change = match inspector.future.foreseen().against(hazard) {
        Some((Changed::Store(_), cause)) => {
            let mutator = words::cited(inspector, cause.span).unwrap_or("a mutator".into());
            let again = if inspector.future.is_closed() { "" } else { ", if it is used again" };
            format!("and {mutator} can still change those data{again}")
        }
        Some((_, cause)) if cause.is_definition => {
            format!("which is defined again{}", at(inspector, cause.span))
        }
        Some((_, cause)) => format!("which can still be assigned{}", at(inspector, cause.span)),
        None => "which can still change".into(),
    };
    format!("it {read} {name}, {change}")
}

/// Why the cells of a stream with a second reader were not dropped, to be computed again.
pub fn not_dropped(inspector: Inspector, survey: &Survey) -> Option<String> {
    let reason = match survey.kept? {
        Kept::Costly => "they are costly to compute, and the limit was not near".into(),
        Kept::WalkedAgain => "they were wanted again, and they fit".into(),
        Kept::Unrepeatable(number) => {
            unrepeatable(inspector, inspector.future.objection_numbered(number))
        }
    };
    Some(format!("a stream with a second reader kept its cells, because {reason}"))
}

fn unrepeatable(inspector: Inspector, why: &Unrepeatable) -> String {
    let cited = |Deed { name, span }: &Deed| {
        let name = name.as_ref().filter(|name| !name.starts_with('%'));
        let by = name.map(|name| format!(", through {}", named(name))).unwrap_or_default();
        by + &at(inspector, *span)
    };
    let place = |cause: &Option<Cause>| cause.map(|it| at(inspector, it.span)).unwrap_or_default();
    match why {
        Unrepeatable::Effect(deed) => {
            format!("making them has an effect or a result that varies{}", cited(deed))
        }
        Unrepeatable::Unfinished => "making them uses a value that was still being computed".into(),
        Unrepeatable::Comparison(deed) => {
            format!("the program could tell them from copies{}", cited(deed))
        }
        Unrepeatable::Change(Changed::Global(global), cause) => {
            let is_definition = cause.is_some_and(|cause| cause.is_definition);
            let change = if is_definition { "is defined later" } else { "can still be assigned" };
            format!("making them uses {}, which {change}{}", named(&global.name), place(cause))
        }
        Unrepeatable::Change(Changed::Local(variable), cause) => {
            let name = named(variable.name());
            format!("making them may use {name}, which can still be assigned{}", place(cause))
        }
        Unrepeatable::Change(Changed::Store(_), cause) => {
            let mutator = cause.and_then(|cause| words::cited(inspector, cause.span));
            format!(
                "{} could change them, or what they are made from",
                mutator.unwrap_or("a mutator".into())
            )
        }
        Unrepeatable::Change(Changed::Anything, cause) => {
            format!("`eval` or `load` can still run{}", place(cause))
        }
    }
}

pub fn holder_name<'a>(inspector: Inspector<'a>, holding: &Holding) -> Option<&'a Name> {
    captured(inspector, holding).or(match holding.holder {
        Holder::Root(root) | Holder::Mentioned(root) => {
            let entry = inspector
                .program
                .globals
                .at(root)
                .filter(|entry| entry.global.namespace != Namespace::BuiltIn);
            entry.map(|entry| &entry.global.name)
        }
        Holder::Frame(place, register) => {
            Some(&inspector.program.variable_at(place, register?)?.name)
        }
        Holder::Reducer => None,
    })
}
