//! Layers that take a supply, against the factor of the exact basis that they lead to.

use super::support::Random;
use super::{levels, on_threads};
use crate::engine::cpu::CpuTier;
use crate::engine::cpu::simd::Level;
use crate::engine::exact::modular::Prime;
use crate::engine::exact::{IntMatrix, Left};
use crate::engine::feed::Feed;
use crate::engine::lattice::{Images, Weights};
use crate::engine::matrix::Matrix;
use crate::engine::multilevel::Multilevel;
use crate::engine::rebuild::{Rung, rebuild};
use crate::engine::stream::Frame;
use crate::engine::team::chore;
use crate::engine::tier::{Factor, Strength, Tier};
use crate::engine::watch::{Snapshot, Unwatched};

const STRENGTH: Strength = Strength { delta: 0.85, depth: 0 };

/// From pairs of doubles, with the squares in absolute units.
fn true_factor(state: &Snapshot, data: &IntMatrix) -> (Factor, Images) {
    let tier = &mut CpuTier::new(Level::chosen(), 1);
    let (mut basis, mut images) =
        (state.basis.clone(), Images::of(&state.basis, data, &[0; 2][..data.columns()], tier));
    let lowest = (Rung::DoubleDouble, false);
    let (layout, _) =
        rebuild((Level::chosen(), 1), lowest, (&mut basis, &mut images), &state.weights, &mut Unwatched).unwrap();
    assert!(basis == state.basis);
    let Frame { mut factor, scale, .. } = Frame::of(&layout, 0..data.rows());
    factor.squares.iter_mut().for_each(|square| *square *= 4f64.powi(scale as i32));
    (factor, images)
}

fn difference(a: &Factor, b: &Factor) -> f64 {
    let squares = a.squares.iter().zip(&b.squares).map(|(a, b)| (a / b - 1.0).abs());
    let mus = (0..a.size()).flat_map(|i| a.mu.row(i).iter().zip(b.mu.row(i))).map(|(a, b)| (a - b).abs());
    squares.chain(mus).max_by(f64::total_cmp).unwrap()
}

/// Random data, with a basis that is reduced for its first 800 bits.
fn reduced(size: usize, equations: usize) -> (IntMatrix, Snapshot) {
    let mut random = Random(size as u64);
    let data = IntMatrix::from_fn(size, equations, |_, _| random.integer(2000));
    let mut tier = CpuTier::new(Level::chosen(), 1);
    let mut engine = Multilevel::new(&data, None, Level::chosen(), &mut tier);
    let target = Weights { equations: vec![-1200; equations], terms: vec![0; size] };
    assert!(engine.reach(&target, STRENGTH, 0, &mut Unwatched));
    assert_eq!(engine.tally.retries, 0);
    let state = engine.snapshot();
    (data, state)
}

/// Makes five fed layers on one reading of y, and checks each.
fn feed_layers(data: &IntMatrix, mut state: Snapshot, level: Level, threads: usize) -> IntMatrix {
    let (mut factor, images) = true_factor(&state, data);
    let (mut tier, mut feed, mut step) = (CpuTier::new(level, threads), Feed::default(), Matrix::default());
    let bits = tier.largest_supply(data.rows()) / data.columns() as i64;
    feed.read((level, threads), &factor, &images, None, 6 * bits, |k| state.weights.equations[k]);
    for _ in 0..5 {
        let mut visits = [0; 40];
        let visit = chore(visits.iter_mut(), |count| *count += 1);
        let fed = tier.fed_pass(&mut factor, STRENGTH, feed.supply(bits), &visit, &mut step);
        drop(visit);
        let fed = fed.unwrap().unwrap();
        assert!(visits == [1; 40] && (bits / 2..=bits).contains(&fed.bits) && fed.drift < 1e-9);
        assert_eq!(fed.row_sum, level.largest_row_sum(&step));
        let before = state.clone();
        state.basis.transform(0, Left::Exact(&IntMatrix::from_doubles(&step)), &mut tier);
        state.weights.equations.iter_mut().for_each(|weight| *weight += fed.bits);
        let error = difference(&factor, &true_factor(&state, data).0);
        assert!(error < 1e-4, "{error} at {} rows on {level:?}", data.rows());
        assert!(difference(&factor, &true_factor(&before, data).0) > 0.1, "the check must see a stale factor");
        assert!(feed.read_carried(level, &factor, bits, state.weights.equations[0]));
    }
    assert!(Prime::random().finds_unimodular(&state.basis));
    state.basis
}

#[test]
fn a_fed_layer_leaves_the_factor_of_the_exact_basis_on_every_level() {
    for (size, equations) in [(57, 1), (75, 2), (97, 1)] {
        let (data, state) = reduced(size, equations);
        for level in levels() {
            feed_layers(&data, state.clone(), level, 1);
        }
    }
}

#[test]
fn fed_layers_are_the_same_on_any_count_of_threads() {
    let (data, state) = reduced(131, 1);
    let alone = feed_layers(&data, state.clone(), Level::chosen(), 1);
    for threads in [2, 3, 5] {
        let shared = on_threads(threads, || feed_layers(&data, state.clone(), Level::chosen(), threads));
        assert!(shared == alone, "{threads} threads");
    }
}

#[test]
fn y_that_follows_a_step_is_the_y_read_after_it() {
    let ((data, state), level) = (reduced(60, 2), Level::chosen());
    let ((mut factor, mut images), tier) = (true_factor(&state, &data), &mut CpuTier::new(level, 1));
    let read = |factor: &Factor, images: &Images| {
        let mut feed = Feed::default();
        feed.read((level, 1), factor, images, None, 100, |k| state.weights.equations[k]);
        feed
    };
    let difference = |a: &mut Feed, b: &mut Feed| {
        let (a, b) = (a.supply(1).leading, b.supply(1).leading);
        (0..2).flat_map(|k| a.row(k).iter().zip(b.row(k))).map(|(a, b)| (a / b - 1.0).abs()).fold(0.0, f64::max)
    };
    let (mut followed, mut step) = (read(&factor, &images), Matrix::default());
    tier.pass(&mut factor, Strength { delta: 0.99, depth: 0 }, &mut step).unwrap();
    images.values.transform(0, Left::Exact(&IntMatrix::from_doubles(&step)), tier);
    let mut after = read(&factor, &images);
    assert!(difference(&mut followed, &mut after) > 0.1);
    followed.follow((level, 1), &step);
    assert!(difference(&mut followed, &mut after) < 1e-12);
}

#[test]
fn a_supply_is_declined_where_y_lies_beyond_the_head() {
    let (size, level, mut random) = (80, Level::chosen(), Random(1));
    let data = IntMatrix::from_fn(size, 1, |i, _| random.integer(if i < 40 { 900 } else { 1000 }));
    let state = Snapshot { basis: IntMatrix::identity(size), weights: Weights::initial(&data) };
    let (mut factor, images) = true_factor(&state, &data);
    let (before, mut feed) = (factor.clone(), Feed::default());
    feed.read((level, 1), &factor, &images, None, 50, |k| state.weights.equations[k]);
    let fed =
        CpuTier::new(level, 1).fed_pass(&mut factor, STRENGTH, feed.supply(50), &|_| false, &mut Matrix::default());
    assert!(fed.unwrap().is_none() && difference(&factor, &before) == 0.0);
}
