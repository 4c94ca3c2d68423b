//! Where the machine is, as its innermost frames tell.

use reduce_runtime::Value;
use reduce_runtime::inspect::Activation;

use super::frames::{Frame, MAX_LEVELS, built_in_call};
use crate::core::{Expression, Form, Variable};
use crate::inspector::Inspector;
use crate::program::{Code, Dialect, Focus};
use crate::source::Span;

fn innermost_frame(inspector: Inspector<'_>) -> Option<Frame<'_>> {
    let Activation::Body(place, registers) = inspector.frames().activations().next()? else {
        return None;
    };
    Some(Frame { inspector, focus: inspector.program.focuses.get(&place)?, registers })
}

pub fn innermost_focus(inspector: Inspector<'_>) -> Option<&Focus> {
    innermost_frame(inspector).map(|frame| frame.focus)
}

/// The top-level form that is running, if its own frame is the innermost.
pub fn innermost_form(inspector: Inspector<'_>) -> Option<&Expression> {
    match &inspector.program.sites[innermost_focus(inspector)?.site.index()].code {
        Code::TopLevel(form) => Some(form),
        _ => None,
    }
}

/// The value of the part of the innermost expression that has finished last.
pub fn innermost_result(inspector: Inspector) -> Option<Value> {
    let frame = innermost_frame(inspector)?;
    frame.value(frame.focus.path.last()?.done.last()?.1)
}

/// The operands of the innermost expression, which is a call that is about to be made.
pub fn innermost_operands(inspector: Inspector) -> Option<Vec<Value>> {
    let frame = innermost_frame(inspector)?;
    let level = frame.focus.path.last()?;
    let Form::Call(_, operands) = &level.expression.form else { return None };
    let value = |operand: &Expression| {
        frame.value(level.done.iter().rfind(|(part, _)| Expression::ptr_eq(part, operand))?.1)
    };
    operands.iter().map(value).collect()
}

pub fn innermost_variables(inspector: Inspector) -> Vec<(Variable, Value)> {
    innermost_frame(inspector).iter().flat_map(Frame::variables).collect()
}

/// Where in the program's text the machine is, if that is among the frames that are read.
pub fn nearest_place(inspector: Inspector) -> Span {
    let span = |each| match each {
        Activation::Body(place, _) => Some(inspector.places[place.0 as usize].span),
        Activation::Update(_) => None,
    };
    let mut spans = inspector.frames().activations().take(MAX_LEVELS).filter_map(span);
    spans.find(|span| span.is_visible()).unwrap_or(Span::HIDDEN)
}

/// The program's call for which the library is now at work. `origin` knows that of a thunk.
pub fn program_call(inspector: Inspector, origin: impl Fn(Value) -> Option<Span>) -> Option<Span> {
    let nearest = inspector.frames().activations().take(MAX_LEVELS).find_map(|each| match each {
        Activation::Update(thunk) => Some(origin(thunk)),
        Activation::Body(place, _) => {
            let focus = inspector.focuses.get(&place)?;
            let is_programs =
                inspector.sites[focus.site.index()].origin.dialect == Dialect::Program;
            is_programs.then(|| built_in_call(inspector, focus).map(|call| call.span))
        }
    });
    nearest.flatten()
}
