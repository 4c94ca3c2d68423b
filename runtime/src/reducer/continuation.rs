//! The `Control` operations: continuations, the dynamic environment and `apply`.
//!
//! Capturing moves the stack into a chain of small segments in the heap and leaves an `Underflow`
//! frame, which copies them back one at a time. So each frame is moved once however often it is
//! captured, and a continuation can be entered many times.

use rustc_hash::FxHashSet;

use super::suspend::Cause;
use super::{Event, Machine, Next};
use crate::code::Control;
use crate::code::frame::{Descriptor, Marker, UNDERFLOW, UPDATE, Underflow, Window, frames};
use crate::context::Dynamic;
use crate::heap::{Header, Heap, Kind, Site, Value};

/// A segment is closed at the first frame that takes it past this many words.
pub(crate) const SEGMENT_WORDS: usize = 24;
/// What an operand of `apply` may take: a word in each of three arrays, and two copies of a pair.
const APPLIED_BYTES: usize = 9 * size_of::<Value>();

impl Machine {
    #[inline(never)]
    pub(crate) fn control(&mut self, control: Control, window: Window) -> Next {
        let step = window.step();
        let [first, second] = [0, 1].map(|at| window.operands().nth(at).unwrap_or(Value::NIL));
        match control {
            Control::Request(request) => {
                let operands = window.operands().collect();
                self.stack.save_before(step);
                self.stop(Event::Request(request, operands))
            }
            Control::ApplyPrimitive(primitive) => {
                let operands = Vec::from_iter(self.context.heap.elements(first));
                assert!(primitive.accepts(operands.len()));
                match self.call_primitive(primitive, Site::NONE, &operands) {
                    Ok(value) => {
                        self.stack.wait_unless_tail(step);
                        Next::Return(value)
                    }
                    Err(fault) => self.fail_in(primitive, step, fault),
                }
            }
            Control::Capture | Control::Throw | Control::Handlers if self.is_speculating() => {
                Next::Intercept(step)
            }
            Control::Handlers => {
                self.stack.save_before(step);
                self.answer(self.context.dynamic(Dynamic::Handlers));
                Next::RESUME
            }
            Control::MayBeInThunk => {
                self.stack.save_before(step);
                let may_be_inside =
                    !self.is_plainly_outside_thunks() && self.frames().may_be_in_thunk();
                self.answer(Value::boolean(may_be_inside));
                Next::RESUME
            }
            Control::Throw if !self.has_extents_of(first) => {
                self.stack.wait_unless_tail(step);
                Next::Return(Value::FALSE)
            }
            Control::Throw => {
                self.stack.save_before(step);
                self.suspend_all_but(Some(self.parts(first).0), Cause::Escape);
                self.reinstate(first);
                Next::Return(second)
            }
            Control::Apply => {
                let operands = Vec::from_iter(self.context.heap.elements(second));
                if self.context.heap.afford(operands.len() * APPLIED_BYTES).is_err() {
                    self.stack.save_before(step);
                    return self.collect_or_fail();
                }
                self.stack.wait_unless_tail(step);
                self.apply(first, &operands)
            }
            Control::Capture => {
                if !self.can_capture(0) {
                    self.stack.save_before(step);
                    return self.collect_or_fail();
                }
                self.stack.wait_unless_tail(step);
                let continuation = self.capture();
                self.apply(first, &[continuation])
            }
            Control::Extend(list) | Control::Replace(list) => {
                self.stack.wait_unless_tail(step);
                let replaces = Value::boolean(matches!(control, Control::Replace(_)));
                self.push_dynamic_frame([Value::fixnum(list as i64), replaces, first]);
                self.apply(second, &[])
            }
            Control::Restartable => {
                self.stack.wait_unless_tail(step);
                self.stack.push(Marker::Restart, &[first]);
                self.apply(first, &[])
            }
            Control::RunPromise => {
                self.stack.wait_unless_tail(step);
                self.stack.push(Marker::Promise, &[first, second]);
                self.apply(first, &[second])
            }
        }
    }

