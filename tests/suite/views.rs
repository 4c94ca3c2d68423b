//! The views, as a user sees them: what they show, and that they change nothing else.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use crate::support::{Finished, finish, reduce};
use serde_json::Value;

const PATIENCE: Duration = Duration::from_secs(120);
pub const FROM: &str = "(define (from n) (cons n (from (+ n 1))))";
pub const FILES: [&str; 6] = ["--graph", "g.svg", "--heap-profile", "h.svg", "--report", "r.html"];

/// An empty folder of one test's own, in which its commands run.
pub struct Folder(PathBuf);

impl Folder {
    pub fn new(name: &str) -> Folder {
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("views").join(name);
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).expect("a folder can be made");
        Folder(path)
    }

    pub fn run(&self, flags: &[&str], program: &str) -> Finished {
        fs::write(self.0.join("=a.scm"), program).expect("the program can be written");
        let child = reduce().args(flags).arg("=a.scm").current_dir(&self.0).spawn();
        finish(child.expect("the binary starts"), PATIENCE)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).expect("the view was written")
    }

    /// The data of a report.
    pub fn page(&self) -> Value {
        let page = self.read("r.html");
        let (_, data) = page.split_once("application/json\">").expect("a data element");
        serde_json::from_str(data.split_once("</script>").expect("its end").0).expect("JSON")
    }

    fn statistics(&self, flags: &[&str], program: &str) -> Value {
        let run = self.run(&[flags, &["--gc-stats=json"]].concat(), program);
        serde_json::from_str(run.errors.lines().next().unwrap_or_default()).expect("JSON")
    }
}

pub fn steps<'a>(page: &'a Value, action: &str) -> Vec<&'a Value> {
    page["steps"].as_array().expect("steps").iter().filter(|it| it["action"] == action).collect()
}

/// The SVG of the picture with this number.
pub fn picture(page: &Value, number: &Value) -> String {
    let item = |list: &str, at: &Value| &page[list][at.as_u64().expect("an index") as usize];
    let lines = item("graphs", number).as_array().expect("a picture").iter();
    Vec::from_iter(lines.filter_map(|line| item("lines", line).as_str())).join("\n")
}

fn boxes(svg: &str) -> impl Iterator<Item = &str> {
    svg.lines().filter_map(|line| line.strip_prefix("<g data-box=\""))
}

/// What is written in each box.
pub fn words(svg: &str) -> BTreeSet<String> {
    fn texts(markup: &str) -> Vec<&str> {
        markup.split_terminator("</text>").filter_map(|it| it.rsplit('>').next()).collect()
    }
    boxes(svg).map(|markup| texts(markup).join(" ").trim().into()).collect()
}

/// The corner of each box, by its number.
pub fn places(svg: &str) -> BTreeMap<usize, (i32, i32)> {
    let place = |markup: &str| {
        let (number, rest) = markup.split_once("\" transform=\"translate(")?;
        let (x, y) = rest.split_once(')')?.0.split_once(' ')?;
        Some((number.parse().ok()?, (x.parse().ok()?, y.parse().ok()?)))
    };
    boxes(svg).filter_map(place).collect()
}

pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

#[test]
fn the_trend_is_not_misled_by_bumps() {
    let folder = Folder::new("trend");
    let trend = |main: &str| {
        let program = format!(
            "{FROM} (define (hold n) (let ((xs (from 0))) (+ (list-ref xs n) (car xs))))
             (define (idle n) (list-ref (from 0) n)) {main}"
        );
        folder.statistics(&["--recompute=off"], &program)["trend"].clone()
    };
    assert_eq!(trend("(hold 300000) (idle 3000000)"), "flat");
    assert_eq!(trend("(do ((i 0 (+ i 1))) ((= i 15)) (display (hold 200000)))"), "flat");
    assert_eq!(trend("(hold 2000000) (idle 100000)"), "growing");
    assert_eq!(trend("(hold 1000)"), "too short");
}

