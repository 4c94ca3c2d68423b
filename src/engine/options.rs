//! What an engine can be asked to do differently.

use reduce_runtime::Settings;
use reduce_runtime::code::Passing;
use reduce_runtime::gc::Sizing;
use reduce_runtime::inspect::Watch;
use reduce_runtime::jit::{Compiling, Optimising};
use reduce_runtime::platform::usable_memory;
use reduce_runtime::speculate::{AheadMode, RecomputeMode};

use crate::figures::size;
use crate::program::Rules;
use crate::read::Language;

/// How the operands of compound procedures are passed.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Strategy {
    /// Delayed, and remembered once forced.
    Need,
    /// Delayed, and evaluated again at each use.
    Name,
    /// Ordinary Scheme.
    Value,
}

/// Whether something is put off or done at once.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Strictness {
    /// Put off until it is needed.
    Lazy,
    /// Done at once.
    Strict,
}

/// What `force` does with the value of a promise.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Promises {
    /// Remembers it.
    #[default]
    Need,
    /// Forgets it, so the delayed expression runs at each `force`.
    Name,
}

/// When pure thunks are evaluated ahead of need.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Ahead {
    /// When the heap calls for it.
    #[default]
    Auto,
    /// Never.
    Off,
    /// On every thunk.
    Always,
}

/// When the cells of a pure stream that has another reader are dropped, to be computed again.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Recompute {
    /// When the heap calls for it.
    Auto,
    /// Never.
    #[default]
    Off,
    /// At every chance.
    Always,
}

/// Which code goes through the optimiser.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Optimise {
    /// What is hot.
    #[default]
    Auto,
    /// None.
    Off,
    /// All, as soon as it runs.
    Always,
}

/// What runs the program.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Backend {
    /// Native code for what is hot, and the interpreter for the rest.
    #[default]
    Auto,
    /// The interpreter alone.
    Interpreter,
    /// Native code wherever it is possible.
    Native,
}

/// The rules and limits of an engine. Each field has a flag of the `reduce` command.
///
/// ```
/// let mut options = reduce::Options::default();
/// options.strategy = Some(reduce::Strategy::Value);
/// options.max_heap = Some(64 << 20);
/// let mut engine = reduce::Engine::new(options)?;
/// assert!(engine.eval("((lambda (unused) 1) (/ 1 0))").is_err());
/// # Ok::<(), reduce::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How operands are passed. The default is by need.
    pub strategy: Option<Strategy>,
    /// Whether the built-in list procedures delay. The default is strict by value, and else lazy.
    pub pairs: Option<Strictness>,
    /// Whether the non-final expressions of a body are forced. The default is lazy.
    pub sequence: Option<Strictness>,
    /// Whether `delay` and `cons-stream` remember their values.
    pub promises: Promises,
    /// When pure thunks are evaluated ahead of need, to keep them from piling up.
    pub ahead: Ahead,
    /// When cells are dropped and computed again. The default for a host is never, because a later
    /// definition or mutation could tell.
    pub recompute: Recompute,
    /// Whether code is compiled to native code.
    pub backend: Backend,
    /// Which code goes through the optimiser.
    pub optimise: Optimise,
    /// A bound on the heap and the stack together, in bytes. The default is 4 GiB or half the
    /// machine's memory, whichever is less.
    pub max_heap: Option<usize>,
    /// The bytes that are allocated between two collections: from 4 KiB to an eighth of the heap's
    /// bound. By default the collector adapts that to the program.
    pub nursery: Option<usize>,
    /// A full collection comes when the heap is this many times what the last one kept. It must be
    /// above 1. By default the collector chooses.
    pub heap_growth: Option<f64>,
    /// Fixes the numbers that `random` draws, and makes every count the same from run to run.
    pub seed: Option<u64>,
    /// Collect at every opportunity, and verify the heap each time.
    pub stress: bool,
    /// Count thunks and sample the heap often. This costs some time.
    pub statistics: bool,
}

