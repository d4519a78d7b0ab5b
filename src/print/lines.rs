//! Lays BQN that stands on one line out on several.

use crate::syntax::token::{Token, tokenise};

/// An inner block up to this many characters stays on its line.
const LONGEST_INLINE: usize = 60;

/// A bracket that is open, and whether it is a block with a line for each statement.
struct Open {
    is_broken: bool,
}

/// For each opening bracket, the place of its partner and whether it holds several statements.
fn brackets(tokens: &[Token]) -> Vec<(usize, bool)> {
    let (mut found, mut open) = (vec![(0, false); tokens.len()], Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        if opens(token) {
            open.push(index);
        } else if closes(token) {
            open.pop().inspect(|&start| found[start].0 = index);
        } else if token.is_separator() || token.is(';') {
            open.last().inspect(|&&start| found[start].1 = true);
        }
    }
    found
}

fn opens(token: &Token) -> bool {
    ['{', '(', '⟨', '['].into_iter().any(|bracket| token.is(bracket))
}

fn closes(token: &Token) -> bool {
    ['}', ')', '⟩', ']'].into_iter().any(|bracket| token.is(bracket))
}

/// The same program, with a line for each statement of the outermost block and of each long one inside it.
/// Text that is not BQN is given back as it is.
pub(crate) fn laid_out(source: &str) -> String {
    let Ok(tokens) = tokenise(source, 0) else { return source.to_owned() };
    let brackets = brackets(&tokens);
    let (mut text, mut open, mut end) = (String::new(), Vec::<Open>::new(), 0);
    let mut starts_line = false;
    for (index, token) in tokens.iter().enumerate() {
        let (start, after) = (token.span.start as usize, token.span.end as usize);
        let gap = &source[std::mem::replace(&mut end, after)..start];
        let is_in_lines = open.last().is_some_and(|inner| inner.is_broken);
        if is_in_lines && token.is_separator() {
            starts_line = true;
            continue;
        }
        let is_outer = is_in_lines && (token.is(';') || token.is('}'));
        if std::mem::take(&mut starts_line) || is_outer {
            let depth = open.iter().filter(|bracket| bracket.is_broken).count() - usize::from(is_outer);
            text.extend(["\n", &"  ".repeat(depth)]);
        } else {
            text.push_str(gap);
        }
        text.push_str(&source[start..after]);
        if opens(token) {
            let (partner, has_statements) = brackets[index];
            let inside = &source[start..(tokens[partner].span.end as usize).max(start)];
            let is_long = open.is_empty() || inside.chars().nth(LONGEST_INLINE).is_some();
            starts_line = token.is('{') && has_statements && is_long;
            open.push(Open { is_broken: starts_line });
        } else if closes(token) {
            open.pop();
        } else {
            starts_line = is_in_lines && token.is(';');
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::laid_out;

    #[test]
    fn each_statement_and_body_gets_a_line() {
        assert_eq!(
            laid_out("{a←⟨1, 2⟩ ⋄ 𝕩>0 ? a ; {b←𝕩 ⋄ b}𝕩}"),
            "{\n  a←⟨1, 2⟩\n  𝕩>0 ? a\n;\n  {b←𝕩 ⋄ b}𝕩\n}"
        );
    }

    #[test]
    fn one_expression_and_the_inside_of_text_stay() {
        assert_eq!(laid_out("{\"a ⋄ b ; {\"∾𝕩}"), "{\"a ⋄ b ; {\"∾𝕩}");
        assert_eq!(laid_out("}{ \"open"), "}{ \"open");
        assert_eq!(laid_out("}{a⋄b"), "}{\n  a\n  b");
    }
}
