//! The `reduce` command.

fn main() -> std::process::ExitCode {
    reduce::cli::main().into()
}
