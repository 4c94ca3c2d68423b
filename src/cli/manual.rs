//! The manual page and the shell completions, made from the flags.

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::Arguments;

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "reduce", &mut script);
    script
}

pub fn page() -> std::io::Result<Vec<u8>> {
    let mut page = Vec::new();
    clap_mangen::Man::new(Arguments::command()).render(&mut page)?;
    Ok(page)
}
