//! Where an expression is written. One that a macro made has the span of the macro's template: after
//! `(define ones (kons 1 ones))`, the value of `ones` would be quoted as `(cons a (delay b))`. A remedy
//! needs the use of the macro, so that is found by reading the text again.

use std::rc::Rc;

use super::diagnosis::Diagnosis;
use super::names::{Named, call_of};
use crate::core::Expression;
use crate::read::{self, Syntax};
use crate::source::Span;

impl Diagnosis<'_> {
    /// The text of the value that `name` is defined or bound as.
    pub fn written_value(&self, name: &Named) -> Option<Span> {
        let (value, around) = (self.names.value(name)?, self.names.bound(name)?.span);
        if around.contains(value.span) {
            return Some(value.span);
        }
        let is_name = |item: &Syntax| item.head().unwrap_or(item).name() == Some(name.name());
        self.find_within(around, |list| match list.elements()? {
            [keyword, bound, value] if keyword.name() == Some("define") && is_name(bound) => {
                Some(value.span)
            }
            [bound, value] if is_name(bound) => Some(value.span),
            _ => None,
        })
    }

    /// The text of the `operand` of a call.
    pub fn written_operand(&self, operand: &Expression) -> Option<Span> {
        let call = self.names.parent(operand)?;
        if call.span.contains(operand.span) {
            return Some(operand.span);
        }
        let index = call_of(call)?.1.iter().position(|each| Rc::ptr_eq(each, operand))?;
        let item = |list: &Syntax| Some(list.elements()?.get(index + 1)?.span);
        self.find_within(call.span, |list| item(list).filter(|_| list.span == call.span))
    }

    /// The first result of `find` on the data within `span`, in the order of the text.
    fn find_within(&self, span: Span, find: impl Fn(&Syntax) -> Option<Span>) -> Option<Span> {
        let source = self.inspector.files.sources.get(span.source)?;
        let forms = read::read_folding(&source.text, span.source, false).forms;
        let mut pending = Vec::from_iter(forms.iter().rev());
        let next = || pending.pop().inspect(|next| pending.extend(next.datum().children().rev()));
        std::iter::from_fn(next).filter(|syntax| span.contains(syntax.span)).find_map(find)
    }
}
