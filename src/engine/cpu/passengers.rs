//! The rows after the head of a fed layer, a strip of one window at a time.

use super::gemm::Product;
use super::head::{Head, Stage};
use super::integers;
use super::simd::{Level, add_multiple};
use super::sweep::MOST_ROWS;
use crate::engine::digits::{Digits, Places};
use crate::engine::matrix::{Block, BlockMut, LINE, Matrix, nearest};
use crate::engine::tier::Fault;
use std::ops::Range;

/// Scratch memory.
pub struct Passengers {
    /// The digits of y after the window's own transform, and after the stages so far.
    digits: Matrix,
    sums: Matrix,
    quotients: Matrix,
    /// The old μ along the head, and then the new y.
    coordinates: Matrix,
}

impl Default for Passengers {
    fn default() -> Self {
        let [digits, sums] = Default::default();
        let [quotients, coordinates] = [(); 2].map(|()| Matrix::zeros(MOST_ROWS, MOST_ROWS + LINE));
        Self { digits, sums, quotients, coordinates }
    }
}

/// What the passengers follow.
#[derive(Clone, Copy)]
pub struct Leader<'a> {
    pub level: Level,
    pub head: &'a Head,
    /// The μ of every row along the head, and its y, before the layer.
    pub old_columns: &'a Matrix,
    pub digits: &'a Digits,
}

impl Passengers {
    /// For `size` rows of the transform of the `window`, after which their old μ is `mixed`: writes the
    /// multiples of the head's old rows that cancel their y to `lead`, and their μ along the head to `mu`.
    pub fn follow(
        &mut self,
        leader: Leader,
        (transform, size, window): (Block, usize, &Range<usize>),
        mixed: Block,
        mut lead: BlockMut,
        mu: BlockMut,
    ) -> Result<(), Fault> {
        let Leader { level, head, digits: Digits { matrix: digits, places }, .. } = leader;
        let (rows, columns) = (head.size(), places.columns());
        leader.check_reach(transform, size, window.len())?;
        self.digits.reshape(MOST_ROWS, columns);
        self.sums.reshape(MOST_ROWS, columns);
        Product::new(transform, digits.at(window.start, 0), [size, window.len(), columns])
            .write(level, self.digits.at_mut(0, 0));
        self.sums.at_mut(0, 0).copy_from(self.digits.at(0, 0), size, columns);
        (0..size).for_each(|i| lead.row_mut(i, rows).fill(0.0));
        for stage in head.stages() {
            self.cancel(level, stage, *places, size, lead.at_mut(0, 0))?;
            leader.check_reach(lead.at(0, 0), size, rows)?;
            self.sums.at_mut(0, 0).copy_from(self.digits.at(0, 0), size, columns);
            Product::new(lead.at(0, 0), digits.at(0, 0), [size, rows, columns])
                .adding()
                .write(level, self.sums.at_mut(0, 0));
        }
        self.coordinates.at_mut(0, 0).copy_from(mixed, size, rows);
        Product::new(lead.at(0, 0), leader.old_columns.at(0, 0), [size, rows, rows])
            .right_lower()
            .adding()
            .write(level, self.coordinates.at_mut(0, 0));
        leader.rotate(size, &mut self.coordinates, self.sums.at(0, 0), mu);
        Ok(())
    }

    /// Adds to `lead` the combination of the stage's rows that leaves the least y.
    fn cancel(
        &mut self,
        level: Level,
        stage: &Stage,
        places: Places,
        size: usize,
        lead: BlockMut,
    ) -> Result<(), Fault> {
        let rows = stage.transform.rows();
        level.dispatch(
            #[inline(always)]
            || {
                for i in 0..size {
                    let row = &mut self.quotients.row_mut(i)[..rows];
                    row.fill(0.0);
                    for k in 0..places.equations {
                        add_multiple(row, -places.value(self.sums.row(i), k, stage.bits), stage.units.row(k));
                    }
                    row.as_chunks_mut::<LINE>().0.iter_mut().for_each(|line| *line = line.map(nearest));
                }
            },
        );
        let transform = (stage.transform.at(0, 0), stage.largest);
        integers::multiply(level, self.quotients.at(0, 0), transform, [size, rows, rows], true, lead)
    }

    /// From `size` rows of the whole layer's transform, which are zero from column `end` on, writes
    /// their digits of y. Rows that are not the head's own also get their `mu` along it again: in
    /// that transform the large quotients of the full reduction have cancelled, and their errors with them.
    pub fn conclude(
        &mut self,
        leader: Leader,
        (step, size, end): (Block, usize, usize),
        mut sums: BlockMut,
        mu: Option<BlockMut>,
    ) -> Result<(), Fault> {
        let Leader { level, head, old_columns, digits: Digits { matrix: digits, places } } = leader;
        leader.check_reach(step, size, end)?;
        Product::new(step, digits.at(0, 0), [size, end, places.columns()]).write(level, sums.at_mut(0, 0));
        if let Some(mu) = mu {
            Product::new(step, old_columns.at(0, 0), [size, end, head.size()])
                .write(level, self.coordinates.at_mut(0, 0));
            leader.rotate(size, &mut self.coordinates, sums.at(0, 0), mu);
        }
        (0..size).for_each(|i| places.carry(sums.row_mut(i, places.columns())));
        Ok(())
    }
}

impl Leader<'_> {
    /// Writes the head's columns of these rows of the layer's transform: those of S, in the window
    /// at `start`, times `lead`.
    pub fn compose(
        self,
        rows: Range<usize>,
        start: usize,
        (reduction, lead): (Block, &Matrix),
        mut step: BlockMut,
    ) -> Result<(), Fault> {
        let (level, size, width) = (self.level, rows.len(), self.head.size());
        let largest = level.largest_row_sum_in(lead.at(0, 0), start, width);
        step.copy_from(lead.at(rows.start, 0), size, width);
        integers::multiply(level, reduction, (lead.at(0, 0), largest), [size, start, width], true, step)
    }

    /// Passes only if the digits go exactly through these rows, and through the sum of two such.
    fn check_reach(self, transform: Block, rows: usize, columns: usize) -> Result<(), Fault> {
        let fits = 2.0 * self.level.largest_row_sum_in(transform, rows, columns) < self.digits.places.reach();
        if fits { Ok(()) } else { Err(Fault::Precision) }
    }

    /// Completes the coordinates with the y that `sums` stands for, and turns them to the head's new directions.
    fn rotate(self, size: usize, coordinates: &mut Matrix, sums: Block, mu: BlockMut) {
        let (rows, places) = (self.head.size(), self.digits.places);
        for i in 0..size {
            for k in 0..places.equations {
                coordinates[(i, rows + k)] = places.value(sums.row(i, places.columns()), k, self.head.bits());
            }
        }
        Product::new(coordinates.at(0, 0), self.head.rotation().at(0, 0), [size, rows + places.equations, rows])
            .write(self.level, mu);
    }
}
