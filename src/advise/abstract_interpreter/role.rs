//! What each built-in does in abstract interpretation. One that has a `Model`, in its row or its
//! definition, is acted out. Any other is followed through its text if it is written in Scheme, and
//! is known only by its effects if it is a primitive.

use reduce_runtime::Value as Word;
use reduce_runtime::code::{Control, Model, Primitive, Stores};
use rustc_hash::FxHashMap;

use crate::core::{Expression, Form, Name};
use crate::library;
use crate::link::Linker;
use crate::program::{BuiltIn, Code};

#[derive(Clone, Copy)]
pub enum Operation {
    Construct(Constructor),
    /// With every operand forced.
    Strict(Strict),
}

#[derive(Clone, Copy)]
pub enum Constructor {
    Pair,
    List,
    Record,
}

#[derive(Clone, Copy)]
pub enum Strict {
    Modelled(Model),
    Answer(bool),
    Apply,
    /// A procedure that forces or calls its operands in ways that are not followed.
    Opaque,
    Declared(&'static Primitive),
}

#[derive(Clone)]
pub enum Role {
    Acted(Operation),
    Written(Expression),
    Unknown,
}

#[derive(Default)]
pub struct Roles(FxHashMap<Name, Role>);

impl Roles {
    pub(super) fn of(&mut self, linker: &mut Linker, name: &Name) -> Role {
        self.0.entry(name.clone()).or_insert_with(|| role(linker, name)).clone()
    }
}

fn role(linker: &mut Linker, name: &str) -> Role {
    match (BuiltIn::emitted_for(name), library::model(name)) {
        (Some(built_in), _) => Role::Acted(operation(linker, built_in)),
        (None, Some(model)) => Role::Acted(Operation::Strict(Strict::Modelled(model))),
        (None, None) => definition(linker, name).map_or(Role::Unknown, Role::Written),
    }
}

fn operation(linker: &Linker, built_in: BuiltIn) -> Operation {
    Operation::Strict(match built_in {
        BuiltIn::Cons => return Operation::Construct(Constructor::Pair),
        BuiltIn::List => return Operation::Construct(Constructor::List),
        BuiltIn::MakeRecord => return Operation::Construct(Constructor::Record),
        BuiltIn::Primitive(&Primitive { model: Some(model), .. }) => Strict::Modelled(model),
        BuiltIn::Primitive(primitive) if takes_input(primitive) => {
            Strict::Modelled(Model::TakeInput)
        }
        BuiltIn::Primitive(primitive) => Strict::Declared(primitive),
        BuiltIn::Force => Strict::Modelled(Model::Return(0)),
        BuiltIn::HasThunks => Strict::Answer(true),
        BuiltIn::HasLazyPairs => Strict::Answer(linker.program.rules.lazy_pairs),
        BuiltIn::HasOwnPairs => Strict::Answer(false),
        BuiltIn::Control(Control::Apply, _) => Strict::Apply,
        _ => Strict::Opaque,
    })
}

fn takes_input(primitive: &Primitive) -> bool {
    let effects = primitive.effects();
    effects.reads.intersection(effects.writes).contains(Stores::PORTS)
}

/// The library's own text for `name`, which the program is about to need in any case.
fn definition(linker: &mut Linker, name: &str) -> Option<Expression> {
    let value = linker.program.files.has_built_in(name).then(|| linker.built_in(name))?;
    let site = (value != Word::UNBOUND).then(|| linker.heap().site_of(value))??;
    match &linker.program.sites[site.index()].code {
        Code::Procedure(lambda) => Some(Form::Lambda(lambda.clone()).at(lambda.span)),
        Code::Delayed(expression) => Some(expression.clone()),
        Code::None | Code::TopLevel(_) => None,
    }
}
