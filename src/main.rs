//! The `obverse` command.

/// Nested arrays and derived functions are many small allocations, at which this one is much the
/// faster. The library leaves the choice to the program that uses it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    obverse::cli::main()
}
