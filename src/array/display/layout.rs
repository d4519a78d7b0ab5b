//! The boxed display of arrays.

use super::grid::Grid;
use super::{Effort, character, shape, source};
use crate::array::memory::storage::product;
use crate::array::{Array, Result, Value};

pub(super) fn draw(x: &Value, budget: &mut Effort) -> Result<Grid> {
    budget.descend(|budget| match x {
        Value::Array(array) if array.is_empty() => draw_empty(array.shape(), budget),
        Value::Array(array) if array.iter().all(|item| matches!(item, Value::Char(_))) => {
            draw_text(array, budget)
        }
        Value::Array(array) => draw_table(array, budget),
        atom => Grid::line(&source::show_atom(atom, budget)?, budget),
    })
}

fn draw_empty(axes: &[usize], budget: &mut Effort) -> Result<Grid> {
    match *axes {
        [_] => Grid::line("⟨⟩", budget),
        [0, 0] => {
            let mut grid = Grid::blank(2, 2, budget)?;
            grid.write(0, 0, "┌┐".chars());
            grid.write(1, 0, "└┘".chars());
            Ok(grid)
        }
        [rows, 0] => {
            let mut grid = Grid::blank(rows, 2, budget)?.framed(2, budget)?;
            grid.write(0, 1, ['┐']);
            Ok(grid)
        }
        _ => Grid::line(&format!("↕{}", shape(axes)), budget),
    }
}

/// How many cells of rank 2 or more begin at this row, which is how many blank lines precede it.
fn gap_before(row: usize, leading: &[usize]) -> usize {
    let mut size = 1;
    let begins = |&&length: &&usize| {
        size *= length;
        row > 0 && row.is_multiple_of(size)
    };
    leading.iter().rev().take_while(begins).count()
}

fn draw_text(text: &Array, budget: &mut Effort) -> Result<Grid> {
    let code = |index| text.get(index).as_code().unwrap_or(0);
    if text.rank() == 1 {
        return Grid::line(&source::quote((0..text.len()).map(code), budget)?, budget);
    }
    let visible = |index| match code(index) {
        control @ ..32 => character(u32::from('␀') + control),
        127 => '␡',
        other => character(other),
    };
    let (&columns, leading) = text.shape().split_last().unwrap_or((&1, &[]));
    let quote = if text.rank() == 0 { '\'' } else { '"' };
    let rows = product(leading);
    let height = (0..rows).map(|row| 1 + gap_before(row, leading)).sum();
    let mut grid = Grid::blank(height, columns + 4, budget)?;
    let mut line = 0;
    for row in 0..rows {
        let gap = gap_before(row, leading);
        line += gap;
        grid.write(line, 1, (gap > 0).then_some('·'));
        grid.write(line, 2, (row * columns..(row + 1) * columns).map(visible));
        line += 1;
    }
    grid.write(0, 1, [quote]);
    grid.write(height - 1, columns + 2, [quote]);
    grid.framed(text.rank(), budget)
}

fn draw_table(array: &Array, budget: &mut Effort) -> Result<Grid> {
    let (&columns, leading) = array.shape().split_last().unwrap_or((&1, &[]));
    budget.spend(array.len())?;
    let mut items = Vec::new();
    items.try_reserve_exact(array.len())?;
    for item in array.iter() {
        items.push(draw(&item, budget)?);
    }

    let mut indents = vec![0; items.len()];
    let mut widths = Vec::new();
    for column in 0..columns {
        let members = (column..items.len()).step_by(columns);
        if array.rank() > 1 && members.clone().all(|index| array.get(index).as_number().is_some()) {
            let numbers: Vec<&[char]> = members.clone().map(|index| items[index].row(0)).collect();
            members.clone().zip(align(&numbers)).for_each(|(index, indent)| indents[index] = indent);
        }
        widths.push(members.map(|index| indents[index] + items[index].width).max().unwrap_or(0));
    }

    let row_height = |row: &[Grid]| row.iter().map(|item| item.height).max().unwrap_or(0);
    let rows = || items.chunks(columns).enumerate();
    let height = rows().map(|(index, row)| gap_before(index, leading) + row_height(row)).sum();
    let mut grid = Grid::blank(height, widths.iter().sum::<usize>() + columns + 3, budget)?;
    let mut top = 0;
    for (index, row) in rows() {
        top += gap_before(index, leading);
        let mut left = 2;
        for (column, item) in row.iter().enumerate() {
            grid.paste(top, left + indents[index * columns + column], item);
            left += widths[column] + 1;
        }
        top += row_height(row);
    }

    if array.rank() == 1 && height == 1 && !nests_twice(grid.row(0)) {
        let inside: String = grid.row(0)[1..grid.width - 1].iter().collect();
        return Grid::line(&format!("⟨{inside}⟩"), budget);
    }
    grid.framed(array.rank(), budget)
}

/// A list stays on one line unless its items already have brackets within brackets.
fn nests_twice(line: &[char]) -> bool {
    let mut depth = 0;
    line.iter().any(|&character| {
        depth += i32::from(character == '⟨') - i32::from(character == '⟩');
        depth == 2
    })
}

/// The indents that line up a column of numbers: on the point if they share an exponent, and
/// otherwise on the right.
fn align(numbers: &[&[char]]) -> Vec<usize> {
    let before = |number: &[char], mark| number.iter().position(|&c| c == mark).unwrap_or(number.len());
    let exponent = |index: usize| &numbers[index][before(numbers[index], 'e')..];
    let on_point = (1..numbers.len()).all(|index| exponent(index) == exponent(0));
    let anchor = |number: &&[char]| if on_point { before(number, '.') } else { number.len() };
    let furthest = numbers.iter().map(anchor).max().unwrap_or(0);
    numbers.iter().map(|number| furthest - anchor(number)).collect()
}
