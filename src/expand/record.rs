//! `define-record-type`, as definitions of built-in procedures over the record primitives.

use reduce_runtime::Number;
use rustc_hash::{FxHashMap, FxHashSet};

use super::keyword::Use;
use super::scope::{Place, built_in_symbol};
use super::{Expanded, Expansion};
use crate::read::{Datum, Identifier, Mark, Syntax};
use crate::source::Span;

struct Field<'a> {
    name: &'a Syntax,
    accessor: Option<&'a Syntax>,
    modifier: Option<&'a Syntax>,
}

/// Writes the definitions of one record type.
struct Writer {
    /// A variable that only these definitions can name, so the program may reuse the type's name.
    descriptor: Syntax,
    span: Span,
}

pub fn define_record_type(this: &mut Expansion, form: Use) -> Expanded<Vec<Syntax>> {
    let [name, constructor, predicate, fields @ ..] = form.operands else {
        return Err(form.lacks("a name, a constructor and a predicate"));
    };
    let name = match name.elements() {
        Some([name]) => name,
        _ => name,
    };
    let type_name = form.identifier(name)?.name.clone();
    let fields = parse_fields(form, fields)?;
    this.charge(fields.len(), form.span())?;
    let mark = this.scopes.fresh_mark(Mark::NONE, Place::BUILT_IN);
    let descriptor = Datum::Symbol(Identifier { name: type_name, mark }).at(name.span);
    let writer = Writer { descriptor, span: form.span() };

    let mut definitions = writer.descriptor(name, &fields).to_vec();
    if !is_false(constructor) {
        definitions.push(writer.constructor(form, constructor, &fields)?);
    }
    // The other definitions get no span, so that an error inside one is shown at the program's call.
    let writer =
        Writer { descriptor: writer.descriptor.moved_to(Span::HIDDEN), span: Span::HIDDEN };
    if !is_false(predicate) {
        form.identifier(predicate)?;
        definitions.push(writer.predicate(predicate));
    }
    definitions.extend(fields.iter().zip(0..).flat_map(|(field, at)| writer.field(field, at)));
    Ok(definitions)
}

fn is_false(syntax: &Syntax) -> bool {
    matches!(syntax.datum(), Datum::Boolean(false))
}

fn parse_fields<'a>(form: Use, written: &'a [Syntax]) -> Expanded<Vec<Field<'a>>> {
    let mut seen = FxHashSet::default();
    let parse = |field: &'a Syntax| {
        let parts = field.elements().unwrap_or(std::slice::from_ref(field));
        if !(1..=3).contains(&parts.len()) || parts.iter().any(|part| part.name().is_none()) {
            return Err(form.expected("the names of a field and its procedures", field));
        }
        if !seen.insert(parts[0].identifier()) {
            return Err(
                form.malformed(field.span, &format!("two fields are called `{}`", parts[0]))
            );
        }
        Ok(Field { name: &parts[0], accessor: parts.get(1), modifier: parts.get(2) })
    };
    written.iter().map(parse).collect()
}

impl Writer {
    fn word(&self, name: &str) -> Syntax {
        built_in_symbol(name, self.span)
    }

    fn form(&self, head: &str, operands: impl IntoIterator<Item = Syntax>) -> Syntax {
        Syntax::list([self.word(head)].into_iter().chain(operands).collect(), self.span)
    }

    fn quoted(&self, datum: &Syntax) -> Syntax {
        self.form("quote", [datum.clone()])
    }

    fn define(&self, name: &Syntax, value: Syntax) -> Syntax {
        self.form("define", [name.clone(), value]).moved_to(name.span)
    }

    fn procedure(&self, name: &Syntax, parameters: Vec<Syntax>, body: Syntax) -> Syntax {
        let parameters = Syntax::list(parameters, self.span);
        self.define(name, self.form("%built-in-lambda", [parameters, body]))
    }

    fn strict(&self, name: &str) -> Syntax {
        self.form(name, [self.word("strict")])
    }

    fn descriptor(&self, name: &Syntax, fields: &[Field]) -> [Syntax; 2] {
        let names =
            Syntax::list(fields.iter().map(|field| field.name.clone()).collect(), self.span);
        let descriptor = self.form("%make-record-type", [self.quoted(name), self.quoted(&names)]);
        [self.define(&self.descriptor, descriptor), self.define(name, self.descriptor.clone())]
    }

    /// `written` is `(name field ...)`, or a name alone, which takes every field.
    fn constructor(&self, form: Use, written: &Syntax, fields: &[Field]) -> Expanded<Syntax> {
        let (name, parameters) = match written.elements() {
            Some([name, parameters @ ..]) => (name, parameters.to_vec()),
            _ => (written, fields.iter().map(|field| field.name.clone()).collect()),
        };
        form.identifier(name)?;
        let mut operands = vec![Datum::Unspecified.at(self.span); fields.len()];
        let mut unfilled: FxHashMap<_, _> =
            fields.iter().map(|field| field.name.identifier()).zip(&mut operands).collect();
        for parameter in &parameters {
            let operand = unfilled.remove(&parameter.identifier());
            *operand.ok_or_else(|| form.expected("a field, named once", parameter))? =
                parameter.clone();
        }
        let body = self.form("%make-record", [self.descriptor.clone()].into_iter().chain(operands));
        Ok(self.procedure(name, parameters, body))
    }

    fn predicate(&self, name: &Syntax) -> Syntax {
        let test = self.form("%record?", [self.word("object"), self.descriptor.clone()]);
        self.procedure(name, vec![self.strict("object")], test)
    }

    fn field(&self, field: &Field, index: i64) -> impl Iterator<Item = Syntax> + use<> {
        let index = Datum::Number(Number::from(index)).at(self.span);
        let procedure = |name: &Syntax, primitive, value: Option<&str>| {
            let parameters = ["record"].into_iter().chain(value).map(|name| self.strict(name));
            let operands =
                [self.word("record"), self.descriptor.clone(), index.clone()].into_iter();
            let operands = operands.chain(value.map(|name| self.word(name)));
            let body = self.form(primitive, operands.chain([self.quoted(name)]));
            self.procedure(name, parameters.collect(), body)
        };
        let read = if field.modifier.is_some() { "%record-ref-mutable" } else { "%record-ref" };
        let accessor = field.accessor.map(|name| procedure(name, read, None));
        let modifier = field.modifier.map(|name| procedure(name, "%record-set!", Some("value")));
        accessor.into_iter().chain(modifier)
    }
}
