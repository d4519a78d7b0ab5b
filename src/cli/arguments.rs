//! The command line.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

/// Inverts BQN functions, explains the inverse, and runs it on arrays.
#[derive(Parser)]
#[command(name = "obverse", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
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
        file: PathBuf,
        /// Given to the program as •args
        #[arg(value_name = "ARGS", allow_hyphen_values = true, trailing_var_arg = true)]
        arguments: Vec<String>,
    },
}
