//! Running a program: it is expanded whole first, so that the compiler knows what is to come.

use std::collections::BTreeSet;
use std::path::PathBuf;

use reduce_runtime::Value;

use super::definitions::Outline;
use super::{Engine, Observation};
use crate::advise;
use crate::analyse::{Agenda, Openness, Release, Search};
use crate::core::{Expression, Form};
use crate::error::{ErrorKind, Problem};
use crate::expand::is_import;
use crate::program::{Origin, Rules};
use crate::read::{Language, Reading, Syntax};

/// How many files may be loading at once.
pub(super) const LOAD_LIMIT: usize = 100;

const LAZY_PRINT_LENGTH: usize = 100;

pub enum Input {
    File(PathBuf),
    /// A name for messages, and the bytes of a text.
    Text(String, Vec<u8>),
}

/// Whether the values of top-level expressions are written.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Echo {
    Off,
    /// With at most this many elements of a list, unless the program starts with `import`. With no
    /// number, only a program that can have infinite lists is cut short.
    On(Option<usize>),
}

/// Something to do at top level, and how many `load`s deep it lies.
enum Item {
    Unexpanded(Syntax, usize),
    Expanded(Expression, usize),
    /// The program stops here, once everything before has run.
    Failed(Problem),
    /// For a narrator: the items of this form of the program's text come next, or have just run.
    Before(Syntax),
    After(Syntax),
}

/// Prints before and after each form of a program's own text, as `--transcript` does.
pub trait Narrator {
    fn before(&mut self, engine: &mut Engine, form: &Syntax) -> Result<(), Problem>;

    /// `value` is as for `Engine::apply`.
    fn after(&mut self, engine: &mut Engine, form: &Syntax, value: Value) -> Result<(), Problem>;
}

fn items(reading: Reading, depth: usize) -> impl DoubleEndedIterator<Item = Item> {
    let forms = reading.forms.into_iter().map(move |form| Item::Unexpanded(form, depth));
    forms.chain(reading.problem.map(Item::Failed))
}

pub(super) fn too_many_loads() -> Problem {
    Problem::new(
        ErrorKind::Limit,
        format!("`load` is nested deeper than the limit of {LOAD_LIMIT}"),
    )
    .help("look for a file that loads itself, perhaps through others")
}

impl Engine {
    /// Runs `inputs` in order. `Openness::Closed` promises that nothing will run after them.
    /// The result is the last value if that was not printed; see `apply`.
    pub(crate) fn run_program(
        &mut self,
        inputs: Vec<Input>,
        openness: Openness,
        echo: Echo,
    ) -> Result<Value, Problem> {
        self.with_room(|engine| {
            let is_first = !engine.has_started;
            let readings = engine.read_program(inputs)?;
            let is_library_program = is_first && readings.iter().any(starts_with_import);
            engine.run_readings(
                readings,
                openness,
                if is_library_program { Echo::Off } else { echo },
            )
        })
    }

    /// As much as can be known of a program without running it. This leaves its
    /// definitions pending, so the engine must not be used afterwards.
    pub(crate) fn outline_of(&mut self, inputs: Vec<Input>) -> Result<Outline, Problem> {
        self.with_room(|engine| {
            let readings = engine.read_program(inputs)?.into_iter();
            let mut pending = Vec::from_iter(readings.flat_map(|each| items(each, 0)).rev());
            engine.future.begin_forms(Openness::Closed);
            let mut all = engine.expand_ahead(&mut pending, Openness::Closed);
            // A later failure may be only for want of a macro that `eval` would have defined.
            if let Some(Item::Failed(problem)) = all.last() {
                return Err(problem.clone());
            }
            while !pending.is_empty() {
                all.extend(engine.expand_ahead(&mut pending, Openness::Closed));
            }
            Ok(Outline::of(&mut engine.program, &Vec::from_iter(forms(&all))))
        })
    }

    /// Reads every input before any of them runs, since one may choose the rules for all.
    pub(crate) fn read_program(&mut self, inputs: Vec<Input>) -> Result<Vec<Reading>, Problem> {
        let files = &mut self.program.files;
        let read = |input| match input {
            Input::File(path) => files.read_path(&path),
            Input::Text(name, bytes) => Ok(files.read_bytes(&name, None, &bytes)),
        };
        let readings: Vec<Reading> = inputs.into_iter().map(read).collect::<Result<_, _>>()?;
        let language = |reading: &Reading| {
            reading.language.or(starts_with_import(reading).then_some(Language::Strict))
        };
        self.fix_rules(readings.iter().find_map(language));
        Ok(readings)
    }

    /// The first call chooses the rules for good, because compiled procedures carry them.
    pub(crate) fn fix_rules(&mut self, language: Option<Language>) {
        self.adviser.take_if(|_| language.is_some() && !self.has_started);
        let present = self.program.rules;
        let wanted = Rules { traced: present.traced, ..self.options.rules(language) };
        if !std::mem::replace(&mut self.has_started, true) {
            self.program.rules = wanted;
        } else if language.is_some() && wanted != present {
            self.caution(
                "this program's `#lang` or `import` asks for other rules than those in force, which stay",
            );
        }
    }

