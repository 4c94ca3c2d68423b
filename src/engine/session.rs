//! What a host needs in order to go on using an engine, one form after another.

use reduce_runtime::Value;

use super::{Echo, Engine};
use crate::error::{ErrorKind, Problem};
use crate::read::{Reading, Syntax};
use crate::world::Openness;

impl Engine {
    /// Runs one form, with more to come. The result is as for `run_program`.
    pub(crate) fn evaluate(&mut self, form: Syntax, echo: Echo) -> Result<Value, Problem> {
        let reading = Reading { forms: vec![form], language: None, problem: None };
        self.with_room(|engine| engine.run_readings(vec![reading], Openness::Prompt, echo))
    }

    /// Drops an evaluation that failed, which until now could be looked into. Its thunks can be
    /// forced again.
    pub(crate) fn recover(&mut self, problem: &Problem) {
        self.world.machine.abandon();
        if matches!(problem.kind, ErrorKind::Limit | ErrorKind::Interrupted) {
            self.world.machine.forget_growth();
        }
    }

    /// Writes to standard output now, in order with what the program has written.
    pub(crate) fn write(&mut self, text: &str) -> Result<(), Problem> {
        let ports = &mut self.world.machine.context.ports;
        let written = ports.write_output(text).and_then(|()| ports.flush());
        written.map_err(|fault| self.world.explain(&fault))
    }

    pub(crate) fn fresh_line(&mut self) -> Result<(), Problem> {
        self.write(if self.world.machine.context.ports.at_line_start() { "" } else { "\n" })
    }
}