#[test]
fn a_long_run_that_hardly_allocates_is_flat_unless_it_keeps_what_it_allocates() {
    let folder = Folder::new("settled");
    let trend = |cell: &str| {
        let program = format!(
            "(define (spin n) (if (> n 0) (spin (- n 1))))
             (define (keep n (all strict)) (spin 500) (if (> n 0) (keep (- n 1) {cell}) (length all)))
             (keep 20000 '())"
        );
        folder.statistics(&[], &program)["trend"].clone()
    };
    assert_eq!(trend("all"), "flat");
    assert_eq!(trend("(cons n all)"), "too short");
}

#[test]
fn a_heap_limit_says_what_filled_the_heap_and_what_held_it() {
    let folder = Folder::new("limit");
    let complaint = |program: &str| {
        let run =
            folder.run(&["--max-heap", "16M", "--recompute", "off"], &format!("{FROM}\n{program}"));
        assert_eq!(run.status, Some(3), "{}", run.errors);
        run.errors
    };
    assert_has(
        &complaint("(define hoard (from 0))\n(length hoard)\n(car hoard)"),
        &["pairs from `from` (=a.scm:1:18)", "global `hoard`, which is used again at =a.scm:4:6"],
    );
    assert_has(
        &complaint("(define xs (from 0))\n(define (top) (car xs))\n(length xs)\n(top)"),
        &["global `xs`, which is used again at =a.scm:3:20"],
    );
    assert_has(
        &complaint("(define (both xs) (+ (length xs) (car xs)))\n(both (from 0))"),
        &["the variable `xs` of `both`, which is needed beyond `(length xs)` (=a.scm:2:22)"],
    );
}

#[test]
fn a_pile_says_why_it_was_not_run_ahead() {
    let folder = Folder::new("pile");
    let program = "(define forced 0) (define (noted x) (set! forced (+ forced 1)) x)
                   (define (pile acc) (if (null? forced) acc (pile (noted acc)))) (pile 0)";
    let why = |flags: &[&str]| {
        let flags = [flags, &["--max-heap", "32M"]].concat();
        folder.statistics(&flags, program)["why_it_grows"]["not_evaluated_ahead"][0].to_string()
    };
    assert_has(&why(&[]), &["pending `(noted acc)`", "because it assigns `forced`"]);
    assert_has(&why(&["--ahead", "off"]), &["`--ahead` is off"]);
}

#[test]
fn after_its_limit_a_trace_lets_the_program_run_in_bounded_space() {
    let program = "(define (sum n total) (if (= n 0) total (sum (- n 1) (+ total (sum 0 n)))))
                   (sum 2000000 0)";
    let flags = ["--trace", "--trace-limit", "7", "--max-heap", "32M"];
    let run = Folder::new("steps").run(&flags, program);
    assert_eq!((run.status, run.output.as_str()), (Some(0), "2000001000000\n"), "{}", run.errors);
    assert_eq!(run.errors.lines().count(), 1 + 7 + 1, "{}", run.errors);
    assert_has(&run.errors, &["stops after 7 steps"]);
}

#[test]
fn a_trace_is_the_same_under_the_switches_for_testing() {
    let folder = Folder::new("switches");
    let program = format!("{FROM} (define xs (from 0)) (+ (list-ref xs 3) (list-ref xs 4))");
    let trace = |flags: &[&str]| folder.run(&[flags, &["--trace"]].concat(), &program).errors;
    let usual = trace(&[]);
    assert_has(&usual, &["reuse"]);
    for flags in [&["--gc-stress"][..], &["--ahead", "always"], &["--engine", "native"]] {
        assert_eq!(trace(flags), usual, "{flags:?}");
    }
}

#[test]
fn a_trace_follows_an_escape_from_a_thunk() {
    let program = "(define xs (list (+ 1 (car 5)))) (guard (e (#t (* 2 3))) (car xs))";
    let run = Folder::new("escape").run(&["--trace"], program);
    assert_has(&run.errors, &["\n  leave  #1 unfinished\n  apply  (* 2 3) = 6\n"]);
}

#[test]
fn a_graph_shows_sharing_cycles_and_what_is_pending() {
    let folder = Folder::new("graph");
    folder.run(&["--graph", "g.dot"], "(define ring (cons (* 6 7) ring)) (cdr ring)");
    let dot = folder.read("g.dot");
    assert_has(&dot, &["(result), ring", "\"application\"", "(* 6 7)", "\"indirection\""]);
    assert_eq!(dot.matches("-> n0;").count(), 2, "the name, and the cycle:\n{dot}");
}

#[test]
fn a_graph_keeps_to_its_cap() {
    let folder = Folder::new("cap");
    folder
        .run(&["-q", "--graph", "g.dot", "--graph-nodes", "9"], "(vector->list (make-vector 99))");
    let dot = folder.read("g.dot");
    assert_eq!(dot.matches("class=\"data\"").count(), 9);
    assert_has(&dot, &["more nodes"]);
}

#[test]
fn a_profile_by_call_site_tells_two_uses_of_one_procedure_apart() {
    let folder = Folder::new("calls");
    let program = "(define (each f xs) (if (null? xs) xs (cons (f (car xs)) (each f (cdr xs)))))
        (define (constant) (lambda () 1))
        (define all (list (map - (iota 9000)) (map + (iota 18000))
                          (each - (iota 9000)) (each + (iota 18000))))
        (map length all) (length (iota 100000)) (map length all) (eq? (constant) (constant))";
    for strategy in ["need", "value"] {
        let flags = ["--strategy", strategy, "--heap-profile", "h.csv", "--by-call-site"];
        assert_eq!(folder.run(&flags, program).output, folder.run(&flags[..2], program).output);
        let table = folder.read("h.csv");
        assert!(
            table.starts_with("allocated,live,kind,expression,procedure,place,call,call_place\n")
        );
        let peak = |call: String| {
            let rows = table.lines().filter(|row| row.contains("\"pairs\"") && row.contains(&call));
            rows.map(|row| row.split(',').nth(1).unwrap().parse::<u64>().unwrap()).max()
        };
        for name in ["map", "each"] {
            let peaks =
                ["- (iota 9000)", "+ (iota 18000)"].map(|rest| peak(format!("({name} {rest})")));
            assert_eq!(peaks, [Some(9000 * 24), Some(18000 * 24)], "{name} by {strategy}");
        }
    }
}

#[test]
fn a_profile_charges_the_expression_that_allocated() {
    let folder = Folder::new("profile");
    let program = format!("{FROM} (define xs (from 0)) (list-ref xs 50000) (car xs)");
    folder.run(&["--heap-profile", "h.csv"], &program);
    let table = folder.read("h.csv");
    let origin = r#","pairs","(cons n (from (+ n 1)))","from","'=a.scm:1:18""#;
    let live = |line: &str| line.strip_suffix(origin)?.split_once(',')?.1.parse().ok();
    let sizes: Vec<usize> = table.lines().filter_map(live).collect();
    assert!(sizes.len() > 20 && sizes.iter().max() > Some(&1_000_000), "{table}");
}

#[test]
fn a_tree_has_each_fork_above_and_between_its_branches() {
    let folder = Folder::new("tree");
    let program =
        "(define (fork n) (if (> n 7) n (cons (fork (* 2 n)) (fork (+ (* 2 n) 1))))) (fork 1)";
    folder.run(&["--strategy", "value", "--graph", "g.svg"], program);
    let mut levels = BTreeMap::<i32, Vec<i32>>::new();
    places(&folder.read("g.svg"))
        .into_values()
        .for_each(|(x, y)| levels.entry(y).or_default().push(x));
    let [_, forks, leaves] = &Vec::from_iter(levels.into_values())[..] else {
        panic!("three levels")
    };
    assert_eq!((forks.len(), leaves.len()), (2, 4));
    for (fork, branches) in forks.iter().zip(leaves.chunks(2)) {
        assert!((branches[0]..branches[1]).contains(fork), "{forks:?} over {leaves:?}");
    }
}

#[test]
fn names_and_strings_stay_text() {
    let folder = Folder::new("text");
    let program = r#"(define (|=</script><i>"| x) (vector "</script><i>" x))
                     (define |<i>&'| (|=</script><i>"| "<!--\x0;")) (display "</script>") |<i>&'|"#;
    folder.run(&FILES, program);
    folder.run(&["--graph", "g.dot", "--heap-profile", "h.csv", "-i"], program);
    for name in ["g.svg", "g.dot", "h.svg", "r.html"] {
        let text = folder.read(name);
        assert!(!["<i>", "<!--", "\0"].iter().any(|markup| text.contains(markup)), "{text}");
    }
    assert_has(&folder.read("g.svg"), &["&lt;i&gt;&amp;&#39;", "&quot;&lt;/script&gt;&lt;i&gt;"]);
    assert_has(&folder.read("h.csv"), &[r#","'=</script><i>""","'=a.scm:1:"#]);
    assert_eq!(folder.read("r.html").matches("</script>").count(), 2);
    assert_eq!(folder.page()["sources"][0]["text"], program);
    assert!(!folder.page()["lines"].to_string().contains("<i>"));
}

#[test]
fn a_bad_path_is_reported_before_the_run() {
    let folder = Folder::new("path");
    let cases: [(&[&str], &str); 5] = [
        (&["--graph", "missing/g.svg"], "cannot write missing/g.svg"),
        (&["--heap-profile", "missing/h.csv"], "cannot write missing/h.csv"),
        (&["--report", "missing/r.html"], "cannot write missing/r.html"),
        (&["--graph", "g.png"], "must end in .svg or .dot"),
        (&["--graph", "same.svg", "--heap-profile", "./same.svg"], "two views"),
    ];
    for (flags, complaint) in cases {
        let run = folder.run(flags, "(display 1)");
        assert_eq!((run.status, run.output.as_str()), (Some(2), ""), "{flags:?}");
        assert_has(&run.errors, &[complaint]);
    }
}

#[test]
fn files_are_written_however_the_run_ends() {
    let endings = [
        ("(car 5)", 1, "expected a pair"),
        ("(car", 1, "in an error"),
        ("(exit 7)", 7, "status 7"),
        ("(define xs (from 0)) (length xs) (eq? xs (cdr xs))", 3, "out of memory"),
        ("(define (deep) (+ 1 (deep))) (deep)", 3, "too deep"),
    ];
    for (ending, status, last_step) in endings {
        let folder = Folder::new("ending");
        let flags = [&FILES[..], &["--max-heap", "8M"]].concat();
        let run = folder.run(&flags, &format!("{FROM} {ending}"));
        assert_eq!(run.status, Some(status), "{}", run.errors);
        assert!(["g.svg", "h.svg"].iter().all(|name| folder.read(name).ends_with("</svg>\n")));
        assert_has(&steps(&folder.page(), "end")[0].to_string(), &[last_step]);
    }
}