impl Options {
    pub(crate) fn rules(&self, language: Option<Language>) -> Rules {
        let usual = if language.is_none_or(|each| each == Language::Lazy) {
            Strategy::Need
        } else {
            Strategy::Value
        };
        let strategy = self.strategy.unwrap_or(usual);
        Rules {
            strategy: match strategy {
                Strategy::Need => Passing::Need,
                Strategy::Name => Passing::Name,
                Strategy::Value => Passing::Value,
            },
            lazy_pairs: self
                .pairs
                .map_or(strategy != Strategy::Value, |pairs| pairs == Strictness::Lazy),
            strict_sequence: self
                .sequence
                .map_or(language == Some(Language::Lazy), |each| each == Strictness::Strict),
            promises_forget: self.promises == Promises::Name,
            ahead: match self.ahead {
                Ahead::Auto => AheadMode::Auto,
                Ahead::Off => AheadMode::Off,
                Ahead::Always => AheadMode::Always,
            },
            optimising: match self.optimise {
                Optimise::Auto => Optimising::Hot,
                Optimise::Off => Optimising::None,
                Optimise::Always => Optimising::All,
            },
            traced: false,
        }
    }

    pub(crate) fn recomputing(&self) -> RecomputeMode {
        match self.recompute {
            Recompute::Auto => RecomputeMode::Auto,
            Recompute::Off => RecomputeMode::Off,
            Recompute::Always => RecomputeMode::Always,
        }
    }

    /// Says what is wrong with the sizes, alone or together.
    pub(crate) fn check(&self) -> Result<(), String> {
        self.max_heap.map_or(Ok(()), check_max_heap)?;
        self.heap_growth.map_or(Ok(()), check_heap_growth)?;
        let Some(nursery) = self.nursery else { return Ok(()) };
        let limit = self.settings().max_bytes;
        if nursery > Sizing::max_nursery(limit) {
            let [nursery, limit] = [nursery, limit].map(|bytes| size(bytes as u64));
            return Err(format!(
                "the nursery can have at most an eighth of `--max-heap`, and {nursery} is more \
                 than an eighth of {limit}"
            ));
        }
        check_nursery(nursery)
    }

    pub(crate) fn settings(&self) -> Settings {
        const MAX_BY_DEFAULT: u64 = 4 << 30;
        let usual = || {
            let half = usable_memory().unwrap_or(usize::MAX) / 2;
            MAX_BY_DEFAULT.min(half as u64) as usize
        };
        Settings {
            max_bytes: self.max_heap.unwrap_or_else(usual),
            sizing: Sizing { nursery: self.nursery, growth: self.heap_growth },
            seed: self.seed,
            compiling: match self.backend {
                Backend::Auto => Compiling::Hot,
                Backend::Interpreter => Compiling::None,
                Backend::Native => Compiling::All,
            },
            stress: self.stress,
            watch: Watch { statistics: self.statistics, ..Watch::default() },
        }
    }
}

pub fn check_nursery(bytes: usize) -> Result<(), String> {
    match bytes {
        ..Sizing::MIN_NURSERY => {
            Err(format!("the nursery needs at least 4K, and this is {bytes} bytes"))
        }
        _ => Ok(()),
    }
}

pub fn check_heap_growth(factor: f64) -> Result<(), String> {
    match factor.is_finite() && factor > 1.0 {
        true => Ok(()),
        false => Err("the heap's growth must be a number above 1, such as 1.5 or 4".into()),
    }
}

/// Says what is wrong with a limit that no heap could keep to, or no machine could map.
pub fn check_max_heap(bytes: usize) -> Result<(), String> {
    const LEAST: u64 = 1 << 20;
    const MOST: u64 = 1 << 40;
    match bytes as u64 {
        ..LEAST => Err(format!("the heap needs at least 1M, and this is {bytes} bytes")),
        LEAST..=MOST => Ok(()),
        _ => Err("the heap can have at most 1T".into()),
    }
}
