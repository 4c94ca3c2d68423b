//! `--report`: its steps, its collections, and the pages in which the playground asks for them.

use serde_json::{Value, json};

use crate::views::{FILES, FROM, Folder, assert_has, picture, places, steps, words};

const FIB: &str = "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))";
const SIEVE: &str = "(define (from n) (cons n (from (+ n 1))))
    (define (sift s) (cons (car s) (sift (filter (lambda (x) (> (remainder x (car s)) 0)) (cdr s)))))
    (define primes (sift (from 2))) (list-ref primes 4)";

fn report(name: &str, flags: &[&str], program: &str) -> Value {
    let folder = Folder::new(name);
    folder.run(&[&["--report", "r.html"], flags].concat(), program);
    folder.page()
}

fn all(page: &Value) -> &[Value] {
    page["steps"].as_array().expect("steps")
}

fn text(value: &Value) -> &str {
    value.as_str().expect("a string")
}

fn number(value: &Value) -> usize {
    value.as_u64().expect("a number") as usize
}

fn captions<'a>(page: &'a Value, action: &str) -> Vec<&'a str> {
    steps(page, action).into_iter().map(|step| text(&step["text"])).collect()
}

fn line(step: &Value) -> String {
    step["line"].as_array().expect("three parts").iter().map(text).collect()
}

/// The part of the source that `step` marks.
fn marked<'a>(page: &'a Value, step: &Value) -> &'a str {
    &text(&page["sources"][0]["text"])[number(&step["start"])..number(&step["end"])]
}

/// Each step that adds to the output: its action, its place, and what it adds.
fn printing(page: &Value) -> Vec<[&str; 3]> {
    let added = all(page).array_windows().map(|[before, step]| {
        let output = &text(&page["output"])[number(&before["output"])..number(&step["output"])];
        [text(&step["action"]), marked(page, step), output]
    });
    added.filter(|[.., output]| !output.is_empty()).collect()
}

#[test]
fn a_report_has_the_output_and_the_graph_of_each_step() {
    let folder = Folder::new("report");
    folder.run(&FILES, "(define (twice x) (display \"λ\") (+ x x)) (twice (* 3 7))");
    let page = folder.page();
    let step = |action| steps(&page, action)[0];
    let graph = |action| picture(&page, &step(action)["graph"]);
    assert_has(&graph("delay"), &["#1 (* 3 7)", "pending"]);
    assert_has(&graph("force"), &["being forced"]);
    assert_has(&graph("update"), &["indirection", ">21<"]);
    assert_eq!(["delay", "force", "end"].map(|action| &step(action)["output"]), [0, 2, 6]);
    assert_eq!(page["output"], "λ\n42\n");
}

#[test]
fn a_report_draws_the_expression_and_updates_a_thunk_where_it_stands() {
    let folder = Folder::new("expression");
    folder.run(&["--report", "r.html"], "(define (square x) (* x x)) (square (square (+ 1 2)))");
    let page = folder.page();
    let (adding, added) = (steps(&page, "apply")[0], steps(&page, "update")[0]);
    assert_eq!(adding["line"], json!(["(* x x)  where x = (* x₂ x₂), x₂ = ", "(+ 1 2)", ""]));
    let [before, after] = [adding, added].map(|step| picture(&page, &step["graph"]));
    assert_eq!(
        words(&before),
        ["square * x x", "#2 + 1 2", "#1 square * x x"].map(String::from).into()
    );
    assert_eq!(words(&after), ["square * x x", "#2 3", "#1 square * x x"].map(String::from).into());
    assert_eq!(before.matches("class=\"arrow\"").count(), 4);
    assert_eq!(places(&before), places(&after));
    assert!(words(&picture(&page, &added["direct"])).contains("#1 square * x = 3 x = 3"));
}

#[test]
fn a_report_replays_real_collections() {
    let folder = Folder::new("collections");
    let program = format!("{FROM} (define xs (from 0)) (list-ref xs 400000)");
    let run =
        folder.run(&["--report", "r.html", "--trace-limit", "40", "--gc-stats=json"], &program);
    assert_eq!(run.output, "400000\n", "{}", run.errors);
    let page = folder.page();
    let texts =
        |action| String::from_iter(steps(&page, action).iter().map(|it| it["text"].to_string()));
    assert_has(&texts("copy"), &["the stack points at A", ", which is copied to B1"]);
    assert_has(&texts("skip"), &["an indirection to"]);
    assert_has(&texts("release"), &["`xs`"]);
    assert_has(&texts("collect"), &["at full speed"]);
    let flips = steps(&page, "flip");
    let [first, last] = [flips[0], flips[flips.len() - 1]].map(|it| picture(&page, &it["graph"]));
    assert_has(&first, &["From-space", "To-space", "moved to B1", "line-through"]);
    assert_has(&last, &["that nothing points at"]);
    assert_has(&flips[flips.len() - 1]["notes"].to_string(), &["Released: `xs`"]);
    assert!(last.matches("moved to").count() < 10, "{last}");
}

