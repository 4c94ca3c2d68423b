//! A program's top-level definitions, taken apart from the rest of it: listed and replaced for
//! `--vary`, and made again for `,strategy`.

use std::collections::BTreeSet;

use reduce_runtime::code::{Acts, Stores};

use super::{Engine, Options, Strategy, Strictness};
use crate::core::{Expression, Form, Global, Name, Namespace};
use crate::error::Problem;
use crate::program::Program;
use crate::read::{self, Syntax};
use crate::source::{Source, Span};
use crate::usage::{Mention, for_each_mention};

#[derive(Default)]
pub(super) struct Definitions {
    /// Names, each with the text of the expression that it is to be defined as.
    replacements: Vec<(Name, String)>,
    /// The forms that have defined something, if the engine is to remember them.
    made: Option<Vec<Syntax>>,
}

/// What is known of a program that has not run.
pub struct Outline {
    /// Its top-level names. Those of procedures come last.
    pub defined: Vec<Name>,
    pub may_read_input: bool,
}

impl Outline {
    pub(super) fn of(program: &mut Program, forms: &[&Expression]) -> Outline {
        let mut may_read_input = false;
        for form in forms {
            for_each_mention(form, |mention| {
                let Mention::Read(global, _) = mention else { return };
                let effects = program.effects_of(&global.name);
                may_read_input |=
                    effects.reads.contains(Stores::PORTS) || effects.acts.contains(Acts::EVALUATES);
            });
        }
        Outline { defined: defined_names(forms.iter().copied()), may_read_input }
    }
}

fn defined_names<'a>(forms: impl Iterator<Item = &'a Expression>) -> Vec<Name> {
    let definitions = forms.filter_map(|form| match &form.form {
        Form::Define(global, _) if global.namespace == Namespace::Program => {
            Some((form.defined_lambda().is_some(), global.name.clone()))
        }
        _ => None,
    });
    let mut names = Vec::from_iter(definitions);
    names.sort();
    names.dedup();
    names.into_iter().map(|(_, name)| name).collect()
}

impl Engine {
    /// From now on, every top-level definition of `name` is of the expression `text`.
    pub(crate) fn replace_definition(&mut self, name: &str, text: &str) {
        self.definitions.replacements.push((name.into(), text.into()));
    }

    /// The core forms of one top-level form of the program.
    pub(super) fn expand_top_level(&mut self, form: &Syntax) -> Result<Vec<Expression>, Problem> {
        let forms = self.program.expander.top_level(form, &mut self.program.files)?;
        // A macro's definition leaves no form.
        let defines =
            forms.is_empty() || forms.iter().any(|each| matches!(each.form, Form::Define(..)));
        if let Some(made) = self.definitions.made.as_mut().filter(|_| defines) {
            made.push(form.clone());
        }
        forms.into_iter().map(|form| self.replaced(form)).collect()
    }

    fn replaced(&mut self, form: Expression) -> Result<Expression, Problem> {
        let Form::Define(global, old) = &form.form else { return Ok(form) };
        let mut replacements = self.definitions.replacements.iter();
        let Some((name, text)) = replacements.find(|(name, _)| Global::of_program(name) == *global)
        else {
            return Ok(form);
        };
        let files = &mut self.program.files;
        let source =
            Source { name: format!("--vary {name}"), path: None, text: text.as_str().into() };
        let value =
            read::read_folding(text, files.sources.add(source), files.folds_case).forms.pop();
        let no_expression = || Problem::at(form.span, format!("`{text}` is no expression"));
        let value = value.ok_or_else(no_expression)?;
        let was_symbol = matches!(&old.form, Form::Constant(old) if old.name().is_some());
        let new = match &self.program.expander.top_level(&value, files)?[..] {
            _ if was_symbol && value.name().is_some() => Form::Constant(value).at(old.span),
            [new] if !matches!(new.form, Form::Define(..)) => new.clone(),
            _ => return Err(no_expression()),
        };
        Ok(Form::Define(global.clone(), new).at(form.span))
    }

    /// Keeps each defining form from now on, for `restart`. The `earlier` forms are kept too, even
    /// if running them again has failed.
    pub(crate) fn remember_definitions(&mut self, earlier: Vec<Syntax>) {
        self.definitions.made = Some(earlier);
    }

    /// The definitions at `spans` were not made after all.
    pub(super) fn forget_definitions(&mut self, spans: &BTreeSet<Span>) {
        let holds_one = |form: Span| {
            let (first, last) =
                (Span { end: form.start, ..form }, Span { start: form.end, ..form });
            spans.range(first..=last).any(|&span| form.contains(span))
        };
        self.definitions.made.iter_mut().for_each(|made| made.retain(|form| !holds_one(form.span)));
    }

    /// Becomes a new engine with the same streams and texts, since compiled code carries its rules.
    /// Returns the forms that would make the definitions again.
    pub(crate) fn restart(&mut self, strategy: Strategy) -> Result<Vec<Syntax>, Problem> {
        let sequence = self.program.rules.strict_sequence.then_some(Strictness::Strict);
        let sequence = sequence.or(self.options.sequence);
        let options = Options { strategy: Some(strategy), sequence, ..self.options.clone() };
        let old = std::mem::replace(self, Engine::new(options)?);
        let (mut before, now) = (old.machine, &mut self.machine);
        now.take_over_from(&mut before);
        (self.program.files, self.warn) = (old.program.files, old.warn);
        self.fix_rules(None);
        Ok(old.definitions.made.unwrap_or_default())
    }
}
