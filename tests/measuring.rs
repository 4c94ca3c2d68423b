//! Measuring a run does not change it. Native code arrives whenever its thread finishes, so these
//! runs are interpreted, which makes every count repeatable.

#[path = "support/statistics.rs"]
mod statistics;
mod support;

use std::path::Path;
use std::time::Duration;

use reduce::{Backend, Engine, Options};

const PRELUDE: &str = "(define (from n) (cons n (from (+ n 1)))) \
    (define (nth items n) (if (= n 0) (car items) (nth (cdr items) (- n 1)))) \
    (define (digits n) (if (< n 10) 1 (+ 1 (digits (quotient n 10))))) \
    (define (sum total n) (if (= n 0) (list total) (sum (+ total (digits n)) (- n 1))))";

/// A flat walk, a pile that is evaluated ahead, a list that is kept, and a deep stack.
const PROGRAMS: [&str; 4] = [
    "(define (walk n) (nth (map - (from 0)) n)) (walk 200000)",
    "(car (sum 0 300000))",
    "(let ((items (from 0))) (+ (nth items 200000) (if (eq? items (cdr items)) 1 0)))",
    "(define (depth n) (if (= n 0) 0 (+ 1 (depth (- n 1))))) (depth 200000)",
];

#[test]
fn statistics_change_no_collection() {
    let counts = |program: &str, statistics: bool| {
        let mut options = Options::default();
        (options.backend, options.statistics) = (Backend::Interpreter, statistics);
        let mut engine = Engine::new(options).expect("an engine");
        engine.eval(&format!("{PRELUDE} {program}")).expect("the program runs");
        let all = engine.statistics();
        let counts = [
            all.minor_collections,
            all.major_collections,
            all.bytes_allocated,
            all.bytes_copied,
            all.peak_heap_bytes,
            all.thunks_forced,
        ];
        (counts, all.peak_live_bytes)
    };
    let mut has_seen_more = false;
    for program in PROGRAMS {
        let [(plain, plain_peak), (measured, peak)] = [false, true].map(|is| counts(program, is));
        assert_eq!(measured, plain, "{program}");
        assert!(peak >= plain_peak, "{program}");
        has_seen_more |= peak > plain_peak;
    }
    assert!(has_seen_more, "no sample was taken between collections");
}

#[test]
fn a_heap_profile_adds_samples_and_little_else() {
    let profile = Path::new(env!("CARGO_TARGET_TMPDIR")).join("measuring.csv");
    let measure = |program: &str, wants_profile: bool| {
        let mut command = support::reduce();
        command.args(["--engine", "interpreter", "--gc-stats=json"]);
        if wants_profile {
            command.arg("--heap-profile").arg(&profile);
        }
        let child = command.args(["-e", &format!("{PRELUDE} {program}")]).spawn();
        let run = support::finish(child.expect("reduce starts"), Duration::from_secs(120));
        assert_eq!(run.status, Some(0), "{}", run.errors);
        statistics::statistics(&run.errors).expect("statistics")
    };
    for program in &PROGRAMS[1..3] {
        let [plain, profiled] = [false, true].map(|wants| measure(program, wants));
        let samples = |run: &serde_json::Value| run["samples"].as_array().map(Vec::len);
        assert!(samples(&profiled) > samples(&plain), "{program}");
        // A profile polls more often at first, which moves the moment when code turns hot.
        for key in ["major_collections", "peak_heap_bytes", "thunks_run_ahead"] {
            let [one, other] = [&plain, &profiled].map(|run| run[key].as_u64().expect("a count"));
            assert!(
                one.abs_diff(other) <= 1 + one * 15 / 100,
                "{key}: {one}, {other} in {program}"
            );
        }
    }
}
