//! The few things that a view, the profiler or a benchmark does to the machine. Whatever only reads
//! it is in `Inspector`.

use std::io;

use reduce_runtime::gc::Log;
use reduce_runtime::gc::recording::Move;
use reduce_runtime::heap::Loan;
use reduce_runtime::inspect::Samples;
use reduce_runtime::inspect::Watch;
use reduce_runtime::jit::PerfMap;
use reduce_runtime::{Ports, Site, Value};
use rustc_hash::FxHashSet;

use super::Engine;
use crate::core::Global;

impl Engine {
    /// What the machine is asked to measure.
    pub(crate) fn watch(&mut self) -> &mut Watch {
        self.machine.watch()
    }

    /// Gives each call site its own copy of the procedure that it calls. Call it before any code runs.
    pub(crate) fn split_calls(&mut self) {
        self.program.splits_calls = true;
    }

    pub(crate) fn ports(&mut self) -> &mut Ports {
        &mut self.machine.context.ports
    }

    /// What `name` means to the program: a value, a thunk or `UNBOUND`. A built-in is loaded for this.
    pub(crate) fn global_value(&mut self, name: &str) -> Value {
        self.linker().value_of(&Global::of_program(name))
    }

    /// As `global_value`, if the program itself has defined `name`.
    pub(crate) fn defined_value(&mut self, name: &str) -> Option<Value> {
        let is_defined = self.program.globals.get(&Global::of_program(name))?.is_defined;
        is_defined.then(|| self.global_value(name))
    }

    /// Keeps `value` alive, and follows it through collections, for as long as the loan lasts.
    pub(crate) fn lend(&mut self, value: Value) -> Loan {
        self.machine.context.heap.lend(value)
    }

    pub(crate) fn sample_heap(&mut self) {
        self.machine.take_sample();
    }

    /// No node moves until `bytes` more have been allocated.
    pub(crate) fn postpone_collection(&mut self, bytes: usize) {
        let (collector, heap) = self.machine.collector();
        collector.postpone(heap, bytes);
    }

    pub(crate) fn is_collection_postponed(&mut self) -> bool {
        self.machine.collector().0.is_postponed()
    }

    pub(crate) fn reschedule_collection(&mut self) {
        let (collector, heap) = self.machine.collector();
        collector.reschedule(heap);
    }

    pub(crate) fn log_collections(&mut self, log: Log) {
        self.machine.collector().0.log = Some(log);
    }

    /// Collects, and tells what became of the `chosen` nodes.
    pub(crate) fn record_collection(&mut self, chosen: FxHashSet<Value>) -> Option<Vec<Move>> {
        self.machine.record_collection(chosen)
    }

    /// All code is compiled again, since only code that is made for the sampler can be sampled.
    pub(crate) fn begin_sampling(&mut self) -> io::Result<()> {
        self.linker().invalidate_all();
        self.machine.begin_sampling()
    }

    pub(crate) fn end_sampling(&mut self) -> Samples {
        let samples = self.machine.end_sampling().unwrap_or_default();
        self.linker().invalidate_all();
        samples
    }

    pub(crate) fn set_perf_map(&mut self, map: PerfMap) {
        *self.machine.perf_map() = Some(map);
    }

    pub(crate) fn keep_optimised_forms(&mut self) {
        self.machine.keep_optimised_forms();
    }

    pub(crate) fn complete_optimised_forms(&mut self, site: Site) {
        self.machine.complete_forms(site);
    }

    /// `None` if there is no native compiler.
    pub(crate) fn disassemble(&mut self, site: Site, clause: u32) -> Option<String> {
        self.machine.disassemble(site, clause)
    }
}
