//! `--bench`, as a user sees it. Verdicts are tested on counts, which do not depend on the clock.

use crate::session::{assert_contains, converse, scratch_file};
use crate::support::Finished;
use serde_json::{Value, json};

const LOOP: &str = "(define n 1) (define (spin (k strict)) (if (> k 0) (spin (- k 1)) 0))";
const UPTO: &str =
    "(define n 1) (define (upto (k strict)) (if (= k 0) '() (cons k (upto (- k 1)))))";

/// The program comes from standard input.
fn bench(flags: &str, program: &str) -> Finished {
    let words = shlex::split(flags).expect("balanced quotes");
    let flags = ["--runs", "1"].into_iter().chain(words.iter().map(String::as_str));
    converse(&Vec::from_iter(flags), program)
}

fn results(flags: &str, program: &str) -> Value {
    let run = bench(&format!("--bench=json {flags}"), program);
    assert!(
        run.status == Some(0)
            && run.errors.lines().all(|line| line.is_empty() || line.contains("as one program")),
        "{run:?}"
    );
    serde_json::from_str(&run.output).expect("JSON")
}

fn column(results: &Value, key: &str) -> Value {
    results["rows"].as_array().expect("rows").iter().map(|row| row[key].clone()).collect()
}

/// The exponents of the steps and of the space, to one decimal.
fn exponents(sizes: &str, program: &str) -> ([f64; 2], Value) {
    let results = results(&format!("--vary n={sizes}"), program);
    let verdict = results["verdicts"][0].clone();
    assert_eq!(results["growth"], json!({ "time": verdict["time"], "space": verdict["space"] }));
    let rounded = |key: &str| (verdict[key].as_f64().expect("an exponent") * 10.0).round() / 10.0;
    ([rounded("steps"), rounded("space")], verdict)
}

#[test]
fn a_program_that_ignores_its_size_is_constant() {
    assert_eq!(exponents("1e2,1e4", &format!("{LOOP} (spin 1000)")).0, [0.0, 0.0]);
}

#[test]
fn loops_take_linear_or_quadratic_steps_in_constant_space() {
    let (found, verdict) = exponents("1e4,1e5,1e6", &format!("{LOOP} (spin n)"));
    assert_eq!(found, [1.0, 0.0]);
    assert_contains(&verdict["text"].to_string(), "; space is constant");
    assert_eq!(exponents("100,300,1e3", &format!("{LOOP} (spin (* n n))")).0, [2.0, 0.0]);
}

#[test]
fn a_list_that_is_kept_grows_by_a_pair_a_step_and_its_holder_is_named() {
    let program = format!("{UPTO} (define kept (upto n)) (length kept) (length kept)");
    let (found, verdict) = exponents("1e3,1e4,1e5", &program);
    assert_eq!(found, [1.0, 1.0]);
    assert_contains(&verdict["text"].to_string(), "space grows by 24 bytes a step");
    assert_contains(&verdict["reasons"].to_string(), "held by the global `kept`");
    assert_eq!(
        exponents("30,100,300", &program.replace("(upto n)", "(upto (* n n))")).0,
        [2.0, 2.0]
    );
}

#[test]
fn a_recursion_that_allocates_nothing_takes_space_too() {
    let program = "(define n 1) (define (sum k) (if (= k 0) 0 (+ k (sum (- k 1))))) (sum n)";
    assert_eq!(exponents("1e4,1e5", program).0, [1.0, 1.0]);
}

#[test]
fn a_few_turns_of_a_loop_are_not_taken_for_a_constant() {
    let results = results("--vary n=1,2", &format!("{LOOP} (spin 100) (spin n)"));
    assert_eq!([&results["verdicts"][0]["steps"], &results["growth"]["space"]], [&Value::Null; 2]);
}

#[test]
fn sizes_can_be_too_small_to_tell() {
    let results = results("--vary n=10,100", &format!("{LOOP} (spin n)"));
    assert_eq!(results["growth"]["space"], Value::Null);
    assert_contains(
        &results["verdicts"][0]["text"].to_string(),
        "too small to tell how space grows",
    );
}

#[test]
fn variations_multiply_and_reach_every_file() {
    scratch_file("bench-sizes.scm", "(begin (define n 0) (define pairs 0) (define mode 'none))");
    let first = scratch_file("bench-first.scm", "(load \"bench-sizes.scm\")");
    let second = "(if (not (and (eqv? n 1000) (eqv? pairs 7) (eq? mode 'fast))) (exit 9))";
    let flags = "--vary n=1e3,5 --vary strategy=need,value --vary pairs=7 --vary mode=fast";
    let results = results(&format!("{flags} '{first}' - -- word"), second);
    assert_eq!(column(&results, "status"), json!(["ok", "error", "ok", "error"]));
    let setting = json!({ "n": 1000, "strategy": "value", "pairs": 7, "mode": "fast" });
    assert_eq!(results["rows"][2]["setting"], setting);
    assert_eq!(results.get("growth"), None);
}

