//! What a line calls the nodes in it, kept from one line to the next and across a collection.

use reduce_runtime::Value;
use rustc_hash::FxHashMap;

use crate::core::Name;
use crate::inspector::Inspector;
use crate::tools::stepper::naming;

#[derive(Default)]
pub struct Names {
    /// The names that the last line gave to shared nodes.
    pub(super) shared: FxHashMap<Value, String>,
    /// The globals that a collection has released. The program's text still knows their data by them.
    released: Vec<(Name, Value)>,
}

impl Names {
    /// The globals that have each value, in the order in which the program first mentions them.
    pub(super) fn globals(&mut self, inspector: Inspector) -> FxHashMap<Value, Vec<Name>> {
        let present = naming::globals(inspector);
        self.released.retain(|(name, _)| present.iter().all(|(other, _)| *other != name));
        let released = self.released.iter().map(|(name, value)| (name, *value));
        let mut globals = FxHashMap::<Value, Vec<Name>>::default();
        for (name, value) in present.into_iter().chain(released) {
            globals.entry(inspector.heap().resolve(value)).or_default().push(name.clone());
        }
        globals
    }

    /// The nodes to follow through a collection that is about to begin.
    pub fn before_collection(&mut self, inspector: Inspector) -> Vec<Value> {
        let heap = inspector.heap();
        let globals = naming::globals(inspector).into_iter();
        self.released.extend(globals.map(|(name, value)| (name.clone(), value)));
        self.released.iter_mut().for_each(|(_, value)| *value = heap.resolve(*value));
        let shared = std::mem::take(&mut self.shared).into_iter();
        self.shared = shared.map(|(node, name)| (heap.resolve(node), name)).collect();
        self.shared.keys().chain(self.released.iter().map(|(_, value)| value)).copied().collect()
    }

    /// `moved` says where a node is now, unless it has died.
    pub fn after_collection(
        &mut self,
        inspector: Inspector,
        moved: impl Fn(Value) -> Option<Value>,
    ) {
        let shared = std::mem::take(&mut self.shared).into_iter();
        self.shared = shared.filter_map(|(node, name)| Some((moved(node)?, name))).collect();
        let kept = naming::globals(inspector);
        self.released.retain_mut(|(name, value)| {
            let is_released = kept.iter().all(|(other, _)| *other != name);
            is_released && moved(*value).map(|now| *value = now).is_some()
        });
    }
}
