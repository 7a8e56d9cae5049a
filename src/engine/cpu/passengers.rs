//! The rows after the head of a fed layer, one window at a time.

use super::gemm::Product;
use super::head::{Head, Stage};
use super::integers;
use super::merge::{Rows, Seats, Strip};
use super::simd::{Level, add_multiple};
use super::sweep::MOST_ROWS;
use crate::engine::digits::Digits;
use crate::engine::matrix::{Block, BlockMut, LINE, Matrix, nearest};
use crate::engine::tier::Fault;
use std::ops::Range;

/// What the passengers follow.
#[derive(Clone, Copy)]
pub struct Leader<'a> {
    pub level: Level,
    pub head: &'a Head,
    /// μ, of which the columns along the head count, and y, both before the feed.
    pub old: &'a Matrix,
    pub digits: &'a Digits,
}

impl Leader<'_> {
    /// Writes the digits of y for the head's own rows.
    pub fn carry_own(self, seats: &mut Seats, rows: &mut Rows) -> Result<(), Fault> {
        let size = self.head.size();
        seats.row_sum = self.check_reach(rows.step.at(0, 0), size, size)?;
        self.digits_through(rows.step.at(0, 0), size, 0..size).write(self.level, rows.digits.at_mut(0, 0));
        self.carry(size, rows);
        Ok(())
    }

    /// For a window whose transform is made from column `middle` on: adds to that the multiples of the
    /// head's old rows that cancel its y, and writes its μ along the head.
    pub fn follow(self, Strip { window, seats, ref mut rows }: Strip, middle: usize) -> Result<(), Fault> {
        let (level, size, width, columns) = (self.level, window.len(), self.head.size(), self.digits.places.columns());
        seats.sums.reshape(MOST_ROWS, columns);
        seats.coordinates.reshape(MOST_ROWS, MOST_ROWS + LINE);
        self.check_reach(rows.step.at(0, middle), size, window.end - middle)?;
        self.digits_through(rows.step.at(0, 0), size, middle..window.end).write(level, rows.digits.at_mut(0, 0));
        seats.sums.at_mut(0, 0).copy_from(rows.digits.at(0, 0), size, columns);
        (0..size).for_each(|i| rows.step.row_mut(i, width).fill(0.0));
        for stage in self.head.stages() {
            self.cancel(stage, size, seats, rows)?;
            self.check_reach(rows.step.at(0, 0), size, width)?;
            seats.sums.at_mut(0, 0).copy_from(rows.digits.at(0, 0), size, columns);
            self.digits_through(rows.step.at(0, 0), size, 0..width).adding().write(level, seats.sums.at_mut(0, 0));
        }
        self.locate(size, width, seats, rows);
        self.rotate(size, seats.sums.at(0, 0), seats.coordinates.at_mut(0, 0), rows.mu.at_mut(0, 0));
        Ok(())
    }

    /// Adds the combination of the stage's rows that leaves the least y.
    fn cancel(self, stage: &Stage, size: usize, seats: &mut Seats, rows: &mut Rows) -> Result<(), Fault> {
        let (width, places) = (self.head.size(), self.digits.places);
        self.level.dispatch(
            #[inline(always)]
            || {
                for i in 0..size {
                    let (row, sums) = (&mut seats.quotients.row_mut(i)[..width], seats.sums.row(i));
                    row.fill(0.0);
                    for k in 0..places.equations {
                        add_multiple(row, -places.value(sums, k, stage.bits), stage.units.row(k));
                    }
                    row.as_chunks_mut::<LINE>().0.iter_mut().for_each(|line| *line = line.map(nearest));
                }
            },
        );
        let (quotients, transform) = (seats.quotients.at(0, 0), (stage.transform.at(0, 0), stage.largest));
        integers::multiply(self.level, quotients, transform, [size, width, width], true, rows.step.at_mut(0, 0))
    }

    /// Once the window's transform is whole, writes its digits of y, and its μ along the head again: in
    /// that transform the large quotients of the full reduction have cancelled, and their errors with them.
    pub fn conclude(self, Strip { window, seats, ref mut rows }: Strip, middle: usize) -> Result<(), Fault> {
        let size = window.len();
        seats.row_sum = self.check_reach(rows.step.at(0, 0), size, window.end)?;
        self.digits_through(rows.step.at(0, 0), size, 0..middle).adding().write(self.level, rows.digits.at_mut(0, 0));
        self.locate(size, middle, seats, rows);
        self.rotate(size, rows.digits.at(0, 0), seats.coordinates.at_mut(0, 0), rows.mu.at_mut(0, 0));
        self.carry(size, rows);
        Ok(())
    }

    /// What these columns of a transform add to its digits.
    fn digits_through<'b>(&'b self, step: Block<'b>, size: usize, columns: Range<usize>) -> Product<'b> {
        let Digits { matrix, places } = self.digits;
        Product::new(step.at(0, columns.start), matrix.at(columns.start, 0), [size, columns.len(), places.columns()])
    }

    fn carry(self, size: usize, rows: &mut Rows) {
        let places = self.digits.places;
        (0..size).for_each(|i| places.carry(rows.digits.row_mut(i, places.columns())));
    }

    /// Writes the coordinates along the head's old directions, with the transform's first `columns` counted in.
    fn locate(self, size: usize, columns: usize, seats: &mut Seats, rows: &Rows) {
        seats.coordinates.at_mut(0, 0).copy_from(seats.mixed.at(0, 0), size, self.head.size());
        Product::new(rows.step.at(0, 0), self.old.at(0, 0), [size, columns, self.head.size()])
            .right_lower()
            .adding()
            .write(self.level, seats.coordinates.at_mut(0, 0));
    }

    /// The largest row sum, if the digits go exactly through these rows and through the sum of two such.
    fn check_reach(self, transform: Block, rows: usize, columns: usize) -> Result<f64, Fault> {
        let row_sum = self.level.largest_row_sum_in(transform, rows, columns);
        if 2.0 * row_sum < self.digits.places.reach() { Ok(row_sum) } else { Err(Fault::Precision) }
    }

    /// Completes the coordinates with the y that `sums` stands for, and turns them to the head's new directions.
    fn rotate(self, size: usize, sums: Block, mut coordinates: BlockMut, mu: BlockMut) {
        let (width, places) = (self.head.size(), self.digits.places);
        for i in 0..size {
            for (k, y) in coordinates.row_mut(i, width + places.equations)[width..].iter_mut().enumerate() {
                *y = places.value(sums.row(i, places.columns()), k, self.head.bits());
            }
        }
        Product::new(coordinates.at(0, 0), self.head.rotation().at(0, 0), [size, width + places.equations, width])
            .write(self.level, mu);
    }
}
