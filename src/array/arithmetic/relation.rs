//! Comparisons that give packed booleans.

use super::lanes::{Flat, with_flat};
use super::scalar::{Binary, is_comparison};
use super::stream::Source;
use crate::array::Array;
use crate::array::buffer::{PACKED_FROM, Plain};
use crate::array::data::Element;
use crate::array::kernel::bits::{pack_blocks, pack_where};
use crate::array::kernel::parallel::all_parts;
use crate::array::storage::product;
use crate::syntax::glyph::Prim;

/// Writes a bit for each pair of elements.
pub(super) fn compare<T: Plain + PartialOrd>(prim: Prim, w: &[T], x: &[T], words: &mut [u64]) {
    #[inline(always)]
    fn pairs<T: Copy>(w: &[T], x: &[T], words: &mut [u64], test: impl Fn(T, T) -> bool) {
        let ((w, w_tail), (x, x_tail)) = (w.as_chunks::<64>(), x[..w.len()].as_chunks::<64>());
        pack_blocks(
            &mut words[..w.len()],
            #[inline(always)]
            |index| {
                let (mut truths, pairs) = ([0; 64], w[index].iter().zip(&x[index]));
                truths.iter_mut().zip(pairs).for_each(|(truth, (&w, &x))| *truth = -i8::from(test(w, x)));
                truths
            },
        );
        if !w_tail.is_empty() {
            words[w.len()] =
                w_tail.iter().zip(x_tail).rfold(0, |word, (&w, &x)| word << 1 | u64::from(test(w, x)));
        }
    }
    match prim {
        Prim::Greater | Prim::GreaterEqual => compare(mirrored(prim), x, w, words),
        Prim::Less => pairs(w, x, words, |w, x| w < x),
        Prim::LessEqual => pairs(w, x, words, |w, x| w <= x),
        Prim::Equal => pairs(w, x, words, |w, x| w == x),
        _ => pairs(w, x, words, |w, x| w != x),
    }
}

fn compare_with_atom<T: Plain + PartialOrd>(prim: Prim, w: &[T], x: T, words: &mut [u64]) {
    match prim {
        Prim::Less => pack_where(w, words, |w| w < x),
        Prim::LessEqual => pack_where(w, words, |w| w <= x),
        Prim::Greater => pack_where(w, words, |w| w > x),
        Prim::GreaterEqual => pack_where(w, words, |w| w >= x),
        Prim::Equal => pack_where(w, words, |w| w == x),
        _ => pack_where(w, words, |w| w != x),
    }
}

/// The comparison with its arguments swapped.
fn mirrored(prim: Prim) -> Prim {
    match prim {
        Prim::Less => Prim::Greater,
        Prim::Greater => Prim::Less,
        Prim::LessEqual => Prim::GreaterEqual,
        Prim::GreaterEqual => Prim::LessEqual,
        symmetric => symmetric,
    }
}

/// Compares a long array with an atom, or bytes of text with each other, without widening either.
#[inline]
pub(super) fn in_own_type(op: Binary, w: Source, x: Source, shape: &[usize]) -> Option<Array> {
    let Binary::Prim(prim) = op else { return None };
    (is_comparison(prim) && product(shape) >= PACKED_FROM).then_some(())?;
    match (w, x) {
        (Source::Each(flat), Source::Constant(x)) => with_flat!(flat, w => with_atom(prim, w, x, shape)),
        (Source::Constant(w), Source::Each(flat)) => {
            with_flat!(flat, x => with_atom(mirrored(prim), x, w, shape))
        }
        (Source::Each(Flat::C8(w)), Source::Each(Flat::C8(x))) => {
            Array::from_bits(shape, |words| compare(prim, w, x, words)).ok()
        }
        _ => None,
    }
}

fn with_atom<T: Element + Plain + PartialOrd>(prim: Prim, w: &[T], x: f64, shape: &[usize]) -> Option<Array> {
    let is_whole = T::KIND != crate::array::Kind::F64;
    let x = match prim {
        Prim::Less | Prim::GreaterEqual if is_whole => x.ceil(),
        Prim::Greater | Prim::LessEqual if is_whole => x.floor(),
        _ => x,
    };
    let x = Some(T::convert(&x)).filter(|stored| stored.to_f64() == x)?;
    let fill = |words: &mut [u64]| {
        all_parts(words, 64, size_of_val(w), &|start, part| {
            compare_with_atom(prim, &w[64 * start..w.len().min(64 * (start + part.len()))], x, part);
            true
        });
    };
    Array::from_bits(shape, fill).ok()
}
