//! Programs with a plot: work piles up that reads some place, the pile is put away, the place
//! changes, and only then is the work asked for. Running the pile ahead would give the old value.

use fastrand::Rng;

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
];

/// Each gives a procedure of no parameters that finishes the work.
const PILES: &[&str] = &[
    "(let loop ((n 6) (sum 0)) (if (<= n 0) (lambda () sum) (loop (- n 1) (+ sum {}))))",
    "(let ((xs (skip (iterate (lambda (x) (+ x {})) 0) 5))) (if (pair? xs) (lambda () (car xs)) 0))",
    "(let loop ((n 4) (xs (list 1 2)))
       (if (<= n 0) (lambda () (from-left + 0 xs)) (loop (- n 1) (each (lambda (x) (+ x {})) xs))))",
    "(let loop ((n 5) (sum (delay 0)))
       (if (<= n 0) (lambda () (force sum)) (loop (- n 1) (delay (+ (force sum) {})))))",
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

pub fn program(random: &mut Rng) -> String {
    let plots: Vec<_> = (0..random.usize(1..4)).map(|number| plot(random, number)).collect();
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

fn plot(random: &mut Rng, number: usize) -> Vec<String> {
    let fill = |frame: &str, part: &str| frame.replace("{}", part);
    let place = &PLACES[random.usize(..PLACES.len())];
    let change = place.changes[random.usize(..place.changes.len())];
    let is_definition = change.starts_with("(define");
    let pile = fill(LINGER, &fill(PILES[random.usize(..PILES.len())], place.read));
    let [room, store, find] = ROUTES[random.usize(..ROUTES.len())];
    let means = MEANS[if is_definition { 0 } else { random.usize(..MEANS.len()) }];
    let [ready, change] = means.map(|each| fill(each, change));
    let (room, store, show) =
        (fill(room, &pile), fill(store, &pile), format!("(display ({find}))"));
    let story = match random.u8(..8) {
        0 | 1 if !is_definition => {
            vec![format!("(let ((work {pile})) (pair? work) {change} (display (work)))")]
        }
        // The work is asked for in time, so it may be run ahead.
        2 => vec![room, store, show, change],
        _ => vec![room, store, change, show],
    };
    let forms = [place.setup.to_string(), ready].into_iter().chain(story);
    forms.map(|form| numbered(&form, number)).collect()
}

fn numbered(form: &str, number: usize) -> String {
    form.replace("#t", "(= 0 0)").replace("#f", "(= 0 1)").replace('#', &number.to_string())
}
