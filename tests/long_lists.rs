//! No built-in recurses on the length of a list. Each is called with the stack almost full.

mod support;

use std::time::Duration;

/// `beneath` calls `then` under `depth` frames, and says how far it has come on the way.
const PRELUDE: &str = "(define n 5000) (define (xs) (iota n)) (define (nils) (make-list n '()))
    (define (beneath (level strict) (depth strict) (then strict))
      (when (and (< depth 0) (= (modulo level 100) 0)) (displayln level))
      (if (= level depth) (then) (+ 0 (beneath (+ level 1) depth then))))";

/// Each line gives a list.
const CALLS: &str = r#"
    (iota n)
    (iota n 1 2)
    (make-list n 0)
    (list-tabulate n -)
    (range n)
    (inclusive-range 1 n)
    (unfold (lambda (i) (= i n)) - add1 0)
    (list-copy (xs))
    (tree-copy (xs))
    (alist-copy (xs))
    (append (xs) '(1))
    (append '(1) (xs) '(1) '(1))
    (apply append (nils))
    (apply append! (nils))
    (append* (nils))
    (concatenate (nils))
    (append-map (lambda (x) '()) (xs))
    (append-map list (xs))
    (apply list (xs))
    (apply cons* (nils))
    (apply (lambda all all) (xs))
    (reverse (xs))
    (flatten (xs))
    (flatten (nils))
    (take (xs) n)
    (drop-right (xs) 1)
    (take-right (xs) n)
    (sublist (xs) 1 n)
    (list-set (xs) (- n 1) 0)
    (receive (a b) (split-at (xs) n) (append b a))
    (receive (a b) (span number? (xs)) (append b a))
    (receive (a b) (partition zero? (xs)) (append a b))
    (receive (a b) (partition number? (xs)) (append b a))
    (map - (xs))
    (map + (xs) (xs))
    (map + (xs) (xs) (xs))
    (map + (xs) (xs) (xs) (xs))
    (car (apply map list (make-list n '(1))))
    (map-in-order - (xs))
    (filter number? (xs))
    (remove symbol? (xs))
    (delete -1 (xs))
    (filter-map - (xs))
    (take-while number? (xs))
    (remv -1 (xs))
    (add-between (xs) 0)
    (delete-duplicates (make-list n 1))
    (car (group-by number? (xs)))
    (combinations (xs) 1)
    (sort (xs) >)
    (sort! (xs) >)
    (merge (xs) (xs) <)
    (shuffle (xs))
    (for/list ((i n)) i)
    (vector->list (for/vector ((i n)) i))
    (vector->list (list->vector (xs)))
    (vector->list (vector-map - (make-vector n 1)))
    (vector->list (build-vector n -))
    (string->list (list->string (make-list n #\a)))
    (string->list (string-map char-upcase (make-string n #\a)))
    (string->list (string-join (make-list n "")))
    (string-search-all "a" (make-string n #\a))
    (string-split (make-string n #\a) "a")
    (regexp-split "a" (make-string n #\a))
    (string->list (regexp-replace* "a" (make-string n #\a) "b"))
    (bytevector->list (list->bytevector (make-list n 1)))
    (stream->list (list->stream (xs)))
    (stream->list (list->stream (xs)) n)
    (stream->list (stream-head (list->stream (xs)) n))
    (stream->list (apply stream (xs)))
    (stream->list (stream-filter negative? (list->stream (xs))))
    (stream->list (apply stream-append (nils)))
    (!! (xs))
    (!!list (xs))
    (eval (list 'quote (xs)) system-global-environment)
    (string->list (write-to-string (xs)))
    (string->list (write-to-string (apply stream (xs))))
    (hash-keys (for/hash ((i n)) (values i i)))
    (hash-table-keys (alist->hash-table (map (lambda (x) (cons x x)) (xs))))
    (list (apply + (xs)) (apply max (xs)) (fold + 0 (xs)) (fold-left + 0 (xs)) (reduce + 0 (xs)))
    (fold cons '() (xs))
    (list (equal? (xs) (xs)) (last (xs)) (count even? (xs)) (every number? (xs)) (argmax - (xs)))
    (lset-difference = (xs) '(1))
    (receive (a b) (unzip2 (zip (xs) (xs))) a)
    (take (apply circular-list (xs)) n)
    (take (apply cycle (xs)) n)
    (string->list (apply ~a (xs)))
    (vector->list (apply vector (xs)))"#;

/// Where there are thunks, the procedure that is folded decides whether these recurse.
const FOLDS_FROM_THE_RIGHT: &str = "
    (unfold-right (lambda (i) (= i n)) - add1 0)
    (fold-right cons '() (xs))
    (list (fold-right + 0 (xs)))
    (list (reduce-right + 0 (xs)))
    (list (pair-fold-right (lambda (a b) b) 0 (xs)))";

fn run(flags: &str, program: &str) -> support::Finished {
    let flags = format!("{flags} --max-heap 16M --engine interpreter --optimise off --ahead off");
    let program = format!("{PRELUDE} {program}");
    let child = support::reduce().args(flags.split(' ')).args(["-e", &program]).spawn();
    support::finish(child.expect("reduce starts"), Duration::from_secs(300))
}

fn assert_no_recursion(flags: &str, calls: &str) {
    let beneath = |depth: i64, calls: &str| {
        let step = |call: &str| format!("(displayln '{call}) (length {call})");
        let steps = String::from_iter(calls.trim().lines().map(step));
        run(flags, &format!("(beneath 0 {depth} (lambda () {steps} 0))"))
    };
    // The size of a frame depends on what the program mentions, so the limit is found with the same text.
    let near_the_limit = |calls: &str| {
        let max_depth = beneath(-1, calls).output.lines().count() as i64 * 100;
        beneath(max_depth - 2500, calls)
    };
    let finished = near_the_limit(calls);
    assert_eq!(
        finished.status,
        Some(0),
        "{:?}: {}",
        finished.output.lines().last(),
        finished.errors
    );
    let recursion = "(let walk ((i n)) (if (= i 0) '() (reverse (walk (- i 1)))))";
    assert_eq!(near_the_limit(recursion).status, Some(3), "the stack has room to spare");
}

#[test]
fn by_value() {
    assert_no_recursion("--strategy value", &[CALLS, FOLDS_FROM_THE_RIGHT].concat());
}

#[test]
fn with_thunks() {
    for flags in
        ["need", "name", "need --pairs strict", "name --pairs strict", "value --pairs lazy"]
    {
        assert_no_recursion(&format!("--strategy {flags}"), CALLS);
    }
}
