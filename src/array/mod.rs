//! Values, storage, primitives, kernels and display. Functions are opaque here: nothing calls one.

mod arithmetic;
mod booleans;
mod buffer;
mod ceiling;
mod compare;
mod data;
pub(crate) mod display;
mod error;
mod fill;
pub(crate) mod flat;
mod headroom;
mod kernel;
pub(crate) mod lens;
pub(crate) mod places;
mod primitives;
mod quick;
mod release;
mod storage;
mod value;
mod walk;
mod word;

pub(crate) use arithmetic::pervade::{logarithm, map_numbers, zip_numbers};
pub(crate) use arithmetic::scalar::{dyad_number, is_scalar_dyad, is_scalar_monad};
pub(crate) use arithmetic::short;
pub(crate) use arithmetic::{fused, single};
pub(crate) use buffer::Buffer;
pub(crate) use ceiling::with_ceiling;
pub(crate) use compare::{compare, depth, hash, matches, same};
pub(crate) use data::{Data, Kind};
pub(crate) use error::{Error, ErrorKind, Result, bail};
pub(crate) use headroom::check_headroom;
pub(crate) use kernel::counted::Counted;
pub(crate) use primitives::join::merge;
pub(crate) use primitives::merge::merge_results;
pub(crate) use quick::{count_indices, dyad, dyad_on_numbers, monad, monad_on_number, untranspose};
pub(crate) use storage::{Array, Shape, element_count, same_shape};
pub(crate) use value::{Derived, DerivedKind, Object, Opaque, Value};

#[cfg(test)]
mod tests;
