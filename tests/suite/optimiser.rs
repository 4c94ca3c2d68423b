//! What the optimiser makes of programs, as `--show-optimised` and the counts of `--gc-stats` tell it.

use crate::session::{assert_contains, converse};
use crate::statistics::statistics;
use crate::support::Finished;

const ENGINES: &[&str] = &[
    "--engine=interpreter",
    #[cfg(feature = "native")]
    "--engine=native",
];

const OWN_STAGES: &str = "
    (define (from n) (cons n (from (+ n 1))))
    (define (each f xs) (cons (f (car xs)) (each f (cdr xs))))
    (define (both f xs ys) (cons (f (car xs) (car ys)) (both f (cdr xs) (cdr ys))))
    (define (keep ok? xs) (if (ok? (car xs)) (cons (car xs) (keep ok? (cdr xs))) (keep ok? (cdr xs))))
    (define (total n xs (sum strict)) (if (= n 0) sum (total (- n 1) (cdr xs) (+ sum (car xs)))))";

/// Calls `(work 1000)` often enough to make it hot.
fn repeating(definitions: &str) -> String {
    format!(
        "{definitions}
         (define (repeat (turns strict) (last strict))
           (if (= turns 0) last (repeat (- turns 1) (work 1000))))
         (display (repeat 3000 0))"
    )
}

/// Runs the program from standard input. Returns the run, without its statistics, and one of those.
fn measure(flags: &[&str], program: &str, key: &str) -> (Finished, u64) {
    let mut run = converse(&[flags, &["--gc-stats=json"]].concat(), program);
    let report = statistics(&run.errors).unwrap_or_else(|| panic!("{}", run.errors));
    run.errors = run.errors.split_inclusive('\n').filter(|line| !line.starts_with('{')).collect();
    (run, report[key].as_u64().expect("a count"))
}

/// Checks that the optimiser removes most of the allocation and changes nothing that is printed.
/// A run starts in baseline code, so it is never quite free of allocation. Returns standard error.
#[track_caller]
fn assert_fuses(flags: &[&str], program: &str, wanted: &str) -> String {
    let allocation = |switch| measure(&[flags, &[switch]].concat(), program, "bytes_allocated");
    let (baseline, before) = allocation("--optimise=off");
    assert_eq!(baseline.output.trim_end(), wanted);
    for engine in ENGINES {
        let (optimised, after) = allocation(engine);
        assert_eq!(optimised, baseline, "{engine}");
        assert!(after * 3 < before, "{engine} allocated {after} bytes, and baseline code {before}");
    }
    baseline.errors
}

#[test]
fn the_library_s_stages_fuse() {
    let work = "(define (work n) (fold-left + 0 (map square (filter odd? (iota n)))))";
    assert_fuses(&[], &repeating(work), "166666500");
}

#[test]
fn a_program_s_own_stages_fuse() {
    let work = "(define (work n) (total n (both + (from 0) (each square (keep odd? (from 0)))) 0))";
    assert_fuses(&[], &repeating(&format!("{OWN_STAGES} {work}")), "1333832500");
}

#[test]
fn streams_fuse_by_value() {
    let work = "
        (define (from n) (cons-stream n (from (+ n 1))))
        (define (each f s) (cons-stream (f (stream-car s)) (each f (stream-cdr s))))
        (define (total n s sum) (if (= n 0) sum (total (- n 1) (stream-cdr s) (+ sum (stream-car s)))))
        (define (work n) (total n (each square (from 0)) 0))";
    assert_fuses(&["--strategy=value"], &repeating(work), "332833500");
}

#[test]
fn a_pipeline_that_is_set_up_once_fuses_as_it_runs() {
    let program = format!("{OWN_STAGES} (display (total 5000000 (each - (keep odd? (from 0))) 0))");
    assert_fuses(&[], &program, "-25000000000000");
}

