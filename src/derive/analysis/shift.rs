//! Moving the origin of the unknown, where multiplying out would lose the digits that matter.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use crate::derive::graph::Graph;
use crate::syntax::glyph::Prim::*;

/// Below this an offset costs only a few digits when it is squared, and does not overflow as an exponent.
const LARGE_OFFSET: f64 = 100.0;

/// A part that is `offset+rate×unknown`.
#[derive(Clone, Copy)]
struct Line {
    id: Id,
    offset: f64,
    rate: f64,
}

impl Line {
    fn zero(self) -> f64 {
        -self.offset / self.rate
    }
}

impl Graph<'_> {
    fn line(&mut self, id: Id) -> Option<Line> {
        let unknown = self.unknown();
        let coefficients = self.coefficients(id, unknown)?;
        let &[offset, rate] = &self.numbers_of(&coefficients)?[..] else { return None };
        Some(Line { id, offset, rate })
    }

    /// `G` and `k`, for an expression that is `G 𝕩-k` and whose factors and exponents all vanish near `k`.
    pub(crate) fn shifted(&mut self, u: Id) -> Option<Findings> {
        let parts = self.unknown_parts(u);
        let lines: Vec<Line> = parts.iter().filter_map(|&id| self.line(id)).collect();
        let line_at = |id: Id| lines.iter().copied().find(|line| line.id == id);
        let (mut outermost, mut curved) = (Vec::new(), Vec::new());
        for &id in parts.iter().filter(|&&id| line_at(id).is_none()) {
            let inner = self.scalar_call(id)?.arguments().filter_map(line_at);
            let is_sum = matches!(self.prim_call(id), Some((Add | Subtract, ..)));
            if is_sum { outermost.extend(inner) } else { curved.extend(inner) }
        }
        let first = curved.iter().min_by(|a, b| a.rate.abs().total_cmp(&b.rate.abs()))?;
        let centre = first.zero();
        let is_near = |line: &Line| 8.0 * (line.zero() - centre).abs() < centre.abs();
        (centre.abs().max(first.offset.abs()) >= LARGE_OFFSET && curved.iter().all(is_near)).then_some(())?;
        let unknown = self.unknown();
        let moved = |line: &Line| {
            let offset = if line.zero() == centre { 0.0 } else { line.rate.mul_add(centre, line.offset) };
            let coefficients = self.polynomial_of(&[offset, line.rate]);
            (line.id, self.horner(&coefficients, unknown))
        };
        let pairs: Vec<(Id, Id)> = outermost.iter().chain(&curved).map(moved).collect();
        let outer = self.replace(u, &pairs);
        Some(smallvec![self.body(outer), self.number(centre)])
    }
}
