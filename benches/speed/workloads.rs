//! The workloads of `workloads.tsv`, beside a peer if there is one.

use crate::runner::{Bqn, Result, median};

const WORKLOADS: &str = include_str!("workloads.tsv");
/// The two sides take turns, so that a busy moment does not count against one of them.
const ROUNDS: usize = 2;
const CHECKSUM_TOLERANCE: f64 = 1e-8;

pub(crate) fn report(kind: &str, peer: Option<&Bqn>) -> Result<()> {
    let (heading, rule) = if peer.is_some() { (" Peer, ms | Ratio |", "--:|--:|") } else { ("", "") };
    println!("| {kind} | Obverse, ms |{heading}\n|---|--:|{rule}");
    let mut ratios = Vec::new();
    for line in WORKLOADS.lines().filter(|line| line.split('\t').next() == Some(kind)) {
        let (name, setup, work, by_hand) = match line.split('\t').collect::<Vec<_>>()[..] {
            [_, name, setup, work] => (name, setup, work, work),
            [_, name, setup, work, by_hand] => (name, setup, work, by_hand),
            _ => return Err(format!("a workload needs four or five columns: {line}").into()),
        };
        let (mut ours, mut theirs) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..ROUNDS {
            let own = Bqn::obverse().time(setup, work)?;
            ours = ours.min(own.milliseconds);
            let Some(other) = peer.map(|peer| peer.time(setup, by_hand)).transpose()? else { continue };
            theirs = theirs.min(other.milliseconds);
            let agree = (own.checksum - other.checksum).abs() <= CHECKSUM_TOLERANCE * own.checksum.abs();
            if !agree {
                return Err(format!("the peer gives another result for {work}").into());
            }
        }
        let label = if name == work { format!("`{work}`") } else { name.to_owned() }.replace('|', "\\|");
        if peer.is_some() {
            println!("| {label} | {ours:.3} | {theirs:.3} | {:.2} |", theirs / ours);
            ratios.push(theirs / ours);
        } else {
            println!("| {label} | {ours:.3} |");
        }
    }
    if !ratios.is_empty() {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        println!("| **geometric mean** | | | **{mean:.2}** |");
        println!("| **median** | | | **{:.2}** |", median(ratios));
    }
    Ok(())
}
