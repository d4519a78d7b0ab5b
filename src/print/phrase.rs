//! Pieces of BQN source that know when they need parentheses.

/// How tightly a piece of source holds together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// A literal, a name, or anything in brackets.
    Atom,
    Strand,
    /// A call.
    Expression,
    /// A primitive function, a name or a block.
    Function,
    /// A modifier with its operands.
    Derived,
    /// A train of two tines.
    Train,
    /// One of three, which needs no parentheses as the last tine of another.
    Fork,
    Modifier,
}

#[derive(Clone, Debug)]
pub(crate) struct Phrase {
    pub(crate) text: String,
    pub(crate) class: Class,
}

fn is_wordlike(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_¯∞π.•\"'@".contains(character)
}

/// Joins pieces, with a space where they would run together or be hard to read.
pub(crate) fn spaced(pieces: &[&str]) -> String {
    let mut text = String::new();
    for piece in pieces {
        if let (Some(last), Some(next)) = (text.chars().next_back(), piece.chars().next()) {
            let ends_value = is_wordlike(last) || "𝕨𝕩}⟩)".contains(last);
            let starts_value = is_wordlike(next) || "𝕨𝕩{⟨(".contains(next);
            if ends_value && starts_value {
                text.push(' ');
            }
        }
        text.push_str(piece);
    }
    text
}

/// A string literal.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

impl Phrase {
    pub(crate) fn new(text: impl Into<String>, class: Class) -> Phrase {
        Phrase { text: text.into(), class }
    }

    pub(crate) fn atom(text: impl Into<String>) -> Phrase {
        Phrase::new(text, Class::Atom)
    }

    pub(crate) fn function(text: impl Into<String>) -> Phrase {
        Phrase::new(text, Class::Function)
    }

    pub(crate) fn is_subject(&self) -> bool {
        matches!(self.class, Class::Atom | Class::Strand | Class::Expression)
    }

    fn enclosed_if(self, needed: bool) -> String {
        if needed { format!("({})", self.text) } else { self.text }
    }

    /// The same value in the subject role.
    pub(crate) fn into_subject(self) -> Phrase {
        if self.is_subject() {
            self
        } else {
            Phrase::new(format!("⊑⟨{}⟩", self.text), Class::Expression)
        }
    }

    /// The same value in the function role.
    pub(crate) fn into_function(self) -> Phrase {
        if self.is_subject() { self.modified("{𝔽}") } else { self }
    }

    fn left_operand(self) -> String {
        let needed = matches!(self.class, Class::Expression | Class::Train | Class::Fork);
        self.enclosed_if(needed)
    }

    pub(crate) fn modified(self, modifier: &str) -> Phrase {
        let operand = self.left_operand();
        let text =
            if modifier.starts_with('_') { format!("{operand} {modifier}") } else { operand + modifier };
        Phrase::new(text, Class::Derived)
    }

    pub(crate) fn combined(self, modifier: &str, right: Phrase) -> Phrase {
        let needed = matches!(right.class, Class::Expression | Class::Derived | Class::Train | Class::Fork);
        Phrase::new(spaced(&[&self.left_operand(), modifier, &right.enclosed_if(needed)]), Class::Derived)
    }

    pub(crate) fn call(w: Option<Phrase>, f: Phrase, x: Phrase) -> Phrase {
        let w = w.map(Phrase::into_subject).map_or_else(String::new, Phrase::left_operand);
        let f = f.into_function();
        let is_train = matches!(f.class, Class::Train | Class::Fork);
        let f = f.enclosed_if(is_train);
        let gap = if f.ends_with(|last: char| last.is_ascii_alphanumeric()) { " " } else { "" };
        Phrase::new(spaced(&[&w, &f, gap, &x.into_subject().text]), Class::Expression)
    }

    /// A train of two or three tines, of which only the first of three may be a value.
    pub(crate) fn train(tines: Vec<Phrase>) -> Phrase {
        let (last, class) = (tines.len() - 1, if tines.len() == 3 { Class::Fork } else { Class::Train });
        let text = |(index, tine): (usize, Phrase)| match tine.class {
            Class::Fork if index == last => tine.text,
            _ if tine.is_subject() && index + 1 >= last => tine.modified("˙").text,
            _ => tine.left_operand(),
        };
        let texts: Vec<String> = tines.into_iter().enumerate().map(text).collect();
        Phrase::new(spaced(&texts.iter().map(String::as_str).collect::<Vec<_>>()), class)
    }

    pub(crate) fn list(items: Vec<Phrase>) -> Phrase {
        let is_strand =
            items.len() > 1 && items.iter().all(|item| matches!(item.class, Class::Atom | Class::Modifier));
        let texts: Vec<String> = items.into_iter().map(|item| item.text).collect();
        match is_strand {
            true => Phrase::new(texts.join("‿"), Class::Strand),
            false => Phrase::atom(format!("⟨{}⟩", texts.join(", "))),
        }
    }
}
