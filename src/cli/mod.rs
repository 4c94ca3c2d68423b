//! The command line.

use std::io::Read;

use crate::engine::{Ahead, Backend, Echo, Engine, Input, Options, Strategy, Strictness};
use crate::error::ErrorKind;
use crate::world::Openness;

pub fn main() -> u8 {
    let mut options = Options::default();
    let (mut inputs, mut echo) = (Vec::new(), Echo::On(100));
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().unwrap_or_default();
        let strictness =
            |word: String| Some(if word == "lazy" { Strictness::Lazy } else { Strictness::Strict });
        match argument.as_str() {
            "--strategy" => {
                options.strategy = Some(match value().as_str() {
                    "name" => Strategy::Name,
                    "value" => Strategy::Value,
                    _ => Strategy::Need,
                });
            }
            "--pairs" => options.pairs = strictness(value()),
            "--sequence" => options.sequence = strictness(value()),
            "--ahead" => {
                options.ahead = match value().as_str() {
                    "off" => Ahead::Off,
                    "always" => Ahead::Always,
                    _ => Ahead::Auto,
                };
            }
            "--engine" => {
                options.backend = match value().as_str() {
                    "interpreter" => Backend::Interpreter,
                    "native" => Backend::Native,
                    _ => Backend::Auto,
                };
            }
            "--max-heap" => {
                options.max_heap =
                    value().trim_end_matches('M').parse().ok().map(|size: usize| size << 20)
            }
            "--print-length" => echo = Echo::On(value().parse().unwrap_or(100)),
            "--gc-stress" => options.stress = true,
            "--gc-stats" | "--gc-stats=json" => options.statistics = true,
            "-q" => echo = Echo::Off,
            "-e" => inputs.push(Input::Text("-e".into(), value().into_bytes())),
            _ => inputs.push(Input::File(argument.into())),
        }
    }
    if inputs.is_empty() {
        let mut bytes = Vec::new();
        let _ = std::io::stdin().read_to_end(&mut bytes);
        inputs.push(Input::Text("standard input".into(), bytes));
    }
    let wants_statistics = options.statistics;
    let Ok(mut engine) = Engine::new(options) else { return 3 };
    engine.world.machine.context.command_line = std::env::args().collect();
    let result = engine.run_program(inputs, Openness::Closed, echo);
    if wants_statistics {
        let statistics = engine.world.machine.statistics();
        eprintln!(
            "{:?} peak_live_bytes {} gc {:?}",
            statistics.counts, statistics.peak_live_bytes, statistics.collecting
        );
    }
    let Err(problem) = result else { return 0 };
    let status = match problem.kind {
        ErrorKind::Exit(status) => return status,
        ErrorKind::PipeClosed => return 0,
        ErrorKind::Program => 1,
        ErrorKind::Unreadable => 2,
        ErrorKind::Limit => 3,
        ErrorKind::Interrupted => 130,
    };
    eprintln!("error: {}", problem.message);
    let sources = &engine.world.files.sources;
    for (span, label) in &problem.labels {
        let Some((position, source)) = sources.position(*span).zip(sources.get(span.source)) else {
            continue;
        };
        let start = source.text[..span.start as usize].rfind('\n').map_or(0, |newline| newline + 1);
        eprintln!(
            "  --> {position} {label}\n{}",
            source.text[start..].lines().next().unwrap_or("")
        );
    }
    problem.help.iter().for_each(|help| eprintln!("help: {help}"));
    status
}
