//! Every number that tiering depends on. Time is in ticks, which are units of fuel.

use optimiser::Limits;

/// How hard the optimiser tries. A unit of its work takes about a quarter of a microsecond.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// It earns a unit for each `ticks_per_work` that the program runs. Early in a run it also earns
    /// one for each `ticks_per_advance`, up to `max_advance`.
    pub(super) ticks_per_work: u64,
    pub(super) ticks_per_advance: u64,
    pub(super) max_advance: u64,
    /// It waits until it has `min_work` for a try, and gives the try up after `max_work`.
    pub(super) min_work: u64,
    pub(super) max_work: u64,
    /// How much of its work on a body it gets back, if that body passes its probation.
    pub(super) refunded_percent: u64,
    /// A sample credits so many of the innermost frames.
    pub(super) credited_frames: usize,
    /// These are tried in turn, until the result is small enough.
    pub(super) limits: &'static [Limits],
    pub(super) osr_limits: &'static [Limits],
}

/// With thunks to remove, an optimisation can make a program ten times as fast.
const LAZY: Effort = Effort {
    ticks_per_work: 512,
    ticks_per_advance: 32,
    max_advance: 60_000,
    min_work: 12_000,
    max_work: 60_000,
    refunded_percent: 100,
    credited_frames: usize::MAX,
    limits: &optimiser::WIDE,
    // A replacement is tried again later, with more budget, so it skips the narrow limits.
    osr_limits: optimiser::WIDE.split_at(3).0,
};

/// Without them it only saves calls, and those near the top of the stack.
const STRICT: Effort = Effort {
    ticks_per_work: 2048,
    ticks_per_advance: 256,
    max_advance: 12_000,
    min_work: 3_000,
    max_work: 6_000,
    refunded_percent: 50,
    credited_frames: 3,
    limits: &optimiser::NARROW,
    osr_limits: optimiser::NARROW.split_at(1).0,
};

impl Effort {
    const fn for_interpreter(self) -> Effort {
        let (ticks_per_work, ticks_per_advance) =
            (self.ticks_per_work / 8, self.ticks_per_advance / 8);
        Effort { ticks_per_work, ticks_per_advance, ..self }
    }
}

pub(super) struct Tuning {
    // Counts of ticks in one body. The interpreter reports only powers of two.
    /// The entries after which a body is likely to be entered again, so its tail calls are recorded.
    pub(super) warm_entries: u32,
    /// The entries, and turns of loops, after which a baseline body is compiled to native code.
    pub(super) native_entries: u32,
    /// An optimised body starts with an empty profile, so it must run this many times longer than usual
    /// before it is compiled.
    pub(super) optimised_factor: u32,
    /// This many returns to a step count as one entry, as many come while its body compiles.
    pub(super) returns_per_entry: u32,
    /// After so many recompilations a body is compiled for every case, with no guesses.
    pub(super) max_recompilations: u32,

    // Sampling the stack, to find bodies for the optimiser.
    pub(super) max_quantum: i64,
    pub(super) between_samples: u64,
    /// Each sample visits `inner_frames` frames, and earns a visit to `words_per_sample` words of the
    /// whole stack. So a deep stack is walked in full less often.
    pub(super) inner_frames: usize,
    pub(super) words_per_sample: usize,
    /// How many tail callers are remembered for a site, and how long a chain of them is credited.
    pub(super) max_tail_callers: usize,
    pub(super) max_tail_calls: usize,
    /// The samples that make a body hot. The number rises each time that the body is optimised.
    pub(super) hot_samples: u32,
    pub(super) max_samples: u32,
    /// After this many optimisations, a body stays baseline code.
    pub(super) max_optimisations: u32,
    /// An optimised body is invalidated when it has deoptimised so often.
    pub(super) max_deoptimisations: u32,
    /// What each byte of the heap adds to the wait before an evaluation is said to linger.
    pub(super) linger_per_byte: u64,

    // The optimiser's own work, in a program that has made thunks and in one that has not.
    pub(super) lazy: Effort,
    pub(super) strict: Effort,
    /// What each instruction of an optimised body is charged, for being interpreted and compiled.
    pub(super) work_per_instruction: u64,
    /// An optimised body that is not hot after so long has not paid, and is undone.
    pub(super) probation: u64,

    // On-stack replacement.
    /// The wait before the first try in an evaluation. It doubles with each try.
    pub(super) first_pause: u64,
    /// A try walks the heap, so the next waits at least this many ticks for each live byte.
    pub(super) pause_per_byte: u64,
    /// A stack that cannot be replaced is looked at half as often after each so many looks, but at
    /// least `looks_per_pause` times in a pause.
    pub(super) looks_at_one_rate: u32,
    pub(super) looks_per_pause: u64,
    /// How long to watch for the shallowest stack.
    pub(super) scouting_polls: u32,
    /// What compiling one instruction of the replacement is taken to cost.
    pub(super) ticks_per_instruction: u64,
}

