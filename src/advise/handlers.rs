//! Which top-level forms may run under one of the program's exception handlers. For `--check`, a
//! mistake in such a form may be an error that the program means to catch.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Expression, Global};
use crate::usage::{Mention, for_each_mention};

/// The built-ins with which a program expects an error. RackUnit's other checks catch one too, but
/// only to report it.
const HANDLERS: [&str; 4] = ["%guard", "%with-handlers", "with-exception-handler", "check-exn"];

/// The globals that one form reads and defines.
#[derive(Default)]
struct Names<'a> {
    read: Vec<&'a Global>,
    defined: Vec<&'a Global>,
}

type Side<'a> = for<'b> fn(&'b Names<'a>) -> &'b [&'a Global];

/// The indices of the forms that install a handler; of those that lead to them, since they may pass
/// in a procedure to be tried; and of all that any of these use.
pub fn handled_forms(forms: &[Expression]) -> FxHashSet<usize> {
    let names = Vec::from_iter(forms.iter().map(names_in));
    let is_handler = |global: &&Global| HANDLERS.contains(&&*global.name);
    let installers = (0..names.len()).filter(|&index| names[index].read.iter().any(is_handler));
    let callers = spread(&names, installers.collect(), |it| &it.defined, |it| &it.read);
    spread(&names, callers, |it| &it.read, |it| &it.defined)
}

fn names_in(form: &Expression) -> Names<'_> {
    let mut names = Names::default();
    for_each_mention(form, |mention| match mention {
        Mention::Read(global, _) => names.read.push(global),
        Mention::Definition(global) | Mention::Assignment(global, _) => names.defined.push(global),
        _ => {}
    });
    names
}

/// Adds to `found`, again and again, each form that has on its `to` side a global which a form
/// already found has on its `from` side.
fn spread<'a>(
    names: &[Names<'a>],
    mut found: FxHashSet<usize>,
    from: Side<'a>,
    to: Side<'a>,
) -> FxHashSet<usize> {
    let mut holders = FxHashMap::<&Global, Vec<usize>>::default();
    for (index, form) in names.iter().enumerate() {
        to(form).iter().for_each(|global| holders.entry(global).or_default().push(index));
    }
    let mut pending = Vec::from_iter(found.iter().copied());
    while let Some(index) = pending.pop() {
        let next = from(&names[index]).iter().filter_map(|global| holders.remove(global));
        pending.extend(next.flatten().filter(|&other| found.insert(other)));
    }
    found
}
