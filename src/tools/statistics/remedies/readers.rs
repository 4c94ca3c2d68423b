//! Advice on a stream whose cells are kept behind the reader that is walking it.

use reduce_runtime::Kind;
use reduce_runtime::inspect::Kept;

use super::rewrite::{self, block, nested, replacement, strict_let, unused_name};
use super::{Advice, OR_NEEDED, remake};
use crate::analyse::Unrepeatable;
use crate::core::{Expression, Name};
use crate::library;
use crate::source::Span;
use crate::tools::statistics::causes::at;
use crate::tools::statistics::diagnosis::Diagnosis;
use crate::tools::statistics::names::{Binder, Bound, Named};
use crate::tools::words::{self, listed, named};

fn kept_by(names: &[Named]) -> String {
    let keepers = match names {
        [] => "one reader stays".into(),
        [name] => format!("{} stays", named(name.name())),
        _ => format!("{} stay", listed(names.iter().map(|each| named(each.name())))),
    };
    format!(
        "A stream remembers each cell that has been computed. While {keepers} at an early cell, no \
         cell that another reader has passed can be freed."
    )
}

pub fn for_second_reader(diagnosis: &Diagnosis, names: &[Named]) -> Advice {
    let remedy = remake::remedy(diagnosis, names).unwrap_or_else(|| {
        "Give each reader a stream of its own, from its own call of a procedure that makes the \
         stream. If the stream is defined from itself, keep that definition whole, as an inner \
         `define` of the procedure."
            .into()
    });
    let draws = |name: &str| library::distance(name, "random").is_some();
    let caution = if diagnosis.built_in_among_sources(names, draws).is_some() {
        "\nEach reader will then draw its own random numbers. If the readers must see the same \
         ones, do all their work in a single pass instead."
    } else if has_effect(diagnosis, names) {
        "\nAny effect of making a cell will then happen again for each reader. If it must happen \
         once, do all their work in a single pass instead."
    } else {
        ""
    };
    Advice::new(kept_by(names), remedy + caution)
}

fn has_effect(diagnosis: &Diagnosis, names: &[Named]) -> bool {
    let Diagnosis { inspector, survey, .. } = diagnosis;
    let is_effect =
        |number| matches!(inspector.future.objection_numbered(number), Unrepeatable::Effect(_));
    matches!(survey.kept, Some(Kept::Unrepeatable(number)) if is_effect(number))
        || diagnosis.sources(names).iter().any(|name| diagnosis.names.assignment(name).is_some())
}

pub fn for_input(diagnosis: &Diagnosis, names: &[Named], reader: &Name) -> Advice {
    let reader = words::built_in(diagnosis.inspector, reader);
    let why = format!(
        "{} These cells are read from a port{}, so they cannot be made again.",
        kept_by(names),
        reader.map(|(name, _)| format!(" by {}", named(&name))).unwrap_or_default()
    );
    let list = names.first().map_or("items", |name| name.name());
    let has_promises = diagnosis.survey.shares.iter().take(3).any(|it| it.kind == Kind::Promise);
    let prefix = if has_promises { "stream-" } else { "" };
    let example = format!(
        "(let loop ((rest {list}) ((sum strict) 0) ((count strict) 0))\n  \
         (if ({prefix}null? rest)\n      (/ sum count)\n      \
         (loop ({prefix}cdr rest) (+ sum ({prefix}car rest)) (+ count 1))))"
    );
    let remedy = format!(
        "Do all the work on the input in a single pass. Use the input in one loop and nowhere else, \
         and carry each result in a strict parameter. For example, this finds a mean:{}",
        block(&example)
    );
    Advice::new(why, remedy)
}

/// The code that makes `stream` reads it from its start, at `mention`. That code may read only a
/// little of it, as a test for primes does, so the other readers are given a second stream.
pub fn for_own_reader(diagnosis: &Diagnosis, stream: &Named, mention: Span) -> Advice {
    let Diagnosis { inspector, names, .. } = diagnosis;
    let (name, place) = (named(stream.name()), at(*inspector, mention));
    let why = format!(
        "The code that makes each new cell of {name} goes back to the start of {name}{place}, so \
         no cell of it can be freed."
    );
    let second_stream = || {
        let value = names.value(stream)?;
        let maker = unused_name(diagnosis, &format!("make-{}", stream.name()));
        let code = format!(
            "(define ({maker})\n  {})",
            nested(&rewrite::text(*inspector, diagnosis.written_value(stream)?, &[])?)
        );
        let own = diagnosis.inner_definitions(value);
        Some(format!(
            "If that code reads only the early cells, leave {name} to it alone. Add this after the \
             definition of {name}:{}\nThen write {} for {name} wherever else it is used, except in \
             the definitions of {}.\n",
            block(&code),
            named(&format!("({maker})")),
            listed(own.iter().map(|each| named(each.name())))
        ))
    };
    let remedy = "If that code reads the latest cells, carry the few values that it needs in \
        parameters instead. If it needs every cell, then the program needs this memory, and \
        `--max-heap` sets how much it may have.";
    Advice::new(why, second_stream().unwrap_or_default() + remedy)
}

/// `stream` is defined from itself, or is a parameter whose rest goes to two readers.
pub fn for_lag(diagnosis: &Diagnosis, stream: &Named) -> Advice {
    let name = named(stream.name());
    let readers = match diagnosis.names.bound(stream) {
        Some(Bound { binder: Binder::Parameter(..), owner: Some(owner), .. }) => {
            format!("Each call of {} gives the rest of {name} to two readers", named(owner))
        }
        _ => format!("The definition of {name} has its own readers of {name}"),
    };
    Advice::new(
        format!(
            "{readers}, and the slowest falls ever further behind. It has yet to read every cell between it and the latest."
        ),
        format!(
            "If a reader can compute its cells from a number or two, give it those in place of \
             {name}, and let it make a stream of its own. {OR_NEEDED}"
        ),
    )
}

/// The `procedure` mentions `stream` only in `calls`, each of which takes its first element.
pub fn for_first_element(
    diagnosis: &Diagnosis,
    stream: &Named,
    procedure: Span,
    calls: &[Expression],
) -> Advice {
    let (inspector, name) = (diagnosis.inspector, named(stream.name()));
    let why = format!(
        "The procedure {} needs only the first element of {name}. But it mentions {name}, so it \
         keeps every cell of {name} that has been computed.",
        words::cited(inspector, procedure).unwrap_or_default()
    );
    let edit = || {
        let element = unused_name(diagnosis, "element");
        let changes = Vec::from_iter(calls.iter().map(|call| (call.span, element.clone())));
        let (first, new) = (
            rewrite::text(inspector, calls[0].span, &[])?,
            rewrite::text(inspector, procedure, &changes)?,
        );
        let code = match new.split_whitespace().next()? {
            "(define" => format!("(define {element} (! {first}))\n{new}"),
            _ => strict_let(&[(element, first)], &new),
        };
        Some(format!("\n{}", replacement(inspector, procedure, &code)?))
    };
    Advice::new(
        why,
        format!("Take the element before the procedure is made.{}", edit().unwrap_or_default()),
    )
}