#[test]
fn a_report_of_nothing_but_primitives_keeps_to_its_limit() {
    let folder = Folder::new("primitives");
    folder.run(
        &["--strategy", "value", "--report", "r.html", "--trace-limit", "9"],
        "(fold + 0 '(1 2 3 4 5 6 7 8 9 10 11 12))",
    );
    assert_eq!(steps(&folder.page(), "apply").len(), 8, "after the call of `fold`");
}

#[test]
fn a_collection_has_few_steps_for_a_node_with_many_pointers() {
    let folder = Folder::new("pointers");
    let program =
        "(define (stop v) (+ (exit) (vector-length v))) (stop (make-vector 900 (list 1)))";
    folder.run(&["-q", "--strategy", "value", "--report", "r.html"], program);
    assert!((1..100).contains(&steps(&folder.page(), "follow").len()));
}

#[test]
fn a_reports_collections_change_no_other_view() {
    let folder = Folder::new("together");
    let program = format!("{FROM} (define xs (from 0)) (+ (list-ref xs 9) (list-ref xs 12))");
    let views = |more: &[&str]| {
        let run =
            folder.run(&[&["--trace", "--steps", "--graph", "g.svg"], more].concat(), &program);
        (run.output, run.errors, folder.read("g.svg"))
    };
    assert_eq!(views(&["--report", "r.html"]), views(&[]));
    assert_eq!(steps(&folder.page(), "flip").len(), 1);
}

