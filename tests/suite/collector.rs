//! The collector as an experiment: `--seed`, `--nursery`, `--heap-growth` and `--gc-log`.

use std::fs;

use serde_json::Value;

use crate::session::{assert_contains, converse, scratch_file};
use crate::statistics::statistics;

const PRELUDE: &str = "(define (from n) (cons n (from (+ n 1)))) \
    (define (upto (k strict) (all strict)) (if (= k 0) all (upto (- k 1) (cons k all))))";
/// Hot code, a pile that is evaluated ahead, a stream with a second reader, and random numbers.
const BUSY: &str = "(define sums (cons 0 (map (lambda (sum) (+ sum (random 6))) sums))) \
    (list-ref sums 200000) (define all (from 0)) (list-ref all 300000) (list-ref all 5)";

struct Collection {
    is_major: bool,
    seconds: f64,
    allocated: u64,
    copied: u64,
    promoted: u64,
    live: u64,
}

fn read_log(path: &str) -> Vec<Collection> {
    let text = fs::read_to_string(path).expect("the log");
    let header =
        "kind,time_seconds,pause_seconds,bytes_allocated,bytes_copied,bytes_promoted,bytes_live\n";
    assert!(text.ends_with('\n'), "the last row is cut short");
    let row = |line: &str| {
        let fields: [&str; 7] = Vec::from_iter(line.split(',')).try_into().expect("seven fields");
        let [allocated, copied, promoted, live] =
            [3, 4, 5, 6].map(|at| fields[at].parse().unwrap());
        assert!(matches!(fields[0], "minor" | "major") && fields[2].parse::<f64>().unwrap() > 0.0);
        let (is_major, seconds) = (fields[0] == "major", fields[1].parse().unwrap());
        Collection { is_major, seconds, allocated, copied, promoted, live }
    };
    text.strip_prefix(header).expect("the header").lines().map(row).collect()
}

/// The output, the statistics if the flags ask for them, and the log.
fn logged(name: &str, flags: &str, program: &str) -> (String, Option<Value>, Vec<Collection>) {
    let log = scratch_file(&format!("collector-{name}.csv"), "stale");
    let flags = Vec::from_iter(flags.split_whitespace().chain(["--gc-log", &log]));
    let run = converse(&flags, format!("{PRELUDE} {program}"));
    assert_eq!(run.status, Some(0), "{}", run.errors);
    (run.output, statistics(&run.errors), read_log(&log))
}

#[test]
fn a_seed_fixes_the_output_and_every_count_whether_or_not_the_run_is_measured() {
    let run = |flags: &str| {
        let (output, mut statistics, log) = logged("seed", flags, BUSY);
        let figures = statistics.iter_mut().filter_map(Value::as_object_mut);
        figures.for_each(|figures| figures.retain(|key, _| !key.ends_with("seconds")));
        let sizes = log.iter().map(|each| (each.is_major, each.allocated, each.copied, each.live));
        (output, Vec::from_iter(sizes), statistics)
    };
    let (first, plain) = (run("--seed 7 --gc-stats=json"), run("--seed 7"));
    assert_eq!(first, run("--seed 7 --gc-stats=json"));
    assert_eq!((&first.0, &first.1), (&plain.0, &plain.1));
    let draw = |flags: &[&str]| converse(flags, "(random (expt 10 30))").output;
    assert_ne!(draw(&["--seed", "7"]), draw(&["--seed", "8"]));
    assert_ne!(draw(&[]), draw(&[]));
}

