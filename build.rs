//! `include_dir!` tracks only the files that it has seen, so a new rule file would start no build.

fn main() {
    println!("cargo::rerun-if-changed=rules");
}
