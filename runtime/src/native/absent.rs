//! What stands in for native code in a build without it: the interpreter runs everything.

use crate::reducer::code::{Body, Step};
use crate::reducer::{Compiling, Machine, Next};

pub(crate) struct Native;

impl Native {
    pub(crate) fn new(_: Compiling) -> Native {
        Native
    }
}

impl Machine {
    pub(crate) fn warm(&mut self, _: &'static Body) {}

    pub(crate) fn warm_return(&mut self, _: &'static Step) {}

    pub(crate) fn reconsider(&self, _: &'static Body) {}

    pub(crate) fn receive_native(&mut self) {}

    pub(crate) fn run_native(&mut self, _: usize) -> Next {
        unreachable!("no clause has native code")
    }
}
