//! `obverse rules list`.

use std::io;

use serde_json::json;

use super::output::{print, print_json};
use crate::api::{Engine, Result, Rule, Style, padded};

pub(super) fn list(engine: &mut Engine, json: bool) -> Result<()> {
    let rules = engine.rules();
    if json {
        return print_json(engine, &json!({ "rules": rules }));
    }
    let style = Style::of(&io::stdout());
    for file in rules.chunk_by(|a, b| a.file() == b.file()) {
        let widest = |cell: fn(&Rule) -> usize| file.iter().map(cell).max().unwrap_or(0);
        let places = widest(|rule| rule.place().chars().count());
        let names = widest(|rule| rule.name().chars().count());
        for rule in file {
            let place = style.paint(Style::DIM, &padded(&rule.place(), places));
            let name = style.paint(Style::CYAN, &padded(rule.name(), names));
            print(engine, &format!("{place}  {name}  {}", rule.text().replace('\n', "  ")))?;
        }
    }
    Ok(())
}
