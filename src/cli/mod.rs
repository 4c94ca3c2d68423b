//! The `reduce` command: it turns flags into an engine and a program, and the outcome into a status.

mod arguments;
mod console;
mod manual;
#[cfg(target_family = "wasm")]
pub mod playground;
mod prompt;
mod size;

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;

use arguments::Arguments;
use clap::CommandFactory;
use prompt::Prompt;
use reduce_runtime::platform::{signal, stream};

use crate::analyse::Openness;
use crate::diagnostic;
use crate::engine::{Engine, Input, Options};
use crate::error::{ErrorKind, Problem, Severity};
use crate::read::{Budget, source_bytes};
use crate::tools::Views;
use crate::tools::bench::{Candidate, Invocation};

const STANDARD_INPUT: &str = "standard input";

/// Runs the command, and returns its exit status.
pub fn main() -> u8 {
    let arguments = Arguments::read();
    diagnostic::FORMAT.get_or_init(|| arguments.error_format);
    let outcome = match arguments.completions {
        Some(shell) => print(Ok(manual::completions(shell))),
        None if arguments.manual => print(manual::page()),
        None if arguments.check => check(&arguments),
        None => run(&arguments),
    };
    outcome.unwrap_or_else(|problem| {
        console::complain(&problem);
        status(&problem)
    })
}

fn status(problem: &Problem) -> u8 {
    match problem.kind {
        ErrorKind::Exit(status) => status,
        ErrorKind::PipeClosed => 0,
        ErrorKind::Program => 1,
        ErrorKind::Unreadable => 2,
        ErrorKind::Limit => 3,
        ErrorKind::Interrupted => signal::INTERRUPTED,
    }
}

fn print(text: io::Result<Vec<u8>>) -> Result<u8, Problem> {
    match text.and_then(|text| stream::output().write_all(&text)) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Problem::new(ErrorKind::Program, format!("cannot write: {error}")))
        }
        _ => Ok(0),
    }
}

/// Returns the program's exit status, or an error if the program could not be started.
fn run(arguments: &Arguments) -> Result<u8, Problem> {
    let names_no_program = arguments.files.is_empty() && arguments.expressions.is_empty();
    let converses = arguments.interactive
        || names_no_program && (arguments.transcript || io::stdin().is_terminal());
    let Arguments { bench, profiling, .. } = arguments;
    if converses && (bench.is_in_charge() || profiling.is_wanted()) {
        return Err(Problem::new(ErrorKind::Unreadable, "there is no program to measure")
            .help("name a file, or use `,time` and `,profile` at the prompt"));
    }
    bench.end_with_parent()?;
    arguments.options().check().map_err(|message| Problem::new(ErrorKind::Unreadable, message))?;
    arguments.check_destinations()?;
    let inputs = if names_no_program && !converses {
        vec![standard_input(arguments)?]
    } else {
        inputs(arguments)?
    };
    if bench.is_in_charge() {
        return benchmark(arguments, inputs);
    }
    let mut views = Views::new(&arguments.views);
    let mut options = arguments.options();
    views.adjust(&mut options);
    bench.adjust(&mut options);
    // The engine is leaked, since ending the process frees it faster than dropping it would.
    let engine = Box::leak(new_engine(arguments, options)?);
    views.open_log(engine)?;
    views.attach(engine);
    bench.attach(engine);
    profiling.attach(engine)?;
    crate::tools::profile::map_for_perf(engine).unwrap_or_else(|text| console::caution(&text));
    engine.warn = Box::new(console::warn);
    signal::interrupt_on_control_c(Arc::clone(&engine.machine.interrupt));
    let mut result = if bench.only_starts() {
        engine.outline_of(inputs).map(drop)
    } else if converses {
        engine.remember_definitions(Vec::new());
        Prompt::new(engine, &mut views, arguments.echo(), arguments.transcript)
            .converse_after(inputs)
    } else if arguments.transcript {
        Prompt::new(engine, &mut views, arguments.echo(), true)
            .run_program(inputs, Openness::Closed)
    } else {
        engine.run_program(inputs, Openness::Closed, arguments.echo()).map(drop)
    };
    views.hide_live_line();
    console::end_line(engine, result.as_ref().err());
    let unwritten = profiling.finish(engine).err();
    bench.finish(engine, result.as_ref().err());
    views.finish(engine, &mut result);
    unwritten.into_iter().for_each(|failure| failure.add_to(&mut result));
    let Err(problem) = result else { return Ok(0) };
    console::report(engine, &problem);
    Ok(status(&problem))
}

