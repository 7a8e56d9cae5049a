//! The `auto` back end: the CPU, until a large problem has shown that a device does better.

use super::cpu::CpuTier;
use super::cpu::simd::Level;
use super::exact::IntMatrix;
use super::matrix::Matrix;
use super::offload::Account;
use super::team::Chore;
use super::tier::{Factor, Fault, Fed, Pass, Strength, Supply, Tier};
use std::time::{Duration, Instant};

/// Below this many rows a pass on the CPU is over before a device has made its dispatches; see docs/gpu.md.
pub const FEWEST_ROWS: usize = 128;

/// Starting a device and compiling the shaders takes about half of this, so it can add no more than half.
pub const WAIT: Duration = Duration::from_secs(2);

/// Factors that are reduced both ways. One more comes first and is not counted: it compiles the shaders.
const HEATS: u32 = 3;

/// How many times faster a device must be in the heats. They leave out the supplies, which only the CPU takes.
const LEAD: u32 = 2;

enum Stage<Open> {
    Waiting(Instant, Open),
    Racing { device: Box<dyn Tier>, heats: u32, times: [Duration; 2] },
    Won(Box<dyn Tier>),
    Lost(Account),
}

pub struct Race<Open> {
    cpu: CpuTier,
    stage: Stage<Open>,
}

impl<Open: FnMut() -> Option<Box<dyn Tier>> + Send> Race<Open> {
    /// `open` is called once at most, and not before `wait` has passed.
    pub fn new(cpu: CpuTier, wait: Duration, open: Open) -> Self {
        Self { cpu, stage: Stage::Waiting(Instant::now() + wait, open) }
    }

    fn leader(&mut self) -> &mut dyn Tier {
        if let Stage::Won(device) = &mut self.stage { &mut **device } else { &mut self.cpu }
    }

    fn ahead(&self) -> &dyn Tier {
        if let Stage::Won(device) = &self.stage { &**device } else { &self.cpu }
    }

    /// The heats run on copies, so the search takes the CPU's path unless the device wins.
    fn compete(&mut self, factor: &Factor, strength: Strength) {
        if factor.size() < FEWEST_ROWS || strength.depth > 0 {
            return;
        }
        match &mut self.stage {
            Stage::Waiting(until, open) if Instant::now() >= *until => {
                let racing = |device| Stage::Racing { device, heats: 0, times: Default::default() };
                self.stage = open().map_or(Stage::Lost(Account::default()), racing);
            }
            Stage::Racing { device, heats, times } => {
                let (on_cpu, progress) = heat(&mut self.cpu, factor, strength, WAIT / 8, None);
                let (on_device, _) = heat(&mut **device, factor, strength, on_cpu, Some(progress));
                if *heats > 0 {
                    *times = [times[0] + on_cpu, times[1] + on_device];
                }
                *heats += 1;
                if *heats > HEATS {
                    let (account, is_faster) = (device.account(), LEAD * times[1] < times[0]);
                    let wins = is_faster && account.is_on_device;
                    let lost = Stage::Lost(Account { is_on_device: false, ..account });
                    if let (Stage::Racing { device, .. }, true) = (std::mem::replace(&mut self.stage, lost), wins) {
                        self.stage = Stage::Won(device);
                    }
                }
            }
            _ => {}
        }
    }
}

/// Reduces a copy until it is settled, has made the `wanted` progress, or has used up `patience`.
/// Returns the time, with what the rest of that progress would take, and the progress made.
fn heat(
    tier: &mut dyn Tier,
    start: &Factor,
    strength: Strength,
    patience: Duration,
    wanted: Option<f64>,
) -> (Duration, f64) {
    /// A tier that has got nowhere is charged this many times over, which loses any race.
    const MOST_CHARGE: f64 = 1000.0;
    let (mut factor, mut transform, started) = (start.clone(), Matrix::default(), Instant::now());
    loop {
        let pass = tier.pass(&mut factor, strength, &mut transform);
        let progress = if pass.is_ok() { potential(start) - potential(&factor) } else { 0.0 };
        if pass.is_ok_and(|pass| pass.settled || wanted.is_some_and(|wanted| progress >= wanted)) {
            return (started.elapsed(), progress);
        }
        if pass.is_err() || started.elapsed() > patience {
            let charge = wanted
                .map_or(1.0, |wanted| if progress > wanted / MOST_CHARGE { wanted / progress } else { MOST_CHARGE });
            return (started.elapsed().mul_f64(charge.max(1.0)), progress);
        }
    }
}

/// What every exchange lowers.
fn potential(factor: &Factor) -> f64 {
    factor.squares.iter().rev().enumerate().map(|(later, square)| later as f64 * square.log2()).sum()
}

impl<Open: FnMut() -> Option<Box<dyn Tier>> + Send> Tier for Race<Open> {
    fn pass(&mut self, factor: &mut Factor, strength: Strength, transform: &mut Matrix) -> Result<Pass, Fault> {
        self.compete(factor, strength);
        self.leader().pass(factor, strength, transform)
    }

    fn largest_feed(&self, size: usize) -> i64 {
        self.ahead().largest_feed(size)
    }

    fn largest_supply(&self, size: usize) -> i64 {
        self.ahead().largest_supply(size)
    }

    fn fed_pass(
        &mut self,
        factor: &mut Factor,
        strength: Strength,
        supply: Supply,
        chore: Chore,
        transform: &mut Matrix,
    ) -> Result<Option<Fed>, Fault> {
        self.compete(factor, strength);
        self.leader().fed_pass(factor, strength, supply, chore, transform)
    }

    fn multiply(&mut self, left: &Matrix, right: &Matrix, product: &mut Matrix) {
        self.leader().multiply(left, right, product);
    }

    fn vouches_for(&mut self, transform: &IntMatrix) -> bool {
        self.leader().vouches_for(transform)
    }

    fn threads(&self) -> usize {
        self.cpu.threads()
    }

    fn cpu_level(&self) -> Option<Level> {
        self.ahead().cpu_level()
    }

    fn account(&self) -> Account {
        match &self.stage {
            Stage::Won(device) => device.account(),
            Stage::Lost(account) => account.clone(),
            _ => Account::default(),
        }
    }
}
