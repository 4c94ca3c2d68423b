use super::Decision::{Linger, OptimiseHotBodies, RemoveObstructions, ReplaceFrames, Undo};
use super::tuning::NATIVE;
use super::*;

/// A machine whose stack has a frame of each of `bodies`, innermost first.
#[derive(Default)]
struct Fake {
    now: u64,
    bodies: Vec<usize>,
    is_replaceable: bool,
    is_obstructed: bool,
    is_strict: bool,
    is_optimised_hot: bool,
}

impl Observation for Fake {
    fn now(&self) -> u64 {
        self.now
    }

    fn heap_bytes(&self) -> u64 {
        0
    }

    fn is_speculating(&self) -> bool {
        false
    }

    fn can_delay(&self) -> bool {
        !self.is_strict
    }

    fn has_become_hot(&self, _: usize) -> Option<bool> {
        Some(self.is_optimised_hot)
    }

    fn stack_words(&self) -> usize {
        4 * self.bodies.len()
    }

    fn depth(&self) -> usize {
        self.bodies.len()
    }

    fn for_each_body(&self, frames: usize, mut visit: impl FnMut(usize, usize)) {
        self.bodies.iter().take(frames).enumerate().for_each(|(at, &body)| visit(at, body));
    }

    fn can_optimise(&self, _: usize) -> bool {
        true
    }

    fn can_replace_frames(&self) -> bool {
        self.is_replaceable
    }

    fn is_obstructed(&self) -> bool {
        self.is_obstructed
    }
}

fn tiering() -> Tiering {
    let mut tiering = Tiering::new(Compiling::Hot);
    tiering.set_mode(Optimising::Hot);
    tiering
}

/// The first decision within 10,000 samples, and how many that took.
fn decide(tiering: &mut Tiering, machine: &mut Fake) -> Option<(Decision, u32)> {
    (1..=10_000).find_map(|samples| {
        machine.now += NATIVE.between_samples;
        Some((tiering.on_poll(machine)?, samples))
    })
}

#[test]
fn every_threshold_is_a_count_that_the_interpreter_reports() {
    let reported = || (0..u32::BITS).map(|bits| 1 << bits);
    for tiering in [Compiling::Hot, Compiling::All].map(Tiering::new) {
        let promotions = |is_optimised| {
            reported().filter_map(|count| tiering.on_entries(count, is_optimised)).count()
        };
        assert_eq!([false, true].map(promotions), [2, 1]);
        assert!(reported().any(|count| tiering.on_returns(count)));
    }
}

#[test]
fn the_outer_body_goes_first_and_takes_the_credit_of_what_it_inlines() {
    let (mut tiering, mut machine) = (tiering(), Fake { bodies: vec![7], ..Fake::default() });
    assert_eq!(tiering.on_poll(&machine), None);
    machine.bodies = vec![3, 7];
    assert_eq!(decide(&mut tiering, &mut machine), Some((OptimiseHotBodies, 127)));
    assert_eq!(tiering.next_hot_body(&machine), Some(7));
    tiering.on_optimised(7, 8, 0, machine.now);
    assert_eq!(tiering.next_hot_body(&machine), Some(3));
    tiering.on_inlined(3);
    assert_eq!(tiering.next_hot_body(&machine), None);
}

#[test]
fn a_body_that_gains_nothing_is_tried_twice() {
    let (mut tiering, mut machine) = (tiering(), Fake { bodies: vec![0], ..Fake::default() });
    for samples in [128, 37 * 128] {
        assert_eq!(decide(&mut tiering, &mut machine), Some((OptimiseHotBodies, samples)));
        tiering.on_no_gain(0);
    }
    tiering.records[0].samples = NATIVE.max_samples;
    assert_eq!(tiering.next_hot_body(&machine), None);
}

#[test]
fn the_bottom_of_a_deep_stack_gets_the_samples_that_it_missed() {
    let mut machine = Fake { bodies: (0..1024).collect(), ..Fake::default() };
    let mut tiering = tiering();
    decide(&mut tiering, &mut machine);
    assert_eq!([0, 1023].map(|body| tiering.records[body].samples), [128; 2]);
}

#[test]
fn the_optimiser_waits_until_it_has_earned_what_it_spent() {
    let (mut tiering, mut machine) = (tiering(), Fake { bodies: vec![0], ..Fake::default() });
    let Effort { ticks_per_work, max_advance, min_work, .. } = NATIVE.lazy;
    tiering.on_work(1000 * NATIVE.between_samples / ticks_per_work + max_advance - min_work, 0);
    assert_eq!(decide(&mut tiering, &mut machine), Some((OptimiseHotBodies, 1000)));
}

#[test]
fn a_program_without_thunks_credits_only_the_top_of_its_stack() {
    let mut machine = Fake { bodies: (0..8).collect(), is_strict: true, ..Fake::default() };
    let mut tiering = tiering();
    decide(&mut tiering, &mut machine);
    assert_eq!(tiering.sampled, [0, 1, 2]);
}

#[test]
fn an_optimised_body_is_undone_unless_it_gets_hot() {
    for (is_optimised_hot, decision) in [(false, Some(Undo(8))), (true, None)] {
        let (mut tiering, mut machine) = (tiering(), Fake { is_optimised_hot, ..Fake::default() });
        let work = tiering.on_work(1 << 20, 0);
        tiering.on_optimised(7, 8, work, 0);
        assert_eq!(decide(&mut tiering, &mut machine).map(|(made, _)| made), decision);
        assert_eq!(tiering.can_work(&machine), is_optimised_hot, "only a hot one is refunded");
    }
}

#[test]
fn frames_are_replaced_when_the_stack_is_at_its_shallowest() {
    let (mut tiering, mut machine) = (tiering(), Fake { is_replaceable: true, ..Fake::default() });
    tiering.on_new_evaluation(0);
    assert_eq!(decide(&mut tiering, &mut machine), Some((Linger, 64)));
    machine.now = NATIVE.first_pause;
    let polls = (0..).find(|poll| {
        machine.bodies = vec![0; 2 + (poll + 3) % 7];
        tiering.on_poll(&machine) == Some(ReplaceFrames)
    });
    assert_eq!((polls, machine.depth(), tiering.is_scouting()), (Some(403), 2, false));
}

#[test]
fn obstructions_are_removed_once_for_each_try() {
    let (mut tiering, mut machine) = (tiering(), Fake { is_obstructed: true, ..Fake::default() });
    machine.now = NATIVE.first_pause;
    assert_eq!(decide(&mut tiering, &mut machine), Some((RemoveObstructions, 8)));
    assert_eq!(decide(&mut tiering, &mut machine), None);
    tiering.on_replacement_tried(machine.now, 0);
    assert_eq!(decide(&mut tiering, &mut machine), Some((RemoveObstructions, 8)));
}
