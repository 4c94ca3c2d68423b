//! What is known of the part of the library that the program has come to.

use reduce_runtime::Site;
use reduce_runtime::code::{Acts, Effects};
use reduce_runtime::speculate::Helpers;
use rustc_hash::FxHashMap;

use super::{BuiltIn, Program};
use crate::core::{Expression, Name};
use crate::library::{self, DerivedEffects};
use crate::source::Span;

/// The keywords with which the library makes promises.
const DELAYING_KEYWORDS: [&str; 3] = ["delay", "delay-force", "cons-stream"];

#[derive(Default)]
pub struct Library {
    effects: DerivedEffects,
    pub initialisers: FxHashMap<Name, Expression>,
    /// The library's top-level procedures, by their sites.
    pub names: FxHashMap<Site, Name>,
    /// The procedures whose calls the compiler emits in line, by their sites.
    pub emitted: FxHashMap<Site, BuiltIn>,
    /// Where the program's own text names a built-in, in no useful order.
    mentions: Vec<(Name, Span)>,
    pub helpers: Option<Helpers>,
}

impl Program {
    /// What the built-in `name` does, if there is one.
    pub fn effects_of(&mut self, name: &str) -> Effects {
        let of_primitive = |name: &str| match BuiltIn::named(name) {
            Some(built_in) => built_in.effects(),
            None if DELAYING_KEYWORDS.contains(&name) => Effects::acting(Acts::DELAYS),
            None => Effects::NONE,
        };
        match library::form(name) {
            Some(text) => self.library.effects.of(text, of_primitive),
            None => of_primitive(name),
        }
    }

    /// Records that the program names a built-in at `span`, and says what the built-in does.
    pub fn mention_built_in(&mut self, name: &Name, span: Span) -> Effects {
        self.library.mentions.extend(span.is_visible().then(|| (name.clone(), span)));
        let effects = self.effects_of(name);
        self.features.library_delays |= effects.acts.contains(Acts::DELAYS);
        self.features.delays |= self.features.library_delays;
        effects
    }

    /// The name of the library's top-level procedure at `site`, if it is one.
    pub fn library_name(&self, site: Site) -> Option<Name> {
        self.library.names.get(&site).cloned()
    }

    /// What the procedure of `site` does, if the compiler emits its calls in line.
    pub fn built_in_at(&self, site: Site) -> Option<BuiltIn> {
        self.library.emitted.get(&site).copied()
    }

    /// The program's own mentions of the built-ins that lead most directly to the built-in `name`.
    pub fn callers_of_built_in(&self, name: &str) -> Vec<(Name, Span)> {
        let mut distances = FxHashMap::default();
        for (caller, _) in &self.library.mentions {
            distances.entry(caller).or_insert_with(|| library::distance(caller, name));
        }
        let least = distances.values().flatten().min();
        let is_nearest =
            |(caller, _): &&(Name, Span)| least.is_some() && distances[caller].as_ref() == least;
        let mut callers = Vec::from_iter(self.library.mentions.iter().filter(is_nearest).cloned());
        callers.sort_by_key(|(_, span)| span.start);
        callers
    }
}