#[test]
fn the_log_has_a_row_for_each_collection_and_adds_up_to_the_statistics() {
    let (_, statistics, log) = logged("sums", "--gc-stats=json", "(length (upto 200000 '()))");
    let count = |key: &str| statistics.as_ref().and_then(|all| all[key].as_u64()).expect("a count");
    let total = |which: fn(&Collection) -> u64| log.iter().map(which).sum::<u64>();
    assert_eq!(total(|each| each.is_major.into()), count("major_collections"));
    assert_eq!(total(|each| (!each.is_major).into()), count("minor_collections"));
    assert_eq!(total(|each| each.copied), count("bytes_copied"));
    assert!((3 << 20..=count("bytes_allocated")).contains(&total(|each| each.allocated)));
    assert!(log.is_sorted_by(|one, next| one.seconds <= next.seconds));
    // The whole list lives, and each cell is promoted once, however often it is copied.
    let live = log.last().expect("a collection").live;
    assert!((live / 2..=live).contains(&total(|each| each.promoted)));
    assert!(count("bytes_copied") > 2 * live);
}

#[test]
fn a_fixed_nursery_is_collected_when_it_is_full() {
    for (size, bytes, length) in
        [("16K", 16 << 10, 2e4), ("1M", 1 << 20, 2e5), ("24M", 24 << 20, 22e5)]
    {
        let flags = format!("--nursery {size} --optimise off --strategy value");
        let (_, _, log) = logged("nursery", &flags, &format!("(length (upto {length} '()))"));
        let is_full = |each: &Collection| (bytes..bytes + bytes / 8).contains(&each.allocated);
        assert!(log.len() > 1 && log.iter().all(is_full), "{size}");
    }
}

#[test]
fn a_full_collection_comes_when_the_heap_has_grown_by_the_factor() {
    for factor in [1.3, 4.0] {
        let flags = format!("--heap-growth {factor} --nursery 64K --optimise off");
        let (_, _, log) = logged("growth", &flags, "(length (upto 600000 '()))");
        let kept = Vec::from_iter(log.iter().filter(|each| each.is_major).map(|each| each.live));
        assert!(kept.len() > 2);
        for pair in kept.windows(2) {
            let beyond = pair[1] as f64 - factor * pair[0] as f64;
            assert!((500e3..700e3).contains(&beyond), "{factor}: {kept:?}");
        }
    }
}

#[test]
fn the_log_is_whole_after_an_error_or_a_limit() {
    let log = scratch_file("collector-error.csv", "");
    for (program, status) in [("(car (length (upto 100000 '())))", 1), ("(upto -1 '())", 3)] {
        let run = converse(&["--max-heap", "16M", "--gc-log", &log], [PRELUDE, program].concat());
        assert_eq!(run.status, Some(status));
        assert!(read_log(&log).len() > 2);
    }
}

#[cfg(unix)]
#[test]
fn the_log_is_written_as_the_program_runs_and_is_whole_after_control_c() {
    use rustix::process::{Pid, Signal, kill_process};

    use crate::session::PATIENCE;
    use crate::support::{finish, reduce};

    let (log, started) = (scratch_file("collector-endless.csv", ""), std::time::Instant::now());
    let program = "(let loop () (make-vector 100) (loop))";
    let child = reduce().args(["--gc-log", &log, "-e", program]).spawn().expect("reduce starts");
    while fs::read_to_string(&log).unwrap().lines().count() < 4 && started.elapsed() < PATIENCE {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    kill_process(Pid::from_child(&child), Signal::INT).expect("the signal is sent");
    assert_eq!(finish(child, PATIENCE).status, Some(130));
    assert!(read_log(&log).len() >= 3);
}

#[test]
fn a_size_that_cannot_work_is_a_wrong_flag() {
    for (flags, reason) in [
        ("--nursery 100", "at least 4K"),
        ("--nursery big", "such as 256K"),
        ("--nursery 16M --max-heap 64M", "16.0 MiB is more than an eighth of 64.0 MiB"),
        ("--heap-growth 1", "above 1"),
        ("--heap-growth nan", "above 1"),
        ("--heap-growth -2", "above 1"),
        ("--seed -1", "a whole number from 0"),
        ("--gc-log log.txt", "must end in .csv"),
        ("--gc-log no/such/log.csv", "cannot write no/such/log.csv"),
    ] {
        let run = converse(&Vec::from_iter(flags.split(' ')), "1");
        assert_eq!((run.status, &*run.output), (Some(2), ""), "{flags}");
        assert_contains(&run.errors, reason);
    }
}
