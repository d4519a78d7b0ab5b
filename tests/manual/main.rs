//! Runs what the documentation shows, and opens the rule files that users have stored.

#[path = "../support/mod.rs"]
mod support;

#[cfg(unix)]
mod commands;
mod formats;
mod tables;

fn page(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR")))
        .expect("the page exists")
        .replace("\r\n", "\n")
}
