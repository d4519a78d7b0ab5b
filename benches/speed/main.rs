//! The benchmark: `cargo bench -- [--peer PATH] [SECTION…]`. `docs/performance.md` explains it.

mod derivation;
mod runner;
mod scaling;
mod solving;
mod workloads;

use std::process::ExitCode;

use runner::{Bqn, Result};

const SECTIONS: [&str; 9] =
    ["derived", "undo", "under", "small", "primitive", "block", "derivation", "scaling", "solve"];

fn run() -> Result<()> {
    let (mut peer, mut chosen) = (None, Vec::new());
    let mut arguments = std::env::args().skip(1);
    let mut is_benchmark = false;
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bench" => is_benchmark = true,
            "--peer" => {
                peer =
                    Some(Bqn::peer(arguments.next().ok_or("--peer needs the path of a BQN that takes -p")?))
            }
            _ => chosen.push(argument),
        }
    }
    // `cargo test --all-targets` runs this too, without that flag and without optimisation.
    if !is_benchmark {
        return Ok(());
    }
    if let Some(unknown) = chosen.iter().find(|name| !SECTIONS.contains(&name.as_str())) {
        return Err(format!("there is no section {unknown}; there are {}", SECTIONS.join(", ")).into());
    }
    for section in
        SECTIONS.into_iter().filter(|section| chosen.is_empty() || chosen.iter().any(|name| name == section))
    {
        match section {
            "derivation" => derivation::report()?,
            "scaling" => scaling::report()?,
            "solve" => solving::report()?,
            kind => workloads::report(kind, peer.as_ref())?,
        }
        println!();
    }
    Ok(())
}

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
