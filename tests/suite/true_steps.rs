//! Every line of `--steps` for a random pure program is an expression with the program's value.
//!
//! Few names are used, and the globals have them too, so that variables often hide one another.

use crate::session::converse;

const DEFINITIONS: &str = "
    (define x 3) (define y (+ x 1)) (define t (car (list (* y 2))))
    (define (twice x) (+ x x))
    (define (again f x) (f (f x)))
    (define (combine f a b) (f a (f b a)))
    (define (hiding a) (let ((x 1) (twice 2)) (+ x twice a)))
    (define (adder y) (lambda (x) (+ x y)))
    (define (scaled n) (define (scale x) (* x t)) (define t (+ n 1)) (scale n))
    (define (count-up n) (cons-stream n (count-up (+ n 1))))
    (define (second-of s) (car (force (cdr s))))";
const NAMES: [&str; 3] = ["x", "y", "t"];

/// `#` stands for an expression, and `a` and `b` for two different names. All are numbers.
const TEMPLATES: &[&str] = &[
    "(+ # #)",
    "(if (< # 5) # #)",
    "(cond ((and (odd? #) #t) #) ((or (> # 4) (= # 2)) 7) (else #))",
    "(or (and (even? #) #) #)",
    "(case (modulo # 3) ((0) #) ((1 5) #) (else 4))",
    "(let ((a #)) #)",
    "(let ((a #) (b #)) (- a #))",
    "(let* ((a #) (b #)) #)",
    "((lambda (a b) #) # #)",
    "((lambda (a . others) (+ a (car others))) # #)",
    "(let loop ((turns 1) (a #)) (if (= turns 0) a (loop (- turns 1) #)))",
    "(let () (define (inner a) #) (inner (inner #)))",
    "(let () (define (inner a) (+ a later)) (define later #) (again inner #))",
    "(letrec ((down (lambda (a) (if (< a 1) # (down (- a 1)))))) (down 1))",
    "(let ((pair (cons # #))) (let ((cons 1) (list 2)) (+ cons list (car pair) (cdr pair))))",
    "(car (cdr (list # #)))",
    "(let ((data '(1 2))) (if (eq? (cdr data) (cdr data)) # #))",
    "(cond ((< # 3) => (lambda (truth) #)) ((and (odd? #) #)) (else #))",
    "(twice #)",
    "(hiding #)",
    "(scaled #)",
    "((adder #) #)",
    "(again (adder #) #)",
    "(again (lambda (a) #) #)",
    "(let ((other twice)) (let ((twice #)) (other twice)))",
    "(combine - # #)",
    "(force (delay #))",
    "(second-of (count-up #))",
    "(let ((s (count-up #))) (+ (second-of (force (cdr s))) (second-of s)))",
];

/// The library's own work is not spelt out, so a line has `…` while one of these waits.
const LIBRARY_TEMPLATES: &[&str] = &[
    "(apply + (map (lambda (a) #) (list # #)))",
    "(stream-ref (stream-map + (count-up #) (count-up #)) 1)",
    "(second-of (stream-map (adder #) (count-up #)))",
];

/// `REDUCE_SEEDS` asks for more than one.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("REDUCE_SEEDS").map_or(1, |count| count.parse().expect("a number"))
}

fn expression(random: &mut fastrand::Rng, templates: &[&str], depth: usize) -> String {
    if depth == 0 || random.u8(0..8) == 0 {
        return if random.bool() {
            NAMES[random.usize(..3)].into()
        } else {
            random.u8(0..10).to_string()
        };
    }
    let (template, first) = (templates[random.usize(..templates.len())], random.usize(..3));
    let spaced = template.replace('(', "( ").replace(')', " )");
    let words = spaced.split(' ').map(|word| match word {
        "#" => expression(random, templates, depth - 1),
        "a" => NAMES[first].into(),
        "b" => NAMES[(first + 1) % 3].into(),
        _ => word.into(),
    });
    Vec::from_iter(words).join(" ").replace("( ", "(").replace(" )", ")")
}

/// A line as an expression, with its `where` as a `letrec`.
fn as_expression(line: &str) -> String {
    let (body, bindings) = line.split_once("  where ").unwrap_or((line, ""));
    let binding = |each: &str| format!("({})", each.replacen(" = ", " ", 1));
    format!("(letrec ({}) {body})", String::from_iter(bindings.split_terminator(", ").map(binding)))
}

/// The lines of each of `expressions`, by `strategy`.
fn steps_of(strategy: &str, expressions: &[String]) -> Vec<Vec<String>> {
    let flags = ["-q", "--steps", "--trace-limit", "1000000", "--strategy", strategy];
    let shown = converse(&flags, format!("{DEFINITIONS} {}", expressions.join(" "))).errors;
    let shown = Vec::from_iter(shown.lines().filter(|line| !line.contains('^'))).join("\n");
    let shown = shown.replace("\n  where", "  where").replace("\n        ", ", ");
    let forms = shown.split("\n\n").filter(|form| !form.starts_with("(define"));
    forms.map(|form| form.lines().map(String::from).collect()).collect()
}

/// Returns how many lines it has checked, and how many had parts left out.
fn check(seed: u64, count: usize, templates: &[&str]) -> (usize, usize) {
    let random = &mut fastrand::Rng::with_seed(seed);
    let expressions =
        Vec::from_iter((0..count).map(|_| format!("(+ 0 {})", expression(random, templates, 2))));
    let values = converse(&[], format!("{DEFINITIONS} {}", expressions.join(" "))).output;
    let (mut lines, mut left_out) = (Vec::new(), 0);
    for strategy in ["need", "name", "value"] {
        let forms = steps_of(strategy, &expressions);
        assert_eq!((forms.len(), values.lines().count()), (count, count));
        for (form, value) in forms.into_iter().zip(values.lines()) {
            let (cut, whole): (Vec<_>, Vec<_>) =
                form.into_iter().partition(|line| line.contains('…'));
            left_out += cut.len();
            lines.extend(whole.into_iter().map(|line| (line, value, strategy)));
        }
    }
    let program = String::from_iter(lines.iter().map(|(line, ..)| as_expression(line) + "\n"));
    let run = converse(&["--strategy", "need"], format!("{DEFINITIONS} {program}"));
    let mut found = run.output.lines();
    for (line, value, strategy) in &lines {
        assert_eq!(
            found.next(),
            Some(*value),
            "seed {seed}, by {strategy}: {line}\n{}",
            run.errors
        );
    }
    (lines.len(), left_out)
}

#[test]
fn every_line_is_an_expression_with_the_programs_value() {
    for seed in seeds() {
        let (checked, left_out) = check(seed, 60, TEMPLATES);
        assert!(checked > 1000 && left_out == 0, "seed {seed}: {checked} whole, {left_out} not");
    }
}

#[test]
fn so_is_every_whole_line_among_built_ins() {
    for seed in seeds() {
        let (checked, _) = check(seed, 12, &[LIBRARY_TEMPLATES, &TEMPLATES[5..8]].concat());
        assert!(checked > 100, "seed {seed}: {checked}");
    }
}
