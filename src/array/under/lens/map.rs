//! A selection from short flat arrays of one shape, worked out once as a list of positions.

use super::Lens;
use crate::array::memory::data::{Element, with_buffer};
use crate::array::memory::storage::{same_shape, to_shape};
use crate::array::{Array, Kind, Shape, Value};

/// Longer arrays repay the set-up of each step of a lens.
const MOST_ELEMENTS: usize = 64;

pub(crate) struct Map {
    /// None of them twice.
    positions: Box<[u8]>,
    /// Of the selection. None if that is one element, and not an array that holds it.
    shape: Option<Shape>,
}

impl Map {
    #[inline]
    pub(crate) fn suits(x: &Array) -> bool {
        x.kind() != Kind::Boxed && (1..=MOST_ELEMENTS).contains(&x.len())
    }

    /// What the lens selects from any array that has the shape of `x`, which must suit a map.
    pub(crate) fn of(lens: &Lens, x: &Array) -> Option<Map> {
        let numbered = Array::collect(x.shape(), (0..x.len()).map(|position| position as i8), None).ok()?;
        let (selected, _) = lens.get(&numbered.into())?;
        let shape = selected.as_array().map(|array| to_shape(array.shape()));
        let selected = selected.into_array();
        let positions = selected.iter().map(|position| u8::try_from(position.as_usize()?).ok());
        let positions: Box<[u8]> = positions.collect::<Option<_>>()?;
        let seen = positions.iter().fold(0u64, |seen, position| seen | 1 << position);
        (seen != 0 && seen.count_ones() as usize == positions.len()).then_some(Map { positions, shape })
    }

    #[inline(always)]
    pub(crate) fn get(&self, x: &Array) -> Option<Value> {
        let Some(shape) = &self.shape else { return Some(x.get(self.positions[0].into())) };
        let selected = with_buffer!(x.data(), items => {
            let items = &items[..];
            Array::collect(shape, self.positions.iter().map(|&position| Clone::clone(&items[usize::from(position)])), None)
        });
        selected.ok().map(Value::Array)
    }

    /// Declines, and leaves `x` as it was, unless `new` has the right shape and `x` stays flat.
    #[inline(always)]
    pub(crate) fn put(&self, x: &mut Array, new: &Value) -> Option<()> {
        #[inline(always)]
        fn scatter<T: Element, S: Element>(target: &mut [T], positions: &[u8], source: &[S]) {
            for (&position, element) in positions.iter().zip(source) {
                target[usize::from(position)] = T::convert(element);
            }
        }
        let stays_flat = |kind: Kind| x.kind().join(kind) != Kind::Boxed;
        match (&self.shape, new) {
            (None, _) if stays_flat(Kind::of(new)) => {
                super::path::replace(x, self.positions[0].into(), new.clone()).ok()
            }
            (Some(shape), Value::Array(new)) if same_shape(shape, new.shape()) && stays_flat(new.kind()) => {
                let change = |integers: &mut [i32]| with_buffer!(new.data(), source => scatter(integers, &self.positions, source));
                if new.kind().is_integer()
                    && (x.is_shared() || new.kind() > x.kind())
                    && let Some(copy) = x.with_few_changed(new.kind(), change)
                {
                    return copy.ok().map(|copy| *x = copy);
                }
                with_buffer!(x.data_mut(new.kind()).ok()?, target => {
                    with_buffer!(new.data(), source => scatter(target, &self.positions, source));
                });
                Some(())
            }
            _ => None,
        }
    }
}
