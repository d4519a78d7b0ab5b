//! `obverse solve --csv`, on files as people save them. The formula is R = 2*T + 1 throughout.

use std::io::Write;
use std::process::{Command, Stdio};

use pretty_assertions::assert_eq;

use crate::support::{BINARY, Folder, Outcome, obverse, obverse_with_input, project_path};

const SOLVE: [&str; 4] = ["solve", "R = 2*T + 1", "--csv", "-"];

fn solve(input: impl AsRef<[u8]>) -> Outcome {
    obverse_with_input(&SOLVE, input.as_ref())
}

#[track_caller]
fn gives(input: impl AsRef<[u8]>, expected: &str) {
    let outcome = solve(input);
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(0), expected), "{}", outcome.stderr);
}

#[test]
fn cells_and_line_ends_come_out_as_they_went_in() {
    gives(
        "id,R\r\n\"a, \"\"b\"\"\", 4.0 \r\n=1+1,1e1",
        "id,R,T\r\n\"a, \"\"b\"\"\", 4.0 ,1.5\r\n=1+1,1e1,4.5",
    );
    gives("note,R\r\"two\nlines\",−3\r", "note,R,T\r\"two\nlines\",−3,-2\r");
}

#[test]
fn a_byte_order_mark_and_utf_16_are_read() {
    gives("\u{feff}R,é\n4,ü\n", "\u{feff}R,é,T\n4,ü,1.5\n");
    for mark in ["", "\u{feff}"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = format!("{mark}R\té\n4\tü\n").encode_utf16().flat_map(order).collect();
            gives(bytes, "R\té\tT\n4\tü\t1.5\n");
        }
    }
}

#[test]
fn a_code_page_passes_through_untouched() {
    let mut command = Command::new(BINARY);
    let mut child = command.args(SOLVE).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"Ort;R (\xb0)\nK\xf6ln;1\xa0001,5\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"Ort;R (\xb0);T\nK\xf6ln;1\xa0001,5;500,25\n");
    obverse_with_input(&["solve", "θ = 2*T", "--csv", "-"], b"\xe8\n4\n").fails_with("save it as UTF-8");
}

#[test]
fn delimiters_and_decimal_commas_are_told_from_the_file() {
    gives("id;R\n1;4\n", "id;R;T\n1;4;1.5\n");
    gives("id\tR\n1\t4,5\n", "id\tR\tT\n1\t4,5\t1,75\n");
    gives("id;R\n1;1.001\n2;1.001,5\n", "id;R;T\n1;1.001;500\n2;1.001,5;500,25\n");
    gives("id,R\n1,\"1,001\"\n2,4.5\n", "id,R,T\n1,\"1,001\",500\n2,4.5,1.75\n");
    gives("id,R\n1,\"4,5\"\n", "id,R,T\n1,\"4,5\",\"1,75\"\n");
    gives("R\n4,5\n", "R;T\n4,5;1,75\n");
}

#[test]
fn an_ambiguous_number_is_not_guessed() {
    let outcome = solve("id;R\n1;3.125\n");
    outcome.fails_with(
        "standard input:2: R is \"3.125\", which may have a decimal mark or a group of thousands",
    );
    assert_eq!(outcome.stdout, "id;R;T\n1;3.125;\n");
    for (mark, value) in [("point", "1.0625"), ("comma", "1562")] {
        let outcome = obverse_with_input(&[&SOLVE[..], &["--decimal", mark]].concat(), b"id;R\n1;3.125\n");
        assert_eq!(outcome.success(), format!("id;R;T\n1;3.125;{value}"));
    }
    solve("id;R\n1;4,5\n2;4.5\n").fails_with(":3: R is \"4.5\", but the file's decimal mark is ','");
    solve("id,R\n1,4,5\n").fails_with(":2: the row has 3 cells, but the header has 2");
}

#[test]
fn a_title_empty_rows_and_empty_cells_stay() {
    gives(
        "Log of R, May\n\nid,R,note\n1,4\n\n,,\n2,,x\n3,5,y,,\n\n",
        "Log of R, May\n\nid,R,note,T\n1,4,,1.5\n\n,,,\n2,,x,\n3,5,y,2\n\n",
    );
    assert_eq!(solve("id,R\n1,\n").stderr, "note: rows left unsolved because a cell is empty: 1\n");
}