#[test]
fn output_appears_at_the_step_that_writes_it() {
    let program = "(define (loud x) (display x) x)
                   (define s (cons-stream (loud 'a) (cons-stream (loud 'b) '())))
                   (stream-car (stream-cdr s)) (begin (newline) (write (list 1 (* 2 3))))";
    let expected = [
        ["built-in", "(display x)", "a"],
        ["built-in", "(display x)", "b"],
        ["value", "(stream-car (stream-cdr s))", "\nb\n"],
        ["apply", "(newline)", "\n"],
        ["built-in", "(write (list 1 (* 2 3)))", "(1 "],
        ["print", "(write (list 1 (* 2 3)))", "6)"],
    ];
    assert_eq!(printing(&report("output", &[], program)), expected);
}

#[test]
fn a_variable_at_top_level_has_a_step_with_its_value() {
    let program =
        "(define n 0) (define (bump x) (set! n (+ n 1)) x) (define v (bump (bump 7))) n v n";
    let page = report("variables", &[], program);
    assert_eq!(captions(&page, "value")[1..], ["n = 1", "v = 7", "n = 2"]);
    assert_eq!(
        printing(&page),
        [["value", "n", "1\n"], ["value", "v", "7\n"], ["value", "n", "2\n"]]
    );
}

#[test]
fn a_choice_names_what_it_takes() {
    let program =
        "(define (sign x) (cond ((> x 0) 1) ((or (= x 0) (and (odd? x) #f)) 0) (else -1)))
                   (sign -3) (or (sign 0) 5) (if (sign 4) 'yes) (unless 1 2)";
    let page = report("choices", &[], program);
    let second = "(or (= x 0) (and (odd? x) #f))";
    let expected = [
        &format!("(> x 0) is false, so the next clause is tried: {second}"),
        "(= x 0) is false, so the next is tried: (and (odd? x) #f)",
        "(odd? x) is true, so the next is tried: #f",
        &format!("{second} is false, so the else clause is taken: -1"),
        &format!("(> x 0) is false, so the next clause is tried: {second}"),
        "(= x 0) is true, so its value is the result",
        &format!("{second} is true, so its clause is taken: 0"),
        "(sign 0) is true, so its value is the result",
        "(> x 0) is true, so its clause is taken: 1",
        "(sign 4) is true, so the consequent is taken: 'yes",
        "1 is true, so nothing is left to do",
    ];
    assert_eq!(captions(&page, "choose"), expected);
    assert_eq!(captions(&page, "bind"), [""; 0]);
}

#[test]
fn a_step_marks_its_own_expression() {
    let program =
        "(let ((n 1)) (set! n (+ n 1)) (cond ((memv n '(3)) => car) ((= n 1)) ((abs n) => -)))";
    let page = report("places", &["--strategy", "value"], program);
    let places = |action| Vec::from_iter(steps(&page, action).iter().map(|it| marked(&page, it)));
    assert_eq!(places("assign"), ["(set! n (+ n 1))"]);
    assert_eq!(places("choose"), ["(memv n '(3))", "(= n 1)", "(abs n)"]);
    let expected = [
        "(memv n '(3)) is false, so the next clause is tried: (= n 1)",
        "(= n 1) is false, so the next clause is tried: (abs n)",
        "(abs n) is true, so its clause is taken: (- value)",
    ];
    assert_eq!(captions(&page, "choose"), expected);
}

#[test]
fn the_last_step_shows_an_error_at_its_place() {
    let cases = [
        ("(define (f x) (error \"No\" x)) (+ 1 (f 2))", "(error \"No\" x)", "(error \"No\" 2)"),
        ("(define (f x) (car x)) (+ 1 (f (+ 2 3)))", "(car x)", "(car 5)"),
        ("(+ 1 missing)", "missing", "missing"),
        ("(list-ref (cdr (list 1)) 3)", "(list-ref (cdr (list 1)) 3)", "(list-ref "),
    ];
    for (program, place, redex) in cases {
        let page = report("error", &[], program);
        let last = all(&page).last().expect("a step");
        assert_eq!((marked(&page, last), &last["failed"]), (place, &json!(true)));
        assert!(text(&last["line"][1]).starts_with(redex), "{last}");
        assert!(text(&last["text"]).starts_with("in an error: "), "{last}");
    }
    let page = report("error", &["--trace-limit", "5"], &format!("{FIB} (fib 9) (car 0)"));
    assert_eq!(marked(&page, all(&page).last().expect("a step")), "(car 0)");
}

#[test]
fn a_stream_is_a_row_of_cells_in_the_programs_words() {
    let folder = Folder::new("stream");
    let program = "(define (from n) (cons-stream n (from (+ n 1))))
                   (define sums (stream-map + (from 1) (from 10))) (stream-ref sums 3) sums";
    for state in ["", "(define n 0) (set! n 1)"] {
        let flags = ["--strategy", "value", "--report", "r.html", "--graph", "g.svg"];
        folder.run(&flags, &format!("{state} {program}"));
        let (page, graph) = (folder.page(), folder.read("g.svg"));
        let shown = format!("{graph}{}{}", page["lines"], page["steps"]);
        assert!(
            !["left-", "right-", "procedure", "(force", "%"].iter().any(|it| shown.contains(it))
        );
        assert_has(&graph, &["(stream-map + • •)"]);
        assert!(!graph.contains("promise"), "{graph}");
        let cells = graph.lines().filter(|markup| markup.contains(">stream<"));
        let rows =
            Vec::from_iter(places(&Vec::from_iter(cells).join("\n")).into_values().map(|it| it.1));
        assert_eq!(rows, [rows[0]; 4]);
        let result = line(steps(&page, "value").last().expect("a value"));
        assert!(
            result.starts_with("(stream-append (stream 11 13 15 17) (stream-map + "),
            "{result}"
        );
    }
}

#[test]
fn nodes_keep_their_names_across_a_collection() {
    let lines = |flags: &[&str]| {
        let page = report("names", flags, SIEVE);
        let reductions = all(&page).iter().filter(|step| step["action"] == "apply");
        (steps(&page, "flip").len(), Vec::from_iter(reductions.map(line)))
    };
    // With `--graph` a report does not collect among its steps.
    let ((many, collected), (one, uncollected)) = (lines(&[]), lines(&["--graph", "g.svg"]));
    assert!(many > one);
    assert_eq!(collected, uncollected);
}

#[test]
fn a_collection_says_why_each_dead_node_died() {
    let page = report("deaths", &[], SIEVE);
    let flips = steps(&page, "flip");
    for flip in &flips {
        let (svg, notes) = (picture(&page, &flip["graph"]), flip["notes"].to_string());
        let grey = svg.lines().filter(|markup| markup.contains("#66727f"));
        let addresses = grey.filter_map(|markup| markup.split_once('>')?.1.split_once('<'));
        let dead = Vec::from_iter(addresses.map(|it| it.0).filter(|it| !it.is_empty()));
        assert_has(text(&flip["text"]), &[&format!("and {} left behind", dead.len())]);
        for address in dead {
            let is_told = |end| notes.contains(&format!(" {address}{end}"));
            assert!([' ', ',', '.'].into_iter().any(is_told), "{address} in {notes}");
        }
    }
    let notes = String::from_iter(flips.iter().map(|flip| flip["notes"].to_string()));
    assert_has(&notes, &["only an indirection", "(by `primes`)", "let go of its variables"]);
}

#[test]
fn evaluation_ahead_is_credited_only_if_it_ran() {
    let is_credited = |flags: &[&str], program: &str| {
        let page = report("credit", &[&["--trace-limit", "60"], flags].concat(), program);
        assert_has(&captions(&page, "collect").concat(), &["at full speed"]);
        page["steps"].to_string().contains("ahead")
    };
    let sums =
        "(define ones (cons 1 ones)) (define all (cons 1 (map + ones all))) (list-ref all 200000)";
    assert!(is_credited(&[], sums));
    assert!(!is_credited(&["--ahead", "off"], sums));
    let stream = "(define (from n) (cons-stream n (from (+ n 1)))) (stream-ref (from 0) 200000)";
    assert!(!is_credited(&["--strategy", "value", "--optimise", "off"], stream));
}

#[test]
fn a_folded_graph_keeps_the_marked_box_among_a_few() {
    let page = report("folded", &[], SIEVE);
    let mut largest = 0;
    for step in all(&page).iter().filter(|step| step["collector"] == false) {
        let [whole, near] = [&step["graph"], &step["folded"][0]].map(|it| picture(&page, it));
        largest = largest.max(places(&whole).len());
        assert_eq!(places(&near).len(), places(&whole).len().min(12));
        assert_eq!(near.contains("class=\"marked\""), whole.contains("class=\"marked\""));
    }
    assert!(largest > 20, "{largest}");
}

#[test]
fn stepping_over_leads_to_the_value() {
    let page = report("over", &["--strategy", "value"], &format!("{FIB} (+ (fib 3) (fib 2))"));
    let after = |step: &Value| line(&all(&page)[number(&step["over"])]);
    let calls = steps(&page, "call");
    assert_eq!(
        (line(calls[0]), after(calls[0])),
        ("(+ (fib 3) (fib 2))".into(), "(+ 2 (fib 2))".into())
    );
    assert_eq!(after(steps(&page, "run")[0]), "3");
    let page = report("over", &[], &format!("{FIB} (define (twice x) (+ x x)) (twice (fib 3))"));
    let update = &all(&page)[number(&steps(&page, "force")[0]["over"])];
    assert_eq!((text(&update["action"]), text(&update["text"])), ("update", "#1 = 2"));
}

#[test]
fn pages_of_any_size_have_the_same_steps() {
    let program = format!("{FIB} (+ (random 100) (fib 5)) (display (list (fib 2)))");
    let page = |size: &str, more: &[&str]| {
        report(
            "pages",
            &[&["--seed", "5", "--strategy", "name", "--trace-limit", size], more].concat(),
            &program,
        )
    };
    let summary =
        |step: &Value| ["number", "action", "text", "over", "output"].map(|key| step[key].clone());
    let (whole, first) = (
        page("5000", &["--graph", "g.svg"]),
        page("90", &["--graph", "g.svg", "--report-page", "0"]),
    );
    assert_eq!(first["contents"]["forms"], whole["contents"]["forms"]);
    let end = number(&first["contents"]["closing"]);
    assert!(end > 200 && end == number(&whole["contents"]["closing"]), "{end}");
    for index in 1..end.div_ceil(90) {
        let flags = [
            "--graph",
            "g.svg",
            "--report-page",
            &index.to_string(),
            "--report-end",
            &end.to_string(),
        ];
        let expected = &all(&whole)[index * 90 - 1..end.min(index * 90 + 90)];
        let found = Vec::from_iter(all(&page("90", &flags)).iter().map(summary));
        assert_eq!(found, Vec::from_iter(expected.iter().map(summary)));
    }
}

#[test]
fn a_page_reaches_the_form_after_one_that_is_too_long_to_follow() {
    let program = format!("{FIB} (fib 22) (* 6 7) (let loop () (loop))");
    let flags = ["--trace-limit", "40", "--strategy", "value", "--report-page"];
    // A later page ends the run once it is full, and so never begins the endless loop.
    let page = report("long", &[&flags[..], &["1250", "--report-end", "50006"]].concat(), &program);
    let tail = Vec::from_iter(all(&page).iter().skip_while(|step| step["action"] != "rest"));
    let texts = Vec::from_iter(tail[1..].iter().map(|step| text(&step["text"])));
    assert_eq!(texts, ["17711", "(* 6 7)", "(* 6 7) = 42", "42"]);
    assert_eq!(number(&tail[1]["output"]), "17711\n".len());
}
