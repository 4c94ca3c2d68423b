//! Acting out the built-ins of `role`.

use reduce_runtime::code::{Key, Model, Primitive, Stores};

use super::call::Operand;
use super::memory::{Part, Time};
use super::role::{Constructor, Operation, Role, Strict};
use super::value::{Shape, Value};
use super::{AbstractInterpreter, Scene, Use};
use crate::advise::habit::Habit;
use crate::core::{Form, Name};
use crate::program::Dialect;
use crate::read::Datum;
use crate::source::Span;

/// The most operands that `apply` is followed with.
const LONGEST_APPLICATION: usize = 16;

impl AbstractInterpreter<'_> {
    pub(super) fn built_in_named(&mut self, name: &Name) -> Value {
        match self.roles.of(&mut self.linker, name) {
            Role::Acted(operation) => self.values.add(Shape::BuiltIn(operation)),
            Role::Written(definition) => {
                let scene = Scene { dialect: Dialect::Library, ..Scene::OUTERMOST };
                self.following_every_call(|this| this.forced(&definition, scene))
            }
            Role::Unknown => self.values.unknown(),
        }
    }

    pub(super) fn perform(
        &mut self,
        procedure: Value,
        operation: Operation,
        operands: &[Operand],
        scene: Scene,
        use_: Use,
    ) -> Value {
        match operation {
            Operation::Construct(constructor) => self.construct(constructor, operands, scene, use_),
            Operation::Strict(strict) => {
                let began = self.memory.now();
                let values = self.all_forced(operands, scene);
                let call = Call { procedure, operands: &values, scene, use_, began };
                self.strict(strict, call).unwrap_or(Value::NEVER)
            }
        }
    }

    /// `None` if an operand is missing.
    fn strict(&mut self, operation: Strict, call: Call) -> Option<Value> {
        Some(match operation {
            Strict::Modelled(model) => self.modelled(model, call)?,
            Strict::Answer(truth) => Value::boolean(truth),
            Strict::Apply => {
                self.apply_to_list(*call.operands.first()?, *call.operands.get(1)?, call)
            }
            Strict::Opaque => {
                self.release(call.operands);
                self.values.unknown()
            }
            Strict::Declared(primitive) => self.primitive(primitive, call),
        })
    }

    fn modelled(&mut self, model: Model, call: Call) -> Option<Value> {
        let Call { operands, scene, began, .. } = call;
        let operand = |index: usize| operands.get(index).copied();
        Some(match model {
            Model::Cons => self.pair(operand(0)?, operand(1)?),
            Model::Fetch(object, key) => {
                let part = self.part(key, operands)?;
                self.for_each_object(operand(object)?, |this, object| {
                    this.read(object, part, scene)
                })
            }
            Model::Store(value, key) => {
                let (part, value) =
                    (self.part(key, operands)?, operand(value).unwrap_or(Value::FALSE));
                self.for_each_object(operand(0)?, |this, object| {
                    this.memory.write(object, Part::Whole, Value::NOTHING, scene.place, began);
                    this.write(object, part, value, scene, began)
                })
            }
            Model::ReadClock => self.advance(Part::Clock, call),
            Model::TakeInput => self.advance(Part::Input, call),
            Model::Return(index) => operand(index)?,
            Model::Not => self.choose(operand(0)?, |_, holds| Value::boolean(!holds)),
            Model::IsNull => self.test(call, |_, value| value == Value::NIL)?,
            Model::IsPair => self.test(call, |shape, _| matches!(shape, Shape::Pair))?,
            Model::IsSame => self.sameness(call, operand(0)?, operand(1)?),
            Model::ForcePromise => self.force_promise(operand(0)?),
            Model::Print => {
                self.effects += 1;
                self.release(operands);
                Value::NOTHING
            }
            Model::Fail => Value::NEVER,
        })
    }

    /// Reads this part of the outside, or of a port, and moves it on.
    fn advance(&mut self, part: Part, Call { operands, scene, .. }: Call) -> Value {
        let source = operands.last().copied().filter(|&port| !self.values.is_known(port));
        let source = source.unwrap_or(Value::OUTSIDE);
        self.read(source, part, scene);
        let began = self.memory.now();
        self.write(source, part, Value::NOTHING, scene, began);
        self.values.unknown()
    }

    fn part(&self, key: Key, operands: &[Value]) -> Option<Part> {
        match key {
            Key::Car => Some(Part::Car),
            Key::Cdr => Some(Part::Cdr),
            Key::Operand(index) => Some(Part::At(self.values.likeness(*operands.get(index)?))),
        }
    }

    fn for_each_object(
        &mut self,
        value: Value,
        mut work: impl FnMut(&mut Self, Value) -> Value,
    ) -> Value {
        self.for_each_case(value, &mut |this, case| match this.values.shape(case) {
            Shape::Atom => Value::NEVER,
            _ => work(this, case),
        })
    }

    fn test(&mut self, call: Call, holds: fn(&Shape, Value) -> bool) -> Option<Value> {
        Some(self.for_each_case(*call.operands.first()?, &mut |this, case| {
            match this.values.is_known(case) {
                true => Value::boolean(holds(this.values.shape(case), case)),
                false => this.values.result(call.procedure, &[case]),
            }
        }))
    }

    fn sameness(&mut self, call: Call, one: Value, other: Value) -> Value {
        let is_atom = |value| matches!(self.values.shape(value), Shape::Atom);
        let are_known = self.values.is_known(one) && self.values.is_known(other);
        if one == other || are_known && (is_atom(one) || is_atom(other)) {
            return Value::boolean(one == other);
        }
        self.release(&[one, other]);
        self.values.result(call.procedure, call.operands)
    }

    /// A promise is delayed under every strategy, so forcing one is like calling a procedure.
    fn force_promise(&mut self, promise: Value) -> Value {
        self.for_each_case(promise, &mut |this, case| match this.values.shape(case).clone() {
            Shape::Promise(body, scene) => this.remembered(case, |this| this.forced(&body, scene)),
            _ => this.remembered(case, |this| this.values.unknown()),
        })
    }

    fn apply_to_list(&mut self, procedure: Value, mut list: Value, call: Call) -> Value {
        let mut operands = Vec::new();
        while operands.len() < LONGEST_APPLICATION
            && let Some(head) = self.memory.peek(list, Part::Car)
            && let Some(tail) = self.memory.peek(list, Part::Cdr)
        {
            operands.push(Operand::Given(head));
            list = self.force(tail);
        }
        if list == Value::NIL {
            return self.apply(procedure, &operands, call.scene, call.use_);
        }
        self.release(&call.operands[1..]);
        let count = match self.values.shape(procedure) {
            Shape::Closure(lambda, _) => {
                lambda.clauses.first().map_or(0, |clause| clause.parameters.len())
            }
            _ => return self.leave_out(&[Operand::Given(procedure)], call.scene),
        };
        operands.resize_with(count, || Operand::Given(self.values.unknown()));
        self.apply(procedure, &operands, call.scene, call.use_)
    }

    fn primitive(&mut self, primitive: &Primitive, call: Call) -> Value {
        let Call { operands, scene, began, .. } = call;
        let effects = primitive.effects();
        if !effects.reads.is_empty() {
            operands.iter().for_each(|&each| _ = self.memory.read(each, Part::Whole, scene.place));
        }
        match operands.get(primitive.subject.operand) {
            Some(&subject) if !(effects.writes - Stores::PORTS).is_empty() => {
                self.write(subject, Part::Whole, Value::NOTHING, scene, began);
                self.values.add(Shape::Outcome)
            }
            _ if effects.is_visible() => {
                self.effects += usize::from(!effects.writes.is_empty());
                self.values.add(Shape::Outcome)
            }
            _ if effects == Default::default() => self.values.result(call.procedure, operands),
            _ => self.values.unknown(),
        }
    }

    fn construct(
        &mut self,
        constructor: Constructor,
        operands: &[Operand],
        scene: Scene,
        use_: Use,
    ) -> Value {
        let passing = self.linker.program.rules.passing(None, Dialect::Library);
        let parts = self.elements(operands, scene, passing);
        if !matches!(constructor, Constructor::Record) {
            self.check_use(operands, &parts, scene, use_);
        }
        match (constructor, &parts[..]) {
            (Constructor::Pair, &[head, tail]) => self.pair(head, tail),
            (Constructor::List, _) => self.list(&parts),
            (Constructor::Record, [_, fields @ ..]) => self.record(fields),
            _ => Value::NEVER,
        }
    }

    /// Looks for effects in the parts that a list has just delayed, if nothing is going to use it.
    fn check_use(&mut self, operands: &[Operand], parts: &[Value], scene: Scene, use_: Use) {
        let (Use::Dropped(statement) | Use::Printed(statement)) = use_ else { return };
        // The `cons` of the program's own `map` is not what needs to be rewritten.
        let is_own = scene.dialect == Dialect::Program && statement.is_visible();
        let maker = if is_own { statement } else { scene.place };
        let is_printed = matches!(use_, Use::Printed(_));
        for (operand, &part) in operands.iter().zip(parts) {
            if matches!(operand, Operand::Written(each) if !matches!(each.form, Form::Local(_) | Form::Global(_)))
            {
                let before = self.effects;
                let value = self.following_every_call(|this| {
                    this.release(&[part]);
                    this.force(part)
                });
                // A list that is printed may be wanted, unless its elements are nothing.
                if self.effects > before && (!is_printed || self.values.is_nothing(value)) {
                    return self.habits.push(Habit::ListForEffect { statement, maker, is_printed });
                }
            }
        }
    }

    fn pair(&mut self, head: Value, tail: Value) -> Value {
        let pair = self.values.add(Shape::Pair);
        self.memory.presume(pair, Part::Car, head);
        self.memory.presume(pair, Part::Cdr, tail);
        pair
    }

    pub(super) fn list(&mut self, elements: &[Value]) -> Value {
        elements.iter().rev().fold(Value::NIL, |tail, &head| self.pair(head, tail))
    }

    fn record(&mut self, fields: &[Value]) -> Value {
        let record = self.values.add(Shape::Record);
        for (&field, index) in fields.iter().zip(0_i64..) {
            let index = self.values.constant(&Datum::Number(index.into()).at(Span::HIDDEN));
            self.memory.presume(record, Part::At(index), field);
        }
        record
    }
}

/// A call of a built-in, whose operands have been forced.
#[derive(Clone, Copy)]
struct Call<'a> {
    procedure: Value,
    operands: &'a [Value],
    scene: Scene,
    use_: Use,
    /// When the work on its operands began.
    began: Time,
}
