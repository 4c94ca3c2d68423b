//! `--profile`, the map for `perf`, and the prompt's commands that measure. Samples depend on the
//! clock, so these tests assert only what holds for nearly every sample.

use std::fs;

use crate::session::{assert_contains, converse, scratch_file};

const ENGINES: [&str; 2] = ["--engine=interpreter", "--engine=native"];

/// It runs for a third of a second, and nearly all of that is in `<churn>`, which is inlined.
const BUSY: &str = "(define (<churn> x) (remainder (* (quotient (+ x 1000) 3) 1237) 1000003))
(define (spin (k strict) (x strict)) (if (= k 0) x (spin (- k 1) (<churn> (<churn> (<churn> x))))))
(define (until (end strict)) (if (< (real-time) end) (+ (spin 10000 1) (until end)) 0))
(exact? (until (+ (real-time) 330)))";

fn profile_in(name: &str, engine: &str, program: &str) -> String {
    let file = scratch_file(name, "");
    let run = converse(&[&format!("--profile={file}"), engine], program);
    assert_eq!((run.status, &*run.output, &*run.errors), (Some(0), "#t\n", ""));
    fs::read_to_string(file).expect("the profile")
}

fn row<'a>(table: &'a str, name: &str) -> &'a str {
    table.lines().find(|line| line.contains(name)).unwrap_or_else(|| panic!("no {name}:\n{table}"))
}

#[test]
fn an_inlined_procedure_is_shown_on_top_of_its_callers() {
    for engine in ENGINES {
        let folded = profile_in("busy.folded", engine, BUSY);
        let stacks = folded.lines().map(|line| line.rsplit_once(' ').expect("a count"));
        let own = stacks.filter(|(stack, _)| stack.starts_with("top-level"));
        let (hottest, _) =
            own.max_by_key(|(_, count)| count.parse::<u64>().unwrap()).expect("samples");
        let callers = "until (standard input:3:1);spin (standard input:2:1)";
        assert!(hottest.ends_with(&format!("{callers};<churn> (standard input:1:1)")), "{folded}");
    }
}

#[test]
fn names_stay_text_in_a_flame_graph() {
    let svg = profile_in("busy.svg", ENGINES[0], BUSY);
    assert!(
        svg.contains("<title>&lt;churn&gt; (standard input:1:1): ") && !svg.contains("<churn>")
    );
}

#[test]
fn allocation_goes_to_the_procedure_that_makes_the_nodes() {
    // Each makes nodes of one sort: small data, large vectors, and thunks that are soon updated.
    let program = "(define (small (k strict)) (when (> k 0) (make-vector 127 0) (small (- k 1))))
        (define (large (k strict)) (when (> k 0) (make-vector 131071 0) (large (- k 1))))
        (define (next k) (string-length (if k \"\" \"a\")))
        (define (use x (k strict)) (if (< k 0) 0 (+ x k)))
        (set! next next)
        (define (thunks (k strict)) (when (> k 0) (thunks (use (next k) (- k 1)))))
        (small 65536) (large 32) (thunks 1048576)";
    for engine in ENGINES {
        let table = converse(&["--profile", "--optimise=off", engine], program).errors;
        let mebibytes = |name| {
            let figures =
                row(&table, name).split_once(" MiB").unwrap_or_else(|| panic!("{table}")).0;
            figures.rsplit(' ').next().and_then(|last| last.parse::<f64>().ok()).expect("a size")
        };
        for (name, expected) in [(" small ", 64.0), (" large ", 32.0), (" thunks ", 16.0)] {
            assert!((mebibytes(name) / expected - 1.0).abs() < 0.2, "{name}\n{table}");
        }
        row(&table, "the collector");
    }
}

#[test]
fn a_run_that_fails_has_a_profile_and_its_own_status() {
    let run = converse(&["--profile"], "(display 1) (car 0)");
    assert_eq!((run.status, &*run.output), (Some(1), "1"));
    assert_contains(&run.errors, "Profile of");
    assert_contains(&run.errors, "car: expected a pair");
    let refused = converse(&["--profile=no/such/p.svg"], "(display 1)");
    assert_eq!((refused.status, &*refused.output), (Some(2), ""));
}

#[test]
#[cfg(all(unix, feature = "native"))]
fn perf_is_told_the_names_of_native_code() {
    let program = "(define (twice x) (* x 2)) (twice 4)";
    let child = crate::support::reduce()
        .args([ENGINES[1], "-e", program])
        .env("REDUCE_PERF_MAP", "1")
        .spawn();
    let child = child.expect("reduce starts");
    let path = format!("/tmp/perf-{}.map", child.id());
    assert_eq!(crate::support::finish(child, crate::session::PATIENCE).output, "8\n");
    let map = fs::read_to_string(&path).expect("the map");
    fs::remove_file(path).expect("the map can be removed");
    let fields = Vec::from_iter(row(&map, " twice").splitn(3, ' '));
    assert!(fields[..2].iter().all(|number| u64::from_str_radix(number, 16).is_ok_and(|n| n > 0)));
    assert_eq!(fields[2], "twice (-e:1:1)");
}

#[test]
fn the_prompt_profiles_code_that_is_already_hot_and_goes_on() {
    let run =
        converse(&["-i"], format!("{BUSY}\n,profile (exact? (until (+ (real-time) 330)))\n,p 5"));
    assert_eq!(run.output, "#t\n#t\n5\n");
    assert_contains(row(&run.errors, "<churn>"), "entry 1:1:1");
}

#[test]
fn the_strategy_can_change_and_definitions_outlast_it() {
    let entries = "(define (pick a b) a) (define ones (cons 1 ones)) (define bad (car 0))
        ,strategy\n,strategy value\n(pick 1 (display 'eager))
        ,strategy need\n(pick (cadr ones) (display 'eager))\n,strategy fast";
    let run = converse(&["-i"], entries);
    let (need, value) = ("; by need, with lazy pairs\n", "; by value, with strict pairs\n");
    assert_eq!(run.output, format!("{need}{value}eager\n1\n{need}1\n"));
    assert_eq!(run.errors.matches("error: car").count(), 1, "{}", run.errors);
    assert_contains(&run.errors, "there is no strategy `fast`");
}

#[test]
fn doc_tells_of_the_programs_names_and_of_built_in_ones() {
    let file =
        scratch_file("documented.scm", "1\n;; Twice\n;; as much.\n(define (map x . more) x)");
    let run =
        converse(&["-q", "-i", &file], ",doc map\n,doc take\n,doc if\n,doc force\n,doc fitler");
    for part in [
        "(map x . more)\n",
        "documented.scm:4:1.\n  Twice\n  as much.\n",
        "(take list n)\n",
        "The count may come first",
        "(if test consequent [alternative])\n",
        "(force promise)\n",
    ] {
        assert_contains(&run.output, part);
    }
    assert_contains(&run.errors, "did you mean `filter`?");
}
