//! Keeping variables apart. A value that takes the place of a variable may mention a name that the
//! form around it binds: with `y` as the global `(* x 2)`, `(let ((x 1)) (+ x y))` must not become
//! `(let ((x 1)) (+ x (* x 2)))`. The variable that would capture the name is written as `x₂`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::WORD_ROOM;
use crate::core::{Name, Variable};
use crate::tools::words;

#[derive(Default)]
pub struct Scopes {
    /// The variables that are bound around the part that is being read, outermost first.
    bound: Vec<Variable>,
    /// Each mention of a variable that a form around it binds.
    mentions: Vec<Variable>,
    /// The variables that would capture a name, in the order in which that was found.
    capturing: Vec<Variable>,
    /// The keywords, globals and names of `where` bindings in the line.
    free: FxHashSet<String>,
    /// The names of the variables that the line binds.
    local: FxHashSet<Name>,
    spellings: FxHashMap<Variable, String>,
}

impl Scopes {
    /// Returns what to give `leave`.
    pub fn enter(&mut self, variables: &[Variable]) -> usize {
        self.local.extend(variables.iter().map(|variable| variable.name().clone()));
        self.bound.extend_from_slice(variables);
        self.bound.len() - variables.len()
    }

    pub fn leave(&mut self, outer: usize) {
        self.bound.truncate(outer);
    }

    /// Notes that `word` is written here, and means a keyword or a global.
    pub fn mention_free(&mut self, word: &str) {
        self.free.insert(word.into());
        self.protect(word, 0);
    }

    /// Notes that `variable` is written here. Returns whether a form around binds it.
    pub fn mention(&mut self, variable: &Variable) -> bool {
        let place = self.bound.iter().rposition(|each| each == variable);
        self.mentions.extend(place.map(|_| variable.clone()));
        place.inspect(|place| self.protect(variable.name(), place + 1)).is_some()
    }

    pub fn mention_count(&self) -> usize {
        self.mentions.len()
    }

    /// Those of the variables that are bound here which have been mentioned after the first `count`.
    pub fn mentioned_since(&self, count: usize) -> Vec<Variable> {
        self.mentions[count..].iter().filter(|each| self.bound.contains(each)).cloned().collect()
    }

    /// Whether any form in the line binds a variable called `name`.
    pub fn binds(&self, name: &str) -> bool {
        self.local.contains(name)
    }

    /// The names of the variables that are bound here.
    pub fn around(&self) -> impl Iterator<Item = Name> {
        self.bound.iter().map(|variable| variable.name().clone())
    }

    /// The variables that are bound here and are called `name`, innermost first.
    pub fn called(&self, name: &str) -> impl Iterator<Item = &Variable> {
        self.bound.iter().rev().filter(move |variable| &**variable.name() == name)
    }

    /// No variable from `outermost` inwards may be written as `name`.
    fn protect(&mut self, name: &str, outermost: usize) {
        for variable in self.bound[outermost..].iter().filter(|each| &**each.name() == name) {
            if !self.capturing.contains(variable) {
                self.capturing.push(variable.clone());
            }
        }
    }

    /// Takes a name that is not free in the line already, nor `hidden` where it will be written:
    /// `wanted`, `stem`, or `stem` with a subscript.
    pub fn fresh_name(
        &mut self,
        stem: &str,
        wanted: Option<&String>,
        hidden: &FxHashSet<Name>,
    ) -> String {
        let stem = words::clipped(stem, WORD_ROOM);
        let numbered = (2..).map(|number| format!("{stem}{}", subscript(number)));
        let mut choices = wanted.cloned().into_iter().chain([stem.clone()]).chain(numbered);
        let name = choices.find(|name| !hidden.contains(&**name) && self.free.insert(name.clone()));
        name.expect("there is no end of subscripts")
    }

    /// Call once the whole line has been read.
    pub fn rename_capturing(&mut self) {
        let local = self.local.clone();
        for variable in std::mem::take(&mut self.capturing) {
            let name = self.fresh_name(variable.name(), None, &local);
            self.spellings.insert(variable, name);
        }
    }

    pub fn spelling(&self, variable: &Variable) -> String {
        let own = || words::clipped(variable.name(), WORD_ROOM);
        self.spellings.get(variable).cloned().unwrap_or_else(own)
    }
}

fn subscript(number: usize) -> String {
    let lowered = |digit: u8| char::from_u32('₀' as u32 + u32::from(digit - b'0'));
    number.to_string().bytes().filter_map(lowered).collect()
}