#[test]
fn a_run_that_goes_wrong_is_a_row_and_the_others_go_on() {
    let program =
        "(define k 0) (define (deep) (+ 1 (deep))) (if (= k 1) (car 0)) (if (= k 2) (deep))";
    let results = results("--max-heap 8M --vary k=1,2,3", program);
    assert_eq!(column(&results, "status"), json!(["error", "limit", "ok"]));
    assert_contains(&results["rows"][0]["message"].to_string(), ":1:55: car: expected a pair");
    let endless = bench("--bench --timeout 200ms", "(define (loop) (loop)) (loop)");
    assert_eq!(endless.status, Some(0));
    assert_contains(&endless.output, "timed out after 0.2 s");
}

#[test]
fn outputs_are_compared_where_they_should_agree() {
    let program = "(define n 1) ((lambda (unused) n) (display \"effect \"))";
    let run = bench("--bench --vary n=1,2 --vary strategy=need,value --strategy name", program);
    let said = Vec::from_iter(run.output.lines().filter(|line| line.contains("differs")));
    assert_eq!(said.len(), 2, "{}", run.output);
    let expected = "n=2 strategy=need and n=2 strategy=value: line 1 has `2` and `effect`";
    assert_contains(said[1], expected);
}

#[test]
fn every_run_has_one_seed_unless_told_otherwise() {
    let program = "(random (expt 10 30))";
    let summary = |flags: &str| {
        let results = results(&format!("--runs 2 {flags}"), program);
        (results["seed"].clone(), results["disagreements"].to_string().contains("differs"))
    };
    assert_eq!(summary(""), (json!(1), false));
    assert_eq!(summary("--seed none"), (Value::Null, true));
    assert_eq!(summary("--vary seed=4,5"), (Value::Null, false));
    assert_contains(&bench("--bench --seed 9", program).output, "Every run had `--seed 9`.");
}

#[test]
fn the_flags_of_the_collector_can_be_varied() {
    let program = format!("{UPTO} (length (reverse (upto 100000)))");
    let counts = |flags: &str, key: &str| {
        let counts = column(&results(flags, &program), key);
        [0, 1].map(|row| counts[row].as_u64().expect("a count"))
    };
    let [small, large] = counts("--vary nursery=32K,256K", "minor_collections");
    assert!(small > 5 * large, "{small}, {large}");
    let [often, seldom] = counts("--nursery 64K --vary heap-growth=1.1,20", "major_collections");
    assert!(often > seldom, "{often}, {seldom}");
    let limited = results("--nursery 256K --vary max-heap=1M,2M,64M", &program);
    assert_eq!(column(&limited, "status"), json!(["error", "limit", "ok"]));
    assert_contains(&limited["rows"][0]["message"].to_string(), "an eighth of `--max-heap`");
    assert_eq!(limited["rows"][2]["setting"], json!({ "max-heap": 64 << 20 }));
    assert_eq!(limited["verdicts"], json!([]));
}

#[test]
fn a_definition_wins_over_a_flag_of_its_name() {
    let program = "(define (first x) x 1) (first (exit 9))";
    let flags = results("--vary sequence=lazy,strict --vary recompute=off", program);
    assert_eq!(column(&flags, "status"), json!(["ok", "error"]));
    let program = "(define sequence 'a) (define nursery 0) (exit (and (eq? sequence 'strict) (= nursery 9000)))";
    let definitions = results("--vary sequence=lazy,strict --vary nursery=9000", program);
    assert_eq!(column(&definitions, "status"), json!(["error", "ok"]));
}

#[test]
fn two_programs_are_compared_at_each_setting() {
    let kept = format!("{UPTO} (define kept (upto n)) (length kept) (length kept)");
    let other = scratch_file("bench-kept.scm", kept);
    let plot = scratch_file("bench-against.svg", "");
    let flags = format!("--runs 2 --vary n=2e3,2e4 --against '{other}' --plot '{plot}'");
    let results = results(&flags, &format!("{UPTO} (length (upto n)) n"));
    assert_eq!(results["rows"][3]["setting"], json!({ "program": other, "n": 20000 }));
    let ratio = &results["ratios"][1];
    assert_eq!([&ratio["at"], &ratio["of"], &ratio["to"]], ["n=2e4", &other, "standard input"]);
    let figure = |cost: &str, key: &str| ratio[cost][key].as_f64().expect("a number");
    assert!(figure("space", "low") > 10.0 && ratio["space"]["within_noise"] == false, "{ratio}");
    assert!((figure("time", "low")..figure("time", "high")).contains(&figure("time", "ratio")));
    assert_eq!(results["disagreements"], json!([]));
    assert_eq!(std::fs::read_to_string(plot).expect("the plot").matches("<polyline").count(), 4);
}

