//! The interface of the double tier, which the CPU and the GPU both implement.

use super::cpu::simd::Level;
use super::digits::Digits;
use super::exact::IntMatrix;
use super::matrix::Matrix;
use super::offload::Account;
use super::team::Chore;

/// A basis in doubles, by its Gram–Schmidt data: the Gram matrix is μ·diag(squares)·μᵀ.
///
/// This is PSLQ's H held through its inverse: read backwards, H⁻¹ is μ·diag(√squares), so that
/// 1/h_jj² runs through `squares`. Both forms exchange the same pairs. In this one the row
/// updates of H and of B̄ are the same operation, and no square root is taken.
#[derive(Clone, Default)]
pub struct Factor {
    /// Unit lower triangular.
    pub mu: Matrix,
    pub squares: Vec<f64>,
}

/// How well a basis is to be reduced.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strength {
    /// A pair is exchanged when that shrinks the first one's square below δ times itself.
    pub delta: f64,
    /// Deep exchanges look this many rows ahead; none below 3.
    pub depth: usize,
}

/// What a pass did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pass {
    pub sweeps: u64,
    /// Whether nothing is left to exchange.
    pub settled: bool,
}

/// Bits by which a pass may itself raise the weight of every equation.
pub struct Supply<'a> {
    /// The weighted y, one row for each equation.
    pub leading: &'a Matrix,
    /// The same, to as many more bits as there are to feed. The pass transforms them with the basis.
    pub digits: &'a mut Digits,
    pub bits: i64,
}

/// What a pass did with a supply.
#[derive(Clone, Copy, Debug)]
pub struct Fed {
    pub pass: Pass,
    pub bits: i64,
    /// The factor's, before the pass.
    pub drift: f64,
    /// The largest sum of |entries| along a row of the transform.
    pub row_sum: f64,
}

/// Why a step was given up. The exact state is never touched by a step that fails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// Doubles did not suffice: a transform grew past 2⁵³, or the factor drifted from the basis.
    Precision,
    /// The caller asked to stop.
    Interrupted,
}

pub trait Tier: Send {
    /// Moves `factor` towards being reduced, and leaves it size-reduced. `transform` becomes the
    /// exact unimodular B̄ whose rows give the new basis from the old.
    fn pass(&mut self, factor: &mut Factor, strength: Strength, transform: &mut Matrix) -> Result<Pass, Fault>;

    /// The most bits that one pass on a factor of this size can absorb accurately.
    fn largest_feed(&self, size: usize) -> i64;

    /// The most bits that a pass on a factor of this size would take as a supply.
    fn largest_supply(&self, _size: usize) -> i64 {
        0
    }

    /// [`Self::pass`], feeding some or all of `supply`, with the whole chore done meanwhile. `None` if it
    /// declines, and has changed nothing.
    fn fed_pass(
        &mut self,
        _factor: &mut Factor,
        _strength: Strength,
        _supply: Supply,
        _chore: Chore,
        _transform: &mut Matrix,
    ) -> Result<Option<Fed>, Fault> {
        Ok(None)
    }

    /// `product` = `left`·`right` exactly, for integer matrices whose sums stay below 2⁵³.
    fn multiply(&mut self, left: &Matrix, right: &Matrix, product: &mut Matrix);

    /// Whether a product of this tier's transforms is unimodular, as every bound needs it to be. A
    /// tier that has to say no gives right ones from then on.
    fn vouches_for(&mut self, _transform: &IntMatrix) -> bool {
        true
    }

    /// The threads of the pool that the run is inside, among which other work may be shared out too.
    fn threads(&self) -> usize;

    /// The instruction set, if this tier's products are the CPU's, so that any thread may make them.
    fn cpu_level(&self) -> Option<Level> {
        None
    }

    fn account(&self) -> Account {
        Account::default()
    }
}

impl Factor {
    pub fn size(&self) -> usize {
        self.squares.len()
    }

    /// Becomes the factor of these rows of `whole`, projected away from the earlier ones. They start on a line.
    pub fn copy_from(&mut self, whole: &Factor, rows: std::ops::Range<usize>) {
        self.mu.reshape(rows.len(), rows.len());
        self.mu.at_mut(0, 0).take_over_from(whole.mu.at(rows.start, rows.start), rows.len(), rows.len());
        self.squares.clear();
        self.squares.extend_from_slice(&whole.squares[rows]);
    }

    /// Whether some neighbouring pair within `rows` is out of order.
    pub fn wants_exchange(&self, rows: std::ops::Range<usize>, delta: f64) -> bool {
        (rows.start + 1..rows.end).any(|i| {
            let entry = self.mu[(i, i - 1)];
            let rest = entry - super::matrix::nearest(entry);
            self.squares[i] < (delta - rest * rest) * self.squares[i - 1]
        })
    }
}
