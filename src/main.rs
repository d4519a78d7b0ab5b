//! The `obverse` command.

fn main() -> std::process::ExitCode {
    obverse::cli::main()
}
