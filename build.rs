//! Indexes `src/library/*.scm`, so that start-up reads none of it.
//!
//! Each top-level form there starts a line with `(define`, and nothing else starts one with `(`.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const LIBRARY: &str = "src/library";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={LIBRARY}");
    let mut forms = BTreeMap::new();
    for entry in fs::read_dir(LIBRARY)? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "scm") {
            let text = format!("\n{}", fs::read_to_string(&path)?.replace('\r', ""));
            for form in text.split("\n(").skip(1) {
                let name = defined_name(form)
                    .ok_or(format!("{}: a form is no definition", path.display()))?;
                if forms.insert(name.to_string(), without_comments(form)).is_some() {
                    return Err(format!("the library defines {name} twice").into());
                }
            }
        }
    }
    let mut index = String::from("&[\n");
    for (name, form) in forms {
        writeln!(index, "({name:?}, {:?}),", format!("({form}"))?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("library_index.rs"), index + "]")?)
}

fn defined_name(form: &str) -> Option<&str> {
    let rest = form.strip_prefix("define ").or(form.strip_prefix("define-syntax "))?;
    rest.trim_start_matches('(').split([' ', '\n', ')']).next()
}

fn without_comments(form: &str) -> String {
    let lines: Vec<&str> =
        form.lines().filter(|line| !line.trim_start().starts_with(';')).collect();
    lines.join("\n")
}
