//! Inverses of algebraic and transcendental formulas: which argument they give, and how accurately.

use obverse::{Engine, Valence};

fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .map(|line| line.split('\t').collect())
}

/// `F⁼`, and the inverse as it is printed.
fn inverses(engine: &mut Engine, function: &str, left: &str) -> [String; 2] {
    let valence = if left.is_empty() { Valence::Monadic } else { Valence::Dyadic };
    let printed = engine.invert(function, valence).unwrap_or_else(|error| panic!("{function}: {error}"));
    [format!("({function})⁼"), printed.source().to_owned()]
}

fn number(engine: &mut Engine, program: &str) -> Result<f64, String> {
    let value = engine.evaluate(program).map_err(|error| error.to_string())?;
    value.as_number().ok_or_else(|| "no number".to_owned())
}

#[test]
fn each_result_goes_back_to_its_argument() {
    let (mut engine, mut faults) = (Engine::new(), Vec::new());
    for row in rows(include_str!("round-trips.tsv")) {
        let (function, right, left) = (row[0], row[1], row.get(2).unwrap_or(&""));
        for (inverse, form) in inverses(&mut engine, function, left).iter().zip(["⁼", "printed"]) {
            let program = format!("x←{right} ⋄ ⌈´⥊(|x-{left} {inverse} {left} ({function}) x)÷1⌈|x");
            match number(&mut engine, &program) {
                Ok(miss) if miss < 1e-9 => {}
                outcome => faults.push(format!("{left} {function} {right}, {form}: {outcome:?}")),
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn answers_are_as_accurate_as_their_conditioning_allows() {
    let (mut engine, mut faults) = (Engine::new(), Vec::new());
    for row in rows(include_str!("accuracy.tsv")) {
        let [function, result, argument, condition] = row[..] else { panic!("{row:?}") };
        let [argument, condition] = [argument, condition].map(|text| number(&mut engine, text).unwrap());
        // An exponential magnifies the rounding of a large exponent.
        let last_places = if argument.abs() > 1e40 { 200.0 } else { 10.0 };
        let tolerance = last_places * f64::EPSILON * condition.max(1.0) * argument.abs();
        for inverse in inverses(&mut engine, function, "") {
            match number(&mut engine, &format!("{inverse} {result}")) {
                Ok(found) if (found - argument).abs() <= tolerance => {}
                outcome => faults.push(format!("{function}⁼ {result} is {argument:e}, not {outcome:?}")),
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_root_finder_takes_few_steps() {
    let roots = include_str!("../../rules/methods/roots.rules");
    let start = roots.find("_Root ← {").expect("the method is defined");
    let method = &roots[start..][..roots[start..].find("\n}\n").expect("it ends") + 3];
    let cases = [("𝕩-0.3×•math.Sin 𝕩", 2.0), ("𝕩+•math.Erf 𝕩", 0.3), ("𝕩+𝕩⋆5", 40.0), ("𝕩×1+⋆𝕩⌊0", 1e6)];
    for (formula, result) in cases {
        let program =
            format!("{method} calls←0 ⋄ ¯1e300‿1e300‿1 {{calls+↩1 ⋄ {formula}}} _Root {result} ⋄ calls");
        let calls = number(&mut Engine::new(), &program).unwrap();
        assert!(calls <= 22.0, "{formula}: {calls} calls");
    }
}

#[test]
fn a_search_that_is_not_proved_does_not_claim_that_there_is_no_root() {
    let error = Engine::new().evaluate("3 {!𝕩>0 ⋄ (•math.ATan 𝕩)÷𝕩+𝕨}⁼ 5").unwrap_err();
    assert!(!error.message().contains("out of range"), "{error}");
    let error = Engine::new().evaluate("{!𝕩≥0 ⋄ 𝕩×•math.Tanh 𝕩}⁼ ¯5").unwrap_err();
    assert!(error.message().contains("out of range"), "{error}");
}

#[test]
fn a_singular_system_is_not_read_as_digits() {
    let error = Engine::new().invert("{𝕊a‿b: ⟨2+b+2×a, a+0.5×b⟩}", Valence::Monadic).unwrap_err();
    assert!(error.message().contains("singular"), "{error}");
}

#[test]
fn the_documented_examples_give_their_results() {
    let (mut engine, mut count) = (Engine::new(), 0);
    for line in include_str!("../../docs/formulas.md").replace("\\|", "|").lines() {
        let [_, example, " | ", result, " |"] = line.split('`').collect::<Vec<_>>()[..] else { continue };
        let (call, right) = example.split_once("⁼ ").expect("an example is a call of an inverse");
        let (left, function) = call.split_once(' ').filter(|_| call.starts_with('[')).unwrap_or(("", call));
        for inverse in inverses(&mut engine, function, left) {
            let miss = number(&mut engine, &format!("⌈´⥊|({result})-{left} {inverse} {right}"));
            assert!(miss.as_ref().is_ok_and(|&miss| miss < 1e-12), "{example}: {miss:?}");
        }
        count += 1;
    }
    assert_eq!(count, 27, "each row is run");
}
