//! Values, storage, primitives, kernels and display.
