//! Programs with a plot: work piles up that reads some place, the pile is put away, the place
//! changes, and only then is the work asked for. Running the pile ahead would give the old value.
//!
//! A plot is one choice from each table here. Its loop may take [`MANY`] rounds. So that the answer
//! does not depend on how many, a round may ask only whether its count `n` is odd or is one of the
//! last few, and sums are shown modulo 13.

use fastrand::Rng;

/// The word that stands for the length of a loop until the program is run.
pub const MANY: &str = "many";
/// Lengths of a loop, which are all the same modulo 2 and modulo 13.
pub const SHORT: u32 = 10;
pub const LONGER: u32 = SHORT + 26;
pub const HOT: u32 = SHORT + 26 * 50_000;

/// What a pile may read. `#` stands for the plot's number, and `{}` for the part that is filled in.
struct Place {
    setup: &'static str,
    read: &'static str,
    /// Definitions among these are made only at top level.
    changes: &'static [&'static str],
}

const PLACES: &[Place] = &[
    Place { setup: "(define k# 1)", read: "k#", changes: &["(set! k# (+ k# 5))", "(define k# 7)"] },
    Place {
        setup: "(define (inner#) 1) (define (outer#) (+ (inner#) 1))",
        read: "(outer#)",
        changes: &["(define (inner#) 4)", "(set! inner# (lambda () 9))", "(define (outer#) 6)"],
    },
    Place { setup: "", read: "(abs -3)", changes: &["(define (abs x) #)"] },
    Place {
        setup: "(define p# (cons 1 2)) (define alias# (list 0 p#)) (define (get#) p#)",
        read: "(car p#)",
        changes: &[
            "(set-car! p# 5)",
            "(set-car! (car (cdr alias#)) 6)",
            "(set-car! (get#) 7)",
            "((lambda (first . others) (set-car! (car others) 8)) 0 p#)",
            "((car (list set-car!)) p# 9)",
        ],
    },
    Place {
        setup: "(define p# (list 1 2)) (define v# (vector 0)) (vector-set! v# 0 p#)",
        read: "(car (cdr p#))",
        changes: &["(set-cdr! p# (list 5))", "(set-car! (cdr (vector-ref v# 0)) 6)"],
    },
    Place {
        setup: "(define v# (vector 1 2))",
        read: "(vector-ref v# 1)",
        changes: &["(vector-set! v# 1 8)", "(vector-set! (pick #t v# (vector 0 0)) 1 3)"],
    },
    Place {
        setup: "(define cell# (let ((n 1)) (lambda (bump) (if bump (set! n (+ n 1)) n))))",
        read: "(cell# #f)",
        changes: &["(cell# #t)"],
    },
    Place {
        setup: "(define p# (list 1 2 3 4)) (define (f# a b c d) (+ a c))",
        read: "(apply f# p#)",
        changes: &[
            "(set-car! p# 5)",
            "(set-cdr! (cdr p#) (list 7 8))",
            "(apply set-car! (list p# 6))",
        ],
    },
    Place {
        setup: "(define p# (list 1 2))",
        read: "(apply + p#)",
        changes: &["(set-car! p# 5)", "(set-cdr! p# (list 3 4))"],
    },
    Place {
        setup: "(define k# (list 1 2)) (define k# (cons 3 k#))",
        read: "(nth k# 1)",
        changes: &[
            "(define k# (cons 4 k#))",
            "(define k# (cons 4 (cons 5 k#)))",
            "(set! k# (cons 6 k#))",
        ],
    },
];

/// Ways to read the place, in the round whose count is `n`. They nest.
const READINGS: &[&str] = &[
    "(force (delay {}))",
    "(apply (lambda (one . others) one) (list {} 0))",
    "((lambda ((cell strict)) (car cell)) (list {}))",
    "(let () (define count 0) (define (bump) (set! count (+ count 1)))
       (bump) (define got (+ 0 {})) (bump) (+ got count))",
    "(let () (define early (begin (when (odd? n) (set! late 1)) (if (odd? n) late {}))) (define late 2) early)",
];

/// What a late round may do in place of a plain reading, and the forms that follow it up after the
/// change. A round fails until `mended#` has been set.
const MISHAPS: &[[&str; 2]] = &[
    ["(quotient {} (if (= n 2) (vector-ref mended# 0) 1))", "(vector-set! mended# 0 1)"],
    ["(if (and (= n 2) (= (vector-ref mended# 0) 0)) (raise 1) {})", "(vector-set! mended# 0 1)"],
    ["(+ (if (= n 2) missing# 0) {})", "(define missing# 3)"],
    ["(+ (if (= n 2) (raise-continuable 1) 0) {})", ""],
    [
        "(let () (define early (begin (when (odd? n) (set! late 1)) (if (or (odd? n) (= n 2)) late 0)))
           (define late 2) (if (pair? early) 0 {}))",
        "",
    ],
    ["(+ (if (= n 4) (call/cc (lambda (here) (set! again# here) 0)) 0) {})", "(again# 1)"],
];

/// What stands round a form that may meet a mishap. The form may be run again by a clause.
const SHELTERS: &[&str] = &[
    "(guard (condition (else (display 0))) {})",
    "(guard (condition (else (display 0))) (with-exception-handler (lambda (condition) 2) (lambda () {})))",
    "(guard (condition (else (display 0)))
       (with-exception-handler (lambda (condition) 3) (lambda () (guard (condition ((pair? {}) 0)) {}))))",
];

