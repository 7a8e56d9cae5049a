//! The shaders against the CPU's kernels, and the way back from a faulty device. These need a Vulkan
//! adapter with 64-bit floats; `make test` installs a software one.

use super::layout::{self, Kernel, Status, Step};
use super::*;
use crate::engine::cpu::simd::Level;
use crate::engine::tests::support::{Random, normalised, radical_polynomial, radical_powers};
use crate::engine::tests::{gram_error, random_factor, random_matrix};
use crate::{Backend, Options, Problem};
use std::mem::offset_of;
use wgpu::naga;

const AWKWARD: [usize; 5] = [2, 63, 64, 65, 257];
const DELTA: f64 = 0.9;

fn cpu() -> CpuTier {
    CpuTier::new(Level::chosen(), 1)
}

fn tier() -> GpuTier {
    GpuTier::new(Gpu::open(None, true).expect("these tests need an adapter"), cpu())
}

fn parsed(kernel: Kernel) -> naga::Module {
    let text = kernel.source().1;
    naga::front::wgsl::parse_str(&text).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text)))
}

#[test]
fn the_host_and_the_shaders_agree_on_layouts_and_constants() {
    let module = parsed(Kernel::Product);
    macro_rules! compare {
        ($name:ident: $($field:ident)*) => {
            let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(stringify!($name))).unwrap().1;
            let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("not a struct") };
            let theirs: Vec<_> = members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset as usize)).collect();
            assert_eq!(theirs, [$((stringify!($field), offset_of!($name, $field))),*]);
            assert_eq!(*span as usize, size_of::<$name>());
        };
    }
    compare!(Step: size left right result extra rows inner columns left_stride stride half first_row mode);
    compare!(Status: done exchanges parity idle paused sweeps rounds overflow);
    for (name, value) in [
        ("LEFT_LOWER", layout::LEFT_LOWER),
        ("RIGHT_LOWER", layout::RIGHT_LOWER),
        ("ADDING", layout::ADDING),
        ("ROUNDING", layout::ROUNDING),
        ("WATCHING", layout::WATCHING),
        ("TILE", layout::TILE),
    ] {
        let constant = module.constants.iter().find(|(_, constant)| constant.name.as_deref() == Some(name)).unwrap().1;
        assert_eq!(module.global_expressions[constant.init], naga::Expression::Literal(naga::Literal::U32(value)));
    }
    let group = |kernel| parsed(kernel).entry_points[0].workgroup_size;
    assert_eq!(group(Kernel::Exchange)[..2], layout::EXCHANGE_GROUP);
    assert_eq!(group(Kernel::Leaf), [layout::LEAF, layout::LEAF, 1]);
    assert_eq!(group(Kernel::Window), [WINDOW as u32, 1, 1]);
}

#[test]
fn products_equal_the_cpus() {
    let (mut tier, mut random) = (tier(), Random(1));
    let shapes =
        AWKWARD.map(|size| [size; 3]).into_iter().chain([[1, 1, 1], [33, 257, 2], [40, 40, 30_000], [3, 8192, 5]]);
    for [rows, inner, columns] in shapes {
        let (left, right) =
            (random_matrix(&mut random, rows, inner, 1 << 20), random_matrix(&mut random, inner, columns, 1 << 20));
        let (mut ours, mut theirs, before) = (Matrix::default(), Matrix::default(), tier.arena.traffic.dispatches);
        product::multiply(&mut tier.arena, &left, &right, &mut ours)
            .unwrap_or_else(|_| panic!("{:?}", tier.arena.gpu.failure()));
        cpu().multiply(&left, &right, &mut theirs);
        assert!((0..rows).all(|i| ours.row(i) == theirs.row(i)), "{rows}×{inner}×{columns}");
        assert!(tier.arena.traffic.dispatches > before);
        assert!(check::is_product(&left, &right, &ours));
        ours[(rows - 1, columns / 2)] += 1.0;
        assert!(!check::is_product(&left, &right, &ours));
    }
}

