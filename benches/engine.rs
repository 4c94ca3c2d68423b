//! Small runs of the `reduce` binary, for criterion to tell whether a change made them faster.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};

/// A program under `benches`, the text that gives its size, and what to put there instead.
type Small = (&'static str, &'static str, &'static str);

const WORKLOADS: &[Small] = &[
    ("workloads/hamming", "1000000", "50000"),
    ("workloads/integers", "20000000", "1000000"),
    ("workloads/nfib", "36", "29"),
    ("workloads/pipeline", "15000000", "750000"),
    ("workloads/queens", "11 11", "9 9"),
    ("workloads/sieve", "4000", "900"),
    ("workloads/solve", "0.000001", "0.00002"),
    ("workloads/tree", "1) 11", "1) 9"),
];

const COLLECTOR: &[Small] = &[
    ("space/walk", "10000000", "1000000"),
    ("space/live", "2000000", "500000"),
    ("space/depth", "1000000", "500000"),
    ("space/integers", "10000000", "1000000"),
    ("space/effects", "3000000", "200000"),
];

fn run(arguments: &[&str]) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_reduce"));
    let status = command.args(arguments).stdout(Stdio::null()).status().expect("reduce starts");
    assert!(status.success(), "reduce ended with {status}");
}

fn measure(criterion: &mut Criterion, name: &str, engine: &str, programs: &[Small]) {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    for &(file, size, small) in programs {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/{file}.scm"));
        let text = std::fs::read_to_string(path).expect("the program is readable");
        assert!(text.contains(size), "{file} does not mention {size}");
        let text = text.replace(size, small);
        group.bench_function(file, |timer| timer.iter(|| run(&["--engine", engine, "-e", &text])));
    }
}

fn everything(criterion: &mut Criterion) {
    criterion.bench_function("start-up", |timer| timer.iter(|| run(&["-e", "1"])));
    measure(criterion, "default", "auto", WORKLOADS);
    measure(criterion, "interpreter", "interpreter", WORKLOADS);
    measure(criterion, "collector", "auto", COLLECTOR);
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    targets = everything
}
criterion_main!(benches);
