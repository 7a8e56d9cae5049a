//! Feeding and reducing one block in turn, for many passes without a rebuild.

use super::cpu::simd::Level;
use super::epoch::Epoch;
use super::exact::{IntMatrix, Left};
use super::feed::{Feed, LARGEST_READ, binary_exponent, rough_log2};
use super::lattice::Weights;
use super::matrix::{Matrix, power_of_two};
use super::pace::{Pace, Ration};
use super::rebuild::{GAP_BITS, Orthogonal, STAIRS_BITS, STEP_BITS};
use super::tier::{Factor, Fault, Strength, Tier};
use super::watch::{Glimpse, Snapshot, Watch};
use std::ops::Range;

/// One block of the basis in the double tier.
pub struct Frame {
    pub factor: Factor,
    /// log₂ of the unit of length.
    pub scale: i64,
    pub rows: Range<usize>,
    /// log₂ of the shortest Gram–Schmidt length in earlier blocks and in later ones.
    pub shortest_before: f64,
    pub shortest_after: f64,
    /// Whether its drift would show. A pass that takes a supply hides it, so such a frame is not kept.
    pub is_watched: bool,
}

/// The settings of one stretch of feeding.
pub struct Stream<'a> {
    pub level: Level,
    pub target: &'a Weights,
    pub strength: Strength,
    /// Bits to feed at most.
    pub span: i64,
    /// The smallest span that is worth an exact level of its own.
    pub leaf: i64,
    /// log₂ of the length that all Gram–Schmidt vectors should reach.
    pub goal: f64,
    /// The basis when the stretch began.
    pub basis: &'a IntMatrix,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// The target is reached and the block is settled.
    Arrived,
    /// There is something for the caller to look at, and the frame is still good.
    Paused,
    /// The frame has served its time, or the blocks have changed.
    Spent,
}

/// Lengths that range over fewer bits than this hold no cliff that a window could not level.
const LEVEL_BITS: f64 = 12.0;

/// In bits.
struct Shape {
    shortest: f64,
    longest: f64,
    /// The most by which a length is below an earlier one.
    fall: f64,
    /// The most by which all later lengths are above all earlier ones.
    gap: f64,
    /// The most by which the longest is above all the lengths before some gap, however small.
    climb: f64,
}

impl Frame {
    pub fn of(layout: &Orthogonal, rows: Range<usize>) -> Self {
        let shortest = |rows: Range<usize>| rows.map(|i| layout.length(i)).fold(f64::INFINITY, f64::min);
        let (factor, scale) = layout.factor(rows.clone());
        let (shortest_before, shortest_after) = (shortest(0..rows.start), shortest(rows.end..layout.squares.len()));
        Self { factor, scale, rows, shortest_before, shortest_after, is_watched: true }
    }

    /// Of the identity, at weights so low that y does not count yet.
    pub fn first(size: usize) -> Self {
        let factor = Factor { mu: Matrix::identity(size), squares: vec![1.0; size] };
        let [shortest_before, shortest_after] = [f64::INFINITY; 2];
        Self { factor, scale: 0, rows: 0..size, shortest_before, shortest_after, is_watched: true }
    }

    fn shape(&self, scratch: &mut Vec<f64>) -> Shape {
        let squares = &self.factor.squares;
        let (mut most, mut fall) = (0.0f64, 1.0f64);
        scratch.clear();
        scratch.extend(squares.iter().map(|&square| {
            most = most.max(square);
            fall = fall.min(square / most);
            most
        }));
        let (mut least, mut gap, mut foot) = (f64::INFINITY, 1.0f64, most);
        for i in (1..squares.len()).rev() {
            least = least.min(squares[i]);
            gap = gap.max(least / scratch[i - 1]);
            // Twice the step at which a rebuild cuts, so that it agrees.
            if rough_log2(least / scratch[i - 1]) > 4.0 * STEP_BITS {
                foot = scratch[i - 1];
            }
        }
        let scale = self.scale as f64;
        Shape {
            shortest: least.min(squares[0]).log2() / 2.0 + scale,
            longest: rough_log2(most) / 2.0 + scale,
            fall: -rough_log2(fall) / 2.0,
            gap: rough_log2(gap) / 2.0,
            climb: rough_log2(most / foot) / 2.0,
        }
    }

    /// Keeps the squares near 1, however far the lengths grow.
    fn rescale(&mut self) {
        let shift = binary_exponent(self.factor.squares[0]) / 2;
        self.scale += shift;
        self.factor.squares.iter_mut().for_each(|square| *square *= power_of_two(-2 * shift));
    }
}

