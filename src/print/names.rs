//! The names that a user's block gives to the items of its argument and of its result.

use crate::syntax::tree::{Block, Expr, ExprKind, Name, Pattern, PatternKind, Role, Special};

/// Each list has a place for every item, which is empty if the item has no name.
#[derive(Clone, Default)]
pub(crate) struct Names {
    pub(super) argument: Vec<Option<&'static str>>,
    pub(super) result: Vec<Option<&'static str>>,
}

fn of_subject(name: Name) -> Option<&'static str> {
    (name.role() == Role::Subject).then(|| name.spelling.as_str())
}

/// The `a‿b` of `a‿b←𝕩`.
fn taken_from_argument(expr: &Expr) -> Option<&Pattern> {
    let ExprKind::Assign { target, value, .. } = &expr.kind else { return None };
    matches!(value.kind, ExprKind::Special(Special::X)).then_some(target)
}

impl Names {
    pub(crate) fn of(block: &Block) -> Names {
        let [body] = &block.bodies[..] else { return Names::default() };
        let header = body.header.as_ref().and_then(|header| header.x.as_ref());
        let assigned = body.statements.iter().filter_map(|statement| taken_from_argument(&statement.expr));
        let mut patterns = header.into_iter().chain(assigned);
        let items = patterns.find(|pattern| matches!(pattern.kind, PatternKind::List(_)));
        let named = |item: &Pattern| match item.kind {
            PatternKind::Name(name) => of_subject(name),
            _ => None,
        };
        let named_result = |item: &Expr| match item.kind {
            ExprKind::Name(name) => of_subject(name),
            _ => None,
        };
        let result = match body.statements.last().map(|last| &last.expr.kind) {
            Some(ExprKind::List(items)) => items.iter().map(named_result).collect(),
            _ => Vec::new(),
        };
        Names { argument: items.map_or(&[][..], Pattern::children).iter().map(named).collect(), result }
    }

    /// For the steps of a derivation, each of which has a result of its own.
    pub(crate) fn of_argument(&self) -> Names {
        Names { argument: self.argument.clone(), result: Vec::new() }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &'static str> {
        self.argument.iter().chain(&self.result).flatten().copied()
    }
}

/// The name of an item, if the list has the length that the names were given for.
pub(super) fn of_item(names: &[Option<&'static str>], index: usize, length: usize) -> Option<&'static str> {
    names.get(index).copied().flatten().filter(|_| names.len() == length)
}