/// Shows the optimiser a late round beforehand, so that it compiles the mishap and does not deoptimise.
const REHEARSAL: &str = "(guard (condition (else 0)) (with-exception-handler (lambda (condition) 1)
    (lambda () (from-left + 0 (each round# (list 2 3 2 4 2 2 2 2))))))";

/// Each gives a procedure of no parameters that finishes the work.
const PILES: &[&str] = &[
    "(let loop ((n many) (sum 0)) (if (<= n 0) (lambda () sum) (loop (- n 1) (+ sum {}))))",
    "(let loop ((n many) (sum 0))
       (if (<= n 0) (lambda () sum) (let () (define next (+ sum {})) (loop (- n 1) next))))",
    "(let loop ((n many) (sum (delay 0)))
       (if (<= n 0) (lambda () (force sum)) (loop (- n 1) (delay (+ (force sum) {})))))",
    "(let ((sum (let loop ((n many)) (if (and (< 0 {}) (> n 1)) (loop (- n 1)) n)))) (lambda () sum))",
    "(let ((xs (skip (iterate (lambda (n) (+ n {})) 0) 5))) (if (pair? xs) (lambda () (car xs)) 0))",
    "(let loop ((n 4) (xs (list 1 2)))
       (if (<= n 0) (lambda () (from-left + 0 xs)) (loop (- n 1) (each (lambda (x) (+ x {})) xs))))",
];

/// A way to put a pile away: what is needed first, the form that does it, and what finds it again.
const ROUTES: &[[&str; 3]] = &[
    ["", "(define r# {})", "r#"],
    ["", "(define r# {}) (define s# (list r#)) (define r# 0)", "(car s#)"],
    ["(define (find#) r#)", "(define r# {})", "(find#)"],
    ["", "(define r# {}) (define (find#) r#)", "(find#)"],
    ["(define r# 0)", "(set! r# {})", "r#"],
    ["", "(define r# {}) (define s# 0) (set! s# r#)", "s#"],
    ["(define r# (list 0))", "(set-car! r# {})", "(car r#)"],
    ["(define r# (vector 0))", "(vector-set! r# 0 {})", "(vector-ref r# 0)"],
    [
        "(define r# (let ((kept 0)) (lambda (new) (if new (set! kept new) kept))))",
        "(r# {})",
        "(r# #f)",
    ],
    ["(define r# (delay {}))", "(pair? (force r#))", "(force r#)"],
    ["", "(define r# (list {})) (pair? (car r#))", "(car r#)"],
    [
        "",
        "(define publish# (let ((work {})) (pair? work) (lambda () (set! r# work)))) (define r# 0) (publish#)",
        "r#",
    ],
];

/// A way to make a change: what is needed first, and the form that makes it.
const MEANS: &[[&str; 2]] = &[
    ["", "{}"],
    ["(define (change#) {})", "(change#)"],
    ["(define change# (list (lambda () {})))", "((car change#))"],
    ["(define change# (delay (begin {} 0)))", "(force change#)"],
    ["", "(guard (condition (else {})) (car 1))"],
];

/// Forces the pile's procedure, and then passes enough time for a census to find its work.
const LINGER: &str =
    "(let ((made {})) (if (pair? made) 0 (let wait ((n 40)) (if (<= n 0) made (wait (- n 1))))))";

pub fn program(random: &mut Rng, count: usize) -> String {
    let plots: Vec<_> = (0..count).map(|number| plot(random, number)).collect();
    // The plots are interleaved, each in its own order.
    let mut plots: Vec<_> = plots.into_iter().map(|plot| plot.into_iter()).collect();
    let mut forms = Vec::new();
    while !plots.is_empty() {
        let index = random.usize(..plots.len());
        match plots[index].next() {
            Some(form) => forms.push(form),
            None => drop(plots.remove(index)),
        }
    }
    forms.join("\n")
}

fn fill(frame: &str, part: &str) -> String {
    frame.replace("{}", part)
}

fn any<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn plot(random: &mut Rng, number: usize) -> Vec<String> {
    let place = &PLACES[random.usize(..PLACES.len())];
    let change = any(random, place.changes);
    let is_definition = change.starts_with("(define");
    let mishap = (random.u8(..5) < 2).then(|| any(random, MISHAPS));
    let [read, sequel] = mishap.unwrap_or(["{}", ""]);
    let (mut setup, mut read) = (place.setup.to_string(), fill(read, place.read));
    setup += if mishap.is_some() { "(define mended# (vector 0)) (define again# abs)" } else { "" };
    for _ in 0..random.usize(..3) {
        read = fill(any(random, READINGS), &read);
    }
    // The round is a procedure of its own, or a part of the loop.
    if random.bool() {
        setup += &format!("(define (round# n) {read})");
        setup += if mishap.is_some() && random.u8(..4) > 0 { REHEARSAL } else { "" };
        read = "(round# n)".to_string();
    }
    let pile = fill(LINGER, &fill(any(random, PILES), &read));
    let [room, store, find] = any(random, ROUTES);
    let means = if is_definition { MEANS[0] } else { any(random, MEANS) };
    let [ready, change] = means.map(|each| fill(each, change));
    let shelter = if mishap.is_some() { any(random, SHELTERS) } else { "{}" };
    let show = |work: &str| fill(shelter, &format!("(display (modulo ({work}) 13))"));
    let (room, store) = (fill(room, &pile), fill(store, &pile));
    let story = match random.u8(..8) {
        0 if !is_definition => {
            vec![format!("(let ((work {pile})) (pair? work) {change} {})", show("work"))]
        }
        _ if mishap.is_some() => vec![room, store, show(find), change, sequel.into(), show(find)],
        // The work is asked for in time, so it may be run ahead.
        1 => vec![room, store, show(find), change],
        _ => vec![room, store, change, show(find)],
    };
    [setup, ready].into_iter().chain(story).map(|form| numbered(&form, number)).collect()
}

fn numbered(form: &str, number: usize) -> String {
    form.replace("#t", "(= 0 0)").replace("#f", "(= 0 1)").replace('#', &number.to_string())
}
