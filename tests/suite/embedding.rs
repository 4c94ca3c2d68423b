//! The public API, used as a host would use it.

use std::cell::RefCell;
use std::rc::Rc;

use reduce::{Ahead, Capture, Engine, ErrorKind, Options, Strategy, Value};

const FROM: &str = "(define (from n) (cons n (from (+ n 1))))";
const STRATEGIES: [Strategy; 3] = [Strategy::Need, Strategy::Name, Strategy::Value];

fn engine_with(adjust: impl FnOnce(&mut Options)) -> Engine {
    let mut options = Options::default();
    options.max_heap = Some(16 << 20);
    adjust(&mut options);
    Engine::new(options).expect("an engine")
}

fn engine() -> Engine {
    engine_with(|_| {})
}

#[track_caller]
fn shown(engine: &mut Engine, text: &str) -> String {
    let value = engine.eval(text).unwrap_or_else(|error| panic!("{}", error.report()));
    engine.show(&value, 10).expect("a printable value")
}

#[track_caller]
fn integers(engine: &mut Engine, text: &str, count: usize) -> Vec<i64> {
    let list = engine.eval(text).unwrap();
    engine.elements(list).take(count).map(|each| each.unwrap().as_i64().unwrap()).collect()
}

#[test]
fn plain_data_go_there_and_back() {
    let mut engine = engine();
    let identity = engine.eval("(lambda (x) x)").unwrap();
    let mut echo = |value: Value| engine.call(&identity, &[value]).unwrap();
    for integer in [0, -1, i64::MAX, i64::MIN] {
        assert_eq!(echo(integer.into()).as_i64(), Some(integer));
    }
    assert_eq!(echo(0.5.into()).as_f64(), Some(0.5));
    assert_eq!(echo(2.0.into()).as_i64(), None);
    assert_eq!(echo(false.into()).as_bool(), Some(false));
    assert_eq!(echo(0.into()).as_bool(), None);
    assert_eq!(echo('λ'.into()).as_char(), Some('λ'));
    assert_eq!(echo("a\0\"".into()).as_str(), Some("a\0\""));
    assert_eq!(echo(Value::symbol("a b")).as_symbol(), Some("a b"));
    assert!(echo(().into()).is_unspecified());
}

#[test]
fn large_and_fractional_numbers_stay_exact() {
    let mut engine = engine();
    let third = engine.eval("(/ (expt 2 70) 3)").unwrap();
    assert_eq!((third.as_i64(), third.as_f64()), (None, Some(2_f64.powi(70) / 3.0)));
    engine.define("third", &third).unwrap();
    assert_eq!(shown(&mut engine, "(= (* third 3) (expt 2 70))"), "#t");
}

#[test]
fn the_result_is_forced() {
    let mut engine = engine();
    assert_eq!(engine.eval("(car (list (+ 1 2)))").unwrap().as_i64(), Some(3));
    assert!(engine.eval("1 (define x 2)").unwrap().is_unspecified());
}

#[test]
fn held_values_survive_collections() {
    let mut engine = engine_with(|options| options.stress = true);
    let held = engine.eval("(let ((n (* 6 7))) (list (vector n) (lambda () n)))").unwrap();
    let before = engine.statistics().major_collections;
    engine.eval("(length (map list (iota 20)))").unwrap();
    assert!(engine.statistics().major_collections > before);
    engine.define("held", &held).unwrap();
    assert_eq!(shown(&mut engine, "(list (car held) ((cadr held)))"), "(#(42) 42)");
}

#[test]
fn dropped_values_are_collected() {
    let mut engine = engine();
    let make = engine.eval("(lambda () (make-vector 100000 0))").unwrap();
    let mut fill = |keep: &mut dyn FnMut(Value)| {
        (0..100).try_for_each(|_| engine.call(&make, &[]).map(&mut *keep))
    };
    assert!(fill(&mut drop).is_ok());
    let mut kept = Vec::new();
    assert_eq!(fill(&mut |value| kept.push(value)).unwrap_err().kind(), ErrorKind::Limit);
    kept.clear();
    assert!(fill(&mut drop).is_ok());
}

