//! Abstract interpretation: the plain rules, run on mostly unknown values, with no real effect.
//!
//! It makes thunks, closures and pairs as the program would, and does no arithmetic. When it cannot
//! decide a test it takes both arms. `memory` knows when each read and write would have happened by
//! value, and so notices a thunk that sees a write from its own future.
//!
//! # Note: erring towards silence
//!
//! A run has few steps, so it leaves out deep recursions, and calls that it cannot follow. Whatever
//! such a call could have forced is then forced at once (`release`). A thunk that is forced too early
//! sees fewer writes, so what is left out costs a warning and does not invent one.

mod built_in;
mod call;
mod memory;
mod role;
mod value;

use std::rc::Rc;

pub use role::Roles;
use rustc_hash::{FxHashMap, FxHashSet};

use super::habit::{Habit, Receiver};
use super::survey::Survey;
use crate::core::{Expression, Form, Global, Lambda, Namespace, Statement, Variable};
use crate::link::Linker;
use crate::program::Dialect;
use crate::source::Span;
use memory::{Memory, Part};
use value::{Shape, Value, Values};

/// How deeply expressions, calls and thunks may nest together.
const DEEPEST: usize = 1000;

/// What becomes of the value of an expression. Each span is that of a statement.
#[derive(Clone, Copy)]
pub enum Use {
    Kept,
    Dropped(Span),
    Printed(Span),
}

/// The variables of one call, with those of the `let`s in its body.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame(usize);

impl Frame {
    /// The frame of whatever is bound outside the code that is being interpreted.
    const OUTERMOST: Frame = Frame(0);
}

/// Where an expression is being evaluated.
#[derive(Clone, Copy)]
struct Scene {
    frame: Frame,
    dialect: Dialect,
    /// The library has no place, and takes that of its caller.
    place: Span,
}

impl Scene {
    const OUTERMOST: Scene =
        Scene { frame: Frame::OUTERMOST, dialect: Dialect::Program, place: Span::HIDDEN };

    fn at(self, span: Span) -> Scene {
        if span.is_visible() { Scene { place: span, ..self } } else { self }
    }
}

/// The other files of this module add its methods.
pub struct AbstractInterpreter<'a> {
    linker: Linker<'a>,
    survey: &'a Survey,
    roles: &'a mut Roles,
    values: Values,
    memory: Memory,
    /// The frame around each frame. One that has none stands for all the frames that are unknown.
    outer_frames: Vec<Option<Frame>>,
    /// A global or an assigned variable is bound to an object that has its value as `Contents`.
    locals: FxHashMap<(Frame, Variable), Value>,
    globals: FxHashMap<Global, Value>,
    /// The closure that each unknown procedure is taken for, by the first message sent to it.
    objects: FxHashMap<Value, Value>,
    /// The calls that are under way, each with the arm that it was made in.
    calls: Vec<(*const Lambda, memory::Arm)>,
    /// What has been returned or stored, and so may be forced after the run is over.
    outliving: Vec<Value>,
    /// How many effects have been seen.
    effects: usize,
    habits: Vec<Habit>,
    /// Where no read can be late, a call whose value is kept has nothing to show.
    follows_every_call: bool,
    depth: usize,
    steps: usize,
    /// The step after which calls are left out, and that after which everything is.
    last_call: usize,
    last_step: usize,
}

impl<'a> AbstractInterpreter<'a> {
    pub fn new(linker: Linker<'a>, survey: &'a Survey, roles: &'a mut Roles) -> Self {
        AbstractInterpreter {
            linker,
            survey,
            roles,
            values: Values::default(),
            memory: Memory::default(),
            outer_frames: vec![None],
            locals: FxHashMap::default(),
            globals: FxHashMap::default(),
            objects: FxHashMap::default(),
            calls: Vec::new(),
            outliving: Vec::new(),
            effects: 0,
            habits: Vec::new(),
            follows_every_call: survey.mutates || survey.observes,
            depth: 0,
            steps: 0,
            last_call: 0,
            last_step: 0,
        }
    }

