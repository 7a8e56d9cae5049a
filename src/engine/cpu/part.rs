//! One window of a layer: its own reduction, and the products that take that to the other rows.

use super::afresh;
use super::gemm::Product;
use super::head::Head;
use super::integers;
use super::reducer::{Job, Reducer};
use super::simd::{Level, larger};
use crate::engine::matrix::{Block, BlockMut, Matrix};
use crate::engine::tier::{Factor, Fault, Pass, Supply};
use std::ops::Range;

#[derive(Default)]
pub struct Part {
    pub rows: Range<usize>,
    pub factor: Factor,
    pub transform: Matrix,
    pub pass: Pass,
    /// Whether it and the columns below it are to be worked out again.
    pub is_steep: bool,
    /// The transform's largest entry.
    largest: f64,
    reducer: Reducer,
    /// Takes the columns below the window to its new Gram–Schmidt directions.
    rotation: Matrix,
    scratch: Matrix,
    /// If the window is steep, its old columns of μ from its first row down.
    old_columns: Matrix,
}

/// A window whose longest square falls by this factor loses 8 bits in the rows below, unless they are worked out again.
const STEEP: f64 = 256.0;

/// The same goes for a window whose own fall, taken twice, and its fall to the shortest later length come to 34 bits.
const HIGH: f64 = (1u64 << 34) as f64;

impl Part {
    /// Reduces these rows of `whole` in a copy, and writes their new rows of μ to `mixed`.
    pub fn reduce(&mut self, job: Job, whole: &Factor, rows: Range<usize>, mut mixed: BlockMut) -> Result<(), Fault> {
        let (Range { start, end }, size) = (rows.clone(), rows.len());
        let old_squares = &whole.squares[start..end];
        self.rows = rows;
        self.factor.copy_from(whole, start..end);
        self.pass = self.reducer.reduce(job, &mut self.factor, &mut self.transform)?;
        self.largest = job.level.largest(&self.transform);
        Product::new(self.transform.at(0, 0), whole.mu.at(start, 0), [size, size, end])
            .write(job.level, mixed.at_mut(0, 0));
        let longest = |squares: &[f64]| squares.iter().copied().fold(0.0, larger);
        let fall = |squares: &[f64]| longest(old_squares) / squares.iter().copied().fold(f64::INFINITY, f64::min);
        let rotates = self.pass.sweeps > 0 && end < whole.size();
        self.is_steep = rotates
            && (longest(old_squares) > STEEP * longest(&self.factor.squares)
                || fall(old_squares) * fall(&whole.squares[end..]).sqrt() > HIGH);
        if self.is_steep {
            self.old_columns.reshape(whole.size(), size);
            self.old_columns.at_mut(0, 0).copy_from(whole.mu.at(start, start), whole.size() - start, size);
            self.rotation.reshape(size, size);
            afresh::load(&mut self.rotation, mixed.at(0, start), old_squares);
            afresh::orthogonalise(job.level, &mut self.rotation, &mut self.factor);
            afresh::make_rotation(
                &mut self.rotation,
                &self.factor.squares,
                old_squares.iter().map(|square| square.sqrt()),
            );
        } else if rotates {
            // The rotation is orthogonal between the two scalings, so its inverse, which one
            // product gives, needs only transposing and rescaling.
            self.scratch.reshape(size, size);
            self.rotation.reshape(size, size);
            Product::new(self.reducer.inverse().at(0, 0), mixed.at(0, start), [size; 3])
                .left_lower()
                .write(job.level, self.scratch.at_mut(0, 0));
            let rotation = self.rotation.at_mut(0, 0);
            for (j, new_square) in self.factor.squares.iter().enumerate() {
                let reciprocal = 1.0 / new_square;
                let column = rotation.data[j..].iter_mut().step_by(rotation.stride);
                for ((entry, inverse), old_square) in column.zip(self.scratch.row(j)).zip(old_squares) {
                    *entry = inverse * (old_square * reciprocal);
                }
            }
        }
        Ok(())
    }

    /// Becomes the head, fed and reduced.
    pub fn absorb(&mut self, job: Job, head: &mut Head, supply: &Supply) -> Result<(), Fault> {
        (self.rows, self.is_steep) = (0..head.size(), false);
        self.pass = head.absorb(job, supply, &mut self.reducer, &mut self.factor, &mut self.transform)?;
        Ok(())
    }

    /// Fills some of this window's rows of μ, along itself and the `earlier` windows, and of the
    /// diagonal blocks of the full reduction's matrices.
    pub fn write_back(
        &self,
        level: Level,
        earlier: &[Part],
        rows: Range<usize>,
        mixed: Block,
        [mut mu, mut identity, mut inverse]: [BlockMut; 3],
    ) {
        let (start, size, width) = (self.rows.start, rows.len(), self.rows.len());
        for part in earlier {
            let (source, width) = (mixed.at(0, part.rows.start), part.rows.len());
            let mut target = mu.at_mut(0, part.rows.start);
            if part.pass.sweeps > 0 {
                Product::new(source, part.rotation.at(0, 0), [size, width, width]).write(level, target);
            } else {
                target.copy_from(source, size, width);
            }
        }
        mu.at_mut(0, start).copy_from(self.factor.mu.at(rows.start - start, 0), size, width);
        inverse.at_mut(0, start).copy_from(self.reducer.inverse().at(rows.start - start, 0), size, width);
        for (i, diagonal) in rows.enumerate() {
            let row = identity.row_mut(i, diagonal + 1);
            row[start..].fill(0.0);
            row[diagonal] = 1.0;
        }
    }

    /// Some of this window's rows of the whole layer's transform: those of S times the windows'
    /// transforms. The columns before the `earlier` windows are left alone.
    pub fn compose(
        &self,
        level: Level,
        earlier: &[Part],
        rows: Range<usize>,
        reduction: Block,
        columns: usize,
        mut step: BlockMut,
    ) -> Result<(), Fault> {
        let (start, size) = (self.rows.start, rows.len());
        for part in earlier {
            let (quotients, width) = (reduction.at(0, part.rows.start), part.rows.len());
            let (transform, target) = ((part.transform.at(0, 0), part.largest), step.at_mut(0, part.rows.start));
            integers::multiply(level, quotients, transform, [size, width, width], false, target)?;
        }
        step.at_mut(0, start).copy_from(self.transform.at(rows.start - start, 0), size, self.rows.len());
        (0..size).for_each(|i| step.row_mut(i, columns)[self.rows.end..].fill(0.0));
        Ok(())
    }

    /// Works out again the μ along this window of `size` later rows, from their rows of the layer's
    /// transform, which are zero from column `end` on.
    ///
    /// If the window's lengths fell by f bits, the rows below were reduced against it with quotients
    /// of f bits, which multiply errors already f bits too large. In the layer's transform those
    /// quotients have cancelled, so this way loses f bits and not 2f.
    pub fn recompute(
        &self,
        level: Level,
        (step, size, end): (Block, usize, usize),
        mut scratch: BlockMut,
        mut mu: BlockMut,
    ) {
        let (start, width) = (self.rows.start, self.rows.len());
        Product::new(step.at(0, start), self.old_columns.at(0, 0), [size, end - start, width])
            .write(level, scratch.at_mut(0, 0));
        Product::new(scratch.at(0, 0), self.rotation.at(0, 0), [size, width, width]).write(level, mu.at_mut(0, start));
    }
}
