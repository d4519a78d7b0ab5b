//! The command line.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  obverse eval '(32+1.8×⊢)⁼ ¯40‿32‿212'
  obverse run program.bqn input.txt

Exit status: 0 for success, 1 for a BQN error or no inverse, 2 for wrong usage or a bad rule file.";

/// Inverts BQN functions, explains the inverse, and runs it on arrays. With no command, starts a REPL.
#[derive(Parser)]
#[command(name = "obverse", version, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Evaluate BQN and print the last value
    Eval {
        /// A BQN program
        #[arg(allow_hyphen_values = true)]
        source: String,
    },
    /// Run a BQN file
    Run {
        /// The file, then what the program gets as •args
        // One argument, so that even `--help` after the file belongs to the program.
        #[arg(value_names = ["FILE", "ARGS"], num_args = 1.., required = true, trailing_var_arg = true)]
        words: Vec<PathBuf>,
    },
    /// Print a script that completes this command's arguments in a shell
    Completions { shell: clap_complete::Shell },
}
