//! The keywords that are written in Rust, in one table. The rest are in `library/syntax.scm`.

use super::body::Item;
use super::dialect::{KEYWORD, without_prefix};
use super::scope::is_hidden;
use super::{Expanded, Expansion};
use super::{binding, body, conditional, expression, features, import, lambda, library};
use super::{module, quasiquote, record, rules, structure};
use crate::error::Problem;
use crate::read::{Identifier, Syntax};
use crate::source::Span;

pub struct Keyword {
    pub name: &'static str,
    /// What follows the name in a correct use.
    operands: &'static str,
    pub role: Role,
}

impl Keyword {
    /// The name as a program writes it, with no variant prefix.
    pub fn written(&self) -> &'static str {
        without_prefix(self.name)
    }

    pub fn usage(&self) -> String {
        match self.role {
            Auxiliary(place) if self.operands.is_empty() => format!("{} {place}", self.written()),
            _ => format!("({} {})", self.written(), self.operands),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Role {
    Expression(fn(&mut Expansion, Use) -> Expanded),
    /// Expands to a sequence of forms, which may be definitions, as `begin` does.
    Splice(fn(&mut Expansion, Use) -> Expanded<Vec<Syntax>>),
    /// Binds names in the enclosing body or top level, and adds items for that to run.
    Definition(fn(&mut Expansion, Use, &mut Vec<Item>) -> Expanded<()>),
    /// A word such as `else`. The text says where it may be used.
    Auxiliary(&'static str),
}

use Role::{Auxiliary, Definition, Expression, Splice};

const fn keyword(name: &'static str, operands: &'static str, role: Role) -> Keyword {
    Keyword { name, operands, role }
}

const BINDINGS: &str = "((name value) ...) body ...";
const MACROS: &str = "((name (syntax-rules ...)) ...) body ...";
const PROCEDURE: &str = "(parameter ...) body ...";
const DEFINITION: &str = "name value) or (define (name parameter ...) body ...";
const RECORD: &str = "name (constructor field ...) predicate (field accessor [modifier]) ...";
const STRUCTURE: &str = "name (field ...) [#:transparent] [#:mutable]";

pub static DEFINE: Keyword = keyword("define", DEFINITION, Definition(body::define));
pub static DEFINE_SYNTAX: Keyword =
    keyword("define-syntax", "name (syntax-rules ...)", Definition(rules::define_syntax));
pub static SYNTAX_RULES: Keyword = keyword(
    "syntax-rules",
    "(literal ...) (pattern template) ...",
    Auxiliary("in the definition of a macro"),
);

static OTHERS: &[Keyword] = &[
    keyword("quote", "datum", Expression(expression::quote)),
    keyword("set!", "name value", Expression(expression::set)),
    keyword("delay", "expression", Expression(expression::delay)),
    keyword("delay-force", "expression", Expression(expression::delay_force)),
    keyword("lazy", "expression", Expression(expression::delay_force)),
    keyword("cons-stream", "head tail", Expression(expression::cons_stream)),
    keyword("lambda", PROCEDURE, Expression(lambda::lambda)),
    keyword("λ", PROCEDURE, Expression(lambda::lambda)),
    keyword("named-lambda", "(name parameter ...) body ...", Expression(lambda::named_lambda)),
    keyword("case-lambda", "((parameter ...) body ...) ...", Expression(lambda::case_lambda)),
    keyword("%built-in-lambda", PROCEDURE, Expression(lambda::built_in_lambda)),
    keyword("if", "test consequent [alternative]", Expression(conditional::if_)),
    keyword("cond", "(test body ...) ... [(else body ...)]", Expression(conditional::cond)),
    keyword("case", "key ((datum ...) body ...) ...", Expression(conditional::case)),
    keyword("and", "test ...", Expression(conditional::and)),
    keyword("or", "test ...", Expression(conditional::or)),
    keyword("when", "test body ...", Expression(conditional::when)),
    keyword("unless", "test body ...", Expression(conditional::unless)),
    keyword("else", "", Auxiliary("in the last clause of a `cond` or `case`")),
    keyword("=>", "", Auxiliary("after the test in a clause of a `cond` or `case`")),
    keyword("let", BINDINGS, Expression(binding::let_)),
    keyword("let*", BINDINGS, Expression(binding::let_star)),
    keyword("letrec", BINDINGS, Expression(binding::letrec)),
    keyword("letrec*", BINDINGS, Expression(binding::letrec)),
    keyword("do", "((name start [step]) ...) (test result ...) body ...", Expression(binding::do_)),
    keyword("quasiquote", "template", Expression(quasiquote::quasiquote)),
    keyword("unquote", "", Auxiliary("(written `,`) inside a quasiquote")),
    keyword("unquote-splicing", "", Auxiliary("(written `,@`) inside a quasiquoted list")),
    keyword("begin", "form ...", Splice(body::begin)),
    keyword("define-record-type", RECORD, Splice(record::define_record_type)),
    keyword("let-syntax", MACROS, Expression(rules::let_syntax)),
    keyword("letrec-syntax", MACROS, Expression(rules::letrec_syntax)),
    keyword("syntax-error", "\"message\" form ...", Splice(rules::syntax_error)),
    keyword("cond-expand", "(requirement form ...) ...", Splice(features::cond_expand)),
    keyword("include", "\"file\" ...", Splice(features::include)),
    keyword("include-ci", "\"file\" ...", Splice(features::include_folded)),
    keyword("import", "(library name) ...", Definition(import::import)),
    keyword("define-library", "(name ...) declaration ...", Definition(library::define_library)),
    keyword("%place", "", Expression(features::place)),
    keyword("%first-line", "", Expression(features::first_line)),
    keyword("%this-file", "", Expression(features::this_file)),
    keyword("%starting-directory", "", Expression(features::starting_directory)),
    // Variants; see `dialect`.
    keyword("%keyword:struct", STRUCTURE, Definition(structure::struct_)),
    keyword("%keyword:define-struct", STRUCTURE, Definition(structure::define_struct)),
    keyword("%keyword:module+", "name form ...", Definition(module::module_plus)),
    keyword("%racket:case", "key ((datum ...) body ...) ...", Expression(conditional::equal_case)),
    keyword("%lazy:define", DEFINITION, Definition(body::delayed_define)),
    keyword("%lazy:set!", "name value", Expression(expression::forcing_set)),
];

fn all() -> impl Iterator<Item = &'static Keyword> {
    [&DEFINE, &DEFINE_SYNTAX, &SYNTAX_RULES].into_iter().chain(OTHERS)
}

pub fn find(name: &str) -> Option<&'static Keyword> {
    all().find(|keyword| keyword.name == name)
}

pub fn visible_names() -> impl Iterator<Item = &'static str> {
    all().map(|keyword| keyword.name.trim_start_matches(KEYWORD)).filter(|name| !is_hidden(name))
}

