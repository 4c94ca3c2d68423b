//! Recomputation at the prompt, its policy, and what `--gc-stats` says of it. The scripts in
//! `tests/scripts/recomputation` check files.

use serde_json::Value as Json;

use crate::session::{assert_contains, converse};
use crate::statistics::statistics;
use crate::support::Finished;

const PRELUDE: &str = "(define (next n) (+ n 1))
    (define (from n) (if (< n 0) '() (cons n (from (next n)))))
    (define naturals (from 0))\n";

fn measure(flags: &[&str], entries: &str) -> (Finished, Json) {
    let finished =
        converse(&[flags, &["--gc-stats=json"]].concat(), format!("{PRELUDE}{entries}\n"));
    let figures = statistics(&finished.errors).expect("statistics");
    (finished, figures)
}

fn count(figures: &Json, key: &str) -> u64 {
    figures[key].as_u64().expect("a count")
}

fn why_kept(flags: &[&str], entries: &str) -> String {
    let (_, figures) = measure(flags, entries);
    assert_eq!(count(&figures, "streams_split"), 0);
    figures["why_it_grows"]["not_dropped"].as_str().expect("a reason").into()
}

#[test]
fn a_named_stream_is_flat_at_the_prompt_however_often_it_is_asked() {
    let entries = "(list-ref naturals 2000000)\n".repeat(3);
    let (finished, figures) = measure(&["-i", "--max-heap", "32M"], &entries);
    assert_eq!(finished.output, "2000000\n".repeat(3));
    assert_eq!(count(&figures, "streams_split"), 3);
    let [dropped, again] = ["bytes_dropped", "bytes_recomputed"].map(|key| count(&figures, key));
    assert!(dropped > again && again > 4 << 20, "{dropped} dropped, {again} computed again");
}

const INTEGERS: &str = "(define (add xs ys) (cons (+ (car xs) (car ys)) (add (cdr xs) (cdr ys))))
    (define ones (cons 1 ones))
    (define integers (cons 1 (add ones integers)))\n";

#[test]
fn streams_that_feed_one_another_can_be_asked_in_turn() {
    let streams = "(define digits (map (lambda (x) (modulo x 10)) integers))
        (define sums (cons 0 (add digits sums)))\n";
    let questions =
        "(list-ref sums 4000000)\n(list-ref digits 4000000)\n(list-ref integers 4000000)\n";
    let entries = [INTEGERS, streams, &questions.repeat(4)].concat();
    let finished = converse(&["-i", "--seed", "1", "--max-heap", "96M"], entries);
    assert_eq!(finished.output, "18000000\n1\n4000001\n".repeat(4));
}

#[test]
fn a_returning_reader_is_noticed_though_the_copy_has_a_pile() {
    let entries = INTEGERS.to_owned() + &"(list-ref integers 2000000)\n".repeat(12);
    let finished = converse(&["-i", "--max-heap", "40M"], entries);
    assert_eq!(finished.output, "2000001\n".repeat(12));
}

#[test]
fn an_earlier_mutation_does_not_doom_the_session() {
    let entries = "(define cell (list 0)) (set-car! cell 1)
        (define sums (cons 0 (map + naturals sums))) (list-ref sums 20000000) (set-car! cell 2)";
    let (finished, _) = measure(&["-i", "--max-heap", "700M"], entries);
    assert_eq!(finished.output, "199999990000000\n");
    assert_contains(&finished.errors, "this mutation");
}

#[test]
fn a_transcript_is_flat_too() {
    let entries = "(list-ref naturals 2000000) (car naturals)";
    let (finished, figures) = measure(&["--transcript", "--max-heap", "32M", "-"], entries);
    assert_contains(&finished.output, "2000000");
    assert_eq!(count(&figures, "streams_split"), 1);
}

#[test]
fn ahead_off_turns_it_off_unless_it_is_asked_for() {
    let splits = |flags: &[&str]| {
        let entries = "(length (take naturals 500000)) (car naturals)";
        count(&measure(flags, entries).1, "streams_split")
    };
    assert_eq!(splits(&["--recompute", "off"]), 0);
    assert_eq!(splits(&["--ahead", "off"]), 0);
    assert_eq!(splits(&["--ahead", "off", "--recompute", "auto"]), 1);
}

#[test]
fn always_splits_even_a_short_stream() {
    let entries = "(+ (list-ref naturals 200) (list-ref naturals 200))";
    let (finished, figures) = measure(&["--recompute", "always", "--gc-stress"], entries);
    assert_eq!(finished.output, "400\n");
    assert!(count(&figures, "streams_split") > 0);
}

#[test]
fn a_stream_that_is_walked_again_and_again_comes_to_be_kept() {
    let entries =
        "(define (walks n) (if (= n 0) 0 (+ (list-ref naturals 1000000) (walks (- n 1)))))
        (walks 60)";
    let (finished, figures) = measure(&[], entries);
    assert_eq!(finished.output, "60000000\n");
    assert!((1..40).contains(&count(&figures, "streams_split")), "{figures}");
    assert!(count(&figures, "peak_live_bytes") > 20 << 20, "{figures}");
}

#[test]
fn costly_cells_are_kept_until_the_limit_is_near() {
    let entries = "(define (spin (n strict)) (if (= n 0) 0 (spin (- n 1))))
        (define (slow n) (if (= 0 (spin 100)) (cons n (slow (+ n 1))) '()))
        (define costly (slow 0))
        (list-ref costly 800000) (car costly)";
    assert_contains(&why_kept(&[], entries), "costly to compute");
    let (finished, figures) = measure(&["--max-heap", "24M"], entries);
    assert_eq!((&*finished.output, count(&figures, "streams_split")), ("800000\n0\n", 1));
}

#[test]
fn the_statistics_say_what_stood_in_the_way() {
    let walk = "(list-ref naturals 1000000)";
    for (later, reason) in [
        ("(define (next n) n) (car naturals)", "uses `next`, which is defined later"),
        ("(eq? naturals (cdr naturals))", "tell them from copies, through `eq?`"),
        ("(set-cdr! naturals '())", "could change them"),
    ] {
        assert_contains(&why_kept(&[], &format!("{walk} {later}")), reason);
    }
    let drawn = "(define drawn (map (lambda (n) (random 2)) naturals))
        (length (take drawn 1000000)) (pair? drawn)";
    assert_contains(&why_kept(&[], drawn), "through `random`");
}

#[test]
fn the_first_entry_that_could_tell_gets_a_note() {
    let notes = |entries: &[&str]| {
        let (finished, _) = measure(&["-i"], &entries.join("\n"));
        finished.errors.matches("are computed again").count()
    };
    let (walk, kept) = ("(list-ref naturals 500000)", "(define far (list-tail naturals 500000))");
    let compare = "(eq? naturals (cdr naturals))";
    assert_eq!(notes(&[walk, "(define (next n) (+ n 2))", "(define (next n) n)"]), 1);
    assert_eq!(notes(&[walk, "(set-car! naturals 1)"]), 1);
    let waiting = "(define waiting (delay (list-tail naturals 500000)))";
    assert_eq!(notes(&[waiting, "(car (force waiting))", compare]), 1);
    assert_eq!(notes(&[kept, "(car far)", compare]), 1);
    assert_eq!(notes(&[walk, "(define other 1)", "(define other 2)", compare]), 0);
}