#[test]
fn the_runs_of_two_programs_take_turns() {
    let log = scratch_file("bench-turns.txt", "");
    let program = |name: &str| {
        let before = format!("(call-with-input-file {log:?} read-line)");
        let text = format!(
            "(define before {before}) (with-output-to-file {log:?} \
             (lambda () (if (string? before) (display before)) (display '{name}) (display n)))"
        );
        scratch_file(&format!("bench-turns-{name}.scm"), format!("(define n 0) {text}"))
    };
    let flags =
        format!("--runs 2 --vary 'n=#t,#f' '{}' --against '{}'", program("a"), program("b"));
    results(&flags, "");
    let turns = std::fs::read_to_string(log).expect("the log");
    assert!(turns.starts_with(&"a#tb#ta#fb#f".repeat(2)), "{turns}");
}

#[test]
fn a_comparison_says_when_outputs_differ_and_when_costs_do_not() {
    let [one, two] = ["1", "2"].map(|text| scratch_file(&format!("bench-{text}.scm"), text));
    let plot = scratch_file("bench-columns.svg", "");
    let run = bench(&format!("--bench '{one}' --against '{two}' --plot '{plot}'"), "");
    assert_contains(&run.output, &format!("between {one} and {two}: line 1 has `1` and `2`"));
    assert_contains(&run.output, "the difference in space is within the noise");
    assert_contains(&run.output, "one run cannot show the noise in time");
    assert_eq!(std::fs::read_to_string(plot).expect("the plot").matches("<circle").count(), 4);
    let together = bench(&format!("--bench '{one}' '{two}'"), "");
    assert_contains(&together.errors, "run in order as one program");
    assert_contains(&together.errors, &format!("--against {two}"));
    let lacking = bench(&format!("--bench --vary n=1 --against '{two}'"), "(define n 0)");
    assert_contains(&lacking.errors, &format!("no top-level definition of {two} has"));
}

#[test]
fn piped_input_goes_to_every_run() {
    let program = scratch_file("bench-reader.scm", "(exit (equal? (read) '(the input)))");
    let flags = format!("--runs 2 '{program}' --against '{program}'");
    let fed = results(&flags, "(the input)");
    assert_eq!(column(&fed, "message"), json!([null, null]));
    assert_eq!(column(&results(&flags, "other"), "status"), json!(["error", "error"]));
}

#[test]
fn names_stay_text_in_csv_and_svg() {
    let plot = scratch_file("bench-plot.svg", "");
    let flags = format!("--bench=csv --vary '@<n>=1,10' --vary 'b=\"&\",+' --plot '{plot}'");
    let run = bench(&flags, "(define @<n> 0) (define b 0)");
    let lines = Vec::from_iter(run.output.lines());
    assert_eq!(lines.len(), 5, "{run:?}");
    assert!(lines[0].starts_with("\"'@<n>\",\"b\",status,"), "{}", lines[0]);
    assert!(lines[4].starts_with("10,\"'+\",\"ok\",1,"), "{}", lines[4]);
    let svg = std::fs::read_to_string(plot).expect("the plot");
    assert_eq!(svg.matches("<polyline").count(), 4);
    assert!(
        svg.contains("@&lt;n&gt;") && svg.contains("b=&quot;&amp;&quot;") && !svg.contains("<n>")
    );
}

#[test]
fn a_wrong_request_is_refused_before_anything_runs() {
    for (flags, expected) in [
        ("--bench --vary stpes=1", "did you mean `steps`?"),
        ("--bench --vary engin=native", "did you mean `engine`?"),
        ("--bench --vary n=1", "did you mean one of `steps`?"),
        ("--bench --vary strategy=quick", "it takes need, name, value"),
        ("--bench --vary steps=1 --vary steps=2", "`steps` is varied twice"),
        ("--bench --vary steps=1 --plot p.svg", "`--plot` needs sizes"),
        ("--bench --vary steps=1,2 --plot no/such/p.svg", "cannot write no/such/p.svg"),
        ("--bench --vary nursery=1M,tiny", "such as 256K"),
        ("--bench --vary nursery=1M,1024K", "`1024K` comes twice"),
        ("--bench --vary heap-growth=2,0.5", "above 1"),
        ("--bench --against no-such.scm", "no-such.scm"),
        ("--bench --against -", "needs a file"),
        ("--bench --timeout 0", "a time above zero"),
        ("--bench --trace", "cannot be used with"),
        ("--vary steps=1", "--bench"),
    ] {
        let run = bench(flags, "(define steps 1)");
        assert_eq!((run.status, &*run.output), (Some(2), ""), "{flags}");
        assert_contains(&run.errors, expected);
    }
}