#[test]
fn a_fused_pipeline_is_shown_as_a_loop_that_makes_nothing() {
    let work = "(define (work n) (total n (each square (keep odd? (from 0))) 0))";
    let program = repeating(&format!("{OWN_STAGES} {work}"));
    let shown = converse(&[ENGINES[0], "--show-optimised", "work", "-e", &program], "").errors;
    let (_, loops) = shown.split_once("\nloop1(").unwrap_or_else(|| panic!("no loop in:\n{shown}"));
    for word in ["allocate", "delay", "force", "call"] {
        assert!(!loops.contains(word), "{word:?} in:\n{shown}");
    }
}

#[test]
fn a_list_with_two_readers_is_materialised() {
    let work =
        "(define (work n) (let ((xs (each square (from 0)))) (+ (total n xs 0) (total n xs 0))))";
    let program = repeating(&format!("{OWN_STAGES} {work}"));
    let shown = converse(&[ENGINES[0], "--show-optimised", "work", "-e", &program], "").errors;
    assert_contains(&shown, "allocate pair");
}

#[test]
fn a_definition_at_the_prompt_reaches_a_fused_loop() {
    let work = "(define (step x) x) (define (work n) (total n (each step (from 0)) 0))";
    let entries = repeating(&format!("{OWN_STAGES} {work}"))
        + "(newline)\n(define (step x) (- x))\n(repeat 3000 0)\n";
    // Each definition runs half of the time, so this fails unless the loop is fused with both.
    assert_fuses(&["-i"], &entries, "499500\n-499500");
}

