//! What to do about each cause of growth.

use std::rc::Rc;

use reduce_runtime::code::Passing;
use reduce_runtime::inspect::Survey;
use reduce_runtime::speculate::{AbortReason, AheadMode};
use reduce_runtime::{Kind, Site};

use super::causes::{holder_name, piles};
use crate::core::Name;
use crate::inspector::Inspector;
use crate::program::{Changed, Code};
use crate::tools::words::named;

/// What to do about the largest cause.
pub fn remedy(inspector: Inspector, survey: &Survey) -> String {
    let is_piled = survey.unwinding.is_some() || survey.piled_bytes > survey.live() / 3;
    // If running a pile only made the heap grow, the real cause is another pile that it waits for,
    // which cannot be run at all. So prefer a site that was refused for some other reason.
    let is_refused = |site: &Site| {
        inspector.machine.abort_reason(*site).is_some_and(|each| each != AbortReason::Growth)
    };
    // A few thunks that nothing kept from being run are no pile. They are the growing end of a
    // stream, and hold data which the program has yet to read.
    let is_in_use = survey.are_piled_few
        && survey.unwinding.is_none()
        && inspector.rules.ahead != AheadMode::Off;
    let cause = piles(survey).find(is_refused).or(piles(survey).next().filter(|_| !is_in_use));
    if let Some(site) = cause.filter(|_| is_piled) {
        return for_pile(inspector, survey, site);
    }
    if survey.code_bytes > survey.live() {
        return "have `eval` make one procedure, and call that with different operands".into();
    }
    if survey.stack_bytes > survey.heap_bytes {
        return "make that recursion a loop, which carries its result in a parameter".into();
    }
    if is_memoised_by_hand(survey) {
        return "a procedure keeps all that it mentions, even what it will not call again. If these \
                remember a value, make them with `delay` or `cons-stream`, which let go once forced"
            .into();
    }
    match survey.holders.first().and_then(|holding| holder_name(inspector, holding)) {
        Some(name) => format!(
            "{0} keeps data that may still be read. If it is a list or a stream that is walked more \
             than once, make {0} a procedure that builds it afresh, and call that for each walk",
            named(name)
        ),
        None => {
            "the program still needs these data. If they are a list with several readers, give \
                 each a call of a procedure that builds it afresh; otherwise keep less of them, or \
                 raise `--max-heap`"
                .into()
        }
    }
}

/// Whether the heap is mostly procedures and their assigned variables, as the book's `memo-proc` makes.
fn is_memoised_by_hand(survey: &Survey) -> bool {
    let bytes = |kind| -> usize {
        survey.shares.iter().filter(|share| share.kind == kind).map(|share| share.bytes).sum()
    };
    let (boxes, closures) = (bytes(Kind::Box), bytes(Kind::Closure));
    boxes > survey.live() / 8 && boxes + closures > survey.live() / 2
}

/// The parameter that the thunks of `site` are passed to.
fn receiver(inspector: Inspector<'_>, site: Site) -> Option<&Name> {
    let Code::Delayed(operand) = &inspector.sites[site.index()].code else { return None };
    inspector.program.receivers.get(&Rc::as_ptr(operand))
}

/// The name whose later definition keeps the thunks of `site` from being run.
fn defined_again(inspector: Inspector, site: Site) -> Option<String> {
    let AbortReason::Effect(obstacle, _) = inspector.machine.abort_reason(site)? else {
        return None;
    };
    match inspector.future.foreseen().against(inspector.obstacles.hazard(obstacle))? {
        (Changed::Global(global), cause) if cause.is_definition => Some(named(&global.name)),
        _ => None,
    }
}

fn for_pile(inspector: Inspector, survey: &Survey, site: Site) -> String {
    let mut names = Vec::from_iter(piles(survey).filter_map(|each| defined_again(inspector, each)));
    names.sort();
    names.dedup();
    let is_in_elements = |other: Site| {
        let abort_reason = inspector.machine.abort_reason(other);
        receiver(inspector, other).is_none()
            && matches!(abort_reason, Some(AbortReason::Effect(..)))
    };
    let parameter = receiver(inspector, site);
    match parameter {
        _ if inspector.rules.strategy == Passing::Name => "run with `--strategy need`".into(),
        _ if inspector.rules.ahead == AheadMode::Off => "run without `--ahead off`".into(),
        // One declaration cannot cure the piles of several names.
        _ if defined_again(inspector, site).is_some()
            && (parameter.is_none() || names.len() > 1) =>
        {
            format!("give the later definition of {} another name", names.join(" and that of "))
        }
        Some(name) if piles(survey).any(is_in_elements) => {
            format!("force all of {} at each step, with the statement `(!! {name})`", named(name))
        }
        Some(name) => format!(
            "declare the parameter `({name} strict)`, so that each is forced as it is passed"
        ),
        None => "force each element as you go. In a walk of your own, that is a statement such as \
                 `(! (car items))`, or `(! (stream-car items))`; for a small state, `(!! state)`"
            .into(),
    }
}
