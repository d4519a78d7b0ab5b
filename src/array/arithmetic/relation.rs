//! Comparisons and parity, which give packed booleans.

use super::feed::Feed;
use super::lanes::{Flat, with_flat};
use super::scalar::{Binary, is_comparison};
use crate::array::Array;
use crate::array::kernel::bits::{pack_blocks, pack_where};
use crate::array::kernel::parallel::all_parts;
use crate::array::memory::buffer::{PACKED_FROM, Plain};
use crate::array::memory::data::Element;
use crate::array::memory::storage::product;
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

/// Tests a long array against an atom, or bytes of text against each other, without widening either.
#[inline]
pub(super) fn in_own_type(op: Binary, w: Feed, x: Feed, shape: &[usize]) -> Option<Array> {
    let Binary::Prim(prim) = op else { return None };
    ((is_comparison(prim) || prim == Prim::Modulus) && product(shape) >= PACKED_FROM).then_some(())?;
    match (w, x) {
        (Feed::Constant(2.0), Feed::Each(flat)) if prim == Prim::Modulus => match flat {
            Flat::I8(x) => parities(x, shape),
            Flat::I16(x) => parities(x, shape),
            Flat::I32(x) => parities(x, shape),
            _ => None,
        },
        _ if prim == Prim::Modulus => None,
        (Feed::Each(flat), Feed::Constant(x)) => with_flat!(flat, w => with_atom(prim, w, x, shape)),
        (Feed::Constant(w), Feed::Each(flat)) => {
            with_flat!(flat, x => with_atom(mirrored(prim), x, w, shape))
        }
        (Feed::Each(Flat::C8(w)), Feed::Each(Flat::C8(x))) => {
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
    in_parts(w, shape, &|w, words| compare_with_atom(prim, w, x, words))
}

fn parities<T: Element + Plain>(x: &[T], shape: &[usize]) -> Option<Array> {
    in_parts(x, shape, &|x, words| pack_where(x, words, |integer| integer.to_i32() & 1 == 1))
}

/// Writes a bit for each of some elements.
type BitWriter<'a, T> = &'a (dyn Fn(&[T], &mut [u64]) + Sync);

fn in_parts<T: Plain>(elements: &[T], shape: &[usize], test: BitWriter<T>) -> Option<Array> {
    let fill = |words: &mut [u64]| {
        all_parts(words, 64, size_of_val(elements), &|start, part| {
            test(&elements[64 * start..elements.len().min(64 * (start + part.len()))], part);
            true
        });
    };
    Array::from_bits(shape, fill).ok()
}
