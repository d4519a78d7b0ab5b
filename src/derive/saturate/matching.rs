//! Matches a rule's patterns against classes, so that a rule sees every spelling that they hold.

use egg::{Id, Language};
use smallvec::{SmallVec, smallvec};

use super::classes::Classes;
use crate::rules::rule::{Form, VariableKind};
use crate::rules::term::{Node, Op};
use crate::syntax::glyph::Mod1;

/// The most ways in which one pattern is matched against one node.
const MOST_MATCHES: usize = 48;

/// The class of each variable, and after them that of the pattern's `𝕩`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Match(SmallVec<[Option<Id>; 8]>);

impl Match {
    /// With no `unknown`, the pattern's `𝕩` matches any part that is unknown.
    pub(super) fn new(form: &Form, unknown: Option<Id>) -> Match {
        let mut classes = smallvec![None; form.variables.len()];
        classes.push(unknown);
        Match(classes)
    }

    pub(super) fn variables(&self) -> &[Option<Id>] {
        &self.0[..self.0.len() - 1]
    }

    pub(super) fn unknown(&self) -> Option<Id> {
        self.0[self.0.len() - 1]
    }

    pub(super) fn with(&self, variable: usize, class: Id) -> Option<Match> {
        let mut extended = self.clone();
        (*extended.0[variable].get_or_insert(class) == class).then_some(extended)
    }
}

impl Classes {
    pub(super) fn match_node(
        &self,
        form: &Form,
        pattern: Id,
        id: Id,
        so_far: &Match,
        found: &mut Vec<Match>,
    ) {
        let (wanted, node) = (&form.terms[pattern], self.node(id));
        if !wanted.matches(node) {
            return;
        }
        let mut matches = vec![so_far.clone()];
        for (&pattern, &class) in wanted.children.iter().zip(&node.children) {
            let mut longer = Vec::new();
            matches.iter().for_each(|each| self.match_class(form, pattern, class, each, &mut longer));
            longer.truncate(MOST_MATCHES);
            if longer.is_empty() {
                return;
            }
            matches = longer;
        }
        found.append(&mut matches);
    }

    fn match_class(&self, form: &Form, pattern: Id, class: Id, so_far: &Match, found: &mut Vec<Match>) {
        let wanted = &form.terms[pattern];
        match wanted.op {
            Op::Var(number) => {
                let kind = form.variables[number as usize].kind;
                let class = if kind == VariableKind::Function { class } else { self.without_mark(class) };
                let is_function = self.first(class).op.is_function();
                let fits =
                    (kind == VariableKind::Function || !is_function) && kind.admits(!self.is_known(class));
                found.extend(so_far.with(number as usize, class).filter(|_| fits));
            }
            Op::Unknown if !self.is_known(class) => found.extend(so_far.with(form.variables.len(), class)),
            Op::Number(_) if self.of(self.without_mark(class)).number == wanted.as_number() => {
                found.push(so_far.clone())
            }
            Op::Unknown | Op::Number(_) => {}
            Op::Mod1(Mod1::Constant) => self.match_class(form, wanted.children[0], class, so_far, found),
            _ => self.members(class).iter().for_each(|&id| self.match_node(form, pattern, id, so_far, found)),
        }
    }

    /// `k` for `k˙`.
    fn without_mark(&self, class: Id) -> Id {
        let node = self.first(class);
        if node.op == Op::Mod1(Mod1::Constant) { node.children[0] } else { class }
    }

    /// The class of a rule's term, if there is one already.
    pub(super) fn existing(&self, form: &Form, pattern: Id, matched: &Match) -> Option<Id> {
        let node = &form.terms[pattern];
        match node.op {
            Op::Var(number) => matched.variables()[number as usize],
            Op::Unknown => matched.unknown(),
            _ => {
                let children = node.children.iter().map(|&child| self.existing(form, child, matched));
                self.lookup(Node { op: node.op.clone(), children: children.collect::<Option<_>>()? })
            }
        }
    }

    /// Adds a rule's term. `None` if it has a variable that nothing has bound.
    pub(super) fn instantiate(&mut self, form: &Form, pattern: Id, matched: &Match) -> Option<Id> {
        let node = &form.terms[pattern];
        match node.op {
            Op::Var(number) => matched.variables()[number as usize],
            Op::Unknown => matched.unknown(),
            Op::Lambda(_) | Op::Body | Op::Arg(..) | Op::Goal(_) => None,
            _ => {
                let children = node.children.iter().map(|&child| self.instantiate(form, child, matched));
                let children = children.collect::<Option<_>>()?;
                Some(self.push(Node { op: node.op.clone(), children }))
            }
        }
    }
}
