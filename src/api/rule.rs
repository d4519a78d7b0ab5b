//! A loaded rule, as a user sees it.

use serde::Serialize;

use crate::rules::rule as inner;
use crate::syntax::sources;

/// Which group a rule belongs to. A derivation goes on to a later group only if it must.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Tier {
    /// BQN's specification requires it.
    Spec,
    /// It comes from a user's file.
    User,
    /// It goes beyond the specification.
    Extended,
}

/// A rule and where it is written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Rule {
    name: String,
    file: String,
    line: usize,
    tier: Tier,
    text: String,
}

impl Rule {
    pub(crate) fn of(rule: &inner::Rule) -> Rule {
        let (file, line) = sources::locate(rule.name_span)
            .map_or_else(Default::default, |at| (at.name.to_string(), at.line));
        let tier = match rule.tier {
            inner::Tier::Spec => Tier::Spec,
            inner::Tier::User => Tier::User,
            inner::Tier::Extended => Tier::Extended,
        };
        let written = sources::text_at(rule.span).unwrap_or_default();
        let lines = written.split(['\n', '\r']);
        let text = lines.map(str::trim).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
        Rule { name: rule.name.clone(), file, line, tier, text }
    }

    /// The name before its colon.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its file. A built-in rule has a path such as `rules/spec/01-arithmetic.rules`.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line that it starts on, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The group that it belongs to.
    pub fn tier(&self) -> Tier {
        self.tier
    }

    /// Everything after its colon, without the indentation of its lines.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn place(&self) -> String {
        format!("{}:{}", self.file, self.line)
    }
}
