//! The expression under evaluation as boxes. Each combination on the way to the redex is a box with
//! a slot for each of its parts, under the name of the procedure whose body it is. The body of a
//! thunk that is being forced is drawn in that thunk's own box.

use reduce_runtime::Value;

use super::snapshot::{MAX_SLOTS, Snapshot};
use super::{Id, Node, Slot, Style};
use crate::core::Name;
use crate::tools::stepper::term::{Term, atom, is_node};
use crate::tools::words;

const PART_ROOM: usize = 30;
/// Of a deeper nest of calls, this many are drawn at each end.
const OUTER_CALLS: usize = 2;
const INNER_CALLS: usize = 6;

/// A term, with the annotations of the `Active` and `Redex` terms around it.
struct Call<'t> {
    term: &'t Term,
    procedure: Option<&'t Name>,
    held: Vec<Value>,
    is_redex: bool,
}

impl<'t> Call<'t> {
    fn of(term: &'t Term) -> Call<'t> {
        let mut call = Call { term, procedure: None, held: Vec::new(), is_redex: false };
        loop {
            match call.term {
                Term::Redex(inner) => (call.term, call.is_redex) = (inner, true),
                Term::Scope(_, form) => call.term = form,
                Term::Active(active) => {
                    call.term = &active.term;
                    call.procedure = active.procedure.as_ref().or(call.procedure);
                    call.held.extend(&active.held);
                }
                _ => return call,
            }
        }
    }

    fn parts(&self) -> &'t [Term] {
        match self.term {
            Term::List(parts) => parts,
            term => std::slice::from_ref(term),
        }
    }

    /// The sub-expression under evaluation, which gets a box of its own, and its index.
    fn inner(&self) -> Option<(usize, Call<'t>)> {
        let place = self.parts().iter().position(Term::is_under_way)?;
        Some((place, Call::of(&self.parts()[place])))
            .filter(|(_, it)| matches!(it.term, Term::List(_)))
    }
}

impl Snapshot<'_> {
    /// Draws `body`, which is that of `thunk` or else of the top-level form.
    pub(super) fn add_calls(&mut self, thunk: Option<Value>, body: &Term) {
        let inner = |call: &Call<'_>| call.inner().map(|(place, _)| place);
        let mut calls = vec![Some(Call::of(body))];
        while let Some((_, next)) = calls.last().and_then(|call| call.as_ref()?.inner()) {
            calls.push(Some(next));
        }
        let left_out = calls.len().saturating_sub(OUTER_CALLS + INNER_CALLS);
        if left_out > 1 {
            calls.splice(OUTER_CALLS..OUTER_CALLS + left_out, [None]);
        }
        for (depth, call) in calls.iter().enumerate() {
            let (id, next) = (Id::Call(thunk, depth), Id::Call(thunk, depth + 1));
            let Some(call) = call else {
                let slot = Slot { targets: vec![next], ..Slot::of(format!("… {left_out} more")) };
                self.graph.nodes.push(Node::new(id, Style::Call, String::new(), vec![slot]));
                continue;
            };
            let title =
                call.procedure.map(|name| words::clipped(name, PART_ROOM)).unwrap_or_default();
            let (id, style, title) = match thunk.filter(|_| depth == 0) {
                Some(thunk) => (Id::Heap(thunk), Style::Running, self.numbered(thunk, &title)),
                None => (id, Style::Call, title),
            };
            let mut slots = self.call_slots(call, inner(call).map(|place| (place, next)), &id);
            if let ([only], true) = (&mut slots[..], title.is_empty() && id == Id::Call(None, 0))
                && only.text.is_empty()
            {
                only.text = "top level".into();
            }
            if !slots.is_empty() {
                self.graph.nodes.push(Node::new(id, style, title, slots));
            }
        }
    }

    fn call_slots(&mut self, call: &Call, inner: Option<(usize, Id)>, id: &Id) -> Vec<Slot> {
        if call.is_redex {
            self.marked = Some(id.clone());
        }
        let mut slots = Vec::new();
        for (place, part) in call.parts().iter().enumerate() {
            match &inner {
                Some((own, next)) if *own == place => {
                    slots.push(Slot { targets: vec![next.clone()], ..Slot::default() });
                }
                _ if place < MAX_SLOTS || part.is_under_way() => slots.push(self.part(part, id)),
                _ if place == MAX_SLOTS => slots.push(Slot::of("…")),
                _ => {}
            }
        }
        // A built-in's frames are drawn as `…`, so the arrows to what they hold start there.
        let held = Vec::from_iter(call.held.iter().map(|&value| self.past_promise(value)));
        let held = Vec::from_iter(held.into_iter().filter(|&it| self.admit(it)).map(Id::Heap));
        if let Some(gap) = slots.iter_mut().find(|slot| slot.text == "…") {
            gap.targets.extend(held);
        }
        slots
    }

    /// A part that is not under way is written out, with an arrow for each node in it.
    fn part(&mut self, part: &Term, owner: &Id) -> Slot {
        let part = Call::of(part);
        if part.is_redex {
            self.marked = Some(owner.clone());
        }
        let (inspector, mut targets) = (self.inspector, Vec::new());
        if let Term::Value(value, name) = part.term {
            let name =
                name.as_ref().filter(|_| !value.is_procedure() || is_node(inspector, *value));
            return self.slot(name, *value);
        }
        let text = part.term.flat(&mut |value, name| {
            if !is_node(inspector, value) {
                return atom(inspector, value, PART_ROOM);
            }
            if self.admit(value) && !targets.contains(&Id::Heap(value)) {
                targets.push(Id::Heap(value));
            }
            name.map_or("•", |name| name).into()
        });
        Slot { targets, ..Slot::of(words::clipped(&text, PART_ROOM)) }
    }
}
