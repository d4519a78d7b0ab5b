//! Rectangles of characters.

use super::Effort;
use crate::array::Result;

pub(super) struct Grid {
    pub(super) height: usize,
    pub(super) width: usize,
    cells: Vec<char>,
}

impl Grid {
    pub(super) fn blank(height: usize, width: usize, budget: &mut Effort) -> Result<Grid> {
        budget.spend(height.saturating_mul(width))?;
        let mut cells = Vec::new();
        cells.try_reserve_exact(height * width)?;
        cells.resize(height * width, ' ');
        Ok(Grid { height, width, cells })
    }

    pub(super) fn line(text: &str, budget: &mut Effort) -> Result<Grid> {
        let mut grid = Grid::blank(1, text.chars().count(), budget)?;
        grid.write(0, 0, text.chars());
        Ok(grid)
    }

    pub(super) fn row(&self, row: usize) -> &[char] {
        &self.cells[row * self.width..][..self.width]
    }

    pub(super) fn write(&mut self, row: usize, column: usize, text: impl IntoIterator<Item = char>) {
        let cells = &mut self.cells[row * self.width..][column..self.width];
        cells.iter_mut().zip(text).for_each(|(cell, character)| *cell = character);
    }

    pub(super) fn paste(&mut self, top: usize, left: usize, part: &Grid) {
        (0..part.height).for_each(|row| self.write(top + row, left, part.row(row).iter().copied()));
    }

    /// The grid inside the corner marks that tell the rank of an array.
    pub(super) fn framed(&self, rank: usize, budget: &mut Effort) -> Result<Grid> {
        let top = match rank {
            0 => "┌·".into(),
            1..=5 => "┌─".into(),
            _ => format!("┌{rank}"),
        };
        let mut framed = Grid::blank(self.height + 2, self.width.max(top.chars().count()), budget)?;
        framed.write(0, 0, top.chars());
        framed.paste(1, 0, self);
        framed.write(1, 0, [['·', '·', '╵', '╎', '┆', '┊'][rank.min(5)]]);
        framed.write(self.height + 1, framed.width - 1, ['┘']);
        Ok(framed)
    }

    pub(super) fn to_text(&self) -> String {
        let mut text = String::new();
        for row in 0..self.height {
            text.extend((row > 0).then_some('\n'));
            text.extend(self.row(row));
        }
        text
    }
}
