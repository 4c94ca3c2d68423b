//! Advice on data that the program has built and can still read.

use reduce_runtime::Kind;

use super::{Advice, OR_NEEDED};
use crate::tools::statistics::causes::at;
use crate::tools::statistics::diagnosis::Diagnosis;
use crate::tools::statistics::names::Named;
use crate::tools::words::{self, named};

/// `holder` is the variable that has the data, if that is known.
pub fn advice(diagnosis: &Diagnosis, holder: Option<&Named>) -> Advice {
    let Diagnosis { inspector, survey, names } = diagnosis;
    let subject = |otherwise: &str| holder.map_or(otherwise.into(), |name| named(name.name()));
    let largest = survey.shares.first();
    let kind = largest.map(|share| share.kind);
    let maker = largest.filter(|share| inspector.is_library_code(share.site));
    let maker =
        maker.and_then(|share| words::built_in(*inspector, words::owner(*inspector, share.site)?));
    let maker = maker.map(|(name, _)| name);
    let initialiser = holder.and_then(|name| Named::called(names.value(name)?));
    let is_made_by = |word: &str| {
        maker.iter().chain(initialiser.iter().map(Named::name)).any(|name| name.contains(word))
    };
    let first_use =
        |name: &str| names.uses(&Named::Global(name.into())).first().map(|each| each.span);
    if kind == Some(Kind::Table) || is_made_by("hash") {
        Advice::new(
            "A hash table keeps every entry until the program deletes it.",
            format!(
                "Delete each entry of {} once it will not be looked up again, or clear the table when it reaches a size that you choose.",
                subject("the table")
            ),
        )
    } else if is_made_by("open-output-") {
        Advice::new(
            "A port in memory keeps all that has been written to it.",
            format!(
                "Make {} a port to a file, or write to the standard output.",
                subject("the port")
            ),
        )
    } else if let Some(assignment) = holder.and_then(|name| names.assignment(name)) {
        let name = subject("");
        Advice::new(
            format!(
                "The program assigns {name}{}, and all that it has put there can still be read.",
                at(*inspector, assignment)
            ),
            format!(
                "Keep in {name} only what is needed later, such as a count, a sum or the latest item. Print the other items as they come."
            ),
        )
    } else if kind == Some(Kind::Closure) {
        Advice::new(
            "A procedure keeps all that it mentions, so a procedure that mentions the one before keeps the whole chain.",
            format!(
                "If each stands for work that is left to do, do that work at once, and carry its result in a strict parameter. {OR_NEEDED}"
            ),
        )
    } else if let (Some(Kind::Pair), None, Some(mutator)) = (kind, &maker, first_use("set-cdr!")) {
        Advice::new(
            format!(
                "The first pair of a list keeps all the pairs after it, and `set-cdr!`{} can add more.",
                at(*inspector, mutator)
            ),
            format!(
                "Move {} along the list as its items are dealt with, so that the early pairs are let go. {OR_NEEDED}",
                subject("the variable that has the first pair")
            ),
        )
    } else {
        let why = match maker {
            Some(maker) => {
                format!("The program can still read all that {} has made.", named(&maker))
            }
            None => "The program has built all of these data, and can still read them.".into(),
        };
        Advice::new(why, for_whole_list(inspector.rules.lazy_pairs))
    }
}

fn for_whole_list(has_lazy_pairs: bool) -> String {
    let lazily = match has_lazy_pairs {
        true => "make each cell with `(cons item (make-the-rest))`",
        false => "make it a stream with `cons-stream`",
    };
    format!(
        "If only a summary is needed, such as a sum, a count or the last item, carry that in a loop \
         and build no list.\nIf a list is read once from its start, {lazily}, so that it is used up \
         as it is made. `reverse`, `sort` and `list->vector` need all of a list at once.\n{OR_NEEDED}"
    )
}
