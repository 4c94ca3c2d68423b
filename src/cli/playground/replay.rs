//! The program that a prompt starts from.
//!
//! # Note: the prompt after a run
//!
//! A program runs in bounded space because nothing can follow it: its globals are let go, and its code
//! is compiled for the definitions that it has. So no prompt can carry on in that engine. The prompt
//! has one of its own, which first runs the program again in silence. It leaves out each costly
//! expression, since there the globals would keep all that it walks over, and whatever did not end.

use serde_json::{Value as Json, json};

use super::follower::Cost;
use crate::error::{ErrorKind, Problem};
use crate::read::{Syntax, read_folding};
use crate::source::SourceId;

/// An expression that takes more than either, some tenths of a second, is left out.
const MAX_STEPS: u64 = 4_000_000;
const MAX_BYTES: u64 = 32 << 20;

/// The `text` to run again, with costly expressions blanked so that the rest keep their positions;
/// the lines of those `skipped`; and the line at which the text is `cut` short.
pub fn of(text: &str, costs: &[Cost], problem: Option<&Problem>) -> Json {
    let line = |form: &Syntax| text[..form.span.start as usize].matches('\n').count() + 1;
    let lies_in = |form: &Syntax, cost: &Cost| {
        cost.span.is_visible() && (form.span.start..form.span.end).contains(&cost.span.start)
    };
    let is_costly = |cost: &&Cost| cost.steps > MAX_STEPS || cost.bytes > MAX_BYTES;
    let unfinished = problem.zip(costs.last()).and_then(|(problem, last)| {
        let was_stopped = matches!(problem.kind, ErrorKind::Limit | ErrorKind::Interrupted);
        (was_stopped || is_costly(&last)).then_some(last)
    });
    let costly = Vec::from_iter(costs.iter().filter(is_costly));
    let (mut kept, mut skipped, mut cut) = (String::from(text), Vec::new(), None);
    // From the end, since blanks may take fewer bytes than what they replace.
    for form in read_folding(text, SourceId::UNSAVED, false).forms.iter().rev() {
        let range = form.span.start as usize..form.span.end as usize;
        if unfinished.is_some_and(|cost| lies_in(form, cost)) {
            kept.truncate(range.start);
            (skipped, cut) = (Vec::new(), Some(line(form)));
        } else if costly.iter().any(|cost| lies_in(form, cost)) && !is_definition(form) {
            let blank = |each: char| if each == '\n' { "\n" } else { &"  "[..each.len_utf16()] };
            kept.replace_range(range.clone(), &String::from_iter(text[range].chars().map(blank)));
            skipped.insert(0, line(form));
        }
    }
    json!({ "text": kept, "skipped": skipped, "cut": cut })
}

fn is_definition(form: &Syntax) -> bool {
    let head = form.head().and_then(Syntax::name);
    head.is_some_and(|name| name.starts_with("define"))
}