/// Exchanges in any order settle on like lengths; small factors take the CPU's order, and settle on the same.
fn assert_like_the_cpus(before: &Factor, proposal: &Proposal) {
    let (size, Proposal { factor, transform, pass }) = (before.size(), proposal);
    assert!(pass.settled && !factor.wants_exchange(0..size, DELTA - 1e-9), "{size} rows");
    assert!(gram_error(before, transform, factor) < 1e-8, "{size} rows");
    assert!(Prime::random().finds_unimodular(&IntMatrix::from_doubles(transform)), "{size} rows");
    assert!(check::is_pass(before, transform, factor));
    let (mut theirs, mut scratch, mut cpu) = (before.clone(), Matrix::default(), cpu());
    while !cpu.pass(&mut theirs, Strength { delta: DELTA, depth: 0 }, &mut scratch).unwrap().settled {}
    let distance: f64 = factor.squares.iter().zip(&theirs.squares).map(|(a, b)| (a / b).log2().abs()).sum();
    assert!(distance / (size as f64) < if size <= WINDOW { 1e-9 } else { 0.25 }, "{size} rows: {distance}");
    assert!(
        Level::chosen().largest(&factor.mu) <= 2.0 * Level::chosen().largest(&theirs.mu),
        "{size} rows are not reduced"
    );
}

#[test]
fn sweeps_and_reductions_do_what_the_cpus_do() {
    let mut tier = tier();
    for size in AWKWARD.into_iter().chain([3, 9, 33, 56]) {
        let mut before = random_factor(&mut Random(size as u64), size);
        before.squares[0] *= 64.0;
        let (mut factor, mut whole, mut sweeps) = (before.clone(), Matrix::identity(size), 0);
        let pass = loop {
            let proposal = rounds::pass(&mut tier.arena, &factor, DELTA, &mut tier.usual_rounds);
            let proposal = proposal.unwrap_or_else(|_| panic!("{:?}", tier.arena.gpu.failure())).unwrap();
            cpu().multiply(&proposal.transform, &whole.clone(), &mut whole);
            (factor, sweeps) = (proposal.factor, sweeps + proposal.pass.sweeps);
            if proposal.pass.settled {
                break proposal.pass;
            }
        };
        assert!(sweeps > 0);
        assert_like_the_cpus(&before, &Proposal { factor, transform: whole, pass });
    }
    let traffic = tier.arena.traffic;
    assert!(traffic.dispatches > 20 * traffic.submissions, "{traffic:?}");
}

#[test]
fn one_dispatch_takes_many_small_factors() {
    let mut tier = tier();
    let factors: Vec<Factor> = (2..=WINDOW).map(|size| random_factor(&mut Random(size as u64), size)).collect();
    let mut slots: Vec<_> = factors.iter().map(|factor| lanes::slot_of(factor, DELTA)).collect();
    lanes::run(&mut tier.arena, &mut slots).unwrap_or_else(|_| panic!("{:?}", tier.arena.gpu.failure()));
    assert_eq!(tier.arena.traffic.dispatches, 1);
    for (factor, slot) in factors.iter().zip(&slots) {
        assert_like_the_cpus(factor, &lanes::proposal_of(slot, factor.size()).unwrap());
    }
}

#[test]
fn quotients_beyond_a_floats_bits_are_rounded() {
    let mut tier = tier();
    for (size, row, column) in [(8, 7, 6), (8, 7, 0), (40, 39, 38), (40, 39, 33), (40, 39, 0)] {
        for entry in [-33554432.3, 1e10 + 0.4, 3e14 + 0.25] {
            let mut factor = Factor { mu: Matrix::identity(size), squares: vec![1.0; size] };
            factor.mu[(row, column)] = entry;
            let proposal = tier.propose(&factor, 0.75).unwrap();
            assert_eq!(proposal.transform[(row, column)], -entry.round(), "at {row}, {column} of {size}");
        }
    }
}

