//! Decodes, reads and expands any bytes. The modules are compiled in from their own files, so the
//! library need not make them public. The target uses only a part of each, hence the `allow`.

#![no_main]
#![allow(dead_code, unused_imports)]

#[path = "../../src/core.rs"]
mod core;
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/expand/mod.rs"]
mod expand;
#[path = "../../src/read/mod.rs"]
mod read;
#[path = "../../src/source.rs"]
mod source;

use std::fs;
use std::sync::LazyLock;

use error::Problem;
use expand::Search;
use read::{Budget, Language, Reading, Syntax};
use rustc_hash::FxHashMap;
use source::{SourceId, Span};

/// The library's forms, by the names that they define.
static LIBRARY: LazyLock<FxHashMap<String, String>> = LazyLock::new(|| {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../src/library")).unwrap();
    let text =
        String::from_iter(files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()));
    let name = |form: &str| {
        form.split([' ', '(', ')', '\n']).filter(|word| !word.is_empty()).nth(1).map(String::from)
    };
    text.split("\n(").filter_map(|form| Some((name(form)?, format!("({form}")))).collect()
});

/// One text. Every file is its second half, so nothing on the disk is read.
struct Text<'a> {
    text: &'a str,
    reading: &'a Reading,
    unsurveyed: Vec<Syntax>,
    budget: Budget,
}

impl expand::Host for Text<'_> {
    fn budget(&self) -> &Budget {
        &self.budget
    }

    fn library_form(&mut self, name: &str) -> Option<&'static str> {
        LIBRARY.get(name).map(String::as_str)
    }

    fn is_built_in(&self, name: &str) -> bool {
        LIBRARY.contains_key(name) || reduce_runtime::primitives::find(name).is_some()
    }

    fn read_file(&mut self, _: &str, _: Span, _: Search) -> Result<Vec<Syntax>, Problem> {
        Ok(self.reading.forms[self.reading.forms.len() / 2..].to_vec())
    }

    fn identify_file(&self, path: &str, _: Span, _: Search) -> String {
        path.into()
    }

    fn library_path(&self) -> Vec<String> {
        Vec::new()
    }

    fn unsurveyed_forms(&mut self) -> Vec<Syntax> {
        std::mem::take(&mut self.unsurveyed)
    }

    fn language(&self, source: SourceId) -> Option<Language> {
        self.reading.language.filter(|_| source != SourceId::HIDDEN)
    }

    fn starts_with_import(&self, _: SourceId) -> bool {
        self.reading.forms.first().is_some_and(expand::is_import)
    }

    fn file_of(&self, source: SourceId) -> SourceId {
        source
    }

    fn adopt(&mut self, _: SourceId, _: SourceId) {}

    fn path(&self, _: SourceId) -> Option<String> {
        None
    }

    fn position(&self, span: Span) -> String {
        span.start.to_string()
    }

    fn text(&self, span: Span) -> Option<&str> {
        self.text.get(span.start as usize..span.end as usize)
    }

    fn warn(&mut self, span: Span, _: &str) {
        assert!(self.text(span).is_some());
    }
}

fn check(bytes: &[u8]) {
    let Ok(decoded) = read::decode(bytes) else { return };
    let reading = read::read_folding(&decoded.text, SourceId::UNSAVED, false);
    let (unsurveyed, budget) = (reading.forms.clone(), Budget::default());
    let mut host = Text { text: &decoded.text, reading: &reading, unsurveyed, budget };
    let mut expander = expand::Expander::default();
    let mut problems = Vec::from_iter(reading.problem.clone());
    // As at the prompt, the expander goes on after a problem; but a limit is slow to reach.
    for form in &reading.forms {
        problems.extend(expander.top_level(form, &mut host).err());
        if problems.last().is_some_and(|problem| problem.kind == error::ErrorKind::Limit) {
            break;
        }
    }
    for problem in problems {
        let is_in_text = |(span, _): &(Span, String)| expand::Host::text(&host, *span).is_some();
        assert!(!problem.labels.is_empty() && problem.labels.iter().all(is_in_text), "{problem:?}");
    }
}

// The stack is as large as the engine's.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stacker::grow(256 << 20, || check(bytes)));
