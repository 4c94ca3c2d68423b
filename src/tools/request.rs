//! The flags that ask for views. `--help` is made from the comments on them.

use clap::ValueHint;

use super::destination::{Destination, Format, file_in};
use super::report::Page;

const MAX_NODES: i64 = 5000;

#[derive(Clone, Copy, PartialEq, Eq, Debug, clap::ValueEnum)]
pub enum StatisticsFormat {
    Text,
    Json,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Views")]
pub struct Request {
    /// Print what was allocated and kept, whether the heap grows, and why
    #[arg(long, value_name = "FORMAT", require_equals = true, num_args = 0..=1)]
    #[arg(default_missing_value = "text")]
    pub(super) gc_stats: Option<StatisticsFormat>,

    /// Write a row for each collection to a .csv file, as the program runs
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = file_in(&[Format::Csv]))]
    pub(super) gc_log: Option<Destination>,

    /// Print each delay, force, update and reuse
    #[arg(long)]
    pub(super) trace: bool,

    /// Print the whole expression after each reduction, as the substitution model does
    #[arg(long)]
    pub(super) steps: bool,

    /// Stop a trace, the steps or a report after this many steps, and run on at full speed
    #[arg(long, value_name = "STEPS", default_value_t = 500, allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) trace_limit: u32,

    /// Draw the heap graph of the last result, as .svg or .dot
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = file_in(&[Format::Svg, Format::Dot]))]
    pub(super) graph: Option<Destination>,

    /// Draw at most this many nodes in a graph
    #[arg(long, value_name = "N", default_value_t = 60, allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_NODES))]
    pub(super) graph_nodes: u16,

    /// Plot the live heap by the expressions that allocated it, as .svg or .csv
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = file_in(&[Format::Svg, Format::Csv]))]
    pub(super) heap_profile: Option<Destination>,

    /// In the heap profile, give each call of a procedure such as `map` its own bands
    #[arg(long, requires = "heap_profile", conflicts_with_all = ["trace", "steps", "graph", "report"])]
    pub(super) by_call_site: bool,

    /// After the run, print this procedure's instructions, each with its meaning; may be repeated
    #[arg(long, value_name = "NAME")]
    pub(super) show_code: Vec<String>,

    /// After the run, print this procedure's native code; may be repeated
    #[arg(long, value_name = "NAME")]
    pub(super) show_native: Vec<String>,

    /// After the run, print this procedure as the optimiser rewrites it; may be repeated
    #[arg(long, value_name = "NAME")]
    pub(super) show_optimised: Vec<String>,

    /// Write one .html page that steps back and forth through the run
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = file_in(&[Format::Html]))]
    pub(super) report: Option<Destination>,

    /// For the playground: keep only this page of the report's steps; see "Note: pages"
    #[arg(long, hide = true, requires = "report")]
    report_page: Option<usize>,

    /// For a later page: the number of steps, as the first page has given it
    #[arg(long, hide = true, requires = "report_page")]
    report_end: Option<usize>,
}

impl Request {
    pub(super) fn page(&self) -> Option<Page> {
        let (size, end) = (self.trace_limit as usize, self.report_end.unwrap_or(usize::MAX));
        self.report_page.map(|number| Page { number, size, end })
    }

    pub fn destinations(&self) -> impl Iterator<Item = &Destination> {
        [&self.gc_log, &self.graph, &self.heap_profile, &self.report].into_iter().flatten()
    }
}
