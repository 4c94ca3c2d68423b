//! The standard library, in Scheme. The build script indexes the files in this folder by the names
//! that they define, and a form is read when its name is first used.
//!
//! An undeclared parameter here is lazy when pairs are and strict otherwise, and each non-final
//! expression of a body is forced. A name that starts with `%` is hidden from programs. Only a name
//! that ends in `!` may change what it was given: `world::facts` relies on that.

/// Sorted by name.
static INDEX: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library_index.rs"));

/// The text of the form that defines `name`.
pub fn form(name: &str) -> Option<&'static str> {
    INDEX.binary_search_by_key(&name, |&(name, _)| name).ok().map(|position| INDEX[position].1)
}

/// Every built-in name that a program can see, except the expander's own keywords.
pub fn names() -> impl Iterator<Item = &'static str> {
    let primitives = reduce_runtime::primitives::all().map(|primitive| primitive.name);
    let names = INDEX.iter().map(|&(name, _)| name).chain(primitives).chain(["cons"]);
    names.filter(|name| !name.starts_with('%'))
}
