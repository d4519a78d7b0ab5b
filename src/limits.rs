//! Every size limit, in one place. `docs/limits.md` lists them for users.

/// The size of one source or rule file.
pub(crate) const MAX_SOURCE_BYTES: usize = 16 << 20;

/// The latest program text that is kept for the places of errors, though no block or rule holds it.
pub(crate) const KEPT_SOURCE_BYTES: usize = 2 << 20;

/// Brackets of any kind, one inside another.
pub(crate) const MAX_NESTING: usize = 10_000;

/// Functions, modifiers and arguments in one expression and those around it. A list counts as one.
pub(crate) const MAX_EXPRESSION_TERMS: usize = 100_000;

/// Calls in progress at once. Blocks, trains and derived functions each count.
pub(crate) const MAX_CALL_DEPTH: u32 = 100_000;

/// Runs `work`, first moving to a fresh stack segment if little of this one is left.
#[inline]
pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, work)
}

/// The most elements in one array, and the greatest length of an axis. An index fits an `i32`.
pub(crate) const ARRAY_ELEMENTS: usize = i32::MAX as usize;

/// The most bytes of elements in one array: 8 GiB, or what the target can address.
pub(crate) const ARRAY_BYTES: usize =
    if usize::BITS > 32 { (8u64 << 30) as usize } else { isize::MAX as usize };

/// The deepest nesting that arithmetic, ordering and other recursive primitives follow.
pub(crate) const VALUE_DEPTH: usize = 100_000;

/// The most axes that an array may have.
pub(crate) const ARRAY_RANK: usize = 255;

/// The deepest nesting that can be shown.
pub(crate) const DISPLAY_DEPTH: usize = 10_000;

/// The most characters drawn, at all levels together, to show one value.
pub(crate) const DISPLAY_CHARACTERS: usize = 100_000_000;

/// Expressions in one block, with the blocks that it calls written out, for it to become a term.
pub(crate) const BLOCK_TERMS: usize = 200_000;

/// Blocks inside one another that use each other's arguments, in one term.
pub(crate) const BLOCK_LEVELS: usize = 48;

/// Rule files that import one another in a row.
pub(crate) const IMPORT_DEPTH: usize = 32;

/// Nodes in the e-graph of one derivation.
pub(crate) const DERIVATION_NODES: usize = 400_000;

/// Rules tried and calls written out in one derivation.
pub(crate) const DERIVATION_STEPS: usize = 2_000_000;

/// Goals that wait on one another in one derivation.
pub(crate) const DERIVATION_DEPTH: usize = 25_000;

/// Nodes in an expression for algebra to be tried on it.
pub(crate) const ALGEBRA_NODES: usize = 3_000;

/// Rounds of saturation with the laws, after each step of a solution.
pub(crate) const LAW_ITERATIONS: usize = 8;

/// Nodes in an e-graph up to which the laws add to it.
pub(crate) const LAW_NODES: usize = 1_500;

/// Nodes in an e-graph up to which parts are recovered in it.
pub(crate) const SATURATION_NODES: usize = 4_000;

/// Rounds of recovery in one equation.
pub(crate) const RECOVERY_ROUNDS: usize = 200;

/// Nodes in an inverse for it to be simplified.
pub(crate) const SIMPLIFIED_NODES: usize = 600;

/// The most elements in an array made while a rule tries a function on sample arguments.
pub(crate) const TRIAL_ELEMENTS: usize = 1 << 17;

/// The most elements in an array, and calls, when a function is run on one sample to refute something.
pub(crate) const SAMPLE_ELEMENTS: usize = 1 << 12;
pub(crate) const SAMPLE_CALLS: u64 = 2_000;

/// The calls for all the samples of one function.
pub(crate) const SAMPLING_CALLS: u64 = 100_000;

/// The calls for a constant that a derivation asks about, if it holds a loop or a recursion.
pub(crate) const CONSTANT_CALLS: u64 = 200_000;

/// Numbers, names and operations in one formula for `solve`, with every abbreviation written out.
pub(crate) const FORMULA_SIZE: usize = 4_000;

/// Brackets, signs and exponents in such a formula, one inside another.
pub(crate) const FORMULA_NESTING: usize = 200;

/// Calls that are followed to write an inverse in another language.
pub(crate) const FLATTENING_STEPS: usize = 1_000_000;

/// The start of a CSV file, in which its header must lie.
pub(crate) const TABLE_SAMPLE_BYTES: usize = 64 << 10;

/// The length of one of its rows.
pub(crate) const ROW_BYTES: usize = 16 << 20;

/// The length of a printed inverse.
pub(crate) const PRINTED_BYTES: usize = 16 << 20;

/// The time that `rules check` gives one derivation, or one sample.
pub(crate) const CHECK_CASE_SECONDS: u64 = 5;

/// The most elements in an array that a sample of `rules check` makes.
pub(crate) const CHECK_ELEMENTS: usize = 1 << 15;

/// The calls that a function may make when `rules check` runs it forwards.
pub(crate) const CHECK_CALLS: u64 = 5_000;