impl Stream<'_> {
    /// Moves `weights` towards the target. Returns how it ended, and the sweeps made.
    pub fn run(
        &self,
        frame: &mut Frame,
        weights: &mut Weights,
        epoch: &mut Epoch,
        (feed, pace): (&mut Feed, &mut Pace),
        watch: &mut dyn Watch,
    ) -> Result<(Ending, u64), Fault> {
        let distance = weights.distance(self.target);
        let (mut fed, mut sweeps, mut settled) = (0, 0, false);
        let (mut known_outliers, mut below_goal) = (usize::MAX, false);
        let mut scratch = Vec::with_capacity(frame.factor.size());
        let mut fresh = true;
        let ending = loop {
            frame.rescale();
            let shape = frame.shape(&mut scratch);
            if fresh || (fed == epoch.levels.until() && fed < self.span) {
                feed.forget();
                epoch.flush();
                epoch.levels.turn_over(fed, self.leaf, |k| shape.shortest as i64 - weights.equations[k], epoch.tier);
            }
            if fed == distance && settled {
                break Ending::Arrived;
            }
            if !fresh {
                // A little beyond the gap at which a rebuild splits and joins blocks, so that it agrees.
                let blocks_change = shape.gap > GAP_BITS + 2.0
                    || shape.climb > STAIRS_BITS + 2.0
                    || shape.longest > frame.shortest_after - GAP_BITS + 2.0;
                if blocks_change && fed > 0 || (fed == self.span && fed < distance) {
                    break Ending::Spent;
                }
                if below_goal && shape.shortest >= self.goal || watch.interrupted() {
                    break Ending::Paused;
                }
            }
            below_goal = shape.shortest < self.goal;

            let spread = shape.fall + shape.gap.max(shape.climb);
            let (most, left) =
                (self.most_bits(epoch.tier, frame, weights, settled || fresh), epoch.levels.until() - fed);
            let Ration { bits, supply } = pace.next_ration(spread, settled || fresh, most).at_most(left);
            // Relations on their way to the front leave cliffs behind them, which more bits would heighten.
            let supply = if known_outliers == 0 || spread < LEVEL_BITS { supply } else { 0 };
            if bits + supply > 0 {
                self.read(frame, weights, epoch, feed, supply, left);
                let outliers = feed.outliers(&frame.factor);
                if outliers > known_outliers {
                    break Ending::Paused;
                }
                known_outliers = outliers;
                let weight = weights.equations[0];
                let smallest = rough_log2(feed.smallest()) + (frame.scale - weight) as f64;
                let glimpse = Glimpse { weight, bound: shape.shortest.min(frame.shortest_before), smallest };
                watch.observe(glimpse, &mut || {
                    let mut basis = self.basis.clone();
                    if let Some(transform) = epoch.transform().ok()? {
                        basis.transform(frame.rows.start, Left::Exact(&transform), epoch.tier);
                    }
                    Some(Snapshot { basis, weights: weights.clone() })
                });

                if supply > 0
                    && let Some(done) = epoch.fed_pass(&mut frame.factor, self.strength, feed.supply(supply))?
                {
                    let is_spent = pace.needs_rebuild(done.drift, fed)?;
                    (fed, frame.is_watched) = (fed + done.bits, false);
                    weights.approach(self.target, distance - fed);
                    (sweeps, settled, fresh) = (sweeps + done.pass.sweeps, done.pass.settled, false);
                    if is_spent {
                        break Ending::Spent;
                    }
                    continue;
                }
                let mut drift = 0.0f64;
                for (k, (weight, goal)) in weights.equations.iter().zip(&self.target.equations).enumerate() {
                    let rise = goal - (distance - fed - bits) - weight;
                    if rise > 0 {
                        drift = drift.max(feed.raise(self.level, &mut frame.factor, k, rise));
                    }
                }
                if pace.needs_rebuild(drift, fed)? {
                    break Ending::Spent;
                }
                fed += bits;
                weights.approach(self.target, distance - fed);
            }
            feed.forget();
            let pass = epoch.pass(&mut frame.factor, self.strength)?;
            (sweeps, settled, fresh) = (sweeps + pass.sweeps, pass.settled, false);
        };
        Ok((ending, sweeps))
    }

    /// What the tier can take in one pass.
    fn most_bits(&self, tier: &dyn Tier, frame: &Frame, weights: &Weights, is_settled: bool) -> Ration {
        let (size, equations) = (frame.factor.size(), weights.equations.len());
        let bits = tier.largest_feed(size);
        // Many equations raise a whole cliff of rows at once, which must be levelled before the next.
        if equations > 2 {
            return Ration { bits: if is_settled { bits / 2 } else { 0 }, supply: 0 };
        }
        let distance = weights.distance(self.target);
        let all_rise = weights.equations.iter().zip(&self.target.equations).all(|(from, to)| to - from == distance);
        Ration { bits, supply: if all_rise { tier.largest_supply(size) / equations as i64 } else { 0 } }
    }

    /// Reads y for a pass with this supply, when the exact level has digits for `left` more bits.
    fn read(&self, frame: &Frame, weights: &Weights, epoch: &mut Epoch, feed: &mut Feed, supply: i64, left: i64) {
        /// Some layers' worth. More would lengthen every product that carries the digits.
        const READ_AHEAD: i64 = 400;
        let exponent = |k: usize| weights.equations[k] - frame.scale;
        if feed.read_carried(self.level, &frame.factor, supply, exponent(0)) {
            return;
        }
        if supply == 0 {
            epoch.catch_up();
        }
        let bound = |(matrix, largest): (&Matrix, f64)| {
            // The true row sums allow some bits more, which a pass with a supply needs and can afford.
            if supply > 0 { self.level.largest_row_sum(matrix) } else { largest * matrix.rows() as f64 }
        };
        let row_sum = epoch.gathered().map_or(0.0, bound);
        if row_sum > LARGEST_READ {
            epoch.flush();
        }
        let ahead = if supply > 0 { left.min(READ_AHEAD) } else { 0 };
        if let Some(images) = epoch.levels.images() {
            feed.read(
                (self.level, epoch.tier.threads()),
                &frame.factor,
                images,
                epoch.gathered().map(|(matrix, _)| (matrix, row_sum)),
                ahead,
                exponent,
            );
            // That leaves the step to be gathered during the next pass, as usual.
            if let Some(step) = epoch.waiting() {
                feed.follow((self.level, epoch.tier.threads()), step);
            }
        }
    }
}