pub(super) const NATIVE: Tuning = Tuning {
    warm_entries: 4,
    native_entries: 512,
    optimised_factor: 4,
    returns_per_entry: 32,
    max_recompilations: 8,
    max_quantum: i64::MAX,
    between_samples: 1 << 13,
    inner_frames: 24,
    words_per_sample: 128,
    max_tail_callers: 8,
    max_tail_calls: 3,
    hot_samples: 128,
    max_samples: 1 << 20,
    max_optimisations: 10,
    max_deoptimisations: 16,
    linger_per_byte: 1,
    lazy: LAZY,
    strict: STRICT,
    work_per_instruction: 8,
    probation: 1 << 23,
    first_pause: 1 << 20,
    pause_per_byte: 4,
    looks_at_one_rate: 8,
    looks_per_pause: 32,
    scouting_polls: 400,
    ticks_per_instruction: 5000,
};

/// With no native code there is less to compile, and a tick takes longer.
pub(super) const INTERPRETED: Tuning = Tuning {
    between_samples: 1 << 11,
    hot_samples: 64,
    first_pause: 1 << 17,
    lazy: LAZY.for_interpreter(),
    strict: STRICT.for_interpreter(),
    work_per_instruction: 0,
    ticks_per_instruction: 0,
    ..NATIVE
};

/// For `--optimise always`, which tests the optimiser on code that has hardly run.
pub(super) const ALWAYS: Tuning = Tuning {
    max_quantum: 23,
    between_samples: 0,
    hot_samples: 1,
    max_deoptimisations: 2,
    linger_per_byte: 0,
    lazy: Effort { min_work: 0, ..LAZY },
    strict: Effort { min_work: 0, ..LAZY },
    probation: u64::MAX / 2,
    first_pause: 24,
    scouting_polls: 0,
    ticks_per_instruction: 0,
    ..NATIVE
};

/// How much on-stack replacement takes over.
pub(super) mod osr {
    /// A deeper stack, or one that waits at one step more often, is a recursion and not a loop.
    pub(crate) const MAX_FRAMES: usize = 40;
    pub(crate) const MAX_REPEATS: usize = 4;
    pub(crate) const MAX_NODES: usize = 40;
    /// More nodes from one site are data, and not the state of a loop.
    pub(crate) const MAX_OF_ONE_SITE: usize = 4;
    pub(crate) const MAX_FIELDS: usize = 12;
    pub(crate) const MAX_OPERANDS: usize = 64;
}

/// How much one optimised body takes in.
pub(super) mod optimiser {
    /// A larger frame is never virtual, so that a `Deoptimise` pushes only so much.
    pub(crate) const MAX_REGISTERS: usize = 64;
    /// A meeting point keeps so many different states apart.
    pub(crate) const MAX_VERSIONS: usize = 12;
    /// More live nodes from one allocation context than this are a structure that grows.
    pub(crate) const MAX_OF_ONE_CONTEXT: usize = 3;
    pub(crate) const MAX_NODES: usize = 64;
    pub(crate) const MAX_BLOCKS: usize = 400;
    /// The most thunks of one site, with the same procedures, that are under evaluation in line at once.
    pub(crate) const MAX_NESTING: usize = 2;
    /// After this many deoptimisations inside the speculations of one site, those are no longer
    /// inlined. The first number is for bodies that are called, and the second for on-stack
    /// replacements.
    pub(crate) const TOLERATED_DEOPTIMISATIONS: [u32; 2] = [8, 2];

    /// A constant of at most so many pairs and closures is unrolled.
    pub(crate) const MAX_CONSTANT_NODES: usize = 16;

    /// How much is put in line.
    #[derive(Clone, Copy, PartialEq)]
    pub(crate) struct Limits {
        pub(crate) frames: usize,
        /// The steps of a callee that may make or be given a virtual node, and those of any other.
        pub(crate) promising_steps: usize,
        pub(crate) other_steps: usize,
        /// The steps of all the callees together, and the statements of the result.
        pub(crate) total_steps: usize,
        pub(crate) statements: usize,
        /// Whether a recursion is specialised; see "Note: recursion".
        pub(crate) recurs: bool,
        /// Whether a loop or a recursion over a small constant is unrolled.
        pub(crate) unrolls: bool,
    }

    const WIDEST: Limits = Limits {
        frames: 48,
        promising_steps: 400,
        other_steps: 60,
        total_steps: usize::MAX,
        statements: 700,
        recurs: true,
        unrolls: true,
    };
    const SMALL: Limits = Limits {
        frames: 8,
        promising_steps: 120,
        other_steps: 24,
        total_steps: 300,
        statements: 400,
        ..WIDEST
    };
    const SMALLEST: Limits =
        Limits { frames: 3, total_steps: 80, recurs: false, unrolls: false, ..SMALL };

    pub(crate) const WIDE: [Limits; 6] = [
        WIDEST,
        Limits { unrolls: false, ..WIDEST },
        Limits { unrolls: false, recurs: false, ..WIDEST },
        Limits {
            frames: 16,
            total_steps: 600,
            statements: 700,
            unrolls: false,
            recurs: false,
            ..SMALL
        },
        Limits { unrolls: false, recurs: false, total_steps: 200, ..SMALL },
        SMALLEST,
    ];

    pub(crate) const NARROW: [Limits; 2] = [SMALL, SMALLEST];
}
