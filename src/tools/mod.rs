//! Views of the running program: statistics, traces and pictures. `docs/views.md` describes them.
//!
//! A view reads the real heap and names things in the program's own words. None changes what the
//! program prints, and with no flag nothing here runs but the explanation of a heap limit.

pub mod bench;
mod destination;
mod graphs;
mod listing;
mod markup;
mod optimised;
mod plot;
mod procedures;
pub mod profile;
mod prompt;
mod report;
mod request;
mod screen;
mod statistics;
mod stepper;
mod walk;
mod watcher;
mod words;

use std::cell::RefCell;
use std::rc::Rc;

pub use destination::check_destinations;
pub use listing::{Tier, code_of};
pub use prompt::{Following, peek_at, statistics_so_far};
use reduce_runtime::code::Passing;
use reduce_runtime::platform::clock::Instant;
pub use request::Request;
#[cfg(target_family = "wasm")]
pub use statistics::live;
pub use statistics::summary::statistics_at_end;
pub use walk::Walk;

use crate::advise::DEEP_RECURSION;
use crate::engine::{Engine, Options};
use crate::error::Problem;
use crate::inspector::Inspector;
use destination::Format;
use plot::Plot;
use report::Report;
use request::StatisticsFormat;
use screen::Screen;
use statistics::collections::CollectionLog;
use statistics::growth::{self, Growth};
use statistics::heap_profile::Profile;
use statistics::summary::Summary;
use watcher::Watcher;

pub struct Views {
    request: Request,
    started: Instant,
    /// `None` until some view needs to write while the program runs.
    screen: Option<Rc<Screen>>,
    watcher: Rc<RefCell<Watcher>>,
    log: Option<CollectionLog>,
}

impl Views {
    pub fn new(request: &Request) -> Views {
        let watcher = Rc::default();
        Views {
            request: request.clone(),
            started: Instant::now(),
            screen: None,
            watcher,
            log: None,
        }
    }

    pub fn adjust(&self, options: &mut Options) {
        options.statistics |= self.request.gc_stats.is_some();
    }

    pub fn attach(&mut self, engine: &mut Engine) {
        let request = self.request.clone();
        let has_live_line =
            request.gc_stats == Some(StatisticsFormat::Text) && screen::can_show_live_line();
        let watch = engine.watch();
        watch.sites = self.needs_profile();
        // A trace must stop when a collection moves its nodes, and a sample is how it learns of
        // one.
        watch.samples = has_live_line || self.needs_plain_rules();
        if watch.samples {
            let mut watcher = self.new_watcher(engine);
            watcher.live_since = has_live_line.then(Instant::now);
            watcher.prints_trace = request.trace;
            watcher.prints_steps = request.steps;
            watcher.wants_graph = request.graph.is_some();
            let (max_nodes, page) = (request.graph_nodes.into(), request.page());
            watcher.report = request.report.map(|_| Report::new(max_nodes, engine.max_heap, page));
            watcher.begin(engine);
            self.watcher.replace(watcher);
            engine.observer = Some(Box::new(self.watcher.clone()));
        }
        if self.request.by_call_site {
            engine.split_calls();
        }
        if !self.request.show_optimised.is_empty() {
            engine.keep_optimised_forms();
        }
        self.started = Instant::now();
    }

    /// Call once. The log outlasts a change of strategy at the prompt.
    pub fn open_log(&mut self, engine: &mut Engine) -> Result<(), Problem> {
        let file = self.request.gc_log.as_ref();
        self.log = file.map(|file| CollectionLog::attach(file, engine)).transpose()?;
        Ok(())
    }

    /// Call before writing to the terminal other than through the program or a view.
    pub fn hide_live_line(&mut self) {
        let mut watcher = self.watcher.borrow_mut();
        watcher.screen.erase_live_line();
        watcher.live_since = None;
    }

    fn needs_plain_rules(&self) -> bool {
        let Request { trace, steps, graph, report, .. } = &self.request;
        *trace || *steps || graph.is_some() || report.is_some()
    }

    fn needs_profile(&self) -> bool {
        self.request.heap_profile.is_some() || self.request.report.is_some()
    }

