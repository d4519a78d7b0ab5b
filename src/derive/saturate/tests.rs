//! Saturation on terms, with rules given as text.
