//! What a sampled machine shares with the signal handler that looks at it. A handler takes no
//! argument of ours, so the shared state is static, and one machine of a process is sampled at a time.

use std::io;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::code::body::Step;
use crate::platform::ticker::Ticker;

const INTERVAL: Duration = Duration::from_millis(2);

/// The address of the step that is running outside native code, or else an `Activity`.
pub(crate) static DOING: AtomicUsize = AtomicUsize::new(0);
/// The lowest address of native code, and the highest.
static NATIVE: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];
/// What the handler saw last: `DOING`, or an address of native code made odd. Zero once it is taken.
static LATEST: AtomicUsize = AtomicUsize::new(0);
/// What the handler saw before that, while the machine did not poll.
static EARLIER: Mutex<Vec<usize>> = Mutex::new(Vec::new());
static HAS_SEEN: AtomicBool = AtomicBool::new(false);
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
pub(crate) enum Activity {
    Host = 2,
    Collector = 4,
    Optimiser = 6,
}

const ACTIVITIES: [Activity; 3] = [Activity::Host, Activity::Collector, Activity::Optimiser];

pub(super) enum Sighting {
    Activity(Activity),
    Step(&'static Step),
    /// The address of an instruction.
    Native(usize),
}

/// The right to use the statics above, which one machine holds at a time.
pub(super) struct Beacon {
    /// `None` once sampling has stopped.
    ticker: Option<Ticker>,
}

fn earlier() -> MutexGuard<'static, Vec<usize>> {
    EARLIER.lock().unwrap_or_else(PoisonError::into_inner)
}

fn keep_latest() {
    earlier().extend(Some(LATEST.swap(0, Relaxed)).filter(|&word| word != 0));
}

fn look(address: usize) {
    let is_native = (NATIVE[0].load(Relaxed)..NATIVE[1].load(Relaxed)).contains(&address);
    LATEST.store(if is_native { address << 1 | 1 } else { DOING.load(Relaxed) }, Relaxed);
    HAS_SEEN.store(true, Relaxed);
}

#[inline]
pub(crate) fn show_step(step: &'static Step) {
    DOING.store(std::ptr::from_ref(step) as usize, Relaxed);
}

impl Beacon {
    pub(super) fn start() -> io::Result<Beacon> {
        if IS_TAKEN.swap(true, Relaxed) {
            return Err(io::Error::other("another machine is being sampled"));
        }
        let mut beacon = Beacon { ticker: None };
        beacon.show(Activity::Host);
        NATIVE[0].store(usize::MAX, Relaxed);
        NATIVE[1].store(0, Relaxed);
        keep_latest();
        earlier().clear();
        beacon.ticker = Some(Ticker::start(INTERVAL, keep_latest, look)?);
        Ok(beacon)
    }

    pub(super) fn stop(&mut self) {
        self.ticker = None;
    }

    pub(super) fn show(&self, activity: Activity) {
        DOING.store(activity as usize, Relaxed);
    }

    /// All native code lies in one arena, with nothing else between.
    pub(super) fn add_native(&self, addresses: &Range<usize>) {
        NATIVE[0].fetch_min(addresses.start, Relaxed);
        NATIVE[1].fetch_max(addresses.end, Relaxed);
    }

    /// What has been seen since the last call.
    pub(super) fn take(&self) -> Vec<Sighting> {
        if !HAS_SEEN.load(Relaxed) {
            return Vec::new();
        }
        HAS_SEEN.store(false, Relaxed);
        keep_latest();
        let sighting = |word: usize| match word {
            _ if word & 1 == 1 => Sighting::Native(word >> 1),
            _ if let Some(&activity) = ACTIVITIES.iter().find(|&&each| each as usize == word) => {
                Sighting::Activity(activity)
            }
            // SAFETY: it is a step of the one machine that has the beacon; see "Note: code is never freed".
            _ => Sighting::Step(unsafe { &*(word as *const Step) }),
        };
        earlier().drain(..).map(sighting).collect()
    }
}

impl Drop for Beacon {
    fn drop(&mut self) {
        self.stop();
        IS_TAKEN.store(false, Relaxed);
    }
}
