//! Reading the weighted y for a feed, from the exact images and the transform made since.

use super::cpu::gemm::Product;
use super::cpu::simd::{Level, larger, sum_of};
use super::digits::{Digits, Places};
use super::exact::bits;
use super::lattice::Images;
use super::matrix::{Matrix, padded, power_of_two};
use super::raise::Raiser;
use super::team::from_both_ends;
use super::tier::{Factor, Supply};

/// The largest row sum of a transform through which y is read. It leaves digits of 8 bits.
pub const LARGEST_READ: f64 = (1u64 << 44) as f64;

/// The bits of a digit that goes from pass to pass. That leaves row sums of 2²⁸, and a layer's are about 2¹⁴.
const CARRIED_BITS: i64 = 24;

/// Bits by which the window reaches below the y that it is to give: a double's, less three that a feed never needs.
const RESOLVED_BITS: i64 = 50;

/// Rows that a thread reads at once: whole tiles of a product on every processor.
const STRIP_ROWS: usize = 24;

/// The weighted y of every vector, in the units of the factor.
#[derive(Default)]
pub struct Feed {
    /// One row for each equation.
    leading: Matrix,
    /// The squared length of each vector.
    norms: Vec<f64>,
    /// Digits of the images, and the transform times them.
    source: Matrix,
    digits: Digits,
    sums: Matrix,
    /// While the digits are up to date with the basis: the exponent that they were read with.
    carried: Option<i64>,
    raiser: Raiser,
}

impl Feed {
    /// Works out `transform`·`images`, times 2^exponent(k) for equation k. The transform comes with a bound on its row sums.
    ///
    /// A weighted y is no longer than its vector, so the high digits are known to cancel, and only
    /// a window of a hundred bits or so of each image is multiplied, modulo the window's top. It
    /// reaches `ahead` bits lower, for supplies of that many in all.
    pub fn read(
        &mut self,
        (level, threads): (Level, usize),
        factor: &Factor,
        images: &Images,
        transform: Option<(&Matrix, f64)>,
        ahead: i64,
        exponent: impl Fn(usize) -> i64 + Sync,
    ) {
        let (size, equations) = (factor.size(), images.floors.len());
        self.measure(level, factor);
        self.leading.reshape(equations, size);
        if transform.is_none() && ahead == 0 {
            for (k, floor) in images.floors.iter().enumerate() {
                for (slot, x) in self.leading.row_mut(k).iter_mut().zip(images.values.column(k)) {
                    *slot = if x.is_zero() { 0.0 } else { bits::scaled(x, floor + exponent(k)) };
                }
            }
            return;
        }
        let reach = transform.map_or(0, |(_, row_sum)| binary_exponent(row_sum));
        let (shortest, top) = self.range();
        let (group, digit_bits, bottom) = if ahead == 0 {
            (1, 52 - reach, shortest - RESOLVED_BITS - reach)
        } else {
            let group = (CARRIED_BITS as usize).div_ceil((52 - reach) as usize);
            (group, CARRIED_BITS / group as i64, lowest_for(shortest, ahead))
        };
        let count = ((top - bottom) as usize).div_ceil(digit_bits as usize).next_multiple_of(group);
        let places = Places { equations, count, digit_bits, bottom: top - count as i64 * digit_bits };
        self.source.reshape(size, places.columns());
        // A plain feed's few digits take less time than a fork.
        let (threads, columns) = (if ahead > 0 { threads } else { 1 }, places.columns());
        from_both_ends(threads, self.source.strips(STRIP_ROWS), |(rows, mut strip)| {
            for (place, i) in rows.enumerate() {
                let digits = strip.row_mut(place, columns);
                for (k, (x, floor)) in images.values.row(i).iter().zip(&images.floors).enumerate() {
                    let from = places.bottom - floor - exponent(k);
                    for place in 0..count {
                        digits[place * equations + k] =
                            bits::field(x, from + place as i64 * digit_bits, digit_bits as u32) as f64;
                    }
                }
            }
        });
        self.digits.matrix.reshape(size, columns);
        from_both_ends(threads, self.digits.matrix.strips(STRIP_ROWS), |(rows, mut sums)| {
            match transform {
                Some((transform, _)) => {
                    Product::new(transform.at(rows.start, 0), self.source.at(0, 0), [rows.len(), size, columns])
                        .write(level, sums.at_mut(0, 0))
                }
                None => sums.copy_from(self.source.at(rows.start, 0), rows.len(), columns),
            }
            for i in 0..rows.len() {
                places.carry(sums.row_mut(i, columns));
                if group > 1 {
                    places.merge(sums.row_mut(i, columns), group);
                }
            }
        });
        self.digits.places = places.merged(group);
        self.evaluate();
        self.carried = (ahead > 0).then(|| exponent(0));
    }

