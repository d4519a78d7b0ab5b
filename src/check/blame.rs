//! Decides which rule a counterexample is the fault of, when its derivation used several.

use std::rc::Rc;

use super::trial::{Record, Trial};
use super::{Counterexample, Finding, Tally, Verdict};
use crate::rules::rule::{Head, Rule, Tier};

/// A rule at fault, and its smallest counterexample.
type Fault<'a> = (&'a Rc<Rule>, &'a Counterexample);

pub(super) fn findings(rules: &[Rc<Rule>], records: Vec<Record>) -> Vec<Finding> {
    let trials: Vec<&Trial> = records.iter().flat_map(|record| &record.trials).collect();
    let faults = faults(&trials, rules);
    let finding = |(rule, record): (&Rc<Rule>, &Record)| {
        let counterexample =
            faults.iter().find(|fault| Rc::ptr_eq(fault.0, rule)).map(|fault| fault.1.clone());
        let mut tally = total(record.trials.iter());
        // A helper goal or a law may have no example, and be confirmed by the rules that use it.
        if tally.confirmed == 0
            && rule.forms.iter().any(|form| matches!(form.head, Head::Named(_) | Head::Law))
        {
            tally = total(trials.iter().copied().filter(|trial| trial.uses(rule)));
        }
        let verdict = match counterexample {
            Some(_) => Verdict::Wrong,
            None if tally.confirmed > tally.unexcused && record.is_complete => Verdict::Confirmed,
            None => Verdict::Unconfirmed,
        };
        let obstacle = (verdict == Verdict::Unconfirmed).then(|| obstacle(record, tally, &faults));
        Finding { rule: Rc::clone(rule), verdict, tally, counterexample, obstacle }
    };
    rules.iter().zip(&records).map(finding).collect()
}

fn total<'a>(trials: impl Iterator<Item = &'a Trial>) -> Tally {
    let mut tally = Tally::default();
    trials.for_each(|trial| tally += trial.tally);
    tally
}

fn obstacle(record: &Record, tally: Tally, faults: &[Fault]) -> String {
    let refusal = record.trials.iter().find_map(|trial| trial.refusal.as_ref());
    let needed = faults.iter().find(|(rule, _)| record.trials.iter().any(|trial| trial.uses(rule)));
    match (needed, &record.obstacle) {
        (Some((rule, _)), _) => format!("its samples rest on the wrong rule {}", rule.name),
        (None, _) if let Some(refusal) = refusal.filter(|_| tally.confirmed > 0 && record.is_complete) => {
            format!(
                "it fails on {} of {} real results, and assumes no domain: {refusal}, which it refuses",
                tally.unexcused,
                tally.unexcused + tally.confirmed
            )
        }
        (None, None) if tally.confirmed > 0 => {
            format!("it fails on {} of {} samples", tally.unexcused, tally.unexcused + tally.confirmed)
        }
        (None, Some(obstacle)) => obstacle.clone(),
        (None, None) if record.trials.is_empty() => {
            "no sample function led to it, so it needs an example".to_owned()
        }
        (None, None) => {
            "its function gave a result for no sample argument, so it needs an example".to_owned()
        }
    }
}

/// Takes the likeliest culprit, sets aside the failures that it explains, and repeats.
fn faults<'a>(trials: &[&'a Trial], tested: &[Rc<Rule>]) -> Vec<Fault<'a>> {
    let mut failures: Vec<&Trial> =
        trials.iter().copied().filter(|trial| trial.counterexample.is_some()).collect();
    let mut faults: Vec<Fault> = Vec::new();
    let has_user_rule = |trial: &Trial| trial.rules.iter().any(|rule| rule.tier == Tier::User);
    // Built-in rules are judged among themselves first, and on the plainest evidence that there is.
    let doubt = |trial: &Trial| (has_user_rule(trial), trial.is_indirect, trial.rules.len() > 1);
    while let Some(least) = failures.iter().map(|trial| doubt(trial)).min() {
        let evidence = failures.iter().filter(|trial| doubt(trial) == least);
        let is_suspect = |rule: &&Rc<Rule>| match least.0 {
            true => rule.tier == Tier::User,
            false => tested.iter().any(|tested| Rc::ptr_eq(tested, rule)),
        };
        let suspects = evidence.flat_map(|trial| &trial.rules).filter(is_suspect);
        let scored = suspects.map(|rule| (suspicion(rule, &failures, trials), rule));
        let Some((_, culprit)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        let own = failures.iter().filter(|trial| trial.uses(culprit));
        let shown = own.filter_map(|trial| Some((doubt(trial), trial.counterexample.as_ref()?)));
        faults.extend(
            shown.min_by_key(|(doubt, shown)| (*doubt, shown.size())).map(|(_, shown)| (culprit, shown)),
        );
        // A wrong built-in rule may have spoilt any function that is run forwards through an Undo.
        let may_spoil = culprit.tier != Tier::User && !least.1;
        failures.retain(|trial| !(trial.uses(culprit) || (may_spoil && trial.is_indirect)));
    }
    // An early suspect may have failed only together with one that was found later.
    for index in (0..faults.len()).rev() {
        let suspect = faults[index].0;
        let others = || faults.iter().filter(|(rule, _)| !Rc::ptr_eq(rule, suspect));
        let mut own = trials.iter().filter(|trial| trial.counterexample.is_some() && trial.uses(suspect));
        if own.all(|trial| others().any(|(rule, _)| trial.uses(rule))) {
            faults.remove(index);
        }
    }
    faults
}

/// Ochiai's measure, squared: high for a rule that is in many failures and in few successes.
fn suspicion(rule: &Rc<Rule>, failures: &[&Trial], trials: &[&Trial]) -> f64 {
    let failed = failures.iter().filter(|trial| trial.uses(rule)).count() as f64;
    let is_success = |trial: &Trial| trial.counterexample.is_none() && trial.tally.confirmed > 0;
    let passed = trials.iter().filter(|trial| is_success(trial) && trial.uses(rule)).count() as f64;
    failed * failed / (failed + passed)
}
