//! For each cause of growth, why the memory cannot be freed, and what to change.
//!
//! Where it can, a remedy gives the new text, made from the program's own. `tests/suite/remedies.rs`
//! applies each remedy as it is worded here.

mod data;
mod piles;
mod readers;
mod recursions;
mod remake;
mod rewrite;

use super::diagnosis::{Cause, Diagnosis};

const OR_NEEDED: &str =
    "Otherwise the program needs this memory, and `--max-heap` sets how much it may have.";

/// Each is one sentence or more.
pub struct Advice {
    pub why: String,
    pub remedy: String,
}

impl Advice {
    fn new(why: impl Into<String>, remedy: impl Into<String>) -> Advice {
        Advice { why: why.into(), remedy: remedy.into() }
    }
}

pub fn advice(diagnosis: &Diagnosis, cause: &Cause) -> Advice {
    match cause {
        Cause::Pile(site) => piles::advice(diagnosis, *site),
        Cause::Recursion(recursion) => recursions::advice(diagnosis, recursion),
        Cause::Code => Advice::new(
            "Each call of `eval` compiles new code, and code is never freed.",
            "Have `eval` make one procedure, and call that with different operands.",
        ),
        Cause::PromisesByHand => Advice::new(
            "A procedure keeps all that it mentions, even what it will not call again.",
            "If these procedures remember a value, make them with `delay` or `cons-stream`, and \
             call `force` for the value. A promise lets go once it is forced.",
        ),
        Cause::FirstElement(stream, procedure, calls) => {
            readers::for_first_element(diagnosis, stream, *procedure, calls)
        }
        Cause::SecondReader(names) => readers::for_second_reader(diagnosis, names),
        Cause::Input(names, reader) => readers::for_input(diagnosis, names, reader),
        Cause::OwnReader(name, mention) => readers::for_own_reader(diagnosis, name, *mention),
        Cause::Lag(name) => readers::for_lag(diagnosis, name),
        Cause::Data(name) => data::advice(diagnosis, name.as_ref()),
    }
}
