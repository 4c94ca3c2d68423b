//! `syntax-rules`: macros as patterns and templates, and the forms that bind them.

mod pattern;
mod template;

use std::rc::Rc;

use super::binding::bindings_and_body;
use super::body::Item;
use super::keyword::{DEFINE_SYNTAX, SYNTAX_RULES, Use};
use super::scope::{Meaning, Place, Scopes};
use super::{Expanded, Expansion};
use crate::error::Problem;
use crate::read::{Identifier, Syntax};
use pattern::Pattern;
use template::Template;

/// What a use of a macro costs before anything is matched.
const USE_WORK: usize = 20;
/// How many of a macro's patterns a message shows.
const PATTERNS_SHOWN: usize = 4;

pub struct Macro {
    rules: Vec<Rule>,
    /// Where it was defined.
    pub place: Place,
}

struct Rule {
    written: Syntax,
    pattern: Pattern,
    template: Template,
}

/// The identifiers that are special in the rules of one macro.
struct Words<'a> {
    form: Use<'a>,
    place: Place,
    /// `None` for `...`.
    ellipsis: Option<&'a Identifier>,
    literals: Vec<&'a Identifier>,
}

impl Words<'_> {
    fn is_ellipsis(&self, scopes: &Scopes, syntax: &Syntax) -> bool {
        syntax.identifier().is_some_and(|identifier| {
            let is_dots = || scopes.denotes(self.place, identifier, "...");
            self.ellipsis.map_or_else(is_dots, |ellipsis| ellipsis == identifier)
                && !self.literals.contains(&identifier)
        })
    }
}

impl Expansion<'_> {
    /// The name in a `define-syntax` form, and what it is to mean.
    pub fn syntax_definition(
        &mut self,
        form: &Syntax,
        place: Place,
    ) -> Expanded<(Identifier, Meaning)> {
        let form = Use::new(&DEFINE_SYNTAX, form)?;
        if let [header, ..] = form.operands
            && header.head().is_some()
        {
            return Err(unsupported_transformer(header));
        }
        let [name, transformer] = form.exactly()?;
        Ok((form.identifier(name)?.clone(), self.transformer(transformer, place)?))
    }

    /// A `syntax-rules` form, a macro use that gives one, or the name of another keyword.
    fn transformer(&mut self, written: &Syntax, place: Place) -> Expanded<Meaning> {
        let mut form = written.clone();
        loop {
            let word = form.head().unwrap_or(&form);
            let meaning =
                word.identifier().map(|name| self.resolve_from(place, name, word.span, true));
            let meaning = meaning.transpose()?;
            match (meaning, form.head().is_some()) {
                (Some(alias @ (Meaning::Keyword(_) | Meaning::Macro(_))), false) => {
                    return Ok(alias);
                }
                (Some(Meaning::Macro(rules)), true) => form = self.transcribe(&rules, &form)?,
                (Some(Meaning::Keyword(keyword)), true) if keyword.name == SYNTAX_RULES.name => {
                    let rules = self.rules(Use::new(keyword, &form)?, place)?;
                    return Ok(Meaning::Macro(Rc::new(Macro { rules, place })));
                }
                _ => return Err(unsupported_transformer(written)),
            }
        }
    }

    fn rules(&mut self, form: Use, place: Place) -> Expanded<Vec<Rule>> {
        let ellipsis = form.operands.first().and_then(Syntax::identifier);
        let [literals, rules @ ..] = &form.operands[usize::from(ellipsis.is_some())..] else {
            return Err(form.lacks("a list of literals"));
        };
        let literals = form.list("a list of literals", literals)?.iter();
        let literals = literals.map(|literal| form.identifier(literal)).collect::<Expanded<_>>()?;
        let words = Words { form, place, ellipsis, literals };
        let rule = |rule: &Syntax| match rule.elements() {
            Some([written, template]) if written.head().is_some() => {
                let (pattern, variables) = Pattern::compile(self, &words, written)?;
                let template = Template::compile(self, &words, &variables, template)?;
                Ok(Rule { written: written.clone(), pattern, template })
            }
            _ => Err(form.expected("a pattern in parentheses and a template", rule)),
        };
        rules.iter().map(rule).collect()
    }

    /// Expands one use of a macro, by the first rule that matches.
    pub fn transcribe(&mut self, definition: &Macro, form: &Syntax) -> Expanded<Syntax> {
        self.charge(USE_WORK, form.span)?;
        for rule in &definition.rules {
            if let Some(matches) = rule.pattern.matches(self, definition.place, form)? {
                return rule.template.fill(self, definition.place, &matches, form.span);
            }
        }
        let name = form.head().and_then(Syntax::name).unwrap_or_default();
        let problem = Problem::at(form.span, format!("malformed `{name}`: no pattern matches it"));
        Err(definition.rules.iter().take(PATTERNS_SHOWN).fold(problem, |problem, rule| {
            let (elements, tail) = rule.written.spine();
            let head = Syntax::symbol(name, form.span);
            let elements = [head].into_iter().chain(elements[1..].iter().cloned()).collect();
            let pattern = Syntax::dotted(elements, tail.cloned(), form.span);
            problem.help(format!("it takes the form {}", pattern.excerpt()))
        }))
    }

    fn local_macros(&mut self, form: Use, place: Place) -> Expanded {
        let (bindings, body) = bindings_and_body(form)?;
        self.scoped(|this| {
            for (name, transformer) in bindings {
                let meaning = this.transformer(transformer, place)?;
                this.bind(form.identifier(name)?, meaning);
            }
            this.body(body, form.span())
        })
    }
}

fn unsupported_transformer(found: &Syntax) -> Problem {
    let message = format!("expected a `syntax-rules` macro, found `{}`", found.excerpt());
    Problem::at(found.span, message).help(
        "macros that run code, by `syntax-case` or MIT Scheme's syntactic closures \
         (`sc-macro-transformer`, `er-macro-transformer`), are not supported; use `syntax-rules`",
    )
}

pub fn define_syntax(this: &mut Expansion, form: Use, _: &mut Vec<Item>) -> Expanded<()> {
    let (name, meaning) = this.syntax_definition(form.form, this.here())?;
    this.bind(&name, meaning);
    Ok(())
}

pub fn let_syntax(this: &mut Expansion, form: Use) -> Expanded {
    this.local_macros(form, this.here())
}

pub fn letrec_syntax(this: &mut Expansion, form: Use) -> Expanded {
    let outside = this.here();
    this.local_macros(form, Place { depth: outside.depth + 1, ..outside })
}

pub fn syntax_error(_: &mut Expansion, form: Use) -> Expanded<Vec<Syntax>> {
    let Some(message) = form.operands.first().and_then(Syntax::string) else {
        return Err(form.lacks("a message"));
    };
    let irritants = form.operands[1..].iter().map(|irritant| format!(" {}", irritant.excerpt()));
    Err(Problem::at(form.span(), message.to_string() + &irritants.collect::<String>()))
}
