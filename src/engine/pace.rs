//! How fast to feed: as fast as the measured rounding errors allow, and slower after a fault.

use super::feed::rough_log2;
use super::rebuild::Rung;
use super::tier::Fault;

/// The limits that go with a degree of caution.
#[derive(Clone, Copy)]
pub struct Care {
    /// The most bits in one feed.
    pub feed: i64,
    /// The most bits between rebuilds.
    pub span: i64,
    pub rung: Rung,
}

/// Bits for one pass.
#[derive(Clone, Copy)]
pub struct Ration {
    /// To feed before it.
    pub bits: i64,
    /// For it to feed in their place, if it will.
    pub supply: i64,
}

impl Ration {
    /// Also drops a supply that a plain feed would match, at less cost.
    pub fn at_most(self, limit: i64) -> Self {
        let (bits, supply) = (self.bits.min(limit), self.supply.min(limit));
        Self { bits, supply: if supply > bits.max(LEAST_FEED) { supply } else { 0 } }
    }
}

/// Beyond the last degree, everything is done in MPFR.
const LADDER: [Care; 4] = [
    Care { feed: i64::MAX, span: i64::MAX, rung: Rung::Double },
    Care { feed: 12, span: 1024, rung: Rung::Double },
    Care { feed: 6, span: 96, rung: Rung::DoubleDouble },
    Care { feed: 2, span: 4, rung: Rung::DoubleDouble },
];

/// A double's 53 bits, less what the transforms and the inverse of μ take from them.
const LARGEST_BUDGET: f64 = 40.0;

/// Where the drift leads the budget of a factor that is reduced in layers. A supply leaves no drift to steer by.
const LAYER_BUDGET: f64 = 33.0;

/// A smaller feed is not worth reading y for.
const LEAST_FEED: i64 = 4;

/// A supply falls to nothing over this many bits of spread, since a larger one leaves steeper
/// windows. Measured: a layer is then off by under 2⁻¹⁹ as a rule, and by 2⁻¹¹ at worst.
const TAPER: f64 = 9.0;

/// Bits of budget won back with each pass: slowly, since a drift too high costs a rebuild.
const RECOVERY: f64 = 0.05;

/// log₂ of the drift to steer for. It is a square, so each pass is then off by about 2⁻⁸.
const STEADY_DRIFT: f64 = -16.0;

/// With a drift above this the factor is rebuilt, and above the second the work is thrown away.
const REBUILD_DRIFT: f64 = 1.0 / 64.0;
const RUINOUS_DRIFT: f64 = 4096.0;

pub struct Pace {
    /// Bits that a feed and the fall of the lengths may take up together.
    budget: f64,
    caution: usize,
    successes: u32,
    faults: u32,
}

impl Default for Pace {
    fn default() -> Self {
        Self { budget: LARGEST_BUDGET, caution: 0, successes: 0, faults: 0 }
    }
}

impl Pace {
    /// `None` calls for MPFR.
    pub fn care(&self) -> Option<Care> {
        LADDER.get(self.caution).copied()
    }

    pub fn has_faulted(&self) -> bool {
        self.faults > 0
    }

    /// Bits to feed to a factor whose lengths range over `spread` bits. None may be better, since
    /// a pass without a feed flattens it; but a settled factor always gets some.
    pub fn next_ration(&mut self, spread: f64, settled: bool, most: Ration) -> Ration {
        self.budget = LARGEST_BUDGET.min(self.budget + RECOVERY);
        let budget = if most.supply > 0 { self.budget.min(LAYER_BUDGET) } else { self.budget };
        let room = (budget - spread) as i64;
        let bits = if room >= LEAST_FEED || settled { room.max(LEAST_FEED) } else { 0 };
        let share = (self.budget.min(LAYER_BUDGET) - spread) / TAPER;
        let supply = (share.clamp(0.0, 1.0) * most.supply as f64) as i64;
        Ration { bits: bits.min(most.bits), supply }.at_most(self.care().map_or(0, |care| care.feed))
    }

    /// Takes note of the drift seen after `fed` bits on one factor.
    pub fn needs_rebuild(&mut self, drift: f64, fed: i64) -> Result<bool, Fault> {
        // A factor that drifts before any feed would come back the same from a rebuild.
        if drift >= RUINOUS_DRIFT || (drift >= REBUILD_DRIFT && fed == 0) {
            return Err(Fault::Precision);
        }
        let excess = if drift > 0.0 { rough_log2(drift) - STEADY_DRIFT } else { 0.0 };
        // One bit of budget is worth about four of drift; going half-way rides out the noise.
        self.budget -= excess.max(0.0) / 8.0;
        Ok(drift >= REBUILD_DRIFT)
    }

    pub fn tighten(&mut self) {
        (self.caution, self.successes, self.faults) = ((self.caution + 1).min(LADDER.len()), 0, self.faults + 1);
    }

    /// The more faults there have been, the longer caution lasts, so retries stay a small share of a run.
    pub fn relax(&mut self) {
        self.successes += 1;
        if self.caution > 0 && (self.successes > self.faults || self.caution == LADDER.len()) {
            (self.caution, self.successes) = (self.caution - 1, 0);
        }
    }
}