    pub(super) fn run_readings(
        &mut self,
        readings: Vec<Reading>,
        openness: Openness,
        echo: Echo,
    ) -> Result<Value, Problem> {
        let pending = readings.into_iter().flat_map(|each| items(each, 0)).collect();
        self.run_items(pending, openness, echo, None)
    }

    /// As `run_program`, but `narrator` does the printing.
    pub(crate) fn narrate(
        &mut self,
        readings: Vec<Reading>,
        openness: Openness,
        narrator: &mut dyn Narrator,
    ) -> Result<(), Problem> {
        let narrated = |item| match item {
            Item::Unexpanded(form, _) => vec![
                Item::Before(form.clone()),
                Item::Unexpanded(form.clone(), 0),
                Item::After(form),
            ],
            other => vec![other],
        };
        let pending =
            readings.into_iter().flat_map(|each| items(each, 0)).flat_map(narrated).collect();
        self.with_room(|engine| {
            engine.run_items(pending, openness, Echo::Off, Some(narrator)).map(drop)
        })
    }

    fn run_items(
        &mut self,
        mut pending: Vec<Item>,
        openness: Openness,
        echo: Echo,
        mut narrator: Option<&mut dyn Narrator>,
    ) -> Result<Value, Problem> {
        self.future.begin_forms(openness);
        // At the prompt, an entry does work ahead only if its own thunks pile up.
        self.machine.calm();
        pending.reverse();
        let keeps_result = openness != Openness::Closed && echo == Echo::Off && narrator.is_none();
        let mut last = Value::UNSPECIFIED;
        while !pending.is_empty() {
            let batch = self.expand_ahead(&mut pending, openness);
            self.check_budget().inspect_err(|_| self.cancel(&batch))?;
            self.adopt_premises();
            self.pass_on_warnings();
            forms(&batch).for_each(|form| self.note_surprise(form));
            self.advise(&Vec::from_iter(forms(&batch)), echo);
            let agenda =
                Agenda { forms: forms(&batch).cloned().collect(), position: 0, keeps_result };
            last = self.run_batch(&batch, agenda, echo, &mut narrator)?;
        }
        Ok(last)
    }

    /// The machine does not poll while a program is expanded, or while it only defines procedures.
    pub(super) fn check_budget(&self) -> Result<(), Problem> {
        self.program.files.budget.check(self.machine.context.heap.code_bytes())
    }

    pub(super) fn pass_on_warnings(&mut self) {
        for warning in std::mem::take(&mut self.program.files.warnings) {
            (self.warn)(&warning, &self.program.files.sources);
        }
    }

    /// Expands and learns a batch of forms, up to the first that can run `eval` or `load`, since those
    /// can define macros. If no form can, the program is only as open as `openness` again.
    fn expand_ahead(&mut self, pending: &mut Vec<Item>, openness: Openness) -> Vec<Item> {
        let mut batch = Vec::new();
        let (future, mut linker) = self.parts();
        let mut search = future.begin_search(&mut linker);
        let mut evaluates = false;
        while let Some(item) = pending.pop() {
            match self.check_budget().map_or_else(Item::Failed, |()| item) {
                Item::Unexpanded(form, depth) => match self.expand_top_level(&form) {
                    Ok(forms) => pending
                        .extend(forms.into_iter().rev().map(|form| Item::Expanded(form, depth))),
                    Err(problem) => pending.push(Item::Failed(problem)),
                },
                Item::Expanded(form, depth) => match self.literal_load(&form) {
                    Some(_) if depth == LOAD_LIMIT => {
                        pending.push(Item::Failed(too_many_loads().label(form.span, "")))
                    }
                    Some(reading) => pending.extend(items(reading, depth + 1).rev()),
                    None => {
                        let (future, mut linker) = self.parts();
                        future.learn(&mut linker, &form);
                        evaluates = future.can_evaluate(&mut linker, &mut search, &form);
                        batch.push(Item::Expanded(form, depth));
                        if evaluates {
                            batch.extend(pending.pop_if(|next| matches!(next, Item::After(_))));
                            break;
                        }
                    }
                },
                item @ Item::Failed(_) => {
                    batch.push(item);
                    pending.clear();
                }
                item @ (Item::Before(_) | Item::After(_)) => batch.push(item),
            }
        }
        let (future, mut linker) = self.parts();
        if evaluates {
            future.set_openness(Openness::Open);
            forms(&batch).for_each(|form| future.learn_quotations(&mut linker, form));
        } else if matches!(search, Search::InHeap(..)) {
            future.set_openness(openness);
        }
        batch
    }

    /// The file, if `form` is `(load "name")` and that can be read now.
    fn literal_load(&mut self, form: &Expression) -> Option<Reading> {
        // A program that writes files may be about to write this one.
        let path = self.loaded_path(form).filter(|_| !self.future.can_write_files())?;
        self.program.files.read_loaded(path, form.span).ok()
    }

