//! Random programs of random *sizes*: depths, operands, vectors and heaps.
//!
//! Each is a recursion that does a few things on its way in and on its way out. It must print the
//! sum that those are known to give, or stop cleanly at a limit that is really too small for it.
//! Each seed is a test. For a longer run, of larger programs:
//!
//! ```text
//! REDUCE_FIRST_SEED=1000 REDUCE_SEEDS=500 REDUCE_WORK=30000000 cargo test --release --test sizes
//! ```

#[path = "support/seeds.rs"]
mod seeds;
mod support;

use std::io::Write;
use std::process::{ExitCode, Stdio};
use std::time::Duration;

use fastrand::Rng;
use libtest_mimic::Failed;

const ENGINES: &[&str] = &["interpreter", "auto", "native"];
const ROOMY_HEAP: &str = "2G";

/// Something that a program does at each level `n` of its recursion.
struct Action {
    definitions: String,
    expression: String,
    /// The value of `expression`.
    value: u64,
    /// About how many words it touches.
    work: u64,
}

/// A size up to `max`, whose logarithm is uniform.
fn size(random: &mut Rng, max: u64) -> u64 {
    let scale = 1 << random.u32(0..=max.max(1).ilog2());
    random.u64(scale..2 * scale).min(max.max(1))
}

fn repeated(text: &str, count: u64) -> String {
    vec![text; count as usize].join(" ")
}

/// The action may define `name`. `shelf` is the length of the program's large vector.
fn action(random: &mut Rng, name: &str, shelf: u64) -> Action {
    let (few, many, times) = (size(random, 300), size(random, 200_000), size(random, 16));
    let plain =
        |expression, value, work| Action { definitions: String::new(), expression, value, work };
    let variables = (0..few).map(|index| format!("v{index}")).collect::<Vec<_>>();
    match random.u8(0..13) {
        0 | 1 => Action {
            definitions: format!(
                "(define {name} #f) (set! {name} (lambda (x) (list {})))",
                repeated("x", few)
            ),
            ..plain(
                format!("(begin {} 1)", repeated(&format!("({name} 1)"), times)),
                1,
                few * times,
            )
        },
        2 => Action {
            definitions: format!("(define ({name} {0}) (+ {0}))", variables.join(" ")),
            ..plain(format!("({name} {})", repeated("(- (+ n 1) n)", few)), few, 4 * few)
        },
        3 => plain(format!("(vector-length (make-vector {many} (twins n)))"), many, many),
        4 => plain("(begin (vector-fill! shelf (twins n)) 1)".into(), 1, shelf),
        5 => {
            let store = format!("(vector-set! shelf (random {shelf}) (twins n))");
            plain(format!("(begin {} 1)", repeated(&store, times)), 1, 8 * times)
        }
        6 => plain("(begin (set! shelf (vector-copy shelf)) 1)".into(), 1, shelf),
        7 => plain(format!("(apply + (make-list {many} 1))"), many, 30 * many),
        8 => plain(format!("(string-length (make-string {many} #\\a))"), many, many),
        9 => plain("(call/cc (lambda (leave) (leave 1)))".into(), 1, 100),
        10 => plain(
            format!("(quotient (apply * (make-list {few} 99999)) (expt 99999 {few}))"),
            1,
            40 * few,
        ),
        11 => Action {
            definitions: format!("(define {name} (twins 0))"),
            ..plain(
                format!("(begin {} 1)", repeated(&format!("(set-cdr! {name} (twins n))"), times)),
                1,
                4 * times,
            )
        },
        _ => plain(
            format!("(length (eval (cons list (make-list {few} car)) system-global-environment))"),
            few,
            300 * few,
        ),
    }
}

/// A program, and what it prints.
fn program(random: &mut Rng, work: u64) -> (String, u64) {
    let shelf = size(random, 300_000);
    let mut actions = |prefix: &str| -> Vec<Action> {
        (0..random.u8(0..3))
            .map(|index| action(random, &format!("{prefix}{index}"), shelf))
            .collect()
    };
    let (inward, outward) = (actions("in"), actions("out"));
    let all = || inward.iter().chain(&outward);
    let levels = work / (20 + all().map(|action| action.work).sum::<u64>()) + 2;
    let (warming, depth) = (random.u64(0..=levels / 8), random.u64(levels / 4..levels));
    let sum = |actions: &[Action]| -> String {
        actions.iter().map(|action| format!(" {}", action.expression)).collect()
    };
    let text = format!(
        "(define (twins n) (cons n n))
         (define shelf (make-vector {shelf} (twins 0)))
         {}
         (define (down n)
           (if (= n 0) 0 (+ (+{}) (down (- n 1)) (+{}))))
         (define (warm k) (or (= k 0) (and (down 1) (warm (- k 1)))))
         (define (is-whole? k)
           (or (= k {shelf})
               (and (= (car (vector-ref shelf k)) (cdr (vector-ref shelf k))) (is-whole? (+ k 1)))))
         (and (warm {warming}) (let (((sum strict) (down {depth}))) (and (is-whole? 0) sum)))",
        all().map(|action| action.definitions.as_str()).collect::<String>(),
        sum(&inward),
        sum(&outward),
    );
    (text, depth * all().map(|action| action.value).sum::<u64>())
}

fn check(seed: u64) -> Result<(), Failed> {
    let mut random = Rng::with_seed(seed);
    let (text, sum) = program(&mut random, seeds::setting("REDUCE_WORK", 1_000_000));
    let strategy = if random.bool() { "need" } else { "value" };
    let small_heap = format!("{}M", size(&mut random, 128));
    let heap = if random.bool() { ROOMY_HEAP } else { &small_heap };
    for engine in ENGINES {
        let flags = ["--engine", engine, "--strategy", strategy, "--max-heap", heap];
        let mut child = support::reduce().args(flags).stdin(Stdio::piped()).spawn()?;
        child.stdin.take().ok_or("no input")?.write_all(text.as_bytes())?;
        let run = support::finish(child, Duration::from_secs(120));
        let is_right = run.status == Some(0) && run.output == format!("{sum}\n");
        let is_at_limit =
            ["out of memory", "too deep"].iter().any(|text| run.errors.contains(text));
        let is_refused = run.status == Some(3) && is_at_limit && heap != ROOMY_HEAP;
        if !is_right && !is_refused {
            return Err(format!(
                ";; flags: {}\n{text}\nwanted {sum}, got {run:.1000?}",
                flags.join(" ")
            )
            .into());
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    seeds::run(40, check)
}