    /// Runs the next form in about `steps`, and returns how many it took.
    pub fn top_level(&mut self, form: &Expression, use_: Use, steps: usize) -> usize {
        let start = self.allow(steps);
        self.memory.begin_form(form.span);
        let value = self.evaluate(form, Scene::OUTERMOST, use_);
        match use_ {
            Use::Dropped(_) => _ = self.force(value),
            Use::Kept | Use::Printed(_) => self.release(&[value]),
        }
        self.steps - start
    }

    /// Runs each clause of `lambda` on unknown operands.
    pub fn procedure(&mut self, lambda: &Lambda, steps: usize) {
        self.allow(steps);
        for clause in &lambda.clauses {
            let frame = self.frame_inside(Some(Frame::OUTERMOST));
            for variable in clause.variables() {
                let operand = self.values.unknown();
                self.bind(frame, variable, operand);
            }
            let result =
                self.evaluate(&clause.body, Scene { frame, ..Scene::OUTERMOST }, Use::Kept);
            self.outliving.push(result);
        }
    }

    /// Forces what is still pending, in about `steps`, and says what has been found.
    pub fn finish(mut self, steps: usize) -> Vec<Habit> {
        self.allow(steps);
        let outliving = std::mem::take(&mut self.outliving);
        self.release(&outliving);
        self.habits.extend(self.memory.late_reads());
        self.habits
    }

    fn allow(&mut self, steps: usize) -> usize {
        (self.last_call, self.last_step) = (self.steps + steps, self.steps + 2 * steps);
        self.steps
    }

