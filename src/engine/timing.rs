//! What `(time ...)` and the prompt's `,time` report.

use std::time::Duration;

use reduce_runtime::gc::for_each_child;
use reduce_runtime::platform::clock::Instant;
use reduce_runtime::{Heap, Kind, Value};
use rustc_hash::FxHashSet;

use super::Engine;
use crate::figures::{grouped, size};

/// The most nodes of a result that are searched for pending parts.
const MAX_NODES: usize = 1 << 20;

/// The clock and the collector's counts at one moment. It fits in a Scheme vector of integers.
#[derive(Clone, Copy)]
pub struct Meter {
    microseconds: u64,
    collecting: u64,
    bytes: u64,
    collections: u64,
}

enum Search {
    Whole,
    /// A thunk, or the procedure of a promise.
    Pending(Value),
    TooLarge,
}

impl Engine {
    pub(crate) fn meter(&self) -> Meter {
        static EPOCH: std::sync::LazyLock<Instant> = std::sync::LazyLock::new(Instant::now);
        let statistics = self.machine.statistics();
        let counts = statistics.counts;
        Meter {
            microseconds: EPOCH.elapsed().as_micros() as u64,
            collecting: statistics.collecting.as_micros() as u64,
            bytes: counts.bytes_allocated,
            collections: counts.minor_collections + counts.major_collections,
        }
    }

    /// One line on what has been spent since `before`.
    pub(crate) fn spent_since(&self, before: Meter) -> String {
        let now = self.meter();
        let seconds = |microseconds| Duration::from_micros(microseconds).as_secs_f64();
        let collections = now.collections - before.collections;
        format!(
            "; {:.3} s, of which {:.3} s collecting; {} allocated; {} collection{}",
            seconds(now.microseconds - before.microseconds),
            seconds(now.collecting - before.collecting),
            size(now.bytes - before.bytes),
            grouped(collections),
            if collections == 1 { "" } else { "s" },
        )
    }

    pub(super) fn meter_as_value(&mut self) -> Value {
        let Meter { microseconds, collecting, bytes, collections } = self.meter();
        let fields = [microseconds, collecting, bytes, collections];
        self.machine
            .context
            .heap
            .make(Kind::Vector, &fields.map(|field| Value::fixnum(field as i64)))
    }

    /// The lines for an expression that began at `meter` and gave `result`, as a string.
    pub(super) fn timing_report(&mut self, meter: Value, result: Value) -> Value {
        let fields = self.machine.context.heap.fields(meter, Kind::Vector).unwrap_or_default();
        let field = |index: usize| fields[index].as_fixnum().unwrap_or_default() as u64;
        let [microseconds, collecting, bytes, collections] = std::array::from_fn(field);
        let spent = self.spent_since(Meter { microseconds, collecting, bytes, collections });
        let remark = match self.search_for_pending(result) {
            Search::Whole => String::new(),
            Search::Pending(node) => {
                let example = self.quoted_source(node).map(|text| format!(", such as `{text}`"));
                let example = example.unwrap_or_default();
                format!("; parts of the result are still pending, and were not timed{example}\n")
            }
            Search::TooLarge => {
                "; the result is too large to check that all of it was computed\n".into()
            }
        };
        self.machine.context.heap.make_string(&format!("{spent}\n{remark}")).unwrap_or(Value::FALSE)
    }

    fn quoted_source(&self, node: Value) -> Option<String> {
        let span = self.program.sites[self.machine.context.heap.site_of(node)?.index()].span;
        span.is_visible().then(|| self.program.files.sources.quotation(span))
    }

    /// What a procedure holds is no part of a result, unless it is one of the program's own pairs.
    fn search_for_pending(&mut self, result: Value) -> Search {
        let (mut unvisited, mut seen) = (vec![result], FxHashSet::default());
        while let Some(value) = unvisited.pop() {
            let value = self.machine.context.heap.resolve(value);
            let is_own_pair = value.is_procedure() && self.is_program_pair(value);
            let heap = &self.machine.context.heap;
            if let Some(work) = pending_work(heap, value) {
                return Search::Pending(work);
            }
            let is_data = matches!(
                heap.kind(value),
                Some(Kind::Pair | Kind::Vector | Kind::Record | Kind::Promise | Kind::Box)
            );
            if (is_data || is_own_pair) && seen.insert(value) {
                for_each_child(heap, value, |child| {
                    unvisited.extend(child.is_pointer().then_some(child))
                });
            }
            if seen.len() > MAX_NODES {
                return if self.program.has_thunks() { Search::TooLarge } else { Search::Whole };
            }
        }
        Search::Whole
    }
}

fn pending_work(heap: &Heap, value: Value) -> Option<Value> {
    heap.promised_work(value).or(value.is_thunk().then_some(value))
}
