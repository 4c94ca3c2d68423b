//! The shape of the source. It is in floors, and each module uses only those on its own floor or
//! below. A type's methods live in its own folder. The tools read the machine through `Inspector`.

use std::fs;
use std::path::{Path, PathBuf};

/// From the top.
const SCHEME: &[&[&str]] = &[
    &["cli"],
    &["api"],
    &["tools"],
    &["engine"],
    &["advise"],
    &["lower"],
    &["inspector"],
    &["analyse"],
    &["link"],
    &["program"],
    &["usage"],
    &["expand", "library"],
    &["core", "datum"],
    &["read", "diagnostic"],
    &["error", "figures", "source"],
];

const RUNTIME: &[&[&str]] = &[
    &["runtime"],
    &["jit"],
    &["speculate"],
    &["reducer"],
    &["inspect"],
    &["gc"],
    &["primitives"],
    &["code"],
    &["context", "number", "print"],
    &["heap", "fault"],
    &["platform"],
];

/// A file of a crate.
struct Source {
    /// From the crate's root.
    path: PathBuf,
    /// Without its unit tests.
    text: String,
}

impl Source {
    fn new(path: impl Into<PathBuf>, text: &str) -> Source {
        let text = text.replace('\r', "");
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
        Source { path: path.into(), text: product.into() }
    }

    /// The top-level module that it is part of.
    fn module(&self) -> &str {
        self.path.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs")
    }

    /// A file at the crate's root is a folder by itself.
    fn folder(&self) -> &Path {
        self.path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(&self.path)
    }

    /// The modules that it reaches by a path from `crate`.
    fn modules_used(&self) -> impl Iterator<Item = &str> {
        let paths = self.text.split("crate::").skip(1);
        let paths = paths.flat_map(|rest| match rest.strip_prefix('{') {
            Some(group) => group.split('}').next().unwrap_or_default().split(',').collect(),
            None => vec![rest],
        });
        paths.map(first_word)
    }

    fn defines(&self, name: &str) -> bool {
        let after = ["struct ", "enum "].into_iter().flat_map(|word| self.text.split(word).skip(1));
        after.map(first_word).any(|defined| defined == name)
    }

    /// The types of its `impl` blocks, other than those that implement a trait.
    fn types_given_methods(&self) -> impl Iterator<Item = &str> {
        let heads = self.text.split("\nimpl").skip(1).filter_map(|rest| rest.split('{').next());
        let inherent = heads.filter(|head| !head.split_whitespace().any(|word| word == "for"));
        inherent.map(|head| first_word(after_generics(head)))
    }
}

fn first_word(text: &str) -> &str {
    text.trim().split(|each: char| !each.is_alphanumeric() && each != '_').next().unwrap()
}

/// ` Reducer<J>` for `<J: Jit<S>> Reducer<J>`.
fn after_generics(head: &str) -> &str {
    let mut depth = 0;
    head.trim_start_matches(|each| {
        depth += i32::from(each == '<') - i32::from(each == '>');
        depth > 0 || each == '>'
    })
}

fn sources(folder: &str) -> Vec<Source> {
    fn files(path: PathBuf) -> Vec<PathBuf> {
        match fs::read_dir(&path) {
            Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
            Err(_) => vec![path],
        }
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let is_product = |path: &PathBuf| {
        path.extension().is_some_and(|each| each == "rs") && !path.ends_with("tests.rs")
    };
    let read = |path: PathBuf| {
        Source::new(path.strip_prefix(&root).unwrap(), &fs::read_to_string(&path).unwrap())
    };
    files(root.clone()).into_iter().filter(is_product).map(read).collect()
}

fn upward_uses(sources: &[Source], floors: &[&[&str]]) -> Vec<String> {
    let floor = |module: &str| floors.iter().position(|floor| floor.contains(&module));
    let mut faults = Vec::new();
    for source in sources.iter().filter(|source| !matches!(source.module(), "lib" | "main")) {
        let own =
            floor(source.module()).unwrap_or_else(|| panic!("{:?} is on no floor", source.path));
        let above = source.modules_used().filter(|used| floor(used).is_some_and(|it| it < own));
        faults.extend(above.map(|used| format!("{} uses {used}", source.path.display())));
    }
    faults
}

/// A folder includes the folders inside it.
fn stray_methods(sources: &[Source]) -> Vec<String> {
    let mut faults = Vec::new();
    for source in sources {
        let around = || sources.iter().filter(|other| source.path.starts_with(other.folder()));
        let strays =
            source.types_given_methods().filter(|name| !around().any(|it| it.defines(name)));
        faults.extend(strays.map(|name| format!("{} has impl {name}", source.path.display())));
    }
    faults
}

/// `tools/statistics` runs surveys and collections of its own, so it is given the machine.
fn reaches_past_inspector(sources: &[Source]) -> Vec<String> {
    let is_reader = |source: &&Source| {
        source.module() == "tools" && !source.path.starts_with("tools/statistics")
    };
    let mut faults = Vec::new();
    for source in sources.iter().filter(is_reader) {
        let text = String::from_iter(source.text.split_whitespace());
        let found =
            [".machine", "engine.program", ".linker("].into_iter().filter(|it| text.contains(it));
        faults.extend(found.map(|field| format!("{} uses {field}", source.path.display())));
    }
    faults
}

const NONE: [&str; 0] = [];

#[test]
fn no_module_uses_a_higher_floor() {
    assert_eq!(upward_uses(&sources("src"), SCHEME), NONE);
    assert_eq!(upward_uses(&sources("runtime/src"), RUNTIME), NONE);
}

#[test]
fn a_type_s_methods_live_in_its_own_folder() {
    assert_eq!(stray_methods(&sources("src")), NONE);
    assert_eq!(stray_methods(&sources("runtime/src")), NONE);
}

#[test]
fn the_tools_read_the_machine_through_the_inspector() {
    assert_eq!(reaches_past_inspector(&sources("src")), NONE);
}

#[test]
fn each_check_finds_a_fault_that_is_planted() {
    let sources = [
        Source::new("reducer/mod.rs", "use crate::{heap, jit};\npub struct Reducer<J>(J);"),
        Source::new("reducer/parts/call.rs", "\nimpl<J: Jit<S>> Reducer<J> {}"),
        Source::new("jit/mod.rs", "use crate::reducer;\nimpl<J> Drop for Reducer<J> {}"),
        Source::new("jit/osr.rs", "\nimpl<J: Jit<S>> Reducer<J> {}"),
    ];
    assert_eq!(upward_uses(&sources, RUNTIME), ["reducer/mod.rs uses jit"]);
    assert_eq!(stray_methods(&sources), ["jit/osr.rs has impl Reducer"]);
    let tool = [Source::new("tools/plot.rs", "inspector\n    .machine")];
    assert_eq!(reaches_past_inspector(&tool), ["tools/plot.rs uses .machine"]);
}
