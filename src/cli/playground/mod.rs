//! The command in a browser: it answers the requests of `docs/playground`, which are JSON.
//!
//! | `ask` | with | does |
//! | --- | --- | --- |
//! | `open` | `text`, `flags`, `width` | Runs a program and opens a prompt after it, as `-i` does. |
//! | `enter` | `text` | Obeys an entry at that prompt. |
//! | `strategy` | `text` | Changes that prompt's strategy, as `,strategy` does. `auto` is the program's own. |
//! | `record` | `text`, `flags` | Runs a program for the page of `--report` that its flags ask for. |
//! | `run` | `text`, `flags`, `width` | Runs a program as the command runs a file, for the tests. |
//! | `check`, `indent`, `names` | `text` | Serves the editor, with no engine. |
//!
//! Any of them may bring `files`, which are lists of bytes by their names, and a `run` whose flags name
//! a program needs no text.
//!
//! Each ends in a message on the topic `reply`. Before it may come `heap` and `mark`, and the output.

mod editing;
mod follower;

use std::cell::RefCell;
use std::io::{Read, Write};
use std::path::Path;
use std::rc::Rc;

use clap::Parser;
use reduce_runtime::platform::{files, page};
use serde_json::{Value as Json, json};

use super::arguments::Arguments;
use super::prompt::Prompt;
use super::{console, inputs, new_engine, status};
use crate::analyse::Openness;
use crate::engine::{Engine, Input, Options};
use crate::error::{ErrorKind, Problem};
use crate::expand::is_import;
use crate::read::{Language, read_folding};
use crate::source::{SourceId, Sources};
use crate::tools::{self, Views};
use follower::Follower;

/// What messages call the editor's text.
const PROGRAM: &str = "program";
/// Where the page has `--report` write.
const REPORT: &str = "report.html";
const KEYS: &str = "\
Enter runs a finished entry, and Shift-Enter always starts a new line. Up and Down find earlier entries.
Escape stops an evaluation.";

pub fn main() -> u8 {
    anstream::ColorChoice::Always.write_global();
    let mut session = None;
    page::serve(move |request| {
        let request = serde_json::from_slice(request).unwrap_or_default();
        let reply = answer(&request, &mut session).unwrap_or_else(|problem| {
            console::complain(&problem);
            ending(Some(&problem))
        });
        send("reply", &reply);
    });
    0
}

fn send(topic: &str, message: &Json) {
    page::send(topic, message.to_string().as_bytes());
}

fn answer(request: &Json, session: &mut Option<Session>) -> Result<Json, Problem> {
    let text = request["text"].as_str().unwrap_or_default();
    for (name, bytes) in request["files"].as_object().into_iter().flatten() {
        let bytes: Vec<u8> = serde_json::from_value(bytes.clone()).unwrap_or_default();
        let written = files::create(Path::new(name), false).and_then(|mut it| it.write_all(&bytes));
        written.map_err(|error| Problem::new(ErrorKind::Unreadable, format!("{name}: {error}")))?;
    }
    match (request["ask"].as_str(), session.as_mut()) {
        (Some("open"), _) => Ok(session.insert(Start::new(request)?.into_session()).open(text)),
        (Some("enter"), Some(session)) => Ok(session.enter(text)),
        (Some("strategy"), Some(session)) => Ok(session.change_strategy(text)),
        (Some("record"), _) => Ok(Start::new(request)?.record(text)),
        (Some("run"), _) => Ok(Start::new(request)?.run(text)),
        (Some("check"), _) => Ok(editing::check(text)),
        (Some("indent"), _) => Ok(editing::indent(text)),
        (Some("names"), _) => Ok(editing::names()),
        _ => Err(Problem::new(ErrorKind::Unreadable, "the page has asked for nothing known")),
    }
}

/// How an evaluation ended. The status is the command's.
fn ending(problem: Option<&Problem>) -> Json {
    let has_exited = problem.is_some_and(|problem| matches!(problem.kind, ErrorKind::Exit(_)));
    json!({ "status": problem.map_or(0, status), "exited": has_exited })
}

/// Has the editor mark `problem`, if any of it lies in the program.
fn mark(severity: &str, problem: &Problem, sources: &Sources) {
    let is_program = |id| sources.get(id).is_some_and(|source| source.name == PROGRAM);
    let mut labels = problem.labels.iter().filter(|(span, _)| is_program(span.source));
    if let Some(&(span, _)) = labels.next()
        && let Some(source) = sources.get(span.source)
    {
        send("mark", &editing::mark(severity, problem, span, &source.text));
    }
}

fn program(text: &str) -> Vec<Input> {
    vec![Input::Text(PROGRAM.into(), text.into())]
}

/// An engine that has run nothing yet. Nothing of it is dropped, since the worker serves no other.
struct Start {
    arguments: Arguments,
    engine: &'static mut Engine,
    views: &'static mut Views,
    follower: Rc<RefCell<Follower>>,
}