/// One use of a keyword, with the checks that every form makes of its parts.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    pub keyword: &'static Keyword,
    pub form: &'a Syntax,
    pub operands: &'a [Syntax],
}

impl<'a> Use<'a> {
    pub fn new(keyword: &'static Keyword, form: &'a Syntax) -> Expanded<Use<'a>> {
        let this = Use { keyword, form, operands: &[] };
        match form.elements() {
            Some([_, operands @ ..]) => Ok(Use { operands, ..this }),
            _ => Err(this.lacks("a list with no dot")),
        }
    }

    pub fn span(self) -> Span {
        self.form.span
    }

    pub fn malformed(self, span: Span, fault: &str) -> Problem {
        let name = self.keyword.written();
        Problem::at(span, format!("malformed `{name}`: {fault}"))
            .help(format!("write {}", self.keyword.usage()))
    }

    /// An error at the whole form, saying that `wanted` was expected.
    pub fn lacks(self, wanted: &str) -> Problem {
        self.malformed(self.span(), &format!("expected {wanted}"))
    }

    /// An error at `found`, saying that `wanted` was expected.
    pub fn expected(self, wanted: &str, found: &Syntax) -> Problem {
        self.malformed(found.span, &format!("expected {wanted}, found `{}`", found.excerpt()))
    }

    pub fn wrong_count(self, wanted: &str) -> Problem {
        self.lacks(&format!("{wanted}, found {}", self.operands.len()))
    }

    pub fn exactly<const COUNT: usize>(self) -> Expanded<&'a [Syntax; COUNT]> {
        let noun = if COUNT == 1 { "operand" } else { "operands" };
        self.operands.try_into().map_err(|_| self.wrong_count(&format!("{COUNT} {noun}")))
    }

    /// The first operand, described as `wanted`, and the body after it.
    pub fn with_body(self, wanted: &str) -> Expanded<(&'a Syntax, &'a [Syntax])> {
        match self.operands {
            [] => Err(self.lacks(&format!("{wanted} and a body"))),
            [_] => Err(self.lacks(&format!("a body after {wanted}"))),
            [first, body @ ..] => Ok((first, body)),
        }
    }

    pub fn list<'b>(self, wanted: &str, part: &'b Syntax) -> Expanded<&'b [Syntax]> {
        part.elements().ok_or_else(|| self.expected(wanted, part))
    }

    pub fn identifier(self, part: &Syntax) -> Expanded<&Identifier> {
        part.identifier().ok_or_else(|| self.expected("a name", part))
    }
}
