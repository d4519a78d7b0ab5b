//! The command line.

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand};

use super::{golden, solve};
use crate::api::Valence;

const EXAMPLES: &str = "\
Examples:
  obverse invert '32+1.8×⊢'                   prints {(𝕩-32)÷1.8}
  obverse eval '(32+1.8×⊢)⁼ ¯40‿32‿212'       prints ⟨ ¯40 0 100 ⟩
  obverse solve 'f = 32 + 1.8*c' --for c      prints c = (f - 32)/1.8
  obverse explain '{440×2⋆(𝕩-69)÷12}'
  obverse rules check mine.rules
  obverse test --rules mine.rules inverses.golden
  obverse --strict run program.bqn input.txt

Exit status: 0 for success, 1 for a BQN error, no inverse, or a failed check or test,
2 for wrong usage or a bad rule file.";

const INVERT_EXAMPLES: &str = "\
Examples:
  obverse invert '{𝕩÷1+𝕩}'
  obverse invert --plain '{÷1+⋆-𝕩}'
  obverse invert --dyadic '{𝕩+𝕩×𝕨÷100}'
  obverse invert --header '+`∘⌽'
  obverse invert --file units.bqn Fahrenheit
  obverse invert --json < functions.txt";

const EXPLAIN_EXAMPLES: &str = "\
Examples:
  obverse explain '{𝕩÷1+𝕩}'
  obverse explain --dot '32+1.8×⊢' | dot -Tpng -o derivation.png";

const RULES_EXAMPLES: &str = "\
Examples:
  obverse rules list
  obverse rules check mine.rules
  obverse rules why --rules mine.rules undrop '{1+2↓𝕩}'
  obverse rules export rules";

/// Inverts BQN functions, explains the inverse, and runs it on arrays. With no command, starts a REPL.
#[derive(Parser)]
#[command(name = "obverse", version, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    #[command(flatten)]
    rules: RuleOptions,
}

// Each command has these too, and not as clap's global options, of which only the last place counts.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Rules")]
pub(super) struct RuleOptions {
    /// Add a rule file, or a folder of them; may be repeated
    #[arg(long = "rules", value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,
    /// Start from no rules
    #[arg(long, overrides_with = "no_builtin_rules")]
    pub(super) no_builtin_rules: bool,
    /// Use only what BQN's specification requires
    #[arg(long, overrides_with = "strict")]
    pub(super) strict: bool,
}

/// What `invert` and `explain` share.
#[derive(Args)]
pub(super) struct Question {
    /// Undo 𝕨 F 𝕩 for a given 𝕨, instead of F 𝕩
    #[arg(long)]
    pub(super) dyadic: bool,
    /// Run this file first, so that FUNCTION can use what it defines
    #[arg(long, value_name = "FILE")]
    pub(super) file: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub(super) json: bool,
}

/// How `invert` writes its answer.
#[derive(Args, Clone, Copy, Default)]
pub(super) struct Form {
    /// Print the formula alone, with no guard. Where it holds goes to standard error
    #[arg(long)]
    pub(super) plain: bool,
    /// Print it on several lines, with one for each definition and step
    #[arg(long)]
    pub(super) pretty: bool,
    /// Print the function as a block with an undo header
    #[arg(long)]
    pub(super) header: bool,
}

