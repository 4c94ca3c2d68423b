//! The heap's peaks, noticed as they happen. By the end of a run the samples have been thinned, which
//! could hide an early peak, and the nodes that would explain it are gone.

use super::HIGH;
use crate::inspect::Survey;

/// A heap smaller than this is not worth explaining.
const MIN_SURVEYED: usize = 128 << 10;
/// A climb is steady if it is seen to rise this often. One large allocation is a jump.
const MIN_RISES: u32 = 3;
const MAX_CLIMBS: usize = 8;

/// A steady rise of the live bytes past `HIGH`.
#[derive(Clone, Debug)]
pub struct Climb {
    /// The live bytes, stack included, that were gained for each byte allocated on the way up.
    pub rate: f64,
    /// The heap at or near the top.
    pub survey: Survey,
}

#[derive(Clone, Copy, Default)]
struct Point {
    allocated: u64,
    live: usize,
}

#[derive(Default)]
pub(crate) struct Climbs {
    /// Of the climbs with the same main cause, only the highest.
    pub(crate) steady: Vec<Climb>,
    pub(crate) highest: Option<Survey>,
    /// Where the present climb began.
    foot: Point,
    /// The point of the latest rise.
    top: Point,
    rises: u32,
    /// The live bytes when this climb was last surveyed, and the entry of `steady` made from that survey.
    surveyed: usize,
    own: Option<usize>,
    /// The latest survey of this climb, and the live bytes at the highest of any climb.
    latest: Option<Survey>,
    highest_surveyed: usize,
}

impl Climbs {
    /// Call for each sample. `survey` is called only where it would tell something new.
    pub(crate) fn note(&mut self, allocated: u64, live: usize, survey: impl FnOnce() -> Survey) {
        let point = Point { allocated, live };
        if live < self.top.live / 2 {
            (self.foot, self.top, self.rises, self.surveyed) = (point, point, 0, 0);
            (self.own, self.latest) = (None, None);
        } else if live > self.top.live + self.top.live / 8 && live > HIGH / 16 {
            (self.top, self.rises) = (point, self.rises + 1);
        } else if self.rises == 0 {
            self.foot = point;
        }
        let is_much_above = |bytes: usize| live > bytes + bytes / 2;
        let is_climb = live > HIGH && self.rises >= MIN_RISES && is_much_above(self.surveyed);
        let is_highest = live > MIN_SURVEYED && is_much_above(self.highest_surveyed);
        if !is_climb && !is_highest {
            return;
        }
        let survey = self.while_rising(survey());
        if is_climb {
            let gained = live.saturating_sub(self.foot.live) as f64;
            self.surveyed = live;
            self.add(Climb {
                rate: gained / (allocated - self.foot.allocated).max(1) as f64,
                survey: survey.clone(),
            });
        }
        if live > self.highest_surveyed {
            self.set_highest(survey, live);
        }
    }

    pub(crate) fn set_highest(&mut self, survey: Survey, live: usize) {
        (self.highest, self.highest_surveyed) = (Some(survey), live);
    }

    /// At the top of a climb the data may have just changed hands, as when the second walk of a list
    /// begins, or a recursion returns and its stack turns into a list. The cause is whatever held them as
    /// they grew, so the survey before is then the better one.
    fn while_rising(&mut self, survey: Survey) -> Survey {
        let (site, holder) = survey.cause();
        let has_changed_hands = |earlier: &Survey| {
            let (earlier_site, earlier_holder) = earlier.cause();
            let is_in_stack = |survey: &Survey| survey.stack_bytes > survey.heap_bytes;
            let has_returned = is_in_stack(earlier) && !is_in_stack(&survey);
            (has_returned || (earlier_site == site && earlier_holder != holder))
                && earlier.live() > survey.live() / 3
        };
        self.latest.replace(survey.clone()).filter(has_changed_hands).unwrap_or(survey)
    }

    fn add(&mut self, climb: Climb) {
        let cause = |climb: &Climb| climb.survey.cause();
        // A climb has one entry, even if its cause looks different on the way up.
        match self.steady.iter().position(|other| cause(other) == cause(&climb)).or(self.own) {
            Some(index) if self.steady[index].survey.live() < climb.survey.live() => {
                self.steady[index] = climb
            }
            None if self.steady.len() < MAX_CLIMBS => {
                self.own = Some(self.steady.len());
                self.steady.push(climb)
            }
            _ => {}
        }
    }
}
