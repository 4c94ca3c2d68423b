//! The ways to run a program: on a peer, or on `reduce` with something changed.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::sets::{BY_VALUE, Program, Set};

#[derive(Clone, Copy, PartialEq, Debug, clap::ValueEnum)]
pub enum Runner {
    /// `reduce` with its defaults, which is always measured.
    Reduce,
    /// GHC with -O2, on the program's Haskell twin.
    Ghc,
    /// Chez Scheme, compiled beforehand. In a lazy program every pair is a memoised stream cell.
    Chez,
    /// Lazy Racket.
    Racket,
    /// MIT Scheme's interpreter.
    Mit,
    /// `reduce --engine interpreter`.
    Interpreter,
    /// `reduce -i`, which loads the program as the prompt does.
    Prompt,
    /// `reduce --optimise off`.
    OptimiseOff,
    /// `reduce --ahead off`.
    AheadOff,
    /// `reduce` on the program with its leaks closed by hand.
    ByHand,
    /// `reduce` on the program at ten times the size.
    Tenfold,
}

impl Runner {
    pub fn title(self) -> &'static str {
        match self {
            Runner::Reduce => "reduce",
            Runner::Ghc => "GHC -O2",
            Runner::Chez => "Chez",
            Runner::Racket => "Lazy Racket",
            Runner::Mit => "MIT Scheme",
            Runner::Interpreter => "`--engine interpreter`",
            Runner::Prompt => "at the prompt",
            Runner::OptimiseOff => "`--optimise off`",
            Runner::AheadOff => "`--ahead off`",
            Runner::ByHand => "strict by hand",
            Runner::Tenfold => "ten times n",
        }
    }

    /// The peer's command, or `None` if it is not installed. `reduce` has no need of one.
    fn peer(self) -> Option<&'static str> {
        let names: &[&str] = match self {
            Runner::Ghc => &["ghc"],
            Runner::Chez => &["chezscheme", "chez"],
            Runner::Racket => &["racket"],
            Runner::Mit => &["mit-scheme"],
            _ => &[],
        };
        let path = std::env::var_os("PATH")?;
        let is_on_path =
            |name: &&str| std::env::split_paths(&path).any(|at| at.join(name).is_file());
        names.iter().copied().find(is_on_path)
    }

    pub fn is_installed(self) -> bool {
        !matches!(self, Runner::Ghc | Runner::Chez | Runner::Racket | Runner::Mit)
            || self.peer().is_some()
    }

    /// Writes and compiles what this runner needs, and gives the command that is to be timed.
    pub fn prepare(self, reduce: &Path, set: &Set, program: &Program) -> io::Result<Command> {
        let text = self.text(set, program)?;
        let mut command = Command::new(self.peer().map_or(reduce, Path::new));
        match self {
            Runner::Ghc => {
                let source = save(&text, "hs")?;
                let binary = source.with_extension("ghc");
                if !binary.exists() {
                    compile(command.arg("-O2").arg(source).arg("-o").arg(&binary))?;
                }
                return Ok(Command::new(binary));
            }
            Runner::Chez => {
                let lazy = text.replace("(cons ", "(lazy-cons ").replace("(cdr ", "(lazy-cdr ");
                let text = if set.flags == BY_VALUE { text } else { read("streams.ss")? + &lazy };
                let source = save(&format!("(import (chezscheme))\n{text}"), "ss")?;
                let script = save("(compile-program (cadr (command-line)))", "ss")?;
                let mut compiler = Command::new(command.get_program());
                compile(
                    compiler.args(["--optimize-level", "2", "--script"]).args([&script, &source]),
                )?;
                command.arg("--program").arg(source.with_extension("so"))
            }
            Runner::Racket => {
                let source = save(&format!("#lang lazy\n{text}"), "rkt")?;
                compile(Command::new("raco").arg("make").arg(&source))?;
                command.arg(source)
            }
            Runner::Mit => {
                let source = save(&format!("{text}(exit 0)\n"), "scm")?;
                command.args(["--quiet", "--no-init-file", "--load"]).arg(source)
            }
            _ => command.args(set.flags).args(self.switch()).arg(save(&text, "scm")?),
        };
        // A program may write a file.
        command.current_dir(env!("CARGO_TARGET_TMPDIR"));
        Ok(command)
    }

    fn switch(self) -> &'static [&'static str] {
        match self {
            Runner::Interpreter => &["--engine", "interpreter"],
            Runner::Prompt => &["-i"],
            Runner::OptimiseOff => &["--optimise", "off"],
            Runner::AheadOff => &["--ahead", "off"],
            _ => &[],
        }
    }

    fn text(self, set: &Set, program: &Program) -> io::Result<String> {
        let ending = match self {
            Runner::Ghc => ".hs",
            Runner::ByHand => "-by-hand.scm",
            _ => ".scm",
        };
        let mut text = read(&format!("{}/{}{ending}", set.folder, program.stem))?;
        if let Some((written, wanted)) = program.size {
            let (written, factor) =
                (written.to_string(), if self == Runner::Tenfold { 10 } else { 1 });
            assert!(text.contains(&written), "{} does not mention {written}", program.stem);
            text = text.replace(&written, &(wanted * factor).to_string());
        }
        if program.pairs_as_procedures {
            text.insert_str(0, &read("space/pairs-as-procedures.scm")?);
        }
        Ok(text)
    }
}

fn read(name: &str) -> io::Result<String> {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(name))
}

/// A file is named after its content, so whatever was compiled from it earlier is still good.
fn save(text: &str, extension: &str) -> io::Result<PathBuf> {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers");
    let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(text);
    let path = folder.join(format!("{hash:016x}.{extension}"));
    if !path.exists() {
        fs::create_dir_all(folder)?;
        fs::write(&path, text)?;
    }
    Ok(path)
}

fn compile(command: &mut Command) -> io::Result<()> {
    let succeeded = command.stdout(Stdio::null()).status()?.success();
    succeeded.then_some(()).ok_or_else(|| io::Error::other(format!("{command:?} failed")))
}