#[test]
fn a_value_is_refused_by_another_engine_even_after_its_own_has_gone() {
    let foreign = engine().eval("(list 1 2)").unwrap();
    let mut engine = engine();
    let nested = Value::list([foreign.clone()]);
    assert!(engine.define("x", &nested).unwrap_err().to_string().contains("another engine"));
    assert!(engine.elements(foreign.clone()).next().unwrap().is_err());
    engine.define_primitive("smuggle", move |_| Ok(foreign.clone())).unwrap();
    assert!(engine.eval("(smuggle)").unwrap_err().to_string().contains("another engine"));
}

#[test]
fn every_kind_of_list_can_be_walked() {
    let mut engine = engine();
    assert_eq!(integers(&mut engine, "'(1 2)", 5), [1, 2]);
    assert_eq!(integers(&mut engine, "(let s ((n 1)) (cons-stream n (s (* n 2))))", 3), [1, 2, 4]);
    engine.eval("(define (cons x y) (lambda (m) (m x y)))").unwrap();
    engine
        .eval("(define (car z) (z (lambda (p q) p))) (define (cdr z) (z (lambda (p q) q)))")
        .unwrap();
    assert_eq!(integers(&mut engine, &format!("{FROM} (from 7)"), 2), [7, 8]);
}

#[test]
fn a_walk_forces_no_more_than_is_taken_and_ends_at_an_error() {
    let mut engine = engine();
    let list = engine.eval("(cons 1 (error \"too far\"))").unwrap();
    let mut elements = engine.elements(list);
    assert_eq!(elements.next().unwrap().unwrap().as_i64(), Some(1));
    assert!(elements.next().unwrap().unwrap_err().to_string().contains("too far"));
    assert!(elements.next().is_none());
    let error = engine.elements(5.into()).next().unwrap().unwrap_err();
    assert!(error.to_string().contains("expected a list"), "{error}");
}

#[test]
fn a_long_walk_fits_in_a_small_heap() {
    let mut engine = engine();
    let program = format!("{FROM} (map (lambda (n) (make-vector 1000 n)) (from 0))");
    let vectors = engine.eval(&program).unwrap();
    let mut elements = engine.elements(vectors);
    let last = elements.nth(20_000).unwrap().unwrap();
    assert!(elements.engine().show(&last, 1).unwrap().starts_with("#(20000 "));
    assert!(engine.statistics().bytes_allocated > 150 << 20);
}

#[test]
fn a_primitive_is_a_procedure_like_any_other() {
    for strategy in STRATEGIES {
        let mut engine =
            engine_with(|options| (options.strategy, options.stress) = (Some(strategy), true));
        let reverse = |operands: &[Value]| Ok(Value::list(operands.iter().rev().cloned()));
        engine.define_primitive("flip", reverse).unwrap();
        assert_eq!(shown(&mut engine, "(flip (+ 1 2) (list 4) \"s\")"), "(\"s\" (4) 3)");
        assert_eq!(shown(&mut engine, "(map flip '(1 2) '(3 4))"), "((3 1) (4 2))");
        assert_eq!(shown(&mut engine, "(apply flip (map - '(1 2)))"), "(-2 -1)");
        assert!(shown(&mut engine, "flip").contains("flip"));
    }
}

#[test]
fn a_primitive_runs_only_when_it_is_needed() {
    let mut engine = engine_with(|options| options.ahead = Ahead::Always);
    let calls = Rc::new(RefCell::new(Vec::new()));
    let log = Rc::clone(&calls);
    let note = move |operands: &[Value]| {
        log.borrow_mut().extend(operands[0].as_i64());
        Ok(().into())
    };
    engine.define_primitive("note", note).unwrap();
    engine.eval(&format!("{FROM} (list-ref (map note (from 0)) 5000)")).unwrap();
    assert_eq!(*calls.borrow(), [5000]);
}

#[test]
fn the_error_of_a_primitive_has_a_place_and_can_be_caught() {
    let mut engine = engine();
    engine.define_primitive("refuse", |_| Err("not today".into())).unwrap();
    let error = engine.eval("(+ 1\n   (refuse))").unwrap_err();
    assert_eq!(error.to_string(), "text:2:4: refuse: not today");
    assert_eq!(shown(&mut engine, "(guard (e ((error? e) 'caught)) (refuse))"), "caught");
}

