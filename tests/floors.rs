//! The source is in floors, and each module uses only those on its own floor or below.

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
    &["jit", "speculate", "reducer", "inspect"],
    &["gc"],
    &["primitives"],
    &["code"],
    &["context", "number", "port", "print"],
    &["heap", "fault"],
    &["platform"],
];

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|each| each == "rs").then_some(path)),
    }
}

/// The modules that `text` reaches by a path from `crate`, outside its tests.
fn modules_used(text: &str) -> Vec<&str> {
    let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let first_word = |path| str::split(str::trim(path), |each: char| !each.is_alphabetic()).next();
    let paths = product.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap_or_default().split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(first_word).collect()
}

fn assert_floors(folder: &str, floors: &[&[&str]]) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let floor = |module: &str| floors.iter().position(|floor| floor.contains(&module));
    for path in sources(root.clone()) {
        let inside = path.strip_prefix(&root).unwrap().with_extension("");
        let module = inside.iter().next().unwrap().to_str().unwrap();
        if matches!(module, "lib" | "main") || inside.ends_with("tests") {
            continue;
        }
        let own = floor(module).unwrap_or_else(|| panic!("`{module}` is on no floor"));
        for used in modules_used(&fs::read_to_string(&path).unwrap()) {
            assert!(
                floor(used).is_none_or(|other| other >= own),
                "{path:?} reaches up to `{used}`"
            );
        }
    }
}

#[test]
fn no_module_uses_a_higher_floor() {
    assert_floors("src", SCHEME);
    assert_floors("runtime/src", RUNTIME);
}
