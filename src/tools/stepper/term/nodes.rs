//! One node of the heap as a term. What it points at is left as values.

use reduce_runtime::{Kind, Site, Value, describe};

use super::code::Writer;
use super::{DATUM_ROOM, ELLIPSIS, Spine, Term};
use crate::core::{Expression, Form, Name};
use crate::inspector::Inspector;
use crate::program::Code;
use crate::tools::stepper::naming;
use crate::tools::stepper::pairs::halves;
use crate::tools::stepper::peek::{pending_source, promised};
use crate::tools::words;

const ATOM_ROOM: usize = 60;
const MAX_ELEMENTS: usize = 12;

/// Whether `value` is drawn as a box. Numbers, strings and procedures that are only code are
/// written in place.
pub fn is_node(inspector: Inspector, value: Value) -> bool {
    let is_atom = |kind| kind >= Kind::String || kind == Kind::Ratio;
    !inspector.heap().never_moves(value) && !inspector.heap().kind(value).is_some_and(is_atom)
}

/// Whether a value that the library holds is worth drawing: a node, but not a port or one of the
/// library's own procedures.
pub fn is_programs_data(inspector: Inspector, value: Value) -> bool {
    let heap = inspector.heap();
    let site = heap.site_of(value).filter(|_| value.is_procedure());
    let is_helper = site.is_some_and(|site| !inspector.sites[site.index()].span.is_visible());
    is_node(inspector, value) && !is_helper && !heap.is(value, Kind::Port)
}

/// A value that is not looked into. A procedure is its name, or else its source.
pub fn atom(inspector: Inspector, value: Value, room: usize) -> String {
    let context = inspector.context();
    let Some(site) = context.heap.site_of(value).filter(|_| value.is_procedure()) else {
        return words::cut(&describe(context, value), room);
    };
    let name =
        context.procedure_names.get(&site).and_then(|name| naming::public_name(inspector, name));
    let source = || words::excerpt(inspector, inspector.sites[site.index()].span, room);
    name.map(|name| words::clipped(name, room)).or_else(source).unwrap_or("#<procedure>".into())
}

/// Whether an expression of the library can be written with names that a program may use too.
pub fn is_legible(inspector: Inspector, expression: &Expression) -> bool {
    match &expression.form {
        Form::Constant(_) => true,
        Form::Local(variable) => inspector.usage.procedure(variable).is_none(),
        Form::Global(global) => naming::public_name(inspector, &global.name).is_some(),
        Form::Call(..) => expression.form.children().iter().all(|each| is_legible(inspector, each)),
        _ => false,
    }
}

/// Whether `value` is a procedure that the library has made, and that has no name to be written by.
pub(super) fn is_nameless(inspector: Inspector, value: Value) -> bool {
    inspector.procedure_site(value).is_some_and(|site| {
        !inspector.sites[site.index()].span.is_visible()
            && !inspector.context().procedure_names.contains_key(&site)
    })
}

/// The built-in for whose sake the code at `site` runs: `stream-append` for its helper `%join-streams`.
fn served_built_in(inspector: Inspector, site: Site) -> Name {
    let caller = || Some(words::built_in(inspector, words::owner(inspector, site)?)?.0);
    naming::public_owner(inspector, site)
        .map(Name::from)
        .or_else(caller)
        .unwrap_or("built-in".into())
}

fn delayed(inspector: Inspector, site: Site, captured: &[Value]) -> Term {
    let info = &inspector.sites[site.index()];
    let is_whole = captured.len() == info.captures.len();
    let can_spell_out = |code| {
        is_legible(inspector, code) && !captured.iter().any(|&each| is_nameless(inspector, each))
    };
    match &info.code {
        Code::Delayed(code) if is_whole && (info.span.is_visible() || can_spell_out(code)) => {
            let variables = info.captures.iter().cloned().zip(captured.iter().copied());
            let mut writer = Writer::new(inspector, variables);
            writer.is_library = !info.span.is_visible();
            writer.term(code)
        }
        _ => match words::excerpt(inspector, info.span, ATOM_ROOM) {
            Some(source) => Term::Word(source),
            None => Term::form(&served_built_in(inspector, site), [Term::word(ELLIPSIS)]),
        },
    }
}

/// What a thunk of the library's will do, as in `(map + #1 #2)`. `show` writes the nodes in it.
pub fn built_in_work(
    inspector: Inspector,
    site: Site,
    captured: &[Value],
    mut show: impl FnMut(Value) -> String,
) -> String {
    delayed(inspector, site, captured).flat(&mut |value, _| match is_node(inspector, value) {
        true => show(value),
        false => atom(inspector, value, ATOM_ROOM / 2),
    })
}

/// `value` is no indirection, and is not being forced by a frame that was read.
pub(super) fn term_of(inspector: Inspector, value: Value) -> Term {
    let heap = inspector.heap();
    let part = |value: Value| Term::Value(value, None);
    if let Some([head, tail]) = halves(inspector, value) {
        return match content_of(inspector, tail) {
            Some(rest) => Term::Pair(Spine::Stream, Box::new([part(head), rest])),
            None => Term::Pair(Spine::List, Box::new([part(head), part(tail)])),
        };
    }
    let Some((kind, site)) = heap.kind(value).zip(heap.site_of(value)) else {
        let quote = if value == Value::NIL || value.as_symbol().is_some() { "'" } else { "" };
        return Term::Word(format!("{quote}{}", atom(inspector, value, DATUM_ROOM)));
    };
    let fields = || heap.fields(value, kind).unwrap_or_default();
    let elements = |fields: &[Value]| {
        let more = (fields.len() > MAX_ELEMENTS).then(|| Term::word(ELLIPSIS));
        Vec::from_iter(fields.iter().take(MAX_ELEMENTS).copied().map(part).chain(more))
    };
    match (kind, content_of(inspector, value)) {
        (_, Some(content)) => Term::form("delay", [content]),
        (Kind::Thunk | Kind::Selector | Kind::NameThunk, _) => delayed(inspector, site, fields()),
        (Kind::Blackhole | Kind::Suspended, _) => {
            Term::Word(pending_source(inspector, value, ATOM_ROOM))
        }
        (Kind::Box, _) => part(fields()[0]),
        (Kind::Vector, _) => Term::form("vector", elements(fields())),
        (Kind::Record, _) => {
            Term::form(&atom(inspector, value, ATOM_ROOM), elements(&fields()[1..]))
        }
        (Kind::Closure, _) => closure(inspector, value, site, fields()),
        _ => Term::Word(atom(inspector, value, DATUM_ROOM)),
    }
}

/// What `promise` holds: its value, a thunk, or the procedure that `delay` made.
pub(super) fn content_of(inspector: Inspector, promise: Value) -> Option<Term> {
    let heap = inspector.heap();
    promised(heap, heap.resolve(promise)).map(|content| Term::Value(content.node(), None))
}

/// The procedure of a promise is written as the expression that it delays.
fn closure(inspector: Inspector, closure: Value, site: Site, captured: &[Value]) -> Term {
    let info = &inspector.sites[site.index()];
    match &info.code {
        Code::Procedure(lambda) if naming::is_programs(lambda) => {
            let variables = info.captures.iter().cloned().zip(captured.iter().copied());
            let itself = inspector.usage.own_name(lambda).map(|name| (name.clone(), closure));
            Writer::new(inspector, variables.chain(itself)).lambda(lambda)
        }
        Code::Delayed(_) => delayed(inspector, site, captured),
        _ => Term::Word(atom(inspector, closure, ATOM_ROOM)),
    }
}
