//! Values, storage, primitives, kernels and display. Functions are opaque here: nothing calls one.
#![allow(unused_imports, unused_variables)]

mod buffer;
mod data;
mod error;
mod pending;
mod release;
mod storage;
mod value;

pub(crate) use buffer::Buffer;
pub(crate) use data::{Data, Kind};
pub(crate) use error::{Error, ErrorKind, Result, bail};
pub(crate) use pending::*;
pub(crate) use storage::{Array, Shape, element_count};
pub(crate) use value::{Derived, DerivedKind, Object, Opaque, Value};
