//! Looking ahead for what the program defines, so that a keyword can give way to it.
//!
//! # Note: giving way
//!
//! Forms are expanded in order, so a procedure that calls the program's own `amb` may be expanded
//! before `amb` is defined. When such a name first turns up, a second expander makes the first pass
//! (`body`) over all the text that has been read, and the files that it loads by name. That finds
//! every top-level definition, those made by macros too, and runs nothing.
//!
//! Text can still arrive later, at the prompt or through `eval`. So a procedure that took such a
//! name for a keyword is remembered, and is expanded again if the name is then defined.

use std::path::Path;

use reduce_runtime::platform::files::is_file;
use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{Meaning, Top};
use super::{Expanded, Expander, Expansion, Host, Search};
use crate::core::{Expression, Form, Global, Name};
use crate::error::Problem;
use crate::read::{Datum, Identifier, Syntax};
use crate::source::Span;

#[derive(Default)]
pub struct Survey {
    /// `None` until it is first needed, and always in the surveyor itself.
    surveyor: Option<Box<Expander>>,
    is_surveyor: bool,
    /// The names that some `set!` of the program mentions.
    assigned: FxHashSet<Name>,
    provisional: FxHashMap<Global, Provisional>,
    /// Every name that a provisional definition assumes to be undefined.
    watched: FxHashSet<Name>,
    /// Where a procedure first used each keyword that does not give way.
    first_uses: FxHashMap<Name, Span>,
}

/// The definition of a procedure, and the names that it needs to stay undefined.
struct Provisional {
    form: Syntax,
    assumed: Vec<Name>,
}

impl Survey {
    pub fn is_surveyor(&self) -> bool {
        self.is_surveyor
    }

    /// Surveys the text that has been read since the last call. An error is left for the real
    /// expansion to report.
    fn catch_up(&mut self, host: &mut dyn Host) -> Option<&Expander> {
        if self.is_surveyor {
            return None;
        }
        let surveyor = self.surveyor.get_or_insert_with(|| {
            let mut surveyor = Box::<Expander>::default();
            surveyor.memory.survey.is_surveyor = true;
            surveyor
        });
        let (mut loaded, mut seen) = (FxHashSet::default(), FxHashMap::default());
        let mut pending = host.unsurveyed_forms();
        pending.reverse();
        while let Some(form) = pending.pop() {
            let forms = std::slice::from_ref(&form);
            _ = surveyor.expand(Top::Program, host, |this| this.scan(forms, &mut Vec::new()));
            for (word, operand) in first_operands(&form, &mut seen) {
                match (word, operand.string(), operand.elements()) {
                    ("set!", ..) => self.assigned.extend(operand.name().map(Name::from)),
                    ("load" | "load-relative", Some(path), _) => {
                        let file = host.identify_file(path, operand.span, Search::Load);
                        // A pipe can be read only once.
                        let is_new = is_file(Path::new(&file)) && loaded.insert(file);
                        let read = || host.read_file(path, operand.span, Search::Load).ok();
                        pending.extend(is_new.then(read).flatten().into_iter().flatten().rev());
                    }
                    ("eval", _, Some([quote, quoted])) if quote.name() == Some("quote") => {
                        pending.push(quoted.clone());
                    }
                    _ => {}
                }
            }
        }
        Some(surveyor)
    }
}

/// The head and the first operand of every list in `form` that has not been `seen`.
fn first_operands<'a>(
    form: &'a Syntax,
    seen: &mut FxHashMap<*const Datum, Syntax>,
) -> Vec<(&'a str, &'a Syntax)> {
    let (mut found, mut pending) = (Vec::new(), vec![form]);
    while let Some(part) = pending.pop() {
        if part.name().is_some() || seen.insert(part.address(), part.clone()).is_some() {
            continue;
        }
        if let Some([head, operand, ..]) = part.elements() {
            found.extend(head.name().map(|word| (word, operand)));
        }
        pending.extend(part.datum().children());
    }
    found
}