    /// The name, if `form` is `(load "name")`.
    pub(super) fn loaded_path<'a>(&self, form: &'a Expression) -> Option<&'a str> {
        let Form::Call(operator, operands) = &form.form else { return None };
        let (Form::Global(global), [path]) = (&operator.form, &operands[..]) else { return None };
        let Form::Constant(path) = &path.form else { return None };
        path.string().filter(|_| &*global.name == "load" && self.future.must_be_built_in(global))
    }

    fn run_batch(
        &mut self,
        batch: &[Item],
        mut agenda: Agenda,
        echo: Echo,
        narrator: &mut Option<&mut dyn Narrator>,
    ) -> Result<Value, Problem> {
        let (future, mut linker) = self.parts();
        let mut releases = future.plan_releases(&mut linker, &agenda.forms);
        let mut last = Value::UNSPECIFIED;
        for (position, item) in batch.iter().enumerate() {
            let result = match (item, &mut *narrator) {
                (Item::Expanded(form, depth), _) => {
                    for Release { root, hold } in releases.pop().unwrap_or_default() {
                        self.machine.context.heap.set_hold(root, hold);
                    }
                    self.begin_form(form.span, agenda.clone());
                    agenda.position += 1;
                    let result = self.run_form(form, echo, *depth == 0);
                    if self.machine.captures() != self.current.captures {
                        self.future.note_escape();
                    }
                    self.future.end_form();
                    self.adopt_premises();
                    result
                }
                (Item::Failed(problem), _) => {
                    Err(advise::with_slip_in_text(self.inspector(), problem.clone()))
                }
                (Item::Before(form), Some(narrator)) => {
                    narrator.before(self, form).map(|()| Value::UNSPECIFIED)
                }
                (Item::After(form), Some(narrator)) => {
                    narrator.after(self, form, last).map(|()| Value::UNSPECIFIED)
                }
                _ => unreachable!("a batch is expanded, and is narrated only by a narrator"),
            };
            last = result.inspect_err(|_| self.cancel(&batch[position..]))?;
        }
        Ok(last)
    }

    fn cancel(&mut self, items: &[Item]) {
        let mut spans = BTreeSet::new();
        for form in forms(items) {
            if let Form::Define(global, _) = &form.form {
                let (future, mut linker) = self.parts();
                future.cancel_definition(&mut linker, global);
                spans.insert(form.span);
            }
        }
        self.forget_definitions(&spans);
    }

    /// A form that `is_outermost` comes from no `load`. Only such a form's result is printed.
    fn run_form(
        &mut self,
        form: &Expression,
        echo: Echo,
        is_outermost: bool,
    ) -> Result<Value, Problem> {
        self.check_budget()?;
        self.observe(Observation::Form(form.span))?;
        self.program.begin_definition(form);
        // The definition of a procedure needs no code.
        if let Some((global, lambda)) = form.defined_lambda() {
            let site = self.linker().procedure_site(lambda, &Origin::default());
            let procedure = self.linker().static_closure(site);
            self.program.check()?;
            self.note_redefinition(global);
            self.define(global, procedure, form.defines_from_itself());
            return Ok(Value::UNSPECIFIED);
        }
        let procedure = self.linker().top_level_procedure(form);
        let value = self.apply(procedure, &[])?;
        if value == Value::UNSPECIFIED {
            return Ok(value);
        }
        self.observe(Observation::Result(value))?;
        if is_outermost { self.deliver(value, echo) } else { Ok(value) }
    }

    /// Prints and names a top-level result, as far as those are wanted. Returns it if it is not printed.
    fn deliver(&mut self, value: Value, echo: Echo) -> Result<Value, Problem> {
        match echo {
            Echo::Off if self.names_results => {
                self.name_result(value);
                return Ok(value);
            }
            Echo::Off => return Ok(value),
            // The name comes afterwards. A global that held the result during the printing would make
            // that work look shared with later entries, and so slow it.
            Echo::On(length) if self.names_results => {
                let printed = self.print_with("%print-and-keep", value, length)?;
                self.name_result(printed);
            }
            Echo::On(length) => self.print(value, length)?,
        }
        Ok(Value::UNSPECIFIED)
    }

    /// Writes `value` as a top-level result.
    pub(crate) fn print(&mut self, value: Value, length: Option<usize>) -> Result<(), Problem> {
        self.print_with("%print-result", value, length).map(drop)
    }

    fn print_with(
        &mut self,
        printer: &str,
        value: Value,
        length: Option<usize>,
    ) -> Result<Value, Problem> {
        let printer = self.linker().built_in(printer);
        let length = length.or(self.program.has_thunks().then_some(LAZY_PRINT_LENGTH));
        self.apply(printer, &[value, length.map_or(Value::FALSE, print_length)])
    }
}

pub fn print_length(length: usize) -> Value {
    Value::fixnum((length as u64).min(Value::FIXNUM_MAX as u64) as i64)
}

pub(super) fn starts_with_import(reading: &Reading) -> bool {
    reading.forms.first().is_some_and(is_import)
}

fn forms(items: &[Item]) -> impl DoubleEndedIterator<Item = &Expression> {
    items.iter().filter_map(|item| match item {
        Item::Expanded(form, _) => Some(form),
        _ => None,
    })
}
