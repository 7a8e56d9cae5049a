//! Feeding many bits in one layer, by stages that touch only its first window: the head.
//!
//! A feed of b bits makes the columns of μ 2^b times too long, and cancelling that costs b bits in
//! rows whose lengths have already fallen far below the head's. So the head takes the feeds alone.
//! The later rows, its passengers, then gain small multiples of its old rows that cancel their y,
//! and that y is worked out exactly.

use super::afresh;
use super::gemm::Product;
use super::reducer::{Job, Reducer};
use super::simd::{Level, add_multiple};
use super::sweep::MOST_ROWS;
use crate::engine::digits::Digits;
use crate::engine::matrix::{Matrix, padded, power_of_two};
use crate::engine::raise::Raiser;
use crate::engine::tier::{Factor, Fault, Pass, Supply};

/// The most bits in a stage: what sweeps take at once, less the few by which the head's lengths fall.
const STAGE_BITS: u64 = 28;

/// With row sums beyond this the head's lengths are parting, as after a relation, and no further stage is made.
const LARGEST_ROW_SUM: f64 = 65536.0;

#[derive(Default)]
pub struct Head {
    /// The head before the feed.
    old: Factor,
    stages: Vec<Stage>,
    /// How many of `stages` this layer has made.
    made: usize,
    raiser: Raiser,
    sums: Matrix,
    /// The head's weighted y, one row for each equation.
    leading: Matrix,
    /// Its μ along its old directions.
    mixed: Matrix,
    /// Its Gram–Schmidt vectors as columns, along its old directions and then along y. In the end, the rotation.
    directions: Matrix,
}

#[derive(Default)]
pub struct Stage {
    /// The bits fed up to its end.
    pub bits: i64,
    /// The head's rows then, from its old ones.
    pub transform: Matrix,
    /// The largest entry of that.
    pub largest: f64,
    /// For each equation, the real multiples of those rows whose sum is nearest to one unit of y.
    pub units: Matrix,
}

/// The bits fed by the end of this stage, counted from zero.
pub fn stage_bits(supply: &Supply, stage: usize) -> i64 {
    let stages = (supply.bits as u64).div_ceil(STAGE_BITS) as i64;
    supply.bits * (stage as i64 + 1).min(stages) / stages
}

impl Head {
    pub fn size(&self) -> usize {
        self.old.size()
    }

    /// Takes a row's old μ and its new y to its new μ.
    pub fn rotation(&self) -> &Matrix {
        &self.directions
    }

    pub fn stages(&self) -> &[Stage] {
        &self.stages[..self.made]
    }

    /// The bits that were fed.
    pub fn bits(&self) -> i64 {
        self.stages().last().map_or(0, |stage| stage.bits)
    }

    /// Takes a copy of the first `rows` rows.
    pub fn open(&mut self, factor: &Factor, rows: usize) {
        self.old.copy_from(factor, 0..rows);
    }

    /// Feeds and reduces the head, into `factor` and `transform`.
    pub fn absorb(
        &mut self,
        job: Job,
        supply: &Supply,
        reducer: &mut Reducer,
        factor: &mut Factor,
        transform: &mut Matrix,
    ) -> Result<Pass, Fault> {
        let (rows, places) = (self.old.size(), supply.digits.places);
        let (mut sweeps, mut bits) = (0, stage_bits(supply, 0));
        factor.copy_from(&self.old, 0..rows);
        self.raiser.raise_beyond(job.level, factor, supply.leading, bits, 0);
        transform.reset_to_identity(rows);
        self.made = 0;
        loop {
            sweeps += reducer.settle(job, factor, transform)?.sweeps;
            let row_sum = job.level.largest_row_sum(transform);
            if row_sum >= places.reach() {
                return Err(Fault::Precision);
            }
            self.read(job.level, supply.digits, transform, bits);
            self.orthogonalise(job.level, transform, bits, factor);
            self.record(job.level, factor, transform, bits);
            let next = stage_bits(supply, self.made);
            if next == bits || row_sum > LARGEST_ROW_SUM {
                break;
            }
            self.raiser.raise_beyond(job.level, factor, &self.leading, next - bits, 0);
            bits = next;
        }
        let units = self.old.squares.iter().map(|square| square.sqrt()).chain(std::iter::repeat(added_share(bits)));
        afresh::make_rotation(&mut self.directions, &factor.squares, units);
        Ok(Pass { sweeps, settled: true })
    }

    fn read(&mut self, level: Level, digits: &Digits, transform: &Matrix, bits: i64) {
        let (rows, places) = (transform.rows(), digits.places);
        self.sums.reshape(rows, places.columns());
        Product::new(transform.at(0, 0), digits.matrix.at(0, 0), [rows, rows, places.columns()])
            .write(level, self.sums.at_mut(0, 0));
        self.leading.reshape(places.equations, rows);
        for i in 0..rows {
            for k in 0..places.equations {
                self.leading[(k, i)] = places.value(self.sums.row(i), k, bits);
            }
        }
    }

    /// Works the factor out afresh, free of the errors that the feed has made.
    fn orthogonalise(&mut self, level: Level, transform: &Matrix, bits: i64, factor: &mut Factor) {
        let (rows, equations) = (transform.rows(), self.leading.rows());
        self.mixed.reshape(rows, rows);
        self.directions.reshape(rows + equations, rows);
        Product::new(transform.at(0, 0), self.old.mu.at(0, 0), [rows; 3])
            .right_lower()
            .write(level, self.mixed.at_mut(0, 0));
        self.directions.at_mut(0, 0).take_over(rows + equations, rows);
        afresh::load(&mut self.directions, self.mixed.at(0, 0), &self.old.squares);
        for k in 0..equations {
            let (share, row) = (added_share(bits), self.directions.row_mut(rows + k));
            row.iter_mut().zip(self.leading.row(k)).for_each(|(entry, y)| *entry = share * y);
        }
        afresh::orthogonalise(level, &mut self.directions, factor);
    }

    fn record(&mut self, level: Level, factor: &Factor, transform: &Matrix, bits: i64) {
        let (rows, equations) = (transform.rows(), self.leading.rows());
        if self.stages.len() == self.made {
            self.stages.push(Stage::default());
        }
        let stage = &mut self.stages[self.made];
        self.made += 1;
        (stage.bits, stage.largest) = (bits, level.largest(transform));
        stage.transform.reshape(rows, rows);
        stage.transform.at_mut(0, 0).take_over_from(transform.at(0, 0), rows, rows);
        stage.units.reshape(equations, rows);
        level.dispatch(
            #[inline(always)]
            || {
                for k in 0..equations {
                    let mut rest = [0.0; MOST_ROWS];
                    for ((entry, along), square) in
                        rest.iter_mut().zip(self.directions.row(rows + k)).zip(&factor.squares)
                    {
                        *entry = along / (square * added_share(bits));
                    }
                    for (j, multiple) in stage.units.row_mut(k).iter_mut().enumerate().rev() {
                        *multiple = rest[j];
                        add_multiple(&mut rest, -*multiple, &factor.mu.row(j)[..padded(j)]);
                    }
                }
            },
        );
    }
}

/// √(N′² − N²)/N′: the old factor has the rest of y in it already.
fn added_share(bits: i64) -> f64 {
    (1.0 - power_of_two(-2 * bits)).sqrt()
}
