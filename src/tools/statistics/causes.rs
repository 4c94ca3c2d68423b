//! The causes of growth in the program's own words.

use std::rc::Rc;

use reduce_runtime::Site;
use reduce_runtime::code::{Place, Register};
use reduce_runtime::heap::Root;
use reduce_runtime::inspect::{Holder, Holding, Keeper, Kept, Link, Survey};
use reduce_runtime::speculate::{AbortReason, AheadMode};

use super::recursion::DeepCall;
use crate::analyse::{Cause, Deed, Unrepeatable};
use crate::core::{Global, Name, Namespace};
use crate::inspector::Inspector;
use crate::program::{Binding, Changed, Code, Hazard, SiteInfo};
use crate::source::Span;
use crate::tools::words::{self, named};
use crate::usage::{Mention, for_each_mention};

pub fn span_of(inspector: Inspector, place: Place) -> Span {
    inspector.places[place.0 as usize].span
}

/// As in " at a.scm:1:2", or nothing for code that has no text.
pub fn at(inspector: Inspector, span: Span) -> String {
    inspector
        .files
        .sources
        .position(span)
        .map(|position| format!(" at {position}"))
        .unwrap_or_default()
}

pub fn stack(inspector: Inspector, survey: &Survey) -> String {
    match &survey.recursion {
        _ if survey.unwinding.is_some() => "the stack for forcing a chain of thunks".into(),
        Some(recursion) => {
            format!("the stack of the {}", DeepCall::of(inspector, recursion).words(inspector))
        }
        None => "the stack".into(),
    }
}

pub fn holders(inspector: Inspector, survey: &Survey, holding: &Holding) -> String {
    // An operand or a register of the library is mostly a second copy of a variable that is named.
    let has_name = |keeper: &Keeper| match keeper.holder {
        Holder::Frame(place, Some(register)) => variable_at(inspector, place, register).is_some(),
        Holder::Frame(_, None) | Holder::Reducer => link_of(survey, keeper).is_some(),
        Holder::Root(_) | Holder::Mentioned(_) | Holder::Recursion => true,
    };
    let is_any_named = holding.keepers.iter().any(has_name);
    let mut all = Vec::<String>::new();
    for keeper in holding.keepers.iter().filter(|keeper| has_name(keeper) || !is_any_named) {
        // A global that a later form uses is not worth naming again for a procedure that mentions it.
        let is_pinned = |root| holding.keepers.iter().any(|each| each.holder == Holder::Root(root));
        let text = holder(inspector, survey, keeper);
        if !matches!(keeper.holder, Holder::Mentioned(root) if is_pinned(root))
            && !all.contains(&text)
        {
            all.push(text);
        }
    }
    all.extend(holding.has_others.then(|| "others".into()));
    all.join(", and also by ")
}

/// The thunk or closure through which `keeper` holds its data, unless that is itself one of the many
/// nodes that pile up, as a pair that is a procedure would be.
pub fn link_of(survey: &Survey, keeper: &Keeper) -> Option<Link> {
    keeper.through.filter(|&(Link::Field(site, _) | Link::Global(site, _))| {
        !survey.shares.iter().any(|share| share.site == site && share.bytes > survey.live() / 20)
    })
}

fn holder(inspector: Inspector, survey: &Survey, keeper: &Keeper) -> String {
    let link = link_of(survey, keeper).and_then(|link| linked(inspector, link));
    let holder = match (keeper.holder, &link) {
        (Holder::Root(root), _) => global(inspector, root, false),
        (Holder::Mentioned(root), _) => global(inspector, root, true),
        (Holder::Recursion, _) if survey.unwinding.is_some() => {
            return "the chain of thunks that was being forced".into();
        }
        (Holder::Recursion, _) => return "the waiting calls of the recursion".into(),
        (Holder::Reducer | Holder::Frame(_, None), Some((name, code))) => {
            return format!("the variable {name} in {code}");
        }
        (Holder::Reducer, None) => "the evaluation in progress".into(),
        (Holder::Frame(place, register), _) => frame(inspector, place, register),
    };
    match link.filter(|(name, _)| !holder.contains(name)) {
        Some((name, code)) => format!("{holder}, through {name} in {code}"),
        None => holder,
    }
}

/// The variable of `link` and the code that has it, if they are the program's own.
fn linked(inspector: Inspector, link: Link) -> Option<(String, String)> {
    let (Link::Field(site, _) | Link::Global(site, _)) = link;
    let info = &inspector.sites[site.index()];
    let name = match link {
        Link::Field(_, index) => info.captures.get(index)?.name(),
        Link::Global(_, root) => &inspector.globals.at(root)?.global.name,
    };
    Some((named(name), words::cited(inspector, info.span)?))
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

/// The variable in `register` of the code that waits at `place`, and the procedure that binds it.
pub fn variable_at(
    inspector: Inspector,
    place: Place,
    register: Register,
) -> Option<(Name, Option<Name>)> {
    if let Some(Binding { name, owner, .. }) = inspector.variable_at(place, register) {
        return Some((name.clone(), owner.clone()));
    }
    // At the safepoint on entry to a procedure, its parameters have registers but no names yet.
    let span = Some(span_of(inspector, place)).filter(|span| span.is_visible())?;
    inspector.sites.iter().find_map(|info| match &info.code {
        Code::Procedure(lambda) if info.span == span && lambda.clauses.len() == 1 => {
            let parameter =
                lambda.clauses[0].variables().nth((register as usize).checked_sub(1)?)?;
            Some((parameter.name().clone(), info.origin.owner.clone()))
        }
        _ => None,
    })
}

/// What holds the value in `register` of the code that waits at `place`.
fn frame(inspector: Inspector, place: Place, register: Option<Register>) -> String {
    let span = span_of(inspector, place);
    let Some(cited) = words::cited(inspector, span) else {
        return "a built-in procedure that is still running".into();
    };
    let Some((name, owner)) = register.and_then(|it| variable_at(inspector, place, it)) else {
        return format!("the evaluation of {cited}");
    };
    let owner = owner.map(|name| format!(" of {}", named(&name))).unwrap_or_default();
    let is_procedure =
        |info: &Rc<SiteInfo>| info.span == span && matches!(info.code, Code::Procedure(_));
    match cited.starts_with("`(") && !inspector.sites.iter().any(is_procedure) {
        true => format!("the variable {}{owner}, which is needed beyond {cited}", named(&name)),
        false => format!("the variable {}{owner}{}", named(&name), at(inspector, span)),
    }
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
    Some(format!(
        "The work in the {} was not evaluated ahead because {reason}.",
        words::pending(inspector, site)
    ))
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
    Some(format!("The cells were not dropped, to be computed again, because {reason}."))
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