#[test]
fn a_definition_replaces_a_value_a_built_in_or_a_keyword() {
    let mut engine = engine();
    engine.define("x", &1.into()).unwrap();
    assert_eq!(shown(&mut engine, "(define (f) (abs x)) (f)"), "1");
    engine.define("x", &2.into()).unwrap();
    engine.define_primitive("abs", |operands| Ok(Value::list(operands.to_vec()))).unwrap();
    assert_eq!(shown(&mut engine, "(f)"), "(2)");
    engine.define("define", &3.into()).unwrap();
    engine.define("when", &4.into()).unwrap();
    assert_eq!(shown(&mut engine, "(+ define when)"), "7");
}

#[test]
fn the_engine_outlives_every_kind_of_error() {
    let mut engine = engine();
    engine.eval(&format!("{FROM} (define kept 5)")).unwrap();
    let failures = [
        ("(car", ErrorKind::Program),
        ("(let down () (+ 1 (down)))", ErrorKind::Limit),
        ("(let ((all (from 0))) (+ (length all) (car all)))", ErrorKind::Limit),
        ("(exit 4)", ErrorKind::Exit(4)),
    ];
    for (text, kind) in failures {
        assert_eq!(engine.eval(text).unwrap_err().kind(), kind, "{text}");
        assert_eq!(shown(&mut engine, "(list-ref (from kept) 200000)"), "200005", "after {text}");
    }
    assert_eq!(engine.eval_file("no-such-file.scm").unwrap_err().kind(), ErrorKind::Unreadable);
    assert_eq!(engine.call(&5.into(), &[]).unwrap_err().kind(), ErrorKind::Program);
}

#[test]
fn an_interrupted_thunk_resumes_without_repeating_its_effects() {
    let (mut engine, output) = (engine(), Capture::default());
    engine.set_output(output.clone());
    let interrupter = engine.interrupter();
    let stop = move |_: &[Value]| {
        interrupter.interrupt();
        Ok(().into())
    };
    engine.define_primitive("stop", stop).unwrap();
    let slow = "(begin (display 'once) (stop) (list-ref (from 0) 100000))";
    engine.eval(&format!("{FROM} (define x (list {slow}))")).unwrap();
    assert_eq!(engine.eval("(car x)").unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(shown(&mut engine, "(car x)"), "100000");
    assert_eq!(output.take(), "once");
}

#[test]
fn an_early_interrupt_stops_just_the_next_evaluation() {
    let mut engine = engine();
    engine.interrupter().interrupt();
    assert_eq!(engine.eval("1").unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(shown(&mut engine, "1"), "1");
}

#[test]
fn ports_and_warnings_go_where_the_host_says() {
    let (mut engine, errors) = (engine(), Capture::default());
    let warnings = Rc::new(RefCell::new(String::new()));
    let log = Rc::clone(&warnings);
    engine.on_warning(move |warning| log.borrow_mut().push_str(warning));
    engine.set_input("(a b)".as_bytes());
    engine.set_error_output(errors.clone());
    engine.eval("#lang sicp\n(write (read) (current-error-port))").unwrap();
    assert_eq!(errors.take(), "(a b)");
    assert!(warnings.borrow().contains("#lang"));
}

#[test]
fn an_absurd_heap_is_refused() {
    for bytes in [0, usize::MAX] {
        let mut options = Options::default();
        options.max_heap = Some(bytes);
        assert_eq!(Engine::new(options).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn thunks_are_counted_on_request() {
    let mut engine =
        engine_with(|options| (options.statistics, options.ahead) = (true, Ahead::Off));
    engine.eval(&format!("{FROM} (list-ref (from 0) 1000)")).unwrap();
    let statistics = engine.statistics();
    assert!(statistics.thunks_forced >= 1000, "{statistics:?}");
    assert!(statistics.thunks_created >= statistics.thunks_forced, "{statistics:?}");
}
