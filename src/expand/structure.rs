//! Racket's `struct` and `define-struct`, as uses of the macros in `library/structures.scm`.
//!
//! Only the making of names, such as `point-x` from `point` and `x`, needs Rust.

use std::rc::Rc;

use reduce_runtime::Number;

use super::body::Item;
use super::keyword::Use;
use super::scope::{Meaning, Place, built_in_symbol};
use super::{Expanded, Expansion};
use crate::core::{Global, Name, Variable};
use crate::read::{Datum, Identifier, Mark, Syntax};
use crate::source::Span;

/// What the subtypes of a structure type, and `struct-out`, need to know of it.
pub struct Structure {
    /// The names of all its fields, the inherited ones first.
    fields: Vec<Name>,
    /// Every name that its definition bound.
    pub names: Vec<Name>,
}

/// The variable that holds a structure type.
#[derive(PartialEq, Eq, Hash)]
pub enum Holder {
    Local(Variable),
    Global(Global),
}

#[derive(Default)]
struct Options<'a> {
    is_mutable: bool,
    is_transparent: bool,
    constructor: Option<&'a Syntax>,
    extra_constructor: Option<&'a Syntax>,
}

fn options<'a>(form: Use, mut written: &'a [Syntax]) -> Expanded<Options<'a>> {
    let mut options = Options::default();
    while let Some(option) = written.split_off_first() {
        let mut value = || written.split_off_first().ok_or_else(|| form.lacks("an option's value"));
        match option.name() {
            Some("#:mutable") => options.is_mutable = true,
            Some("#:transparent" | "#:prefab") => options.is_transparent = true,
            Some("#:inspector") => {
                options.is_transparent = matches!(value()?.datum(), Datum::Boolean(false));
            }
            Some("#:constructor-name") => options.constructor = Some(value()?),
            Some("#:extra-constructor-name") => options.extra_constructor = Some(value()?),
            _ => return Err(form.expected("`#:transparent` or `#:mutable`", option)),
        }
    }
    Ok(options)
}

/// The name of a field, and whether it is declared mutable.
fn field<'a>(form: Use<'a>, written: &'a Syntax) -> Expanded<(Name, bool)> {
    let (name, is_mutable) = match written.elements() {
        Some([name, option]) if option.name() == Some("#:mutable") => (name, true),
        Some([name]) => (name, false),
        _ => (written, false),
    };
    Ok((form.identifier(name)?.name.clone(), is_mutable))
}

fn descriptor_of(name: &Identifier) -> Identifier {
    Identifier { name: format!("struct:{}", name.name).into(), mark: name.mark }
}

impl Expansion<'_> {
    fn holder(&self, name: &Identifier) -> Option<Holder> {
        match self.scopes.binding(self.here(), &descriptor_of(name)).ok()? {
            Meaning::Local(variable) => Some(Holder::Local(variable.clone())),
            Meaning::Global(global) => Some(Holder::Global(global.clone())),
            Meaning::Keyword(_) | Meaning::Macro(_) => None,
        }
    }

    pub fn structure(&self, name: &Identifier) -> Option<&Rc<Structure>> {
        self.memory.structures.get(&self.holder(name)?)
    }
}

pub fn struct_(this: &mut Expansion, form: Use, items: &mut Vec<Item>) -> Expanded<()> {
    match form.operands {
        [name, parent, rest @ ..] if parent.name().is_some() => {
            define(this, form, Header { name, parent: Some(parent), maker: "" }, rest, items)
        }
        [name, rest @ ..] => {
            define(this, form, Header { name, parent: None, maker: "" }, rest, items)
        }
        [] => Err(form.lacks("a name and fields")),
    }
}

pub fn define_struct(this: &mut Expansion, form: Use, items: &mut Vec<Item>) -> Expanded<()> {
    let (first, rest) = form.operands.split_first().ok_or_else(|| form.lacks("a name"))?;
    let (name, parent) = match first.elements() {
        Some([name, parent]) => (name, Some(parent)),
        _ => (first, None),
    };
    define(this, form, Header { name, parent, maker: "make-" }, rest, items)
}

