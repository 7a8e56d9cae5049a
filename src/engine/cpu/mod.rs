//! The double tier on the CPU.

mod afresh;
mod deep;
pub mod gemm;
mod head;
pub mod integers;
mod join;
mod layer;
mod merge;
mod part;
mod passengers;
mod reducer;
mod seysen;
pub mod simd;
mod sweep;

use super::matrix::{Matrix, is_zero};
use super::team::{Chore, Crew};
use super::tier::{Factor, Fault, Fed, Pass, Strength, Supply, Tier};
use gemm::{Product, Reach};
use reducer::{Job, Reducer};
use simd::Level;

pub struct CpuTier {
    level: Level,
    threads: usize,
    reducer: Reducer,
    row_ends: Vec<usize>,
}

impl CpuTier {
    /// With more than one thread, the tier must be used inside the pool that is to do the work.
    pub fn new(level: Level, threads: usize) -> Self {
        Self { level, threads, reducer: Reducer::default(), row_ends: Vec::new() }
    }
}

impl Tier for CpuTier {
    fn pass(&mut self, factor: &mut Factor, strength: Strength, transform: &mut Matrix) -> Result<Pass, Fault> {
        let job = Job { level: self.level, crew: Crew::of(self.threads), strength, nested: false, is_hurried: false };
        self.reducer.reduce(job, factor, transform)
    }

    fn largest_supply(&self, size: usize) -> i64 {
        if size <= reducer::MOST_SWEPT_ROWS { 0 } else { layer::largest_supply(size) }
    }

    fn fed_pass(
        &mut self,
        factor: &mut Factor,
        strength: Strength,
        supply: Supply,
        chore: Chore,
        transform: &mut Matrix,
    ) -> Result<Option<Fed>, Fault> {
        let job = Job { level: self.level, crew: Crew::of(self.threads), strength, nested: false, is_hurried: true };
        self.reducer.feed(job, factor, supply, chore, transform)
    }

    fn multiply(&mut self, left: &Matrix, right: &Matrix, product: &mut Matrix) {
        product.reshape(left.rows(), right.columns());
        without_zeros(left, right, &mut self.row_ends).write_shared(self.level, self.threads, product.at_mut(0, 0));
    }

    fn largest_feed(&self, size: usize) -> i64 {
        // Measured: a layer carries its windows' errors into the rest, so it takes about half as much.
        if size <= reducer::MOST_SWEPT_ROWS { 32 } else { 18 }
    }

    fn threads(&self) -> usize {
        self.threads
    }

    fn cpu_level(&self) -> Option<Level> {
        Some(self.level)
    }
}

/// A whole product that skips the zeros ending the rows of `left`: a layer's transform is half zeros.
pub fn without_zeros<'a>(left: &'a Matrix, right: &'a Matrix, row_ends: &'a mut Vec<usize>) -> Product<'a> {
    list_row_ends(left, row_ends);
    Product::new(left.at(0, 0), right.at(0, 0), [left.rows(), left.columns(), right.columns()])
        .reaching(Reach::Listed(row_ends))
}

fn list_row_ends(matrix: &Matrix, row_ends: &mut Vec<usize>) {
    row_ends.clear();
    let mut end = 0;
    row_ends.extend((0..matrix.rows()).map(|i| {
        let rest = &matrix.row(i)[end..];
        if !is_zero(rest) {
            end += rest.iter().rposition(|&x| x != 0.0).map_or(0, |last| last + 1);
        }
        end
    }));
}