    /// Does `work` as one step, unless there are none left.
    fn step(&mut self, work: impl FnOnce(&mut Self) -> Value) -> Value {
        self.steps += 1 + self.memory.take_effort();
        let is_interrupted = self.linker.program.files.budget.is_interrupted();
        if self.steps > self.last_step || self.depth == DEEPEST || is_interrupted {
            self.memory.excuse_thunks();
            return self.values.unknown();
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn following_every_call(&mut self, work: impl FnOnce(&mut Self) -> Value) -> Value {
        let before = std::mem::replace(&mut self.follows_every_call, true);
        let result = work(self);
        self.follows_every_call = before;
        result
    }

    fn evaluate(&mut self, expression: &Expression, scene: Scene, use_: Use) -> Value {
        self.step(|this| this.form(expression, scene.at(expression.span), use_))
    }

    fn forced(&mut self, expression: &Expression, scene: Scene) -> Value {
        let value = self.evaluate(expression, scene, Use::Kept);
        self.force(value)
    }

    fn form(&mut self, expression: &Expression, scene: Scene, use_: Use) -> Value {
        match &expression.form {
            Form::Constant(datum) => self.values.constant(datum),
            Form::Unspecified => Value::NOTHING,
            Form::Local(variable) => {
                let bound = self.local(scene.frame, variable);
                if variable.is_assigned() { self.read(bound, Part::Contents, scene) } else { bound }
            }
            Form::Global(global) => {
                let object = self.global(global);
                self.read(object, Part::Contents, scene)
            }
            Form::SetLocal(variable, value) => {
                let object = self.local(scene.frame, variable);
                self.assign(object, value, scene)
            }
            Form::SetGlobal(global, value) => {
                let object = self.global(global);
                self.assign(object, value, scene)
            }
            Form::Define(global, value) => {
                let value = self.evaluate(value, scene, Use::Kept);
                let object =
                    *self.globals.entry(global.clone()).or_insert_with(|| self.values.unknown());
                self.memory.initialise(object, Part::Contents, value);
                Value::NOTHING
            }
            Form::If(test, yes, no) => {
                let test = self.forced(test, scene);
                self.choose(test, |this, holds| {
                    this.evaluate(if holds { yes } else { no }, scene, use_)
                })
            }
            Form::Sequence(expressions) => {
                let (last, others) = expressions.split_last().expect("a sequence is not empty");
                others.iter().for_each(|each| self.statement(each, scene));
                self.evaluate(last, scene, use_)
            }
            Form::Lambda(lambda) => self.values.add(Shape::Closure(lambda.clone(), scene.frame)),
            Form::Call(operator, operands) => self.call(operator, operands, scene, use_),
            Form::Let(bindings, body) => {
                bindings
                    .iter()
                    .for_each(|(parameter, operand)| self.bind_operand(parameter, operand, scene));
                self.evaluate(body, scene, use_)
            }
            Form::Recursive(statements, body) => {
                statements.iter().for_each(|each| self.definition(each, scene));
                self.evaluate(body, scene, use_)
            }
            Form::Delay(body) | Form::DelayForce(body) => {
                self.values.add(Shape::Promise(body.clone(), scene))
            }
        }
    }

    fn statement(&mut self, expression: &Expression, scene: Scene) {
        let value = self.evaluate(expression, scene, Use::Dropped(expression.span));
        if self.linker.program.rules.forces_sequence(scene.dialect) {
            self.force(value);
        }
    }

    fn definition(&mut self, statement: &Statement, scene: Scene) {
        match statement {
            Statement::Define(variable, value) => {
                let value = self.evaluate(value, scene, Use::Kept);
                self.bind(scene.frame, variable, value);
            }
            Statement::Bind(parameter, operand) => self.bind_operand(parameter, operand, scene),
            Statement::Run(expression) => self.statement(expression, scene),
        }
    }

    fn bind_operand(
        &mut self,
        parameter: &crate::core::Parameter,
        operand: &Expression,
        scene: Scene,
    ) {
        let passing = self.linker.program.rules.passing(parameter.declaration, scene.dialect);
        let receiver = Receiver::Binding(parameter.variable.name().clone());
        let value = self.pass(operand, scene, passing, receiver);
        self.bind(scene.frame, &parameter.variable, value);
    }

    fn frame_inside(&mut self, outer: Option<Frame>) -> Frame {
        self.outer_frames.push(outer);
        Frame(self.outer_frames.len() - 1)
    }

    fn bind(&mut self, frame: Frame, variable: &Variable, value: Value) {
        let bound = if variable.is_assigned() { self.object_with(value) } else { value };
        self.locals.insert((frame, variable.clone()), bound);
    }

    fn object_with(&mut self, contents: Value) -> Value {
        let object = self.values.unknown();
        self.memory.presume(object, Part::Contents, contents);
        object
    }

    fn local(&mut self, mut frame: Frame, variable: &Variable) -> Value {
        loop {
            match (self.locals.get(&(frame, variable.clone())), self.outer_frames[frame.0]) {
                (Some(&bound), _) => return bound,
                (None, Some(outer)) => frame = outer,
                (None, None) => break,
            }
        }
        let bound = match self.survey.procedures.get(variable) {
            Some(lambda) => self.values.add(Shape::Closure(lambda.clone(), frame)),
            None => self.values.unknown(),
        };
        self.locals.insert((frame, variable.clone()), bound);
        bound
    }

    /// Of a definition that has not been interpreted, only a procedure or another name is known.
    fn global(&mut self, global: &Global) -> Value {
        if let Some(&object) = self.globals.get(global) {
            return object;
        }
        let object = self.values.unknown();
        self.globals.insert(global.clone(), object);
        let value = match self.survey.definitions.get(global) {
            _ if self.survey.assigned.contains(global) => None,
            Some(value) if matches!(value.form, Form::Lambda(_) | Form::Global(_)) => {
                Some(self.evaluate(value, Scene::OUTERMOST, Use::Kept))
            }
            Some(_) => None,
            None if matches!(global.namespace, Namespace::Private(_)) => None,
            None => Some(self.built_in_named(&global.name)),
        };
        value.into_iter().for_each(|value| self.memory.presume(object, Part::Contents, value));
        object
    }

    fn assign(&mut self, object: Value, value: &Expression, scene: Scene) -> Value {
        let began = self.memory.now();
        let value = self.evaluate(value, scene, Use::Kept);
        self.write(object, Part::Contents, value, scene, began)
    }

    /// `began` is when the work on the new value did.
    fn write(
        &mut self,
        object: Value,
        part: Part,
        value: Value,
        scene: Scene,
        began: memory::Time,
    ) -> Value {
        self.effects += 1;
        self.outliving.push(value);
        self.memory.write(object, part, value, scene.place, began);
        Value::NOTHING
    }

    /// A part that has never been written has some value, the same at each read.
    fn read(&mut self, object: Value, part: Part, scene: Scene) -> Value {
        self.memory.read(object, part, scene.place).unwrap_or_else(|| {
            let value = self.values.unknown();
            self.memory.presume(object, part, value);
            value
        })
    }

    /// Runs `arm` for each truth that `test` may have.
    fn choose(&mut self, test: Value, mut arm: impl FnMut(&mut Self, bool) -> Value) -> Value {
        let (question, is_inverted) = match self.values.question(test) {
            Ok(holds) => return arm(self, holds),
            Err(question) => question,
        };
        if let Some(answer) = self.memory.assumed(question) {
            return arm(self, answer != is_inverted);
        }
        let [yes, no] = [true, false].map(|answer| {
            self.memory.assume(question, answer);
            let result = arm(self, answer != is_inverted);
            self.memory.retract();
            result
        });
        self.values.either(question, yes, no)
    }

    /// Runs `work` on each thing that `value` may be.
    fn for_each_case(
        &mut self,
        value: Value,
        work: &mut dyn FnMut(&mut Self, Value) -> Value,
    ) -> Value {
        match *self.values.shape(value) {
            Shape::Either { question, yes, no, .. } => self.step(|this| {
                this.choose(question, |this, holds| {
                    this.for_each_case(if holds { yes } else { no }, work)
                })
            }),
            Shape::Never => value,
            _ => work(self, value),
        }
    }

    /// Forces all that can be reached from `values`; see "Note: erring towards silence".
    fn release(&mut self, values: &[Value]) {
        let mut seen = FxHashSet::default();
        values.iter().for_each(|&value| self.release_unseen(value, &mut seen));
    }

    fn release_unseen(&mut self, value: Value, seen: &mut FxHashSet<Value>) {
        if !seen.insert(value) {
            return;
        }
        self.for_each_case(value, &mut |this, case| {
            this.step(|this| {
                this.held_by(case).into_iter().for_each(|held| this.release_unseen(held, seen));
                Value::NOTHING
            })
        });
    }

    fn held_by(&mut self, value: Value) -> Vec<Value> {
        let (uses, frame) = match self.values.shape(value).clone() {
            Shape::Thunk(_) => return vec![self.force(value)],
            Shape::Closure(lambda, frame) => {
                (self.linker.program.usage.lambda_uses(&lambda), frame)
            }
            Shape::Promise(body, scene) => (self.linker.program.usage.uses(&body), scene.frame),
            _ => return self.memory.parts_of(value),
        };
        self.captured(&uses.variables, frame)
    }

    /// In order of creation, so that no warning depends on the order of a set of addresses.
    fn captured(&mut self, variables: &FxHashSet<Variable>, frame: Frame) -> Vec<Value> {
        self.steps += variables.len();
        let mut captured = Vec::from_iter(variables.iter().map(|each| self.local(frame, each)));
        captured.sort();
        captured
    }
}

/// A delayed operand.
struct Thunk {
    expression: Expression,
    scene: Scene,
    delay: Rc<memory::Delay>,
}
