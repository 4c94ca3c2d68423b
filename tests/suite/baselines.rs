//! `--bench --save` and `--baseline`.

use std::fs;

use serde_json::{Value, json};

use crate::session::{assert_contains, converse, scratch_file};
use crate::support::Finished;

const UPTO: &str =
    "(define n 1) (define (upto (k strict)) (if (= k 0) '() (cons k (upto (- k 1)))))";
const FLAT: &str = "(length (upto n))";
const LEAKING: &str = "(define all (upto n)) (length all) (car all)";

/// A file of version 1, as it was released. It must stay readable.
const VERSION_ONE: &str = r#"{
  "format": "reduce-baseline", "version": 1, "release": "0.1.0", "seed": "7",
  "rows": [
    { "setting": { "n": "2000" }, "seconds": [0.0001, 0.0002],
      "peak_live_bytes": 30000, "bytes_allocated": 900000, "thunks_created": 9000, "steps": 90000 },
    { "setting": { "n": "20000" }, "seconds": [0.001, 0.002],
      "peak_live_bytes": 30000, "bytes_allocated": 9000000, "thunks_created": 90000, "steps": 900000 }
  ],
  "growth": [{ "series": {}, "space": 0.0, "steps": 1.0 }]
}"#;

fn bench(flags: &[&str], program: &str) -> Finished {
    let usual = ["--bench", "--runs", "1", "--vary", "n=2e3,2e4"];
    converse(&[&usual, flags].concat(), format!("{UPTO} {program}"))
}

fn saved(name: &str, program: &str) -> String {
    let path = scratch_file(name, "");
    let run = bench(&["--save", &path], program);
    assert_eq!(run.status, Some(0), "{run:?}");
    path
}

fn edit(path: &str, change: impl FnOnce(&mut Value)) {
    let mut json = serde_json::from_slice(&fs::read(path).unwrap()).expect("JSON");
    change(&mut json);
    fs::write(path, json.to_string()).unwrap();
}

#[test]
fn the_same_program_passes_with_no_tolerance_and_a_leak_fails() {
    let path = saved("baseline-leak.json", FLAT);
    let same = bench(&["--baseline", &path, "--tolerance", "0"], FLAT);
    assert_eq!(same.status, Some(0));
    assert_contains(&same.output, "no regression");
    let leak = bench(&["--baseline", &path], LEAKING);
    assert_eq!((leak.status, &*leak.errors), (Some(4), ""));
    assert_contains(&leak.output, "worse: at n=2e4, peak live bytes rose from");
}

#[test]
fn more_work_fails_unless_it_is_tolerated_and_less_is_an_improvement() {
    let path = saved("baseline-work.json", "(length (upto (* 2 n)))");
    let more = |flags: &[&str]| {
        bench(&[&["--baseline", &path], flags].concat(), "(length (upto (* 3 n)))")
    };
    let failed = more(&["--bench=json"]);
    assert_eq!(failed.status, Some(4));
    let results: Value = serde_json::from_str(&failed.output).expect("JSON");
    assert_contains(&results["baseline"]["regressions"].to_string(), "at n=2e3, steps rose");
    assert_eq!(more(&["--tolerance", "60%"]).status, Some(0));
    let less = bench(&["--baseline", &path], FLAT);
    assert_eq!(less.status, Some(0));
    assert_contains(&less.output, "better: at n=2e3, steps fell");
}

#[test]
fn a_file_of_version_one_is_read_and_its_growth_is_judged_whatever_the_tolerance() {
    let path = scratch_file("baseline-one.json", VERSION_ONE);
    let flat = bench(&["--baseline", &path], FLAT);
    assert_eq!(flat.status, Some(0), "{flat:?}");
    assert_contains(&flat.output, "`--seed 7`");
    let leak = bench(&["--baseline", &path, "--tolerance", "1e9"], LEAKING);
    assert_eq!(leak.status, Some(4));
    assert_contains(&leak.output, "worse: space was constant, and now grows as n^1.0");
}

#[test]
fn time_is_judged_only_on_request() {
    let program = "(string-length (number->string (expt 7 (* 20 n))))";
    let path = saved("baseline-time.json", program);
    let judged = |seconds: f64, flags: &[&str]| {
        edit(&path, |json| (0..2).for_each(|row| json["rows"][row]["seconds"] = json!([seconds])));
        bench(&[&["--baseline", &path], flags].concat(), program).status
    };
    assert_eq!(judged(0.0, &[]), Some(0));
    assert_eq!(judged(0.0, &["--judge-time"]), Some(4));
    assert_eq!(judged(1e3, &["--judge-time"]), Some(0));
}

#[test]
fn a_failed_run_leaves_the_baseline_alone() {
    let path = saved("baseline-kept.json", FLAT);
    let before = fs::read(&path).unwrap();
    for (flags, program, status) in [
        (&["--save", &path][..], "(if (> n 5000) (car 0))", 1),
        (&["--save", &path], "(unbalanced", 1),
        (&["--save", &path, "--baseline", &path], LEAKING, 4),
        (&["--baseline", &path], "(car 0)", 4),
    ] {
        assert_eq!(bench(flags, program).status, Some(status), "{program}");
        assert_eq!(fs::read(&path).unwrap(), before);
    }
    let absent = format!("{path}.absent");
    assert_contains(&bench(&["--save", &absent], "(car 0)").errors, "was not saved");
    assert!(!fs::exists(absent).unwrap());
}

#[test]
fn a_damaged_or_newer_file_is_refused_with_the_reason() {
    let changed = |old: &str, new: &str| VERSION_ONE.replacen(old, new, 1);
    for (text, reason) in [
        (String::new(), "it is empty"),
        (VERSION_ONE[..200].into(), "not JSON: EOF while parsing"),
        ("[1]".into(), "it is not a baseline"),
        (changed("\"version\": 1", "\"version\": 2"), "version 2 of the format"),
        (changed("\"version\": 1", "\"version\": \"1\""), "`version` should be a whole number"),
        (changed("900000 }", "-5 }"), "`rows[1].steps` should be a whole number"),
        (changed("\"seconds\"", "\"time\""), "`rows[0].seconds` is missing"),
        (changed("\"space\": 0.0", "\"space\": []"), "`growth[0].space` should be a number"),
        (changed("\"20000\"", "\"2000\""), "two rows have one setting"),
        (changed("\"20000\"", "\"5\""), "other settings: it varies `n=2000,5`"),
    ] {
        let run = bench(&["--baseline", &scratch_file("baseline-damaged.json", text)], FLAT);
        assert_eq!((run.status, &*run.output), (Some(2), ""), "{reason}");
        assert_contains(&run.errors, reason);
    }
}

#[test]
fn a_wrong_request_is_refused_before_anything_runs() {
    let program = scratch_file("baseline-program.scm", "(define n 1)");
    for (flags, reason) in [
        (&[&program, "--save", &program][..], "that would overwrite"),
        (&["--save", "no/such/file.json"], "cannot save the baseline no/such/file.json"),
        (&["--save", &program], "a file which is not a baseline"),
        (&["--save", "."], "it is a folder"),
        (&["--baseline", "no-such.json"], "cannot use the baseline no-such.json"),
        (&["--baseline", "any", "--tolerance", "-1"], "expected a percentage"),
        (&["--judge-time"], "--baseline"),
    ] {
        let run = bench(flags, FLAT);
        assert_eq!((run.status, &*run.output), (Some(2), ""), "{reason}");
        assert_contains(&run.errors, reason);
    }
}