    /// Takes what was read for supplies through the step of a fed pass, which was checked to be small enough.
    pub fn follow(&mut self, (level, threads): (Level, usize), step: &Matrix) {
        let (size, Digits { matrix, places }) = (step.rows(), &mut self.digits);
        self.sums.reshape(size, places.columns());
        from_both_ends(threads, self.sums.strips(STRIP_ROWS), |(rows, mut sums)| {
            Product::new(step.at(rows.start, 0), matrix.at(0, 0), [rows.len(), size, places.columns()])
                .write(level, sums.at_mut(0, 0));
            (0..rows.len()).for_each(|i| places.carry(sums.row_mut(i, places.columns())));
        });
        std::mem::swap(matrix, &mut self.sums);
        self.evaluate();
    }

    /// [`Self::read`] from the digits that the last pass has carried along. Says whether there are
    /// such, and enough for a supply of `bits`. `exponent` is that of the first equation.
    pub fn read_carried(&mut self, level: Level, factor: &Factor, bits: i64, exponent: i64) -> bool {
        let Some(before) = self.carried.take().filter(|_| bits > 0) else { return false };
        self.measure(level, factor);
        let ((shortest, top), places) = (self.range(), &mut self.digits.places);
        places.bottom += exponent - before;
        if places.bottom > lowest_for(shortest, bits) || places.top() < top {
            return false;
        }
        places.count -= ((places.top() - top) / places.digit_bits).max(0) as usize;
        self.evaluate();
        self.carried = Some(exponent);
        true
    }

    /// The digits are no longer those of the basis.
    pub fn forget(&mut self) {
        self.carried = None;
    }

    /// log₂ of the shortest vector's length, and of a number that is well beyond every y.
    fn range(&self) -> (i64, i64) {
        let (least, most) =
            self.norms.iter().fold((f64::INFINITY, 0.0), |(least, most), &x| (x.min(least), larger(most, x)));
        // Four bits above the longest vector leave room for the sign and for drift.
        (binary_exponent(least) / 2, binary_exponent(most) / 2 + 5)
    }

    fn evaluate(&mut self) {
        let Digits { matrix, places } = &self.digits;
        for k in 0..places.equations {
            for (i, y) in self.leading.row_mut(k).iter_mut().enumerate() {
                *y = places.value(matrix.row(i), k, 0);
            }
        }
    }

    /// Raises the weight of one equation by `bits`, and returns the factor's drift.
    pub fn raise(&mut self, level: Level, factor: &mut Factor, equation: usize, bits: i64) -> f64 {
        self.raiser.raise(level, factor, self.leading.row(equation), bits)
    }

    /// What was read, which must have been for `bits` or more.
    pub fn supply(&mut self, bits: i64) -> Supply<'_> {
        Supply { leading: &self.leading, digits: &mut self.digits, bits }
    }

    fn measure(&mut self, level: Level, factor: &Factor) {
        let size = factor.size();
        // The padded copy of the squares lives behind the norms.
        self.norms.clear();
        self.norms.resize(size + padded(size), 0.0);
        let (norms, squares) = self.norms.split_at_mut(size);
        squares[..size].copy_from_slice(&factor.squares);
        level.dispatch(
            #[inline(always)]
            || {
                for (i, norm) in norms.iter_mut().enumerate() {
                    *norm = sum_of(factor.mu.at(0, 0).row(i, padded(i + 1)), squares, |mu, square| mu * mu * square);
                }
            },
        );
        self.norms.truncate(size);
    }

    /// The smallest |y| of the first equation, or the least that the window resolves.
    pub fn smallest(&self) -> f64 {
        let smallest = self.leading.row(0).iter().fold(f64::INFINITY, |least, y| least.min(y.abs()));
        smallest.max(self.norms[0].sqrt() * power_of_two(-48))
    }

    /// How many vectors have a y far smaller than reduction alone would give.
    pub fn outliers(&self, factor: &Factor) -> usize {
        // Chance makes a y this small once in 10⁸ looks; the window resolves 2⁻⁵⁰.
        const TINY_BITS: f64 = -30.0;
        // About 10⁻⁷ in the count of vectors so good: a look is cheap, and a near relation needs 10⁻¹⁰.
        const RARE_BITS: f64 = -23.0;
        let (size, equations) = (factor.size(), self.leading.rows());
        let volume: f64 = factor.squares.iter().map(|&square| rough_log2(square)).sum();
        let stands_out = |i: &usize| {
            let norm = rough_log2(self.norms[*i]);
            let ratio = rough_log2((0..equations).map(|k| self.leading[(k, *i)].powi(2)).sum()) - norm;
            ratio < 2.0 * TINY_BITS
                || size as f64 * norm + equations.min(size) as f64 * ratio - volume < 2.0 * RARE_BITS
        };
        (0..size).filter(stands_out).count()
    }
}

/// log₂ of the lowest digit needed to feed `bits`. The cut is multiplied by transforms that may grow to the most that is read.
fn lowest_for(shortest: i64, bits: i64) -> i64 {
    shortest - RESOLVED_BITS - binary_exponent(LARGEST_READ) - bits
}

/// ⌊log₂ x⌋ for a positive double.
pub fn binary_exponent(x: f64) -> i64 {
    (x.to_bits() >> 52) as i64 - 1023
}

/// log₂ x within 0.05, from its bits.
pub fn rough_log2(x: f64) -> f64 {
    x.to_bits() as i64 as f64 * power_of_two(-52) - 1022.957
}
