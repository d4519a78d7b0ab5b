//! Structural Under: by tracking places, which always works, or through a lens, which is quicker.

pub(crate) mod lens;
pub(crate) mod places;
