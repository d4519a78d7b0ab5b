//! How time and memory grow with the size of an array.

use crate::runner::{Bqn, Result, print_target, print_target_heading};

/// Both sizes are beyond the caches, or the ratio would measure those.
const SIZES: [usize; 2] = [5_000_000, 50_000_000];
const SCALAR_INVERSE: &str = "(3×·√2+·⋆1.5×⊢)⁼x";
const WORK: [(&str, &str); 2] = [("a scalar inverse", SCALAR_INVERSE), ("an Under", "-⌾(1↓⌽)x")];
/// Decoders and linear maps, each with an argument of about `n` elements.
const LINEAR: [(&str, &str, &str); 5] = [
    ("undoing escapes", "{∾{𝕩='<' ? \"&lt;\" ; 𝕩='&' ? \"&amp;\" ; ⋈𝕩}¨𝕩}", "' '+40 Ints n"),
    ("undoing counted fields", "{∾{(≠𝕩)∾𝕩}¨𝕩}", "Lists n÷8"),
    ("undoing varints", "{∾{𝕩<128 ? ⟨𝕩⟩ ; (128+128|𝕩)∾𝕊⌊𝕩÷128}¨𝕩}", "1e4 Ints n÷10"),
    ("undoing a filter", "{𝕩+(0.5×»𝕩)+0.25×»»𝕩}", "Reals n"),
    ("undoing a shared sum", "{𝕩++´𝕩}", "Reals n"),
];
const STATUS_FILE: &str = "/proc/self/status";
const MEGABYTE: f64 = 1e6;

/// Doubles, made without any large temporary.
fn setup(size: usize) -> String {
    format!("x←{size}⥊7.5+↕9")
}

/// The bytes that the argument adds to the peak of resident memory, and those that it and the work add.
fn peaks(size: usize, work: &str) -> Result<(f64, f64)> {
    Bqn::obverse().pair(&format!(
        r#"Peak←{{𝕊: line←⊑("VmHWM"≡5⊸↑)¨⊸/•FLines "{STATUS_FILE}" ⋄ 1024×•ParseFloat (line∊'0'+↕10)/line}}
           Work←{{x←𝕩 ⋄ {work}}} ⋄ Work 7.5+↕9 ⋄ idle←Peak@ ⋄ {} ⋄ loaded←Peak@ ⋄ Work x ⋄ ⟨loaded, Peak@⟩-idle"#,
        setup(size)
    ))
}

pub(crate) fn report() -> Result<()> {
    print_target_heading();
    for (name, work) in WORK {
        let [small, large] = SIZES.map(|size| Bqn::obverse().time(&setup(size), &format!("≠{work}")));
        print_target(
            &format!("Time of {name} at ten times the size"),
            large?.milliseconds / small?.milliseconds,
            15.0,
            "×",
        );
    }
    for (name, function, argument) in LINEAR {
        let [small, large] = [100_000, 1_000_000]
            .map(|size| Bqn::obverse().time(&format!("n←{size} ⋄ F←{function} ⋄ y←F {argument}"), "≠F⁼y"));
        let ratio = large?.milliseconds / small?.milliseconds;
        print_target(&format!("Time of {name} at ten times the size"), ratio, 20.0, "×");
    }
    if !std::path::Path::new(STATUS_FILE).exists() {
        println!("\nMemory is measured only where there is a {STATUS_FILE}.");
        return Ok(());
    }
    for (name, work) in WORK {
        let [small, large] = SIZES.map(|size| peaks(size, work));
        print_target(&format!("Peak memory of {name} at ten times the size"), large?.1 / small?.1, 15.0, "×");
    }
    let (argument, peak) = peaks(SIZES[1], SCALAR_INVERSE)?;
    let extra = peak - argument - (SIZES[1] * size_of::<f64>()) as f64;
    print_target(
        "Memory of a scalar inverse beyond its 400 MB argument and its result",
        extra / MEGABYTE,
        8.0,
        " MB",
    );
    Ok(())
}
