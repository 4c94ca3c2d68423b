//! Checks the whole library: a procedure that is pure to its caller can be evaluated ahead, whatever
//! it does inside. See "Note: the library's own nodes".

use reduce_runtime::code::{Acts, Stores};
use reduce_runtime::speculate::AbortReason;

use super::{Ahead, Backend, Echo, Engine, Input, Options};
use crate::analyse::Openness;
use crate::library;

/// `try` finds, among the sample operands, a few that a procedure accepts, and calls `again` on each.
const HARNESS: &str = r#"
(define samples (list 2 '(3 1 2) "a b" (vector 2 1) list '((a . 1)) #\a 'a (cons-stream 1 '())))
(define (tuples n)
  (if (= n 0) '(()) (append-map (lambda (rest) (map (lambda (x) (cons x rest)) samples)) (tuples (- n 1)))))
(define candidates (append-map tuples '(1 2 3)))
(define (try procedure again)
  (let loop ((rest candidates) (found 0))
    (cond ((or (null? rest) (= found 4)) 'done)
          ((guard (e (#t #f)) (pair? (apply procedure (car rest))) #t)
           (pair? (again (car rest)))
           (loop (cdr rest) (+ found 1)))
          (else (loop (cdr rest) found)))))
"#;

/// Their purpose is to write, though they have no `!`.
const WRITERS: [&str; 4] = ["generate-uninterned-symbol", "gensym", "put", "put-coercion"];

fn engine() -> Engine {
    let options =
        Options { ahead: Ahead::Always, backend: Backend::Interpreter, ..Options::default() };
    Engine::new(options).expect("the engine starts")
}

fn procedures() -> impl Iterator<Item = &'static str> {
    library::names().filter(|name| library::definition(name).is_some())
}

#[test]
fn only_mutators_write_data() {
    let mut engine = engine();
    let writes = |name: &&str| {
        let effects = engine.program.effects_of(name);
        !(effects.writes - Stores::PORTS).is_empty() && !effects.acts.contains(Acts::OUTSIDE)
    };
    let unmarked = procedures().filter(|name| !name.contains('!')).filter(writes);
    assert_eq!(unmarked.collect::<Vec<_>>(), WRITERS);
}

#[test]
fn no_pure_procedure_meets_an_effect_inside() {
    let mut engine = engine();
    let pure = procedures().filter(|name| !engine.program.effects_of(name).is_visible());
    let names = Vec::from_iter(pure);
    let line = |name| format!("(try {name} (lambda (operands) (list (apply {name} operands))))\n");
    let text = HARNESS.to_string() + &names.iter().map(line).collect::<String>();
    let input = Input::Text("purity".into(), text.into_bytes());
    assert!(engine.run_program(vec![input], Openness::Closed, Echo::Off).is_ok());

    let inspector = engine.inspector();
    let is_blocked = |site| {
        matches!(inspector.machine.abort_reason(site), Some(AbortReason::Effect(obstacle, _))
            if inspector.obstacles.hazard(obstacle).is_effect())
    };
    let blocked = inspector.sites.iter().filter(|info| is_blocked(info.site));
    let texts = blocked.filter_map(|info| inspector.files.sources.text(info.span));
    let calls = texts.filter_map(|text| text.strip_prefix("(apply ")?.strip_suffix(" operands)"));
    // This procedure rebinds the current port. Finding it shows that the test notices effects.
    assert_eq!(calls.collect::<Vec<_>>(), ["with-input-from-string"]);
}
