//! Decides where each variable of a body lives, and which read of it is the last.
//!
//! A body has no loops, so one walk against the order of evaluation sees every later use first.

use crate::eval::code::{Case, FIRST_INPUT, Node, Place, SECOND_INPUT, Statement, Target, TargetKind};
use crate::limits::with_stack;
use crate::syntax::tree::Special;

/// `shared` says for each slot whether something outside the call refers to it.
pub(super) fn settle(case: &mut Case, shared: &[bool]) {
    let mut places = Vec::new();
    for (slot, &is_shared) in shared.iter().enumerate() {
        places.push(if is_shared { Place::Own(case.own_count) } else { Place::Slot(slot) });
        case.own_count += usize::from(is_shared);
    }
    let mut walk = Reads { places, needed_later: vec![false; shared.len()], changes_input: false };
    let last_predicate = case.steps.iter().rposition(|step| matches!(step, Statement::Predicate(..)));
    let committed_from = last_predicate.map_or(0, |index| index + 1);

    walk.node(&mut case.result);
    walk.steps(&mut case.steps[committed_from..]);
    for (special, slot) in [(Special::X, FIRST_INPUT), (Special::W, SECOND_INPUT)] {
        if !walk.needed_later[slot] && case.bindings.iter().any(|(bound, _)| *bound == special) {
            case.steps.insert(committed_from, Statement::Release(slot));
        }
        // Until the last predicate has passed, the next body may need the inputs.
        walk.needed_later[slot] = true;
    }
    walk.changes_input = false;
    walk.steps(&mut case.steps[..committed_from]);
    case.saves_inputs = walk.changes_input;
    case.bindings.iter_mut().for_each(|(_, target)| walk.target(target, false));
}

struct Reads {
    places: Vec<Place>,
    needed_later: Vec<bool>,
    changes_input: bool,
}

impl Reads {
    fn steps(&mut self, steps: &mut [Statement]) {
        for step in steps.iter_mut().rev() {
            if let Statement::Run(node) | Statement::Predicate(node, _) = step {
                self.node(node);
            }
        }
    }

    fn nodes<'a>(&mut self, last_first: impl IntoIterator<Item = &'a mut Node>) {
        last_first.into_iter().for_each(|node| self.node(node));
    }

    fn node(&mut self, node: &mut Node) {
        match node {
            &mut Node::Copy(slot, span) => match self.places[slot] {
                Place::Own(index) => *node = Node::Own(index, span),
                _ if !std::mem::replace(&mut self.needed_later[slot], true) => *node = Node::Take(slot, span),
                _ => {}
            },
            Node::Constant(_) | Node::Take(..) | Node::Own(..) | Node::Outer(..) | Node::Nothing => {}
            Node::Block(_, places) | Node::Namespace(_, places) => {
                places.iter_mut().for_each(|place| self.relocate(place));
            }
            Node::Field(inner, _) | Node::Monad(_, inner, _) | Node::Arithmetic(inner) => self.node(inner),
            Node::List(items) | Node::Array(items, _) => self.nodes(items.iter_mut().rev()),
            Node::Dyad(_, arguments, _) => self.nodes(&mut **arguments),
            Node::Call(call) | Node::OptionalCall(call) => {
                self.nodes([&mut call.w, &mut call.f, &mut call.x])
            }
            Node::Derive(derive) => self.nodes(&mut derive.parts),
            Node::Rebind(rebind) => self.nodes(&mut rebind.derive.parts),
            Node::Site(site) => self.nodes(&mut site.leaves),
            Node::Assign(assign) => {
                self.target(&mut assign.0, false);
                self.node(&mut assign.1);
            }
            Node::Modify(modify) => {
                self.target(&mut modify.target, true);
                self.nodes([&mut modify.f, &mut modify.x]);
            }
            Node::Deep(deep) => with_stack(|| self.node(&mut deep.0)),
        }
    }

    fn target(&mut self, target: &mut Target, is_read_too: bool) {
        match &mut target.kind {
            TargetKind::Define(place) | TargetKind::Change(place) => {
                if let Place::Slot(slot) = *place {
                    // Changing `𝕨` looks at whether there is one.
                    self.needed_later[slot] = is_read_too || slot == SECOND_INPUT;
                    self.changes_input |= slot <= SECOND_INPUT;
                }
                self.relocate(place);
            }
            TargetKind::List { items, .. } | TargetKind::Array(items) => {
                with_stack(|| items.iter_mut().for_each(|item| self.target(item, is_read_too)));
            }
            TargetKind::Skip | TargetKind::Literal(_) => {}
        }
    }

    fn relocate(&self, place: &mut Place) {
        if let Place::Slot(slot) = *place {
            *place = self.places[slot];
        }
    }
}
