//! Names whose meaning depends on the file that they are written in.
//!
//! The library defines `%racket:remove` beside `remove`. Such a *variant* is what the bare name
//! means in a file that has its prefix, by its `#lang` line or by a `require`. Every file has the
//! prefix `%keyword:`, so `(define-syntax %keyword:amb ...)` is all that a new keyword needs.
//!
//! A variant gives way to the program's own definition of its name (`survey`). A variant that is syntax
//! counts only at the head of a list, so the name is still free for a variable.

use super::scope::{Meaning, Top};
use super::{Expanded, Expansion};
use crate::core::Name;
use crate::read::{Identifier, Language};
use crate::source::{SourceId, Span};

pub const RACKET: &str = "%racket:";
const LAZY: &str = "%lazy:";
pub const KEYWORD: &str = "%keyword:";

/// `name` as a program writes it.
pub fn without_prefix(name: &str) -> &str {
    name.split_once(':').filter(|_| name.starts_with('%')).map_or(name, |(_, bare)| bare)
}

impl Expansion<'_> {
    pub fn is_racket(&self, span: Span) -> bool {
        matches!(self.host.language(span.source), Some(Language::Racket | Language::Lazy))
    }

    pub fn is_lazy_racket(&self, span: Span) -> bool {
        self.host.language(span.source) == Some(Language::Lazy)
    }

    /// The prefixes of a file, in the order in which they are tried.
    fn prefixes(&self, source: SourceId) -> impl Iterator<Item = &'static str> + use<> {
        let required = self.memory.required_prefixes.get(&self.host.file_of(source));
        let required = required.cloned().unwrap_or_default();
        let of_language: &[_] = match self.host.language(source) {
            Some(Language::Lazy) => &[LAZY, RACKET, KEYWORD],
            Some(Language::Racket) => &[RACKET, KEYWORD],
            Some(Language::Strict) | None => &[KEYWORD],
        };
        required.into_iter().rev().chain(of_language.iter().copied())
    }

    pub fn add_prefix(&mut self, source: SourceId, prefix: &'static str) {
        let prefixes = self.memory.required_prefixes.entry(self.host.file_of(source)).or_default();
        prefixes.retain(|other| *other != prefix);
        prefixes.push(prefix);
    }

    /// The variant that stands for `name` at `span`, where `top` has not bound it.
    pub fn variant(
        &mut self,
        top: Top,
        name: &Name,
        span: Span,
        is_head: bool,
    ) -> Expanded<Option<Meaning>> {
        for prefix in self.prefixes(span.source) {
            let Some(meaning) = self.built_in(&[prefix, name].concat())? else { continue };
            if meaning.is_syntax() && !is_head {
                continue;
            }
            if top == Top::Program && self.gives_way(name) {
                return Ok(None);
            }
            if top == Top::Program && meaning.is_syntax() {
                self.assumed.push(name.clone());
            }
            return Ok(Some(meaning));
        }
        Ok(None)
    }

    /// The procedure that Lazy Racket has for a keyword, as in `(map if ...)`.
    pub fn keyword_as_value(&mut self, name: &Identifier, span: Span) -> Expanded<Option<Meaning>> {
        if !self.is_lazy_racket(span) {
            return Ok(None);
        }
        self.built_in(&format!("%lazy-procedure:{}", name.name))
    }
}
