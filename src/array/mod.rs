//! Values, storage, primitives, kernels and display. Functions are opaque here: nothing calls one.

mod arithmetic;
mod booleans;
mod compare;
mod dispatch;
pub(crate) mod display;
mod error;
mod fill;
mod kernel;
mod memory;
pub(crate) mod modifiers;
mod primitives;
pub(crate) mod under;
mod value;
mod walk;
mod word;

pub(crate) use arithmetic::pervade::{logarithm, map_numbers, zip_numbers};
pub(crate) use arithmetic::scalar::{
    dyad_number, is_comparison, is_scalar_dyad, is_scalar_monad, monad_number,
};
pub(crate) use arithmetic::short;
pub(crate) use arithmetic::{fused, single};
pub(crate) use compare::{compare, depth, hash, matches, same};
pub(crate) use dispatch::{count_indices, dyad, dyad_on_numbers, monad, monad_on_number, untranspose};
pub(crate) use error::{Error, ErrorKind, Result, bail};
pub(crate) use kernel::crew::limit_threads;
pub(crate) use memory::buffer::Buffer;
pub(crate) use memory::ceiling::with_ceiling;
pub(crate) use memory::counted::Counted;
pub(crate) use memory::data::{Data, Kind};
pub(crate) use memory::headroom::check_headroom;
pub(crate) use memory::storage::{Array, Shape, element_count, same_shape};
pub(crate) use primitives::join::merge;
pub(crate) use primitives::merge::merge_results;
pub(crate) use value::{Derived, DerivedKind, Object, Opaque, Value};

#[cfg(test)]
mod tests;
