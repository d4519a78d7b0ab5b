//! Merging the results of many calls as they come, so that small ones are freed while they are
//! still in the cache.

use super::join::{concatenate, merge_cells};
use crate::array::{Buffer, Result, Shape, Value, element_count};

/// How many cells are merged at a time.
const BATCH: usize = if cfg!(test) { 4 } else { 256 };
/// Larger cells are not worth copying twice.
const SMALL_CELL: usize = 256;

/// The array whose cells in `frame` come from calling `cell` with each index in turn.
pub(crate) fn merge_results(frame: &[usize], mut cell: impl FnMut(usize) -> Result<Value>) -> Result<Value> {
    let count = element_count(frame)?;
    let (mut pending, mut merged) = (Buffer::with_capacity(count.min(BATCH))?, Buffer::<Value>::new());
    // The first cell of the last batch: it stands for them all if a later one has another shape.
    let mut sample: Option<Value> = None;
    for index in 0..count {
        pending.reserve(1)?;
        pending.push(cell(index)?);
        if pending.len() == BATCH && count > 2 * BATCH {
            let first = sample.as_ref().unwrap_or(&pending[0]);
            if first.as_array().is_none_or(|first| first.len() <= SMALL_CELL)
                && pending[0].shape() == first.shape()
                && let Ok(batch) = merge_cells(&[BATCH], &pending)
            {
                sample = Some(pending[0].clone());
                merged.reserve(1)?;
                merged.push(batch.into());
                pending.truncate(0);
            }
        }
    }
    let Some(sample) = sample else { return merge_cells(frame, &pending).map(Value::Array) };
    super::join::check_cells(sample.shape(), &pending)?;
    merged.reserve(pending.len())?;
    merged.extend(pending.iter().cloned());
    concatenate(&frame.iter().chain(sample.shape()).copied().collect::<Shape>(), &merged).map(Value::Array)
}