impl Start {
    fn new(request: &Json) -> Result<Start, Problem> {
        let flags = request["flags"].as_array().into_iter().flatten().filter_map(Json::as_str);
        let arguments = Arguments::try_parse_from(["reduce"].into_iter().chain(flags))
            .map_err(|error| Problem::new(ErrorKind::Unreadable, error.to_string()))?;
        arguments.check_destinations()?;
        let views = Box::leak(Box::new(Views::new(&arguments.views)));
        let options = Options { statistics: true, ..arguments.options() };
        let engine = Box::leak(new_engine(&arguments, options)?);
        views.attach(engine);
        engine.warn = Box::new(|warning, sources| {
            console::warn(warning, sources);
            mark("warning", warning, sources);
        });
        let follower = Follower::new(request["width"].as_u64().unwrap_or_default() as u32);
        Ok(Start { arguments, engine, views, follower })
    }

    fn run(self, text: &str) -> Json {
        let Start { arguments, engine, views, follower } = self;
        follower::attach(&follower, engine);
        let named = if text.is_empty() { inputs(&arguments) } else { Ok(program(text)) };
        let mut result =
            named.and_then(|inputs| engine.run_program(inputs, Openness::Closed, arguments.echo()));
        views.finish(engine, &mut result);
        let problem = result.err();
        let _ = engine.fresh_line();
        conclude(engine, &follower, problem.as_ref());
        problem.iter().for_each(|problem| console::report(engine, problem));
        ending(problem.as_ref())
    }

    fn record(self, text: &str) -> Json {
        let Start { arguments, engine, views, .. } = self;
        let mut result = engine.run_program(program(text), Openness::Closed, arguments.echo());
        views.finish(engine, &mut result);
        json!({ "report": report() })
    }

    fn into_session(self) -> Session {
        let Start { arguments, engine, views, follower } = self;
        follower::attach(&follower, engine);
        engine.remember_definitions(Vec::new());
        let mut prompt = Prompt::new(engine, views, arguments.echo(), false);
        prompt.keys = KEYS;
        Session { prompt, follower, own_strategy: "need" }
    }
}

/// Shows the heap as an evaluation has left it, and where that failed.
fn conclude(engine: &mut Engine, follower: &RefCell<Follower>, problem: Option<&Problem>) {
    let is_full = problem.is_some_and(Problem::is_heap_limit);
    if !is_full {
        engine.machine.take_sample();
    }
    follower.borrow_mut().show_heap(engine, is_full);
    if let Some(problem) = problem {
        let severity = if problem.kind == ErrorKind::Interrupted { "info" } else { "error" };
        mark(severity, problem, &engine.program.files.sources);
    }
}

fn report() -> Option<String> {
    let mut page = String::new();
    files::open(Path::new(REPORT)).ok()?.0.read_to_string(&mut page).ok().map(|_| page)
}

/// The strategy that a program runs by when no flag names one.
fn own_strategy(text: &str) -> &'static str {
    let reading = read_folding(text, SourceId::UNSAVED, false);
    let is_library_program = reading.forms.first().is_some_and(is_import);
    match reading.language.or(is_library_program.then_some(Language::Strict)) {
        Some(Language::Lazy) | None => "need",
        Some(_) => "value",
    }
}

/// A run, and the prompt that carries on from it in the same machine.
struct Session {
    prompt: Prompt<'static>,
    follower: Rc<RefCell<Follower>>,
    own_strategy: &'static str,
}

impl Session {
    fn open(&mut self, text: &str) -> Json {
        self.own_strategy = own_strategy(text);
        // With no program, the first entry may still choose the rules.
        let result = match text.trim() {
            "" => Ok(()),
            _ => self.prompt.run_program(program(text), Openness::Prompt),
        };
        let mut reply = self.finish(result);
        reply["strategy"] = tools::strategy_word(self.prompt.engine.inspector()).into();
        reply
    }

    fn enter(&mut self, entry: &str) -> Json {
        let result = self.prompt.obey(entry);
        self.finish(result)
    }

    fn change_strategy(&mut self, word: &str) -> Json {
        let word = if word == "auto" { self.own_strategy } else { word };
        self.enter(&format!(",strategy {word}"))
    }

    fn finish(&mut self, result: Result<(), Problem>) -> Json {
        let problem = result.clone().err();
        let _ = self.prompt.engine.fresh_line();
        // `,strategy` makes a new engine.
        if self.prompt.engine.observer.is_none() {
            follower::attach(&self.follower, self.prompt.engine);
        }
        if let Err(problem) = self.prompt.recover(result) {
            console::report(self.prompt.engine, &problem);
        }
        conclude(self.prompt.engine, &self.follower, problem.as_ref());
        ending(problem.as_ref())
    }
}
