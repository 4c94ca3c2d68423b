//! Selectors (Wadler 1987). A pending `(cadr r)` holds all of `r`. Once the nodes on its way have been
//! evaluated, the collector makes it an indirection to the one part that it wants.

use crate::code::program::{Container, Program, Selection};
use crate::heap::space::Space;
use crate::heap::{Header, Kind, Value};

/// Steps over indirections and forwarding pointers.
#[inline]
pub(super) fn follow(mut value: Value) -> Value {
    while value.is_pointer() && Header::of(value.first_word()).is_none() {
        value = value.first_word();
    }
    value
}

pub(super) struct Selecting<'a> {
    pub(super) program: &'a Program,
    pub(super) roots: Space,
    pub(super) removed: u64,
}

impl Selecting<'_> {
    /// Reduces the condemned `selector`, and any that it leads to. Each node on the way is then
    /// pointed at the end of the chain, so that no chain is walked twice. Returns false if
    /// `selector` cannot be reduced yet.
    #[inline(never)]
    pub(super) fn reduce(
        &mut self,
        selector: Value,
        is_condemned: impl Fn(*mut Value) -> bool,
    ) -> bool {
        let mut end = selector;
        while end.is_thunk() && is_condemned(end.node()) {
            let Some(part) = part(self.program, self.roots.words(), end) else { break };
            let next = shorten(part, &is_condemned);
            // A selector that selects itself must stay, to fail when it is forced.
            if follow(next) == end {
                break;
            }
            // SAFETY: the selector is a condemned node, so this store needs no barrier.
            unsafe { end.node().write(next) };
            self.removed += 1;
            end = next;
        }
        shorten(selector, &is_condemned) != selector
    }
}

/// What `thunk` selects, if it is a selector and the nodes on its way have been evaluated.
#[inline]
pub(crate) fn part(program: &Program, roots: &[Value], thunk: Value) -> Option<Value> {
    let header = Header::of(thunk.first_word()).filter(|header| header.kind() == Kind::Selector)?;
    let mut path = program.sites[header.site().index()].selector.iter();
    // SAFETY: a selector has one field, as `validate` checked.
    let whole = unsafe { thunk.field(0) };
    path.try_fold(whole, |whole, step| select(program, roots, follow(whole), step))
}

fn select(program: &Program, roots: &[Value], node: Value, selection: &Selection) -> Option<Value> {
    let header = node.is_pointer().then(|| Header::of(node.first_word()))??;
    let is_right = (selection.field as usize) < header.words() - 1
        && match selection.container {
            Container::Pair => node.is_pair(),
            Container::Record(root) => {
                let record_type = roots[root.index()];
                // SAFETY: the first test found that the node has a field.
                header.kind() == Kind::Record
                    && follow(unsafe { node.field(0) }) == follow(record_type)
            }
        };
    // Reading a field early is unseen only if nothing can still write to it.
    let is_settled = || program.entry(header.site()).unchanging.get().contains(selection.needs);
    // SAFETY: `is_right` says that the node has this field.
    (is_right && is_settled()).then(|| unsafe { node.field(selection.field) })
}

/// Steps over condemned indirections, and leaves each pointing at where the last one led.
fn shorten(start: Value, is_condemned: impl Fn(*mut Value) -> bool) -> Value {
    let next = |value: Value| {
        let word = (value.is_thunk() && is_condemned(value.node())).then(|| value.first_word());
        word.filter(|&word| Header::of(word).is_none())
    };
    let end = std::iter::successors(Some(start), |&value| next(value)).last().unwrap_or(start);
    let mut value = start;
    while let Some(following) = next(value) {
        // SAFETY: the node is condemned, so this store needs no barrier.
        unsafe { value.node().write(end) };
        value = following;
    }
    end
}