    fn new_watcher(&mut self, engine: &mut Engine) -> Watcher {
        let screen = self.screen.get_or_insert_with(|| Screen::tap(engine.ports()));
        Watcher::new(
            screen.clone(),
            self.request.trace_limit as usize,
            self.request.graph_nodes.into(),
        )
    }

    /// Writes every view, however the run ended.
    pub fn finish<T>(&mut self, engine: &mut Engine, result: &mut Result<T, Problem>) {
        let mut watcher = self.watcher.take();
        // The graph is drawn before a report's last collection, which would remove its indirections.
        let graph = self.request.graph.as_ref().map(|file| {
            let picture = watcher.take_graph(engine.inspector()).in_format(file.format);
            file.write(&engine.inspector().files.sources, picture)
        });
        watcher.close(engine, result.as_ref().err());
        let is_full = result.as_mut().is_err_and(|problem| explain_limit(engine, problem));
        if !is_full && (self.request.gc_stats.is_some() || self.needs_profile()) {
            engine.sample_heap();
        }
        if let Some(format) = self.request.gc_stats {
            let summary = Summary::take(engine, Some(self.started.elapsed()), is_full);
            watcher.screen.say(&match format {
                StatisticsFormat::Text => summary.text(),
                StatisticsFormat::Json => summary.json().to_string(),
            });
        }
        let (screen, profile) = (watcher.screen.clone(), self.write_profile(engine.inspector()));
        let report = self.write_report(engine.inspector(), watcher);
        let log = self.log.take().map(CollectionLog::finish);
        for failure in [graph, profile, report, log].into_iter().flatten().filter_map(Result::err) {
            failure.add_to(result);
        }
        let mut show =
            |names: &[String], text: fn(&mut Engine, &str) -> Result<String, Problem>| {
                for name in names {
                    match engine.with_room(|engine| text(engine, name)) {
                        Ok(text) => screen.say(text.trim_end()),
                        Err(failure) => failure.add_to(result),
                    }
                }
            };
        show(&self.request.show_code, |engine, name| code_of(engine, name, Tier::Baseline));
        show(&self.request.show_native, |engine, name| code_of(engine, name, Tier::Native));
        show(&self.request.show_optimised, optimised::text);
    }

    fn write_profile(&self, inspector: Inspector) -> Option<Result<(), Problem>> {
        let file = self.request.heap_profile.as_ref()?;
        let profile = Profile::of(inspector, &inspector.statistics().samples);
        let text = if file.format == Format::Csv {
            profile.csv(self.request.by_call_site)
        } else {
            Plot::new(profile).svg()
        };
        Some(file.write(&inspector.files.sources, text))
    }

    fn write_report(&self, inspector: Inspector, watcher: Watcher) -> Option<Result<(), Problem>> {
        let (file, report) = self.request.report.as_ref().zip(watcher.report)?;
        let samples = inspector.statistics().samples;
        Some(file.write(
            &inspector.files.sources,
            report.html(inspector, &samples, watcher.screen.recorded().clone()),
        ))
    }
}

/// The strategy that is in force, as `--strategy` names it.
pub fn strategy_word(inspector: Inspector) -> &'static str {
    match inspector.rules.strategy {
        Passing::Value => "value",
        Passing::Name => "name",
        Passing::Need | Passing::Shared => "need",
    }
}

/// Adds to `problem` what the failed evaluation's stack and heap can tell, and then drops that
/// evaluation.
pub fn recover(engine: &mut Engine, problem: &mut Problem) {
    explain_limit(engine, problem);
    engine.recover(problem);
}

/// If `problem` is the limit on the heap or on recursion, adds what led to it. Returns whether it
/// is the heap's.
fn explain_limit(engine: &mut Engine, problem: &mut Problem) -> bool {
    let is_full = problem.is_heap_limit();
    if is_full && let Some(growth) = Growth::at_peak(engine) {
        problem.help.extend(growth.sentences());
    } else if engine.inspector().frames().is_too_deep()
        && let Some(sentences) = growth::unwinding(engine)
    {
        problem.help.retain(|help| help != DEEP_RECURSION);
        problem.help.extend(sentences);
    }
    is_full
}