impl Question {
    pub(super) fn valence(&self) -> Valence {
        if self.dyadic { Valence::Dyadic } else { Valence::Monadic }
    }
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Print the inverse of a function
    #[command(after_help = INVERT_EXAMPLES)]
    Invert {
        /// A program whose last value is the function. Without it, one is read from each line of standard input
        #[arg(allow_hyphen_values = true)]
        function: Option<String>,
        #[command(flatten)]
        form: Form,
        #[command(flatten)]
        question: Question,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Show the steps that derive an inverse
    #[command(after_help = EXPLAIN_EXAMPLES)]
    Explain {
        /// A program whose last value is the function
        #[arg(allow_hyphen_values = true)]
        function: String,
        /// Print a graph for Graphviz
        #[arg(long, conflicts_with = "json")]
        dot: bool,
        #[command(flatten)]
        question: Question,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Solve a formula in ordinary notation, for values, code or a file of readings
    #[command(after_help = solve::EXAMPLES)]
    Solve {
        #[command(flatten)]
        request: solve::Request,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Evaluate BQN and print the last value
    Eval {
        /// A BQN program
        #[arg(allow_hyphen_values = true)]
        source: String,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Run a BQN file
    Run {
        /// The file, then what the program gets as •args
        // One argument, so that even `--help` after the file belongs to the program.
        #[arg(value_names = ["FILE", "ARGS"], num_args = 1.., required = true, trailing_var_arg = true)]
        words: Vec<PathBuf>,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Run golden files: functions with the inverses or refusals that they should get
    #[command(after_help = golden::EXAMPLES)]
    Test {
        #[command(flatten)]
        request: golden::Request,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// List, test or export rules, or ask why one does not serve
    #[command(after_help = RULES_EXAMPLES)]
    Rules {
        #[command(subcommand)]
        action: RulesAction,
        /// Print JSON
        #[arg(long, global = true)]
        json: bool,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Print a script that completes this command's arguments in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Subcommand)]
pub(super) enum RulesAction {
    /// Show every rule with its file
    List {
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Test rules on sample functions and arrays
    Check {
        /// Load these rule files or folders, and test only their rules
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Say why a rule does not serve for a function
    Why {
        /// The rule's name
        name: String,
        /// A program whose last value is the function to invert, or an Under
        #[arg(allow_hyphen_values = true)]
        function: String,
        /// Undo 𝕨 F 𝕩 for a given 𝕨, instead of F 𝕩
        #[arg(long)]
        dyadic: bool,
        /// Run this file first, so that FUNCTION can use what it defines
        #[arg(long, value_name = "FILE")]
        file: Option<PathBuf>,
        #[command(flatten)]
        rules: RuleOptions,
    },
    /// Write the built-in rule files into a folder, to read or to edit
    Export { folder: PathBuf },
}

impl Arguments {
    /// Reads the arguments of this process, and ends it if they are wrong or ask for help.
    pub(super) fn read() -> Arguments {
        let arguments = Arguments::parse();
        let source = match &arguments.command {
            Some(Command::Invert { function, .. }) => function.as_ref(),
            Some(Command::Explain { function: source, .. } | Command::Eval { source, .. }) => Some(source),
            Some(Command::Solve { request, .. }) => Some(&request.equations),
            _ => None,
        };
        if let Some(source) = source.filter(|source| looks_like_option(source))
            && !std::env::args_os().any(|word| word == "--")
        {
            let message = format!("unknown option '{source}'; if it is BQN or a formula, put -- before it");
            Arguments::command().error(ErrorKind::UnknownArgument, message).exit();
        }
        arguments
    }

    /// The options from before and after the command, together.
    pub(super) fn rule_options(&self) -> RuleOptions {
        let mut options = self.rules.clone();
        let inner = match &self.command {
            Some(Command::Rules {
                action:
                    RulesAction::List { rules }
                    | RulesAction::Check { rules, .. }
                    | RulesAction::Why { rules, .. },
                ..
            }) => Some(rules),
            _ => None,
        };
        let outer = match &self.command {
            Some(
                Command::Invert { rules, .. }
                | Command::Explain { rules, .. }
                | Command::Solve { rules, .. }
                | Command::Eval { rules, .. }
                | Command::Run { rules, .. }
                | Command::Test { rules, .. }
                | Command::Rules { rules, .. },
            ) => Some(rules),
            _ => None,
        };
        for rules in outer.into_iter().chain(inner) {
            options.paths.extend_from_slice(&rules.paths);
            options.no_builtin_rules |= rules.no_builtin_rules;
            options.strict |= rules.strict;
        }
        options
    }

    pub(super) fn wants_json(&self) -> bool {
        match &self.command {
            Some(Command::Invert { question, .. } | Command::Explain { question, .. }) => question.json,
            Some(Command::Solve { request, .. }) => request.json,
            Some(Command::Test { request, .. }) => request.json,
            Some(Command::Rules { json, .. }) => *json,
            _ => false,
        }
    }
}

fn looks_like_option(source: &str) -> bool {
    source.strip_prefix("--").is_some_and(|name| {
        name.starts_with(|first: char| first.is_ascii_lowercase())
            && name.chars().all(|character| character.is_ascii_lowercase() || character == '-')
    })
}
