//! An explanation as text for a terminal, and as a graph for Graphviz.

use unicode_width::UnicodeWidthStr;

use super::{Condition, Explanation, Style, padded, visible};

/// A wider term does not push the column after it out for the other lines.
const WIDEST_COLUMN: usize = 44;

/// Characters on one line of a node.
const NODE_WIDTH: usize = 56;

fn column_width<'a>(cells: impl Iterator<Item = &'a str>) -> usize {
    cells.map(UnicodeWidthStr::width).filter(|&width| width <= WIDEST_COLUMN).max().unwrap_or(0)
}

fn condition(condition: &Condition, width: usize) -> String {
    let scope = if condition.is_inner() { " (for a part, or in one case)" } else { "" };
    format!("{}   {}{scope}", padded(condition.test(), width), condition.message()).trim_end().to_owned()
}

fn omission(explanation: &Explanation) -> Option<String> {
    Some(explanation.omitted_steps()).filter(|&count| count > 0).map(|count| format!("… and {count} more"))
}

/// What follows the inverse, under its headings. A heading may have no lines.
fn remarks(explanation: &Explanation) -> [(&'static str, Vec<String>); 4] {
    let conditions = explanation.conditions();
    let width = column_width(conditions.iter().map(Condition::test));
    let beyond = explanation.beyond_spec();
    let beyond = (!beyond.is_empty()).then(|| format!("needs {}, so --strict refuses it", beyond.join(", ")));
    [
        ("Conditions", conditions.iter().map(|each| condition(each, width)).collect()),
        ("Assuming", explanation.assuming().to_vec()),
        ("Taking", explanation.taking().to_vec()),
        ("Beyond the specification", beyond.into_iter().collect()),
    ]
}

pub(super) fn text(explanation: &Explanation, style: Style) -> String {
    let (steps, paint) = (explanation.steps(), |colour, text: &str| style.paint(colour, &visible(text)));
    let terms = column_width(steps.iter().map(|step| step.term()));
    let results = column_width(steps.iter().map(|step| step.result()));
    let names = column_width(steps.iter().map(|step| step.rule().name()));
    let digits = steps.len().to_string().len();
    let numbered = steps.iter().zip(1..).map(|(step, number)| {
        format!(
            "{number:digits$}. {}  →  {}   {} {}",
            padded(&visible(step.term()), terms),
            padded(&visible(step.result()), results),
            paint(Style::CYAN, &padded(step.rule().name(), names)),
            paint(Style::DIM, &step.rule().place()),
        )
    });
    let laws = explanation
        .laws()
        .iter()
        .map(|law| format!("{} {}", paint(Style::CYAN, law.name()), paint(Style::DIM, &law.place())));
    let inverse = explanation.inverse();
    let domain = Some(inverse.domain()).filter(|tests| !tests.is_empty());
    let domain = domain.map(|tests| format!("for {}", tests.join(" and ")));
    let guarded = Some(inverse.source()).filter(|&source| source != inverse.plain());
    let mut sections = vec![
        ("Inverse", [inverse.plain().to_owned()].into_iter().chain(domain).collect()),
        ("Steps", numbered.chain(omission(explanation)).collect()),
        ("Laws", laws.collect()),
        ("Guarded", guarded.into_iter().map(str::to_owned).collect()),
    ];
    sections.extend(remarks(explanation));
    let mut lines = Vec::new();
    for (heading, mut body) in sections {
        // These two hold colours, and their text has been made visible already.
        if !["Steps", "Laws"].contains(&heading) {
            body = body.iter().map(|line| visible(line)).collect();
        }
        if heading == "Conditions" && body.is_empty() {
            body.push("none but those of its primitives".to_owned());
        }
        if !body.is_empty() {
            lines.push(style.paint(Style::BOLD, &format!("{heading}:")));
            lines.extend(body.iter().map(|line| format!("  {line}")));
        }
    }
    lines.join("\n")
}

/// Text as lines of an HTML-like label, in which nothing can be taken for markup.
fn escaped(text: &str) -> String {
    const MOST_LINES: usize = 12;
    let mut label = String::new();
    let (mut column, mut lines) = (0, 1);
    for character in text.chars() {
        if column >= NODE_WIDTH + 16 || (column >= NODE_WIDTH && character == ' ') {
            if lines == MOST_LINES {
                return label + "…";
            }
            label.push_str("<br/>");
            (column, lines) = (0, lines + 1);
        }
        column += 1;
        match character {
            '&' => label.push_str("&amp;"),
            '<' => label.push_str("&lt;"),
            '>' => label.push_str("&gt;"),
            '"' => label.push_str("&quot;"),
            '[' | ']' => label.push_str(&format!("&#{};", u32::from(character))),
            // Graphviz reads \N and its like even here.
            '\\' => label.push_str("\\\\"),
            '\u{fffe}' | '\u{ffff}' => label.push(char::REPLACEMENT_CHARACTER),
            _ if character.is_control() => label.push(' '),
            _ => label.push(character),
        }
    }
    label
}

fn small(text: &str) -> String {
    format!("<font point-size=\"10\" color=\"#555555\">{}</font>", escaped(text))
}

fn rows(cells: &[String]) -> String {
    let rows: String = cells.iter().map(|cell| format!("<tr><td>{cell}</td></tr>")).collect();
    format!("<table border=\"0\" cellspacing=\"0\">{rows}</table>")
}

pub(super) fn dot(explanation: &Explanation) -> String {
    let mut lines = vec![
        "digraph derivation {".to_owned(),
        "  node [shape=box, style=\"rounded,filled\", margin=\"0.1,0.05\", color=\"#888888\",".to_owned(),
        "        fontname=\"BQN386 Unicode,DejaVu Sans Mono,monospace\"]".to_owned(),
        "  edge [color=\"#888888\"]".to_owned(),
    ];
    let steps = explanation.steps();
    for (step, number) in steps.iter().zip(1..) {
        let rule = small(&format!("{number}. {}  {}", step.rule().name(), step.rule().place()));
        let label = rows(&[escaped(step.term()), escaped(&format!("→ {}", step.result())), rule]);
        let colour = if step.is_specified() { "#eaf2fb" } else { "#fdf3e1" };
        lines.push(format!("  step{number} [fillcolor=\"{colour}\", label=<{label}>]"));
        lines.extend(step.needs().iter().map(|need| format!("  step{number} -> step{}", need + 1)));
    }
    let mut label = vec![small("inverse"), escaped(explanation.inverse().plain())];
    label.extend(omission(explanation).map(|omission| small(&format!("Steps: {omission}"))));
    label
        .extend(explanation.laws().iter().map(|law| small(&format!("Law: {}  {}", law.name(), law.place()))));
    for (heading, body) in remarks(explanation) {
        label.extend(body.iter().map(|line| small(&format!("{heading}: {line}"))));
    }
    lines.push(format!("  inverse [fillcolor=\"#e6f5e6\", label=<{}>]", rows(&label)));
    let leaves = steps.iter().zip(1..).filter(|(step, _)| step.needs().is_empty());
    lines.extend(leaves.map(|(_, number)| format!("  step{number} -> inverse [style=dashed]")));
    lines.push("}".to_owned());
    lines.join("\n")
}
