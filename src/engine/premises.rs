//! Keeping the machine in step with what is known: `Future` and the program's features change as
//! forms arrive, and compiled code, the optimiser and evaluation ahead all rely on them.

use reduce_runtime::code::Stores;
use reduce_runtime::jit::{Assumptions, Optimising};
use reduce_runtime::speculate::{AheadMode, Permit, RecomputeMode};

use super::Engine;
use crate::analyse::{self, Facts, Telling};
use crate::core::Expression;
use crate::error::Problem;
use crate::program::{Changed, Features, Rules};

/// What any compiled code may rely on. When it changes, all code is compiled again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Premises(Facts, Features, Rules);

impl Engine {
    /// Call after anything that can change the premises, before the machine next runs.
    pub(super) fn adopt_premises(&mut self) {
        let (future, mut linker) = self.parts();
        future.review_privacy(&mut linker);
        let (program, future) = (&self.program, &self.future);
        let premises = Premises(future.facts(), program.features, program.rules);
        if self.premises.replace(premises) == Some(premises) {
            return;
        }
        let assumptions = Assumptions {
            frames_can_repeat: future.can_resume_frames(),
            can_restart: !future.is_closed()
                || (future.can_resume_frames() && program.has_thunks_beside_promises()),
            has_name_thunks: program.has_name_thunks(),
            is_open_ended: !future.is_closed(),
            can_delay: program.can_delay(),
            are_pairs_constant: !future.can_change_pairs(),
        };
        let Rules { traced, optimising, ahead, .. } = program.rules;
        let ahead = match ahead {
            _ if !program.runs_ahead() => AheadMode::Off,
            // In an open program each form needs a permit, and only a pile asks for one.
            AheadMode::Always if future.is_open() => AheadMode::Auto,
            mode => mode,
        };
        let recompute = if program.can_delay() && !traced {
            self.options.recomputing()
        } else {
            RecomputeMode::Off
        };
        self.machine.set_recomputing(recompute);
        self.linker().invalidate_all();
        let optimising = if traced { Optimising::None } else { optimising };
        self.machine.set_optimising(optimising, assumptions);
        self.machine.set_ahead(ahead);
    }

    /// Takes account of a form that `eval` or `load` is about to run.
    pub(super) fn learn(&mut self, form: &Expression) {
        let (future, mut linker) = self.parts();
        future.learn(&mut linker, form);
        self.program.begin_definition(form);
        self.adopt_premises();
    }

    /// Call on an engine that a host program will drive.
    pub(crate) fn expect_host(&mut self) {
        self.future.learn_host();
        self.adopt_premises();
    }

    /// Code that is running carries on as it was compiled, and all other code is compiled again.
    pub(crate) fn set_traced(&mut self, is_traced: bool) {
        self.program.rules.traced = is_traced;
        self.adopt_premises();
    }

    /// Answers `Event::Piles`.
    pub(super) fn permit_evaluation_ahead(&mut self) {
        let (future, mut linker) = self.parts();
        let permit = future.permit(&mut linker);
        if !matches!(permit, Permit::Nothing) {
            self.analyse_flow();
        }
        self.machine.permit(permit);
    }

    /// Answers `Event::SecondReader`. After a split the walk may have nothing left in common with the
    /// prompt's names, so that its form can be sealed.
    pub(super) fn split_stream(&mut self) {
        let (future, mut linker) = self.parts();
        if future.split_stream(&mut linker) && !future.is_closed() && self.machine.collect_in_full()
        {
            self.learn_more_of_form();
        }
    }

    /// Answers `Event::Lingering`: the form has run for long enough to repay the costly analyses.
    pub(super) fn learn_more_of_form(&mut self) {
        // A host's procedure can keep whatever it is given.
        let can_seal = self.host_procedures.is_empty();
        let (future, mut linker) = self.parts();
        if can_seal && future.seal(&mut linker) {
            self.adopt_premises();
            self.machine.begin_form();
        }
        self.analyse_flow();
    }

    /// Tells the data that a mutator can reach from the rest. Once is enough, for a whole program.
    fn analyse_flow(&mut self) {
        let (future, mut linker) = self.parts();
        if let Some(forms) = future.whole_program()
            && linker.program.unchanging.is_none()
            && linker.program.runs_ahead()
            && future.can_mutate(Stores::all())
        {
            let unchanging = analyse::unchanging(linker.reborrow(), future, forms);
            linker.set_unchanging(unchanging);
        }
    }

    /// Tells the user if `form`, a new entry at the prompt, could see that work was moved in time.
    pub(super) fn note_surprise(&mut self, form: &Expression) {
        let (future, mut linker) = self.parts();
        let early = future.take_surprise(&mut linker, form);
        let words = |changed| match changed {
            Changed::Global(global) => format!("this change to `{}`", global.name),
            _ => "this mutation".into(),
        };
        let dropped = "cells that were dropped, to save memory, are computed again";
        let effect = match (future.take_telling(&mut linker, form), early) {
            (Some(Telling::Change(changed)), _) => {
                format!("{dropped} and may see {}", words(changed))
            }
            (_, Some(changed)) => {
                format!("work that was done ahead, to save memory, does not see {}", words(changed))
            }
            (Some(Telling::Comparison), _) => {
                format!("{dropped} and are not `eq?` to the old ones")
            }
            (None, None) => return,
        };
        let note = Problem::note(format!("{effect}; `--ahead off` prevents that"));
        (self.warn)(&note, &self.program.files.sources);
    }
}