#[test]
fn a_flatmap_by_accumulation_fuses_under_length() {
    let program = "
        (define (fold-up op xs) (if (null? xs) '() (op (car xs) (fold-up op (cdr xs)))))
        (define (range low high) (if (> low high) '() (cons low (range (+ low 1) high))))
        (define (row i) (map (lambda (j) (* i j)) (range 1 i)))
        (display (length (filter odd? (fold-up append (map row (range 1 3000))))))";
    assert_fuses(&[], program, "1125750");
}

#[test]
fn a_flatmap_of_a_flatmap_fuses() {
    let program = "
        (define (fold-up op xs) (if (null? xs) '() (op (car xs) (fold-up op (cdr xs)))))
        (define (upto n f) (fold-up append (map f (iota n))))
        (define (row i j) (map (lambda (k) (+ i j k)) (iota j)))
        (display (length (filter odd? (upto 300 (lambda (i) (upto i (lambda (j) (row i j))))))))";
    assert_fuses(&[], program, "2227550");
}

#[test]
fn a_lazy_accumulator_in_a_short_loop_is_a_number() {
    let work = "
        (define (add-up xs sum) (if (null? xs) sum (add-up (cdr xs) (+ sum (square (car xs))))))
        (define (work n) (add-up (map - (iota n)) 0))";
    assert_fuses(&[], &repeating(work), "332833500");
}

#[test]
fn a_small_lazy_state_is_taken_apart() {
    let program = "
        (define (both f xs) (if (null? xs) '() (cons (f (car xs)) (both f (cdr xs)))))
        (define (turn k xs) (if (= k 0) xs (turn (- k 1) (both (lambda (x) (max 1. (+ x 1))) xs))))
        (display (turn 3000000 (list 0 1)))";
    assert_fuses(&[], program, "(3000000.0 3000001.0)");
}

#[test]
fn streams_fuse_in_a_program_with_state() {
    let program = "
        (define seen 0)
        (define (from n) (cons-stream n (from (+ n 1))))
        (define (keep ok? s)
          (if (ok? (stream-car s)) (cons-stream (stream-car s) (keep ok? (stream-cdr s))) (keep ok? (stream-cdr s))))
        (define (noted? n) (set! seen (+ seen 1)) (= 0 (remainder n 5)))
        (define (nth s n) (if (= n 0) (stream-car s) (nth (stream-cdr s) (- n 1))))
        (display (let ((found (nth (keep noted? (from 0)) 1000000))) (list found seen)))";
    assert_fuses(&["--strategy=value"], program, "(5000000 5000001)");
}

#[test]
fn a_form_at_the_prompt_that_leaves_nothing_fuses_as_in_a_file() {
    let program = "
        (define (from n) (cons-stream n (from (+ n 1))))
        (define (nth s n) (if (= n 0) (stream-car s) (nth (stream-cdr s) (- n 1))))
        (display (nth (from 0) 5000000))";
    assert_fuses(&["--strategy=value", "-i"], program, "5000000");
}

#[test]
fn a_long_form_evaluates_its_own_pile_ahead_and_not_an_earlier_one() {
    let entries = "
        (define k 1)
        (define (spin (n strict)) (if (= n 0) 0 (spin (- n 1))))
        (define (step last) (if (promise? last) (delay (+ k 1)) 0))
        (define (pile (n strict) last) (if (= n 0) (lambda () last) (pile (- n 1) (step last))))
        (define kept (pile 10 (delay 0)))
        (if (= 0 (spin 1000000)) (promise? ((pile 300000 (delay 0)))))
        (define k 100)
        (force (kept))
        ";
    let (run, peak) = measure(&["-i"], entries, "peak_live_bytes");
    assert_eq!(run.output, "#t\n101\n");
    assert!(peak < 3 << 20, "300,000 thunks piled up, to {peak} bytes");
}

#[test]
fn an_error_in_a_fused_stream_reads_as_in_baseline_code() {
    let program = "
        (define seen 0)
        (define (from n) (set! seen n) (cons-stream (if (= n 4000000) (car n) n) (from (+ n 1))))
        (define (walk s) (walk (stream-cdr s)))
        (walk (from 0))";
    assert_contains(&assert_fuses(&["--strategy=value"], program, ""), "car: expected a pair");
}

#[test]
fn what_a_long_form_leaves_behind_sees_later_definitions() {
    let entries = "
        (define (down n) (cons n (down (- n 1))))
        (define (spin xs x) (if (= (car xs) 0) (list (* x 3)) (spin (cdr xs) x)))
        (spin (down 2000000) 5)
        (define named (spin (down 2000000) 5))
        (define stored #f)
        (set! stored (spin (down 2000000) 5))
        (define * +)
        (list named stored (spin (down 2000000) 5))
        ";
    assert_fuses(&["-i"], entries, "(15)\n((8) (8) (8))");
}

#[test]
fn streams_fuse_in_a_program_with_handlers_and_continuations() {
    let work = "
        (define (from n) (cons-stream n (from (+ n 1))))
        (define (odds s)
          (if (odd? (stream-car s))
              (cons-stream (stream-car s) (odds (stream-cdr s)))
              (odds (stream-cdr s))))
        (define (total n s sum) (if (= n 0) sum (total (- n 1) (stream-cdr s) (+ sum (stream-car s)))))
        (define start (guard (problem (#t (call/cc (lambda (leave) (leave 1))))) (raise 'oops)))
        (define (work n) (total n (odds (from start)) 0))";
    assert_fuses(&["--strategy=value"], &repeating(work), "1000000");
}

#[test]
fn lists_that_are_defined_from_each_other_in_a_procedure_fuse() {
    let work = "
        (define (sums xs start)
          (define all (cons start (map + xs all)))
          all)
        (define (work n)
          (define ys (sums zs 1))
          (define zs (sums (map (lambda (y) (- y)) (map (lambda (y) (modulo y 2)) ys)) 0))
          (list-ref ys (* 10 n)))";
    assert_fuses(&[], &repeating(work).replace("3000", "300"), "-19996");
}

#[test]
fn a_loop_over_a_constant_list_is_unrolled() {
    let work = "
        (define (polynomial coefficients)
          (lambda (x) (fold-right (lambda (a rest) (+ a (* x rest))) 0 coefficients)))
        (define cubic (polynomial '(7 5 3 2)))
        (define (work n) (fold-left + 0 (map cubic (iota n))))";
    let flags = ["--show-optimised=work"];
    let shown = converse(&flags, repeating(work));
    assert_contains(&shown.output, "500001505000");
    assert_contains(&shown.errors, "= + 5 v");
    assert!(!shown.errors.contains("= cdr"), "{}", shown.errors);
}
