//! `--check`: reading and expanding a whole program, past every mistake, and running none of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::top_level::{LOAD_LIMIT, starts_with_import, too_many_loads};
use super::{Echo, Engine, Input};
use crate::advise::{self, Text};
use crate::analyse::Openness;
use crate::core::{Expression, Global};
use crate::error::{ErrorKind, Problem};
use crate::expand::{Host, Search};
use crate::link::Linker;
use crate::read::{Reading, Syntax};
use crate::source::Span;

/// A file is given up at this many mistakes in reading it, since each may read on to its end.
const MAX_READ_ERRORS: usize = 50;

/// A check in progress. A method fails only with what ends it: a limit, or Ctrl-C.
struct Check<'a> {
    engine: &'a mut Engine,
    text: Text,
    problems: Vec<Problem>,
    /// The files that a `load` inside some other form has named.
    loaded_inside: FxHashSet<String>,
    /// The index in `text` of each procedure's definition, by its place and its name.
    procedures: FxHashMap<(Span, Global), usize>,
}

impl Engine {
    /// Every error and warning for `inputs`, in the order of the text. The engine must not be used to
    /// run anything afterwards.
    pub(crate) fn check_program(
        &mut self,
        inputs: Vec<Input>,
        echo: Echo,
    ) -> Result<Vec<Problem>, Problem> {
        self.with_room(|engine| {
            let readings = engine.read_program(inputs)?;
            let are_printed = echo != Echo::Off && !readings.iter().any(starts_with_import);
            engine.future.begin_forms(Openness::Closed);
            engine.program.expander.go_on_after_errors();
            let (text, problems, loaded_inside, procedures) = Default::default();
            let mut check = Check { engine, text, problems, loaded_inside, procedures };
            let ending = readings.into_iter().try_for_each(|reading| check.file(reading, 0));
            if ending.is_ok() {
                check.examine_forms(are_printed);
            }
            let mut problems = check.into_problems();
            problems.extend(ending.err());
            Ok(problems)
        })
    }
}

impl Check<'_> {
    /// `depth` is the number of `load`s that led to this file.
    fn file(&mut self, mut reading: Reading, depth: usize) -> Result<(), Problem> {
        let (mut read_to, mut errors) = (0, 0);
        loop {
            reading.forms.iter().try_for_each(|form| self.form(form, depth))?;
            let Some(problem) = reading.problem else { return Ok(()) };
            errors += 1;
            if errors == MAX_READ_ERRORS {
                self.text.is_incomplete = true;
                return self.note(problem.help("the rest of this file has not been checked"));
            }
            read_to = reading.forms.iter().map(|form| form.span.end).fold(read_to, u32::max);
            let rest = self.engine.program.files.read_past(&problem, read_to);
            self.note(problem)?;
            // A file that is no text at all may have been meant to define anything.
            self.text.is_incomplete |= rest.is_none();
            let Some((skipped, rest)) = rest else { return Ok(()) };
            self.text.malformed.push(skipped);
            (read_to, reading) = (skipped.end, rest);
        }
    }

    fn form(&mut self, written: &Syntax, depth: usize) -> Result<(), Problem> {
        self.engine.check_budget()?;
        let expanded = self.engine.expand_top_level(written);
        let passed_over = self.engine.program.expander.take_errors();
        passed_over.into_iter().try_for_each(|problem| self.note(problem))?;
        match expanded {
            Ok(forms) => forms.into_iter().try_for_each(|form| self.expanded(form, depth)),
            Err(problem) => {
                self.text.malformed.push(written.span);
                self.text.is_incomplete |= brings_names(written);
                self.note(problem)
            }
        }
    }

    fn expanded(&mut self, form: Expression, depth: usize) -> Result<(), Problem> {
        if let Some(path) = self.engine.loaded_path(&form) {
            let reading = self.engine.program.files.read_loaded(path, form.span);
            return match reading {
                Ok(reading) => self.load(reading, &form, depth),
                Err(problem) => {
                    self.text.is_incomplete = true;
                    // A program that writes files may be about to write this one.
                    if self.engine.future.can_write_files() { Ok(()) } else { self.note(problem) }
                }
            };
        }
        self.loads_inside(&form, depth)?;
        let (future, mut linker) = self.engine.parts();
        future.learn(&mut linker, &form);
        // A procedure that is expanded again, for a macro that came later, replaces its first expansion.
        let key = form.defined_lambda().map(|(global, _)| (form.span, global.clone()));
        let end = self.text.forms.len();
        match key.map(|key| *self.procedures.entry(key).or_insert(end)) {
            Some(earlier) if earlier < end => self.text.forms[earlier] = form,
            _ => self.text.forms.push(form),
        }
        Ok(())
    }

    fn load(&mut self, reading: Reading, call: &Expression, depth: usize) -> Result<(), Problem> {
        if depth == LOAD_LIMIT {
            return Err(too_many_loads().label(call.span, ""));
        }
        self.file(reading, depth + 1)
    }

    /// Follows each `load` of a literal name that lies inside `form`, and so may run at any time.
    fn loads_inside(&mut self, form: &Expression, depth: usize) -> Result<(), Problem> {
        let mut pending = vec![form];
        while let Some(call) = pending.pop() {
            pending.extend(advise::parts(call));
            let Some(path) = self.engine.loaded_path(call) else { continue };
            let files = &mut self.engine.program.files;
            if self.loaded_inside.insert(files.identify_file(path, call.span, Search::Load)) {
                let Ok(reading) = files.read_loaded(path, call.span) else { continue };
                let first = self.text.forms.len();
                self.load(reading, call, depth)?;
                self.text.unordered.extend(first..self.text.forms.len());
                self.text.followed_loads.insert(call.span);
            }
        }
        Ok(())
    }

    fn note(&mut self, problem: Problem) -> Result<(), Problem> {
        if problem.kind != ErrorKind::Program {
            return Err(problem);
        }
        self.problems.push(advise::with_slip_in_text(self.engine.inspector(), problem));
        Ok(())
    }

    fn examine_forms(&mut self, are_printed: bool) {
        let Engine { program, machine, future, adviser, .. } = &mut *self.engine;
        let mut linker = Linker { program, machine };
        self.problems.extend(advise::mistakes(linker.reborrow(), future, &self.text));
        if let Some(adviser) = adviser {
            let forms = Vec::from_iter(&self.text.forms);
            self.problems.extend(adviser.warnings(&mut linker, future, &forms, are_printed));
        }
    }

    /// A macro's template, or a file that is loaded twice, gives each of its problems once.
    fn into_problems(mut self) -> Vec<Problem> {
        let files = &mut self.engine.program.files;
        self.problems.append(&mut files.warnings);
        let place = |problem: &Problem| problem.labels.first().map(|&(span, _)| span);
        self.problems.sort_by_key(place);
        let mut seen = FxHashSet::default();
        self.problems.retain(|problem| {
            let file = |span: Span| Some((&files.sources.get(span.source)?.name, span.start));
            seen.insert((place(problem).and_then(file), problem.message.clone()))
        });
        self.problems
    }
}

/// Whether `form` would bring in names that its own text does not show.
fn brings_names(form: &Syntax) -> bool {
    let keyword = form.head().and_then(Syntax::name);
    matches!(keyword, Some("import" | "require" | "#%require" | "use-modules" | "include"))
}
