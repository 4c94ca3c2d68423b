//! What is measured: sets of programs, each with the rivals that `reduce` is set against.

use crate::runner::Runner::{self, *};

pub struct Set {
    pub name: &'static str,
    pub about: &'static str,
    /// Where the programs are, under `benches`.
    pub folder: &'static str,
    pub flags: &'static [&'static str],
    pub programs: &'static [Program],
    pub rivals: &'static [Runner],
}

#[derive(Clone, Copy)]
pub struct Program {
    /// The name of its files, without an extension.
    pub stem: &'static str,
    pub pairs_as_procedures: bool,
    /// The number that stands for its size in its text, and the size to run it at.
    pub size: Option<(u64, u64)>,
}

const fn program(stem: &'static str) -> Program {
    Program { stem, pairs_as_procedures: false, size: None }
}

impl Program {
    const fn sized(self, written: u64, wanted: u64) -> Program {
        Program { size: Some((written, wanted)), ..self }
    }

    const fn on_procedures(self) -> Program {
        Program { pairs_as_procedures: true, ..self }
    }

    pub fn title(&self) -> String {
        let pairs = if self.pairs_as_procedures { ", pairs as procedures" } else { "" };
        let size = match self.size {
            Some((_, wanted)) if wanted >= MILLION => format!(", n = {wanted:e}"),
            Some((_, wanted)) => format!(", n = {wanted}"),
            None => String::new(),
        };
        format!("{}{size}{pairs}", self.stem)
    }
}

const MILLION: u64 = 1_000_000;
const INTEGERS: Program = program("integers").sized(10 * MILLION, 10 * MILLION);
const SOLVE: Program = program("solve").sized(10 * MILLION, 10 * MILLION);
const CALLS: Program = program("calls");
const CONTINUATIONS: Program = program("continuations");
const STRINGS: Program = program("strings");
const VECTORS: Program = program("vectors");
pub const BY_VALUE: &[&str] = &["--strategy", "value"];
const LAZY_RIVALS: &[Runner] = &[Ghc, Chez, Racket, Interpreter, Prompt];
const IDIOMATIC_RIVALS: &[Runner] = &[Ghc, OptimiseOff, Prompt];

pub const SETS: &[Set] = &[
    Set {
        name: "workloads",
        about: "Lazy programs that force their elements as they go",
        folder: "workloads",
        flags: &[],
        programs: &[
            program("hamming"),
            program("integers"),
            program("nfib"),
            program("pipeline"),
            program("queens"),
            program("sieve"),
            program("solve"),
            program("tree"),
        ],
        rivals: LAZY_RIVALS,
    },
    Set {
        name: "further",
        about: "Lazy programs of other kinds",
        folder: "further",
        flags: &[],
        programs: &[
            program("deep"),
            program("orders"),
            program("rows"),
            program("series"),
            program("signal"),
            program("sort"),
        ],
        rivals: LAZY_RIVALS,
    },
    Set {
        name: "idiomatic",
        about: "Lazy programs beside Haskell as its programmers write it",
        folder: "idiomatic",
        flags: &[],
        programs: &[
            program("game"),
            program("hailstones"),
            program("horner"),
            program("knights"),
            program("life"),
            program("monad"),
            program("parser"),
            program("roots"),
            program("spigot"),
            program("triples"),
            program("volume"),
        ],
        rivals: IDIOMATIC_RIVALS,
    },
    Set {
        name: "assorted",
        about: "More beside idiomatic Haskell",
        folder: "assorted",
        flags: &[],
        programs: &[
            program("automaton"),
            program("brackets"),
            program("champernowne"),
            program("darts"),
            program("drawdown"),
            program("flatmap"),
            program("goldbach"),
            program("luhn"),
            program("mandelbrot"),
            program("oscillator"),
            program("partitions"),
            program("teams"),
            program("wander"),
            program("words"),
        ],
        rivals: IDIOMATIC_RIVALS,
    },
    Set {
        name: "untuned",
        about: "More of those, which nothing was tuned on",
        folder: "untuned",
        flags: &[],
        programs: &[
            program("amicable"),
            program("coins"),
            program("coprime"),
            program("decoder"),
            program("distance"),
            program("hanoi"),
            program("looksay"),
            program("lorenz"),
            program("periods"),
            program("runs"),
            program("search"),
            program("windows"),
        ],
        rivals: IDIOMATIC_RIVALS,
    },
    Set {
        name: "strict",
        about: "Ordinary programs, by value",
        folder: "strict",
        flags: BY_VALUE,
        programs: &[
            program("algebra"),
            program("backtrack"),
            program("buffers"),
            CALLS.sized(MILLION, 40 * MILLION),
            CONTINUATIONS.sized(18, 21),
            program("escapes"),
            program("evaluator"),
            program("handlers"),
            program("objects"),
            program("ratios"),
            program("reading"),
            STRINGS.sized(40_000, 400_000),
            program("tally"),
            program("tiny"),
            VECTORS.sized(150, 3000),
        ],
        rivals: &[Chez],
    },
    Set {
        name: "symbolic",
        about: "Branching code on small trees, by value",
        folder: "symbolic",
        flags: BY_VALUE,
        programs: &[program("minors"), program("rewrite")],
        rivals: &[Chez, OptimiseOff],
    },
    Set {
        name: "interpreted",
        about: "Ordinary programs at sizes for an interpreter",
        folder: "strict",
        flags: BY_VALUE,
        programs: &[CALLS, CONTINUATIONS, STRINGS, VECTORS],
        rivals: &[Mit, Interpreter],
    },
    Set {
        name: "space",
        about: "The book's streams as written",
        folder: "space",
        flags: &[],
        programs: &[INTEGERS, SOLVE],
        rivals: &[Ghc, ByHand, AheadOff, Tenfold],
    },
    Set {
        name: "procedures",
        about: "The book's streams on the book's pairs",
        folder: "space",
        flags: &[],
        programs: &[INTEGERS.on_procedures(), SOLVE.on_procedures()],
        rivals: &[ByHand, Tenfold],
    },
    Set {
        name: "tenth",
        about: "The book's `solve` at a size that Lazy Racket can hold",
        folder: "space",
        flags: &[],
        programs: &[SOLVE.sized(10 * MILLION, MILLION)],
        rivals: &[Ghc, Racket],
    },
    Set {
        name: "defeat",
        about: "Programs built to defeat evaluation ahead",
        folder: "space",
        flags: &[],
        programs: &[program("effects"), program("endless"), program("swelling"), program("stages")],
        rivals: &[AheadOff],
    },
    Set {
        name: "scaling",
        about: "Ten times the walk, the depth and the live data",
        folder: "space",
        flags: &["--recompute", "off"],
        programs: &[
            program("walk").sized(10 * MILLION, 10 * MILLION),
            program("depth").sized(MILLION, MILLION),
            program("live").sized(2 * MILLION, 2 * MILLION),
        ],
        rivals: &[Tenfold],
    },
    Set {
        name: "start",
        about: "Start-up",
        folder: "start",
        flags: &[],
        programs: &[program("one")],
        rivals: &[Ghc, Chez, Racket, Mit],
    },
];
