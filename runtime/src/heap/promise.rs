//! How a promise changes state; `library/promises.scm` lists the states. Each change is made whole,
//! since a speculation can be aborted between any two instructions and resumed much later.

use super::{Heap, Kind, Site, Value};

pub(crate) const SETTLED: Value = Value::fixnum(0);
pub(crate) const DELAYED: Value = Value::fixnum(1);
const CHAINED: Value = Value::fixnum(2);
const TAKEN_OVER: Value = Value::fixnum(3);
const PARKED: Value = Value::fixnum(5);
pub(crate) const RUNNING: Value = Value::fixnum(6);

impl Heap {
    #[inline]
    fn promise(&self, promise: Value) -> Option<[Value; 2]> {
        self.fields(promise, Kind::Promise)?.try_into().ok()
    }

    #[inline]
    fn set_promise(&mut self, promise: Value, [state, content]: [Value; 2]) {
        self.set_field(promise, 0, state);
        self.set_field(promise, 1, content);
    }

    /// The promise that has taken over the work of this one, or else this one.
    #[inline]
    fn promise_in_charge(&self, mut promise: Value) -> Value {
        while let Some([TAKEN_OVER, other]) = self.promise(promise) {
            promise = other;
        }
        promise
    }

    /// What `value` has yet to run, if it is a promise that holds its own work.
    #[inline]
    pub fn promised_work(&self, value: Value) -> Option<Value> {
        let [state, work] = self.promise(value)?;
        matches!(state, DELAYED | CHAINED | PARKED | RUNNING).then_some(work)
    }

    /// False if an earlier run has given `promise` its value.
    pub(crate) fn settle_promise(&mut self, promise: Value, value: Value) -> bool {
        let owner = self.promise_in_charge(promise);
        self.promised_work(owner).map(|_| self.set_promise(owner, [SETTLED, value])).is_some()
    }

    /// Gives `outer` the work or the value of `inner`, as `(delay-force inner)` must. The inner promise
    /// then points at the outer and not the other way, so holding the first promise of a long chain
    /// does not hold the chain.
    pub(crate) fn take_over_promise(&mut self, outer: Value, inner: Value) {
        let [outer, inner] = [outer, inner].map(|each| self.promise_in_charge(each));
        let is_open = outer != inner && self.promised_work(outer).is_some();
        match self.promise(inner).filter(|_| is_open) {
            Some(parts) if self.promised_work(inner).is_some() => {
                self.set_promise(outer, parts);
                self.set_promise(inner, [TAKEN_OVER, outer]);
            }
            Some([_, content]) => self.set_promise(outer, [SETTLED, content]),
            None => {}
        }
    }

    /// Puts a thunk in place of the work of `promise`, if it has any. `make` is given the site of that
    /// work, and what the thunk must give to `unpark_promise` as it starts.
    pub(crate) fn park_promise(
        &mut self,
        promise: Value,
        make: impl FnOnce(&mut Heap, Site, [Value; 2]) -> Value,
    ) {
        let owner = self.promise_in_charge(promise);
        if let Some((work, parts)) = self.promised_work(owner).zip(self.promise(owner)) {
            let thunk = make(self, self.site_of(work).unwrap_or_default(), parts);
            self.set_promise(owner, [PARKED, thunk]);
        }
    }

    pub(crate) fn unpark_promise(&mut self, promise: Value, former: [Value; 2]) {
        let owner = self.promise_in_charge(promise);
        if let Some([PARKED, _]) = self.promise(owner) {
            self.set_promise(owner, former);
        }
    }
}
