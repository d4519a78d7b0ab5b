//! Runs the tables of what inverts and what does not.

use obverse::{Engine, Valence};

use crate::page;

const NEAR: &str = "Near←{𝕨≡𝕩 ? 1 ; 1‿1≡•Type¨𝕨‿𝕩 ? 1e¯9≥|𝕨-𝕩 ; 0<𝕨⌊○≡𝕩 ? 𝕨≡○≢𝕩 ? ∧´⥊𝕨𝕊¨𝕩 ; 0}";

/// The last two cells of each row of the table under a heading.
fn rows(heading: &str) -> Vec<(String, String)> {
    let text = page("docs/inverses.md").replace("\\|", "\0");
    let section =
        text.split("\n## ").find(|section| section.starts_with(heading)).expect("the section exists");
    let cell = |text: &str| text.trim().trim_matches('`').replace('\0', "|");
    let lines = section.lines().filter(|line| line.starts_with('|')).skip(2);
    let rows: Vec<_> = lines
        .map(|line| line.split('|').collect::<Vec<_>>())
        .map(|cells| (cell(cells[2]), cell(cells[3])))
        .collect();
    assert!(rows.len() > 5, "{heading}");
    rows
}

/// The example with the printed inverse in place of its Undo.
fn printed(engine: &mut Engine, example: &str) -> Option<Result<String, obverse::Error>> {
    let (call, x) = example.rsplit_once("⁼ ")?;
    let starts_with_data = call.starts_with(|first: char| first.is_ascii_digit() || "\"[".contains(first));
    let (w, f) = if starts_with_data { call.split_once(' ')? } else { ("", call) };
    let inverse = engine.invert(f, if w.is_empty() { Valence::Monadic } else { Valence::Dyadic });
    Some(inverse.map(|inverse| format!("{w} {} {x}", inverse.source())))
}

fn check_results(engine: &mut Engine, heading: &str) {
    for (example, result) in rows(heading) {
        let printed =
            printed(engine, &example).map(|text| text.unwrap_or_else(|error| panic!("{example}: {error}")));
        for program in [example].into_iter().chain(printed) {
            let agrees = engine.evaluate(&format!("{NEAR} ⋄ ({result}) Near {program}"));
            assert_eq!(
                agrees.map(|value| value.as_number()).map_err(|error| error.report()),
                Ok(Some(1.0)),
                "{program}"
            );
        }
    }
}

#[test]
fn the_required_examples_need_only_the_specification() {
    let mut engine = Engine::new();
    engine.set_strict(true);
    check_results(&mut engine, "Required");
}

#[test]
fn the_extended_examples_give_their_results() {
    check_results(&mut Engine::new(), "Beyond");
}

#[test]
fn the_refusals_give_their_reasons() {
    let mut engine = Engine::new();
    engine.capture_output();
    let mut misquoted = Vec::new();
    for (example, says) in rows("Refused") {
        let error = engine.evaluate(&example).expect_err(&example);
        misquoted.extend((!error.message().contains(&says)).then(|| format!("{example}: {error}")));
        if let Some(Ok(program)) = printed(&mut engine, &example) {
            engine.evaluate(&program).expect_err(&program);
        }
    }
    assert!(misquoted.is_empty(), "{misquoted:#?}");
    assert_eq!(engine.take_output(), "");
}

/// A cell that starts with code, without what follows that.
fn code(cell: &str) -> Option<&str> {
    let ticks = &cell[..cell.len() - cell.trim_start_matches('`').len()];
    cell[ticks.len()..].split_once(ticks).filter(|_| !ticks.is_empty()).map(|(code, _)| code.trim())
}

#[test]
fn the_differences_from_the_specification_and_cbqn_are_real() {
    let (text, mut engine, mut count) = (page("docs/specification.md"), Engine::new(), 0);
    for table in text.split("| Program | Obverse |").skip(1) {
        for row in table.lines().skip(2).take_while(|line| line.starts_with('|')) {
            let cells: Vec<&str> = row.split(" | ").map(|cell| cell.trim_matches(['|', ' '])).collect();
            let program = code(cells[0]).expect(row);
            match code(cells[1]) {
                Some(value) => {
                    let agrees = engine.evaluate(&format!("({value})≡{program}")).expect(row);
                    assert_eq!(agrees.as_number(), Some(1.0), "{row}");
                }
                None => assert!(cells[1].starts_with("error") && engine.evaluate(program).is_err(), "{row}"),
            }
            count += 1;
        }
    }
    assert!(count >= 10, "only {count} rows were found");
}