    /// Adds the elements of `list` to `operands`. False if that would make over `most`.
    #[inline]
    pub(crate) fn add_operands(&mut self, mut list: Value, most: usize) -> bool {
        while let Some((element, rest)) = self.context.heap.pair(list) {
            if self.operands.len() >= most {
                return false;
            }
            self.operands.push(element);
            list = rest;
        }
        true
    }

    /// Enters the extent that the first three slots of a `Dynamic` frame describe.
    pub(crate) fn push_dynamic_frame(&mut self, [list, replaces, entry]: [Value; 3]) {
        let former = self.context.dynamic[list.as_index()];
        if self.is_speculating() && replaces.is_true() {
            // Only the call of a handler replaces a whole list, with the list of the outer handlers.
            self.context.handler_ahead.get_or_insert(self.stack.words().len());
        }
        self.stack.push(Marker::Dynamic, &[list, replaces, entry, former]);
        self.context.dynamic[list.as_index()] =
            if replaces.is_true() { entry } else { self.context.heap.cons(entry, former) };
    }

    /// Whether the heap can hold the stack and `more` bytes, twice over since collections copy them.
    pub(crate) fn can_capture(&self, more: usize) -> bool {
        self.context.heap.afford(2 * (self.stack.space.bytes() + more)).is_ok()
    }

    /// A continuation is a vector: a segment, its depth, and the dynamic lists.
    #[inline]
    pub(crate) fn capture(&mut self) -> Value {
        self.captures += 1;
        let (heap, whole) = (&mut self.context.heap, self.stack.words());
        self.has_saved_update |= self.program.has_thunks && has_update(whole);
        let link = match Underflow::split(whole) {
            (Some(below), []) => below,
            (below, words) if words.len() <= SEGMENT_WORDS => {
                let header = Header::new(Kind::Segment, whole.len() + 1, Site::NONE);
                let segment = Value::pointer(heap.nursery.push(header.word()), Kind::Segment.tag());
                // SAFETY: the stack is a space.
                unsafe { heap.nursery.push_from_space(whole) };
                Underflow::above(below, segment)
            }
            _ => make_segments(heap, whole),
        };
        let frame = link.frame();
        self.stack.replace_all(frame);
        let [handlers, parameters, winders] = self.context.dynamic;
        heap.make_of(Site::NONE, Kind::Vector, [frame[0], frame[1], handlers, parameters, winders])
    }

    /// The top segment and the dynamic lists of `continuation`.
    #[inline]
    pub(crate) fn parts(&self, continuation: Value) -> (Underflow, [Value; 3]) {
        let Some(&[segment, depth, handlers, parameters, winders]) =
            self.context.heap.fields(continuation, Kind::Vector)
        else {
            unreachable!("only what `capture` made is thrown to");
        };
        (Underflow { segment, depth: depth.as_index() as i64 }, [handlers, parameters, winders])
    }

    #[inline]
    fn has_extents_of(&self, continuation: Value) -> bool {
        self.parts(continuation).1[Dynamic::Winders as usize]
            == self.context.dynamic(Dynamic::Winders)
    }

    #[inline]
    fn underflow(&mut self, link: Underflow) {
        // SAFETY: a node lies in a space.
        unsafe { self.stack.space.push_from_space(link.words(&self.context.heap)) };
    }

    /// If the top frame is an `Underflow`, replaces it by the frames of its segment.
    #[inline(always)]
    pub(crate) fn underflow_if_empty(&mut self) {
        if self.stack.peek(0) == UNDERFLOW {
            let [segment, depth] = self.stack.take();
            self.underflow(Underflow { segment, depth: depth.as_index() as i64 });
        }
    }

    /// Restores the saved `Catch` frame of `token`, for the code that is now forcing its thunk. Outside
    /// a speculation the token becomes a true continuation; see "Note: no second draw".
    pub(super) fn resume_catch(&mut self, token: Value) {
        if self.is_speculating() {
            self.context.heap.set_elements(token, 2, self.context.dynamic.into_iter());
            return self.stack.push(Marker::Catch, &[token, Value::FALSE]);
        }
        let continuation = self.capture();
        let (link, dynamic) = self.parts(continuation);
        let fields = link.frame().into_iter().take(2).chain(dynamic);
        self.context.heap.set_elements(token, 0, fields);
    }

