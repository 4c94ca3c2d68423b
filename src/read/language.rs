//! What a `#lang` line asks for.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Language {
    /// `#lang sicp`, and the standard Schemes.
    Strict,
    /// `#lang racket` and its kin.
    Racket,
    Lazy,
}

impl Language {
    /// The language of the module `name`, such as `racket/base`.
    pub(super) fn named(name: &str) -> Option<Language> {
        match name.split('/').next()? {
            "lazy" => Some(Language::Lazy),
            "racket" | "scheme" => Some(Language::Racket),
            "sicp" | "mzscheme" | "r5rs" | "r6rs" | "r7rs" | "eopl" | "simply-scheme"
            | "berkeley" | "planet" | "(planet" => Some(Language::Strict),
            _ => None,
        }
    }
}
