//! One step of a join: a window of the lower half is reduced against the upper half.

use super::gemm::Product;
use super::integers;
use super::part::Part;
use super::passengers::Leader;
use super::seysen::round_off;
use super::simd::Level;
use super::sweep::MOST_ROWS;
use crate::engine::matrix::{BlockMut, LINE, Matrix};
use crate::engine::tier::Fault;
use std::ops::Range;

/// The same rows of what a join makes.
pub struct Rows<'a> {
    /// The new μ, the layer's transform, and the inverse of that μ.
    pub mu: BlockMut<'a>,
    pub step: BlockMut<'a>,
    pub inverse: BlockMut<'a>,
    /// The new digits of y, in a fed layer.
    pub digits: BlockMut<'a>,
}

impl<'a> Rows<'a> {
    pub fn of(matrices: [&'a mut Matrix; 4]) -> Self {
        let [mu, step, inverse, digits] = matrices.map(|matrix| matrix.at_mut(0, 0));
        Self { mu, step, inverse, digits }
    }

    /// Gives up its first `count` rows.
    pub fn take(&mut self, count: usize) -> Rows<'a> {
        let [mu, step, inverse, digits] = self.blocks().map(|block| block.take_rows(count));
        Rows { mu, step, inverse, digits }
    }

    pub fn borrowed(&mut self) -> Rows<'_> {
        let [mu, step, inverse, digits] = self.blocks().map(|block| block.at_mut(0, 0));
        Rows { mu, step, inverse, digits }
    }

    fn blocks(&mut self) -> [&mut BlockMut<'a>; 4] {
        [&mut self.mu, &mut self.step, &mut self.inverse, &mut self.digits]
    }
}

/// Scratch memory for one window's rows. It goes with the window, and so stays with one thread.
#[derive(Default)]
pub struct Seats {
    /// μ along the upper half's old directions.
    pub mixed: Matrix,
    pub quotients: Matrix,
    /// Behind a head: the digits of y after a stage, and the old μ along the head with the new y after it.
    pub sums: Matrix,
    pub coordinates: Matrix,
    /// In a fed layer, the largest sum of |entries| along its rows of the transform.
    pub row_sum: f64,
}

/// One window of the lower half.
pub struct Strip<'a> {
    pub window: Range<usize>,
    pub seats: &'a mut Seats,
    pub rows: Rows<'a>,
}

#[derive(Clone, Copy)]
pub struct Merge<'a> {
    pub level: Level,
    /// The windows of the upper half.
    pub earlier: &'a [Part],
    /// μ before the layer.
    pub old: &'a Matrix,
    /// If the first of those windows is a head.
    pub leader: Option<Leader<'a>>,
    pub wants_inverse: bool,
}

impl<'a> Merge<'a> {
    /// The first row of each half.
    fn bounds(self) -> (usize, usize) {
        (self.earlier[0].rows.start, self.earlier[self.earlier.len() - 1].rows.end)
    }

    /// The upper windows other than a head, whose columns are the passengers' work.
    fn plain(self) -> &'a [Part] {
        &self.earlier[usize::from(self.leader.is_some())..]
    }

    /// Writes the strip's μ along the upper half's new directions. Only the lower half need be joined.
    pub fn approach(self, mut strip: Strip) -> Result<(), Fault> {
        let (Self { level, old, .. }, (start, middle)) = (self, self.bounds());
        let Strip { window, seats, rows } = &mut strip;
        seats.mixed.reshape(MOST_ROWS, old.columns());
        seats.quotients.reshape(MOST_ROWS, old.columns());
        Product::new(
            rows.step.at(0, middle),
            old.at(middle, start),
            [window.len(), window.end - middle, middle - start],
        )
        .write(level, seats.mixed.at_mut(0, start));
        self.plain().iter().for_each(|part| part.rotate(level, window.len(), &seats.mixed, rows));
        self.leader.map_or(Ok(()), |leader| leader.follow(strip, middle))
    }

    /// Reduces that μ against the joined upper half, whose transform has this largest entry. If the
    /// inverse is wanted, its corner is left with the negated fractions.
    pub fn reduce(self, mut strip: Strip, top: &Rows, largest: f64) -> Result<(), Fault> {
        let (Self { level, earlier, old, leader, wants_inverse }, (start, middle)) = (self, self.bounds());
        let (size, Strip { seats, rows, .. }) = (strip.window.len(), &mut strip);
        Product::new(rows.mu.at(0, start), top.inverse.at(0, start), [size, middle - start, middle - start])
            .right_lower()
            .write(level, seats.quotients.at_mut(0, start));
        self.round(size, &mut seats.quotients, wants_inverse.then(|| rows.inverse.at_mut(0, 0)));
        for part in earlier {
            let (first, is_head) = (part.rows.start, leader.is_some() && part.rows.start == 0);
            let (quotients, shape) = (seats.quotients.at(0, first), [size, middle - first, part.rows.len()]);
            let steps = (top.step.at(first - start, first), largest);
            integers::multiply(level, quotients, steps, shape, is_head, rows.step.at_mut(0, first))?;
            if !is_head && !part.is_steep {
                Product::new(quotients, top.mu.at(first - start, first), shape)
                    .right_lower()
                    .adding()
                    .write(level, rows.mu.at_mut(0, first));
            }
        }
        // Where a window's lengths fell by f bits, the quotients have f bits and multiply errors already f
        // bits too large. In the transform they have cancelled, so working from that loses f bits and not 2f.
        for part in self.plain().iter().filter(|part| part.is_steep) {
            let first = part.rows.start;
            Product::new(rows.step.at(0, first), old.at(first, first), [size, middle - first, part.rows.len()])
                .right_lower()
                .adding()
                .write(level, seats.mixed.at_mut(0, first));
            part.rotate(level, size, &seats.mixed, rows);
        }
        leader.map_or(Ok(()), |leader| leader.conclude(strip, middle))
    }

    fn round(self, size: usize, quotients: &mut Matrix, mut fractions: Option<BlockMut>) {
        let (start, middle) = self.bounds();
        self.level.dispatch(
            #[inline(always)]
            || {
                for i in 0..size {
                    let lines = quotients.row_mut(i)[start..middle].as_chunks_mut::<LINE>().0.iter_mut().map(round_off);
                    match &mut fractions {
                        Some(fractions) => {
                            let row = fractions.row_mut(i, middle)[start..].as_chunks_mut::<LINE>().0;
                            row.iter_mut().zip(lines).for_each(|(slot, line)| *slot = line);
                        }
                        None => lines.for_each(drop),
                    }
                }
            },
        );
    }
}