    /// Makes `continuation` the current one, and copies its top segment onto the stack.
    #[inline]
    fn reinstate(&mut self, continuation: Value) {
        let (link, dynamic) = self.parts(continuation);
        self.context.dynamic = dynamic;
        self.stack.truncate(0);
        self.underflow(link);
    }

    /// Reinstates `continuation`, unless that may cut a thunk short or cross a `dynamic-wind`.
    #[inline]
    #[cfg(feature = "native")]
    pub(crate) fn throw_plainly(&mut self, continuation: Value) -> bool {
        let is_plain = !self.may_have_update() && self.has_extents_of(continuation);
        is_plain.then(|| self.reinstate(continuation)).is_some()
    }

    #[inline]
    fn may_have_update(&self) -> bool {
        self.has_saved_update || (self.program.has_thunks && has_update(self.stack.words()))
    }

    /// A quick test, which is true only if no thunk is under evaluation.
    #[inline]
    pub(crate) fn is_plainly_outside_thunks(&self) -> bool {
        const MAX_WORDS: usize = 256;
        let is_short = !self.program.has_thunks || self.stack.words().len() <= MAX_WORDS;
        is_short && !self.may_have_update()
    }

    /// Suspends the thunks under evaluation in this continuation that are not in `target`.
    pub(crate) fn suspend_all_but(&mut self, mut target: Option<Underflow>, cause: Cause) {
        if !self.may_have_update() {
            return;
        }
        let (mut current, top) = Underflow::split(self.stack.words());
        let mut runs = vec![top];
        let mut kept = FxHashSet::default();
        while current != target {
            let depth = |link: Option<Underflow>| link.map_or(0, |link| link.depth);
            let is_left = depth(current) >= depth(target);
            let side = if is_left { &mut current } else { &mut target };
            let Some(link) = *side else { break };
            let words;
            (*side, words) = Underflow::split(link.words(&self.context.heap));
            if is_left {
                runs.push(words);
            } else {
                kept.extend(updates(words));
            }
        }
        if runs.iter().flat_map(|run| updates(run)).any(|thunk| !kept.contains(&thunk)) {
            runs.reverse();
            // A stack that has overflowed is not copied even for a moment.
            let words = match cause {
                Cause::Overflow => {
                    let thunks = runs.iter().flat_map(|run| updates(run));
                    thunks.flat_map(|thunk| [thunk, UPDATE]).collect()
                }
                _ => runs.concat(),
            };
            self.suspend(&words, &kept, cause);
        }
    }
}

/// Puts the `stack` in the heap. Returns the link to the top.
#[inline(never)]
fn make_segments(heap: &mut Heap, stack: &[Value]) -> Underflow {
    let (mut link, words) = Underflow::split(stack);
    let mut ends = Vec::with_capacity(words.len() / SEGMENT_WORDS + 2);
    ends.push(words.len());
    for frame in frames(words) {
        if frame.start == 0 || ends[ends.len() - 1] - frame.start > SEGMENT_WORDS {
            ends.push(frame.start);
        }
    }
    for bounds in ends.windows(2).rev() {
        let below = link.map(Underflow::frame);
        let parts = [below.as_ref().map_or(&[][..], |frame| frame), &words[bounds[1]..bounds[0]]];
        link = Some(Underflow::above(link, heap.make_joined(Site::NONE, Kind::Segment, &parts)));
    }
    link.expect("the stack is never empty while a step runs")
}

/// A register may hold the same bits as `UPDATE`, so the quick scan is confirmed by parsing the frames.
#[inline]
fn has_update(words: &[Value]) -> bool {
    words.contains(&UPDATE) && updates(words).next().is_some()
}

/// The thunks that `words` will update.
fn updates(words: &[Value]) -> impl Iterator<Item = Value> {
    let is_update = |descriptor: Descriptor| descriptor.marker() == Some(Marker::Update);
    frames(words).filter(move |frame| is_update(frame.descriptor)).map(|frame| words[frame.start])
}