#[test]
fn an_integer_beyond_doubles_is_reported() {
    let mut tier = tier();
    for size in [8, 40] {
        let mut factor = random_factor(&mut Random(3), size);
        factor.mu[(size - 1, 0)] = 1e17;
        assert!(tier.propose(&factor, DELTA).is_none() && !tier.has_failed, "{size} rows");
    }
}

/// Lets a search make a few passes on the device, and then breaks it.
struct Saboteur(GpuTier, Option<fn(&mut GpuTier)>);

impl Tier for Saboteur {
    fn pass(&mut self, factor: &mut Factor, strength: Strength, transform: &mut Matrix) -> Result<Pass, Fault> {
        if let Some(fault) = self.1.take_if(|_| self.0.arena.traffic.passes == 4) {
            fault(&mut self.0);
        }
        self.0.pass(factor, strength, transform)
    }
    fn largest_feed(&self, size: usize) -> i64 {
        self.0.largest_feed(size)
    }
    fn multiply(&mut self, left: &Matrix, right: &Matrix, product: &mut Matrix) {
        self.0.multiply(left, right, product);
    }
    fn vouches_for(&mut self, transform: &IntMatrix) -> bool {
        self.0.vouches_for(transform)
    }
    fn threads(&self) -> usize {
        1
    }
    fn account(&self) -> Account {
        self.0.account()
    }
}

#[test]
fn after_a_fault_the_cpu_reaches_the_same_answer_and_says_so() {
    const SIZE: usize = 37;
    type Case = (&'static str, fn(&mut GpuTier));
    let cases: [Case; 6] = [
        ("lost", |tier| {
            tier.arena.gpu.device.destroy();
            drop(tier.arena.gpu.device.poll(wgpu::PollType::wait_indefinitely()));
        }),
        ("buffer", |tier| drop(tier.arena.allocate(1 << 50))),
        ("wrong pass", |tier| tier.arena.tamper = Some(|words| words.fill(0.0))),
        ("wrong pass", |tier| tier.arena.tamper = Some(|words| words[SIZE + SIZE] = f64::NAN)),
        ("wrong product", |tier| {
            tier.arena.tamper =
                Some(|words| words[0] += f64::from(words[0].fract() == 0.0 && words.len() != SIZE + 2 * SIZE * SIZE))
        }),
        ("wrong", |tier| {
            tier.arena.tamper =
                Some(|words| *words.last_mut().unwrap() += f64::from(words.len() == SIZE + 2 * SIZE * SIZE))
        }),
    ];
    let problem = Problem::parse(radical_powers(6, 6, 300)).unwrap();
    for (cause, fault) in cases {
        let outcome =
            crate::search::on_tier(&problem, &Options::default(), &mut Saboteur(tier(), Some(fault)), None).unwrap();
        assert_eq!(outcome.relation(), Some(&normalised(radical_polynomial(6, 6))[..]), "{cause}");
        assert!(outcome.backend == Backend::Cpu && outcome.traffic.unwrap().passes >= 4, "{cause}");
        assert!(
            outcome.notes[0].contains("GPU") && outcome.notes[0].to_lowercase().contains(cause),
            "{cause}: {:?}",
            outcome.notes
        );
    }
}

#[test]
fn a_transform_that_is_not_unimodular_is_refused() {
    let (mut tier, mut matrix) = (tier(), Matrix::identity(5));
    assert!(tier.vouches_for(&IntMatrix::from_doubles(&matrix)));
    matrix[(4, 4)] = 2.0;
    assert!(!tier.vouches_for(&IntMatrix::from_doubles(&matrix)) && tier.account().failure.is_some());
}

#[test]
fn auto_never_takes_a_software_adapter() {
    for (index, device) in list().iter().enumerate() {
        assert_eq!(Gpu::open(Some(index), false).is_ok(), device.is_usable && !device.is_software);
    }
    assert!(!list().is_empty());
}