#[test]
fn a_heading_may_have_spaces_another_case_or_a_unit() {
    gives("id, r \n1,4\n", "id, r ,T\n1,4,1.5\n");
    gives("R [ohm],T\n4,x\n", "R [ohm],T,T_solved\n4,x,1.5\n");
    gives("r,R\n9,4\n", "r,R,T\n9,4,1.5\n");
    solve("R,R\n1,2\n").fails_with("columns 1 and 2 could both be R");
    solve("id,ohms\n1,2\n").fails_with("has no column named R\nhelp: line 1 has \"id\", \"ohms\"");
    let two_cases = ["solve", "y = a*x + A", "--for", "x", "--csv", "-"];
    obverse_with_input(&two_cases, b"y,a\n1,2\n").fails_with("has no column named A");
}

#[test]
fn a_column_e_is_not_passed_over_for_eulers_number() {
    obverse_with_input(&["solve", "y = e*x", "--csv", "-"], b"y,e\n1,2\n").fails_with("has a column e");
}

#[test]
fn wide_digits_and_padding_with_zeros_are_read() {
    gives("id,R\n1,－１０．５\n", "id,R,T\n1,－１０．５,-5.75\n");
    gives(
        "id,R,note\nabcdefgh\0,4\0,a long enough note\n",
        "id,R,note,T\nabcdefgh\0,4\0,a long enough note,1.5\n",
    );
}

#[test]
fn a_bad_row_gets_an_empty_cell_and_the_rest_go_on() {
    let input = b"note,y,k\n\"a\nb\",4,1\n,-4,1\n,\x1b[2J,1\n,8,2\n";
    let outcome = obverse_with_input(&["solve", "y = k*sqrt(x)", "--for", "x", "--csv", "-"], input);
    assert_eq!(outcome.stdout, "note,y,k,x\n\"a\nb\",4,1,16\n,-4,1,\n,\x1b[2J,1,\n,8,2,16\n");
    outcome.fails_with("standard input:4: out of range: there is no x for y = -4, k = 1\n");
    outcome.fails_with("standard input:5: y is \"\\u{1b}[2J\", which is not a number\n");
}

#[test]
fn what_is_no_table_is_named() {
    let folder = Folder::new("solve-csv");
    solve("").fails_with("standard input is empty");
    solve(b"PK\x03\x04").fails_with("save the sheet as CSV");
    solve("id,R\n\"1,4\n2,5\n").fails_with(":2: a quote is never closed");
    obverse(&["solve", "R = T", "--csv", folder.path()]).fails_with("is a folder");
    obverse(&["solve", "R = T", "--csv", "none.csv"]).fails_with("cannot read none.csv: no such file");
}

#[test]
fn rows_past_the_sample_are_read_too() {
    let rows = |added: &str| (0..40_000).map(|row| format!("{row},4{added}\r\n")).collect::<String>();
    let file = Folder::new("solve-long").file("long.csv", format!("id,R\r\n{}", rows("")));
    let outcome = obverse(&["solve", "R = 2*T + 1", "--csv", &file]);
    assert!(outcome.stdout == format!("id,R,T\r\n{}", rows(",1.5")), "{}", outcome.stderr);
}

#[cfg(unix)]
#[test]
fn the_sensor_example_gives_its_temperatures() {
    let folder = std::path::Path::new(BINARY).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    let mut script = Command::new("sh");
    script.arg(project_path("examples/sensor/temperatures.sh")).env("PATH", path);
    let outcome = crate::support::finish(&mut script, b"");
    let cells = outcome.stdout.lines().skip(1).map(|line| line.rsplit(',').next().unwrap());
    let degrees: Vec<f64> = cells.map(|cell| cell.parse::<f64>().unwrap().round()).collect();
    assert_eq!(degrees, [20.0, 100.0, 21.0, 250.0, 22.0, 500.0]);
}
