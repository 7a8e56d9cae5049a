//! The choice that `auto` makes, against stand-ins for a device.

use super::random_factor;
use super::support::Random;
use crate::engine::cpu::CpuTier;
use crate::engine::cpu::simd::Level;
use crate::engine::matrix::Matrix;
use crate::engine::offload::Account;
use crate::engine::race::{FEWEST_ROWS, Race};
use crate::engine::tier::{Factor, Fault, Pass, Strength, Tier};
use std::time::Duration;

/// Claims to settle a factor in this time.
struct StandIn(Duration);

impl Tier for StandIn {
    fn pass(&mut self, _: &mut Factor, _: Strength, _: &mut Matrix) -> Result<Pass, Fault> {
        std::thread::sleep(self.0);
        Ok(Pass { sweeps: 1, settled: true })
    }
    fn largest_feed(&self, _: usize) -> i64 {
        1
    }
    fn multiply(&mut self, _: &Matrix, _: &Matrix, _: &mut Matrix) {}
    fn threads(&self) -> usize {
        1
    }
    fn account(&self) -> Account {
        Account { is_on_device: true, ..Account::default() }
    }
}

/// Whether a device was started, and whether it was kept.
fn race(rows: usize, wait: Duration, device_time: Duration) -> (bool, bool) {
    let mut opened = false;
    let mut race = Race::new(CpuTier::new(Level::Scalar, 1), wait, || {
        opened = true;
        Some(Box::new(StandIn(device_time)) as Box<dyn Tier>)
    });
    for seed in 0..8 {
        let mut factor = random_factor(&mut Random(seed), rows);
        race.pass(&mut factor, Strength { delta: 0.9, depth: 0 }, &mut Matrix::default()).unwrap();
    }
    let kept = race.account().is_on_device;
    (opened, kept)
}

#[test]
fn a_device_is_started_only_for_long_work_on_large_factors_and_kept_only_if_faster() {
    let (none, long) = (Duration::ZERO, Duration::from_millis(500));
    assert_eq!(race(FEWEST_ROWS - 1, none, none), (false, false));
    assert_eq!(race(FEWEST_ROWS, 1000 * long, none), (false, false));
    assert_eq!(race(2 * FEWEST_ROWS, none, none), (true, true));
    assert_eq!(race(FEWEST_ROWS, none, long), (true, false));
}
