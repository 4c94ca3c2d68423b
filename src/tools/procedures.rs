//! Finding a procedure by name, for the views of code.

use reduce_runtime::Site;

use crate::advise::nearest;
use crate::error::{ErrorKind, Problem};
use crate::inspector::Inspector;
use crate::program::{Code, Dialect};

/// The program's procedures, oldest first.
fn procedures(inspector: Inspector<'_>) -> impl DoubleEndedIterator<Item = (&str, Site)> {
    let sites = inspector.program.sites.iter();
    sites.filter(|info| info.origin.dialect == Dialect::Program).filter_map(|info| {
        let Code::Procedure(lambda) = &info.code else { return None };
        Some((lambda.name.as_deref()?, info.site))
    })
}

/// The last procedure of the program's with this name, which may be an internal one.
pub fn last_named(inspector: Inspector, name: &str) -> Option<Site> {
    procedures(inspector).rfind(|&(each, _)| each == name).map(|(_, site)| site)
}

pub fn cannot_show(name: &str, reason: &str) -> Problem {
    Problem::new(ErrorKind::Unreadable, format!("cannot show `{name}`: {reason}"))
}

pub fn unknown(inspector: Inspector, name: &str) -> Problem {
    let near = nearest(name, procedures(inspector).map(|(each, _)| each));
    let help = Vec::from_iter(near.map(|near| format!("did you mean `{near}`?")));
    Problem { help, ..cannot_show(name, "no procedure with that name was made") }
}