struct Header<'a> {
    name: &'a Syntax,
    parent: Option<&'a Syntax>,
    /// The prefix of a second constructor's name, as in `make-point`.
    maker: &'static str,
}

fn define(
    this: &mut Expansion,
    form: Use,
    Header { name: written, parent, maker }: Header,
    rest: &[Syntax],
    items: &mut Vec<Item>,
) -> Expanded<()> {
    let (name, span) = (form.identifier(written)?, form.span());
    let (own, rest) = rest.split_first().ok_or_else(|| form.lacks("a list of fields"))?;
    let own = form.list("a list of fields", own)?.iter().map(|each| field(form, each));
    let (own, options) = (own.collect::<Expanded<Vec<_>>>()?, options(form, rest)?);
    let (parent, mut fields) = match parent {
        None => (Datum::Boolean(false).at(span), Vec::new()),
        Some(parent) => {
            let name = form.identifier(parent)?;
            let known = this.structure(name).ok_or_else(|| form.expected("a structure", parent))?;
            (Datum::Symbol(descriptor_of(name)).at(parent.span), known.fields.clone())
        }
    };
    this.charge(fields.len() + own.len(), span)?;

    let derived = |text: String| Datum::Symbol(Identifier { name: text.into(), mark: name.mark });
    let derived = |text: String| derived(text).at(written.span);
    let (title, descriptor) = (&name.name, Datum::Symbol(descriptor_of(name)).at(written.span));
    let mut names = Vec::new();
    let mut definitions = Vec::new();
    let mut add = |macro_name: &str, defined: &Syntax, operands: &[Syntax]| {
        names.push(form.identifier(defined)?.name.clone());
        let parts = [built_in_symbol(macro_name, span), defined.clone(), descriptor.clone()];
        // The definition gets no span, so that an error inside it is shown at the program's call.
        definitions.push(Syntax::list([&parts, operands].concat(), Span::HIDDEN));
        Expanded::Ok(())
    };

    let first_own = fields.len();
    fields.extend(own.iter().map(|(name, _)| name.clone()));
    // Each parameter gets a fresh mark, since a subtype may repeat the name of a field.
    let parameters = fields.iter().map(|name| {
        let mark = this.scopes.fresh_mark(Mark::NONE, Place::BUILT_IN);
        Datum::Symbol(Identifier { name: name.clone(), mark }).at(span)
    });
    let parameters = Syntax::list(parameters.collect(), span);
    let is_transparent = Datum::Boolean(options.is_transparent).at(span);
    add(
        "%define-struct-type",
        &descriptor,
        &[written.clone(), parent, is_transparent, parameters.clone()],
    )?;
    let second = (!maker.is_empty()).then(|| derived(format!("{maker}{title}")));
    let first = options.constructor.unwrap_or(written);
    for constructor in [Some(first), options.extra_constructor.or(second.as_ref())].iter().flatten()
    {
        add("%define-struct-constructor", constructor, std::slice::from_ref(&parameters))?;
    }
    add("%define-struct-predicate", &derived(format!("{title}?")), &[])?;
    for ((field, is_mutable), index) in own.iter().zip(first_own as i64 + 1..) {
        let index = [Datum::Number(Number::from(index)).at(span)];
        let accessor = derived(format!("{title}-{field}"));
        if *is_mutable || options.is_mutable {
            add("%define-struct-mutable-accessor", &accessor, &index)?;
            add("%define-struct-mutator", &derived(format!("set-{title}-{field}!")), &index)?;
        } else {
            add("%define-struct-accessor", &accessor, &index)?;
        }
    }

    this.deeper(1, span, |this| this.scan(&definitions, items))?;
    let structure = Rc::new(Structure { fields, names });
    this.memory.structures.extend(this.holder(name).map(|holder| (holder, structure)));
    Ok(())
}
