//! Reduction of a factor: by sweeps if it is small, and by layers of windows if not.

use super::gemm::Product;
use super::layer::Layers;
use super::seysen::Seysen;
use super::simd::Level;
use super::sweep::{Moves, Swept, Window};
use crate::engine::matrix::{EXACT_LIMIT, Matrix};
use crate::engine::team::{Chore, Crew};
use crate::engine::tier::{Factor, Fault, Fed, Pass, Strength, Supply};

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub level: Level,
    pub crew: Crew<'a>,
    pub strength: Strength,
    /// Whether this is a window of a larger factor, which then needs its inverse.
    pub nested: bool,
    /// Whether its windows may stop short, since more layers are sure to follow.
    pub is_hurried: bool,
}

/// A hurried window stops once a run of sweeps, other than its first, exchanges less than this share of
/// its pairs. Measured: that makes 4% more layers in 8% less time.
const THIN: f64 = 0.55;

impl Job<'_> {
    pub fn for_window(self) -> Self {
        Self { crew: Crew::of(1), nested: true, ..self }
    }
}

#[derive(Default)]
pub struct Reducer {
    seysen: Seysen,
    layers: Layers,
    product: Matrix,
}

/// Up to here μ and the transform fit in the first-level cache, and sweeps beat layers.
pub const MOST_SWEPT_ROWS: usize = 56;

/// Every exchange lowers the potential, so only a factor that is not finite can go on this long.
const MOST_SWEEPS: u64 = 1 << 20;

/// Between full reductions. With 32 sweeps or more the transform blows up, and growth costs μ as many bits.
const SWEEPS_PER_REDUCTION: usize = 24;
const GROWTH_PER_REDUCTION: f64 = 4096.0;

impl Reducer {
    /// The inverse of μ as a nested reduction left it.
    pub fn inverse(&self) -> &Matrix {
        &self.seysen.inverse
    }

    pub fn reduce(&mut self, job: Job, factor: &mut Factor, transform: &mut Matrix) -> Result<Pass, Fault> {
        if job.nested || factor.size() <= MOST_SWEPT_ROWS {
            self.by_sweeps(job, factor, transform)
        } else {
            self.layers.run(job, factor, transform)
        }
    }

    pub fn feed(
        &mut self,
        job: Job,
        factor: &mut Factor,
        supply: Supply,
        chore: Chore,
        transform: &mut Matrix,
    ) -> Result<Option<Fed>, Fault> {
        self.layers.feed(job, factor, supply, chore, transform)
    }

    fn by_sweeps(&mut self, job: Job, factor: &mut Factor, transform: &mut Matrix) -> Result<Pass, Fault> {
        transform.reset_to_identity(factor.size());
        let mut pass = self.settle(job, factor, transform)?;
        if job.strength.depth > 2 && pass.settled {
            let mut exchanges = Vec::new();
            for first in 0..factor.size().saturating_sub(2) {
                if super::deep::plan_exchanges(factor, first, job.strength, &mut exchanges) {
                    make(job.level, factor, transform, Moves::Forced(&exchanges))?;
                    let sweeps = self.settle(job, factor, transform)?.sweeps + exchanges.len() as u64;
                    pass = Pass { sweeps: pass.sweeps + sweeps, settled: false };
                }
            }
        }
        Ok(pass)
    }

    /// Sweeps, with a full reduction after each run of them. `transform` goes on from what it is.
    pub fn settle(&mut self, job: Job, factor: &mut Factor, transform: &mut Matrix) -> Result<Pass, Fault> {
        let (level, size) = (job.level, factor.size());
        let mut pass = Pass::default();
        while !pass.settled && pass.sweeps < MOST_SWEEPS {
            let moves =
                Moves::Sweeps { delta: job.strength.delta, most: SWEEPS_PER_REDUCTION, growth: GROWTH_PER_REDUCTION };
            let swept = make(level, factor, transform, moves)?;
            pass = Pass { sweeps: pass.sweeps + swept.sweeps as u64, settled: swept.settled };
            let is_thinning = (swept.exchanges as f64) < THIN * (SWEEPS_PER_REDUCTION * size / 2) as f64;
            let is_full_run = swept.sweeps == SWEEPS_PER_REDUCTION && pass.sweeps >= 2 * SWEEPS_PER_REDUCTION as u64;
            pass.settled |= job.is_hurried && is_full_run && is_thinning;
            self.seysen.reduce(level, &mut factor.mu, job.nested && pass.settled);
            let row_sum = level.largest_row_sum(&self.seysen.transform);
            if row_sum > 1.0 {
                check_exact(row_sum * swept.peak).or_else(|_| check_exact(row_sum * level.largest(transform)))?;
                self.product.reshape(size, size);
                Product::new(self.seysen.transform.at(0, 0), transform.at(0, 0), [size; 3])
                    .left_lower()
                    .write(level, self.product.at_mut(0, 0));
                std::mem::swap(transform, &mut self.product);
            }
        }
        if pass.settled { Ok(pass) } else { Err(Fault::Precision) }
    }
}

fn make(level: Level, factor: &mut Factor, transform: &mut Matrix, moves: Moves) -> Result<Swept, Fault> {
    let swept = Window { mu: &mut factor.mu, squares: &mut factor.squares, transform }.make(level, moves);
    check_exact(swept.peak).map(|()| swept)
}

/// Passes only if integers up to `bound` are exact. Half the limit allows for the bound's own rounding.
pub fn check_exact(bound: f64) -> Result<(), Fault> {
    if bound < EXACT_LIMIT / 2.0 { Ok(()) } else { Err(Fault::Precision) }
}
