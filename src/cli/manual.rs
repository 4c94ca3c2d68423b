//! The manual page, the shell completions and the end of `--help`.

use std::io::{self, Write};

use clap::CommandFactory;
use clap::builder::StyledStr;
use clap_complete::Shell;

use super::arguments::Arguments;

/// A heading, and its terms with their meanings.
type Section = (&'static str, &'static [(&'static str, &'static str)]);

const EXAMPLES: Section = (
    "Examples",
    &[
        ("reduce", "Open the prompt"),
        ("reduce program.scm", "Run a file, and print each result"),
        ("reduce -i program.scm", "Run it, then open the prompt"),
        ("reduce --strategy value program.scm", "Run it as ordinary Scheme"),
        ("reduce --check program.scm", "Look for mistakes, and run nothing"),
        ("reduce --gc-stats program.scm", "See whether its heap grows"),
        ("reduce --bench --vary n=1e5,1e6,1e7 program.scm", "See how its time and space grow"),
        ("reduce --bench program.scm --against other.scm", "Compare two programs"),
        ("reduce --profile program.scm", "See where its time goes"),
        ("reduce -e '(define ones (cons 1 ones)) ones'", "Print the start of an endless list"),
        ("reduce --trace -e '(let ((x (* 3 7))) (+ x x))'", "Watch an operand being forced"),
        ("reduce --show-code f -e '(define (f x) (* x x))'", "See what a procedure is compiled to"),
    ],
);

const STATUSES: Section = (
    "Exit status",
    &[
        ("0", "The program ended, or its reader closed the pipe"),
        ("1", "An error in the program or its text"),
        ("2", "A wrong flag or an unreadable file"),
        ("3", "A limit: the heap, recursion depth, nesting or size"),
        ("4", "`--bench --baseline` found a regression"),
        ("130", "Interrupted"),
    ],
);

const ENVIRONMENT: Section = (
    "Environment",
    &[
        ("NO_COLOR", "Turns colour off"),
        ("REDUCE_PERF_MAP", "Names native code for Linux's perf, in /tmp/perf-PID.map"),
        ("REDUCE_HISTORY", "The prompt's history file; if empty, none is kept"),
        ("XDG_STATE_HOME", "Otherwise it is reduce/history in here [default: ~/.local/state]"),
        ("LOCALAPPDATA", "Takes the place of XDG_STATE_HOME on Windows"),
    ],
);

const SECTIONS: [Section; 3] = [EXAMPLES, STATUSES, ENVIRONMENT];

pub fn after_help() -> StyledStr {
    let heading = *clap::builder::Styles::default().get_header();
    let tables = SECTIONS.map(|(title, rows)| {
        let width = rows.iter().map(|(term, _)| term.len()).max().unwrap_or_default();
        let lines = rows.iter().map(|(term, meaning)| format!("  {term:width$}  {meaning}\n"));
        format!("{heading}{title}:{heading:#}\n{}", String::from_iter(lines))
    });
    tables.join("\n").into()
}

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "reduce", &mut script);
    script
}

pub fn page() -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    clap_mangen::Man::new(Arguments::command().after_help(None)).render(&mut page)?;
    for (title, rows) in SECTIONS {
        writeln!(page, ".SH \"{}\"", title.to_uppercase())?;
        for (term, meaning) in rows {
            let literal = term.replace('-', r"\-").replace('\'', r"\(aq");
            writeln!(page, ".TP\n\\fB{literal}\\fR\n{meaning}")?;
        }
    }
    Ok(page)
}