impl Expansion<'_> {
    /// What the program's top level defines `name` as, above this form or below it.
    fn surveyed(&mut self, name: &Name) -> Option<&Meaning> {
        let surveyor = self.memory.survey.catch_up(self.host)?;
        surveyor.scopes.global(Top::Program, &Identifier::plain(name.clone()))
    }

    pub fn is_defined_anywhere(&mut self, name: &Name) -> bool {
        self.surveyed(name).is_some()
    }

    pub fn is_variable_anywhere(&mut self, name: &Name) -> bool {
        self.surveyed(name).is_some_and(|meaning| !meaning.is_syntax())
    }

    /// Whether the program defines `name` further on, so that the keyword does not apply. If the
    /// program makes it a macro, this form is expanded again once that macro is known.
    pub fn gives_way(&mut self, name: &Name) -> bool {
        let Some(meaning) = self.surveyed(name) else { return false };
        if meaning.is_syntax() {
            self.assumed.push(name.clone());
        }
        true
    }

    pub fn is_assigned_anywhere(&mut self, name: &str) -> bool {
        self.memory.survey.catch_up(self.host);
        self.memory.survey.assigned.contains(name)
    }

    /// Expands a form of the program. If it defines a name that earlier procedures took for a keyword,
    /// those are expanded again.
    pub fn program_form(&mut self, form: &Syntax) -> Expanded<Vec<Expression>> {
        let mut expressions = self.remembered(form)?;
        let Survey { provisional, watched, .. } = &mut self.memory.survey;
        let is_defined = |name: &Name| {
            self.scopes.global(Top::Program, &Identifier::plain(name.clone())).is_some()
        };
        if watched.extract_if(is_defined).count() == 0 {
            return Ok(expressions);
        }
        let outdated = provisional.extract_if(|_, earlier| earlier.assumed.iter().any(is_defined));
        for (_, earlier) in Vec::from_iter(outdated) {
            expressions.extend(self.remembered(&earlier.form)?);
        }
        Ok(expressions)
    }

    fn remembered(&mut self, form: &Syntax) -> Expanded<Vec<Expression>> {
        self.assumed.clear();
        let expressions = self.top_level_forms(std::slice::from_ref(form))?;
        let Survey { provisional, watched, .. } = &mut self.memory.survey;
        for expression in &expressions {
            if let Form::Define(global, _) | Form::SetGlobal(global, _) = &expression.form {
                provisional.remove(global);
            }
        }
        // A form from `eval` is not remembered: it has no span, and its marks will be forgotten.
        if let [only] = &expressions[..]
            && let Some((global, _)) = only.defined_lambda()
            && !self.assumed.is_empty()
            && form.span.is_visible()
        {
            let assumed = std::mem::take(&mut self.assumed);
            watched.extend(assumed.iter().cloned());
            provisional.insert(global.clone(), Provisional { form: form.clone(), assumed });
        }
        Ok(expressions)
    }

    /// Call when the program uses a keyword that does not give way.
    pub fn note_keyword_use(&mut self, name: &Name, span: Span) {
        if !self.is_at_top_level() && span.is_visible() {
            self.memory.survey.first_uses.entry(name.clone()).or_insert(span);
        }
    }

    /// Call when the program defines the variable `name` at `span`.
    pub fn warn_if_used_as_keyword(&mut self, name: &Name, span: Span) {
        let survey = &mut self.memory.survey;
        let used = survey.first_uses.remove(name).filter(|used| used.source == span.source);
        if let Some(used) = used.filter(|_| !survey.is_surveyor) {
            let message = format!(
                "`{name}` is the built-in keyword here, since the program's own `{name}` is \
                 defined only further down, at {}; move that definition above this use",
                self.host.position(span)
            );
            self.host.warn(used, &message);
        }
    }

    /// If the program defines the keyword `word` further down, says so in `problem`.
    pub fn with_later_definition(&mut self, problem: Problem, word: &Syntax) -> Problem {
        let Some(identifier) = word.identifier() else { return problem };
        let name = &identifier.name;
        let help = format!(
            "the program defines its own `{name}` further down, and until there `{name}` is the \
             built-in keyword; move that definition above this use"
        );
        let is_later = problem.message.contains(&format!("`{name}`"))
            && self.scopes.binding(self.here(), identifier).err() == Some(Top::Program)
            && self.is_defined_anywhere(name);
        if is_later && !problem.help.contains(&help) { problem.help(help) } else { problem }
    }
}