/// `--check`. With no program named, it reads standard input, as from an editor.
fn check(arguments: &Arguments) -> Result<u8, Problem> {
    let mut inputs = inputs(arguments)?;
    if inputs.is_empty() {
        inputs.push(standard_input(arguments)?);
    }
    let engine = Box::leak(new_engine(arguments, arguments.options())?);
    signal::interrupt_on_control_c(Arc::clone(&engine.machine.interrupt));
    let problems = engine.check_program(inputs, arguments.echo())?;
    for (index, problem) in problems.iter().enumerate() {
        if index > 0 && arguments.error_format == diagnostic::Format::Human {
            console::say("");
        }
        console::report(engine, problem);
    }
    let errors = problems.iter().filter(|problem| problem.severity == Severity::Error);
    Ok(errors.map(status).max().unwrap_or(0))
}

fn new_engine(arguments: &Arguments, options: Options) -> Result<Box<Engine>, Problem> {
    let mut engine = Box::new(Engine::new(options)?);
    engine.machine.context.command_line = arguments.command_line();
    engine.program.files.folds_case = arguments.fold_case;
    engine.program.files.library_path.clone_from(&arguments.library_path);
    Ok(engine)
}

fn benchmark(arguments: &Arguments, inputs: Vec<Input>) -> Result<u8, Problem> {
    let piped = inputs.iter().find_map(|input| match input {
        Input::Text(name, bytes) if name == STANDARD_INPUT => Some(bytes.clone()),
        _ => None,
    });
    let mut programs = vec![inputs];
    for file in arguments.bench.rivals() {
        if file.as_os_str() == "-" {
            return Err(Problem::new(ErrorKind::Unreadable, "`--against` needs a file")
                .help("only the first program can come from standard input"));
        }
        programs.push(self::inputs(&arguments.with_rival(file))?);
    }
    let mut candidates = Vec::new();
    for inputs in programs {
        let mut engine = new_engine(arguments, arguments.options())?;
        match Candidate::read(&mut engine, inputs) {
            Ok(candidate) => candidates.push(candidate),
            Err(problem) => {
                console::report(&engine, &problem);
                return Ok(status(&problem));
            }
        }
    }
    let (command, seed) = (Arguments::command(), arguments.seed);
    let report = arguments.bench.run(Invocation { command, candidates, piped, seed })?;
    match print(Ok(report.text.into())).err().or(report.problem) {
        Some(Problem { kind: ErrorKind::Exit(status), .. }) => Ok(status),
        problem => problem.map_or(Ok(0), Err),
    }
}

fn inputs(arguments: &Arguments) -> Result<Vec<Input>, Problem> {
    let files = arguments.files.iter().map(|path| {
        if path.as_os_str() == "-" {
            standard_input(arguments)
        } else {
            Ok(Input::File(path.clone()))
        }
    });
    let expressions = arguments.expressions.iter().map(|text| text.as_encoded_bytes().to_vec());
    files.chain(expressions.map(|bytes| Ok(Input::Text("-e".into(), bytes)))).collect()
}

fn standard_input(arguments: &Arguments) -> Result<Input, Problem> {
    let budget = Budget::new(arguments.options().settings().max_bytes, Arc::default());
    let bytes = source_bytes(STANDARD_INPUT, stream::input(), &budget)?;
    Ok(Input::Text(STANDARD_INPUT.into(), bytes))
}
