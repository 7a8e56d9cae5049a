//! The multi-level method: the exact state, and the choice of what to do to it next.

use super::cpu::simd::Level;
use super::epoch::{Buffers, Epoch};
use super::exact::{IntMatrix, bits};
use super::feed::Feed;
use super::lattice::{Images, Weighted, Weights};
use super::levels::Levels;
use super::pace::Pace;
use super::rebuild::{Orthogonal, Rung, precise, rebuild};
use super::shed;
use super::stream::{Ending, Frame, Stream};
use super::tier::{Fault, Strength, Tier};
use super::watch::{Snapshot, Watch};
use std::ops::Range;

/// Where to go, and how.
#[derive(Clone, Copy)]
pub struct Course<'a> {
    pub target: &'a Weights,
    pub strength: Strength,
    /// log₂ of a norm bound at which to pause; infinite for none.
    pub goal: f64,
    /// The most passes of deep exchanges.
    pub deep_passes: u32,
}

/// Where a run starts from.
pub struct State {
    pub snapshot: Snapshot,
    /// Its y, if that is known already.
    pub images: Option<Images>,
}

impl From<Snapshot> for State {
    fn from(snapshot: Snapshot) -> Self {
        Self { snapshot, images: None }
    }
}

/// Counts of the work done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub sweeps: u64,
    /// Stretches of work that were thrown away.
    pub retries: u64,
    /// Rebuilds on each rung.
    pub rebuilds: [u64; 3],
}

pub struct Multilevel<'a> {
    data: &'a IntMatrix,
    basis: IntMatrix,
    weights: Weights,
    /// Up to date with the basis and the weights whenever no method is running.
    images: Images,
    untouched: bool,
    /// The whole basis in doubles, kept while it is one block and still accurate.
    frame: Option<Frame>,
    /// The last rebuild, kept if it found several blocks and nothing has moved since.
    layout: Option<Orthogonal>,
    /// Bits to feed before the later blocks are looked at again.
    stride: i64,
    /// The rows of the last stream, until they are settled.
    last_fed: Option<Range<usize>>,
    pace: Pace,
    level: Level,
    tier: &'a mut dyn Tier,
    buffers: Buffers,
    feed: Feed,
    pub tally: Tally,
}

/// What it took to reduce a block, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Settled {
    Unchanged,
    Shortened,
    Exchanged,
    /// It got only part of the way before the frame wore out.
    WornOut,
}

/// The first stride, and the step when every pass needs a rebuild: half of what doubles can take.
const SHORT_STEP: i64 = 16;

impl<'a> Multilevel<'a> {
    pub fn new(data: &'a IntMatrix, start: Option<State>, level: Level, tier: &'a mut dyn Tier) -> Self {
        let size = data.rows();
        let untouched = start.is_none();
        let (Snapshot { basis, weights }, images, frame) = match start {
            Some(State { snapshot: start, images }) => {
                let images = images.filter(|images| images.serve(&start.weights.equations));
                let images = images.unwrap_or_else(|| Images::of(&start.basis, data, &start.weights.equations, tier));
                (start, images, None)
            }
            None => {
                let start = Snapshot { basis: IntMatrix::identity(size), weights: Weights::initial(data) };
                (start, Images::default(), Some(Frame::first(size)))
            }
        };
        let (pace, buffers, feed, tally) = Default::default();
        Self {
            data,
            basis,
            weights,
            images,
            untouched,
            frame,
            layout: None,
            stride: SHORT_STEP,
            last_fed: None,
            pace,
            level,
            tier,
            buffers,
            feed,
            tally,
        }
    }

    /// The exact state. Valid once [`Self::advance`] has been called.
    pub fn weighted(&self) -> Weighted<'_> {
        Weighted { basis: &self.basis, images: &self.images, weights: &self.weights }
    }

    /// The state, with the tier that multiplies exactly.
    pub fn parts(&mut self) -> (Weighted<'_>, &mut dyn Tier) {
        (Weighted { basis: &self.basis, images: &self.images, weights: &self.weights }, self.tier)
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { basis: self.basis.clone(), weights: self.weights.clone() }
    }

    pub fn into_state(self) -> State {
        State { snapshot: Snapshot { basis: self.basis, weights: self.weights }, images: Some(self.images) }
    }

    /// Goes some way along the course, stopping early when there may be something to see or when
    /// interrupted. Says whether the target is reached, with the basis reduced as asked.
    pub fn advance(&mut self, course: Course, watch: &mut dyn Watch) -> bool {
        loop {
            match self.attempt(course, watch) {
                Ok(arrived) => {
                    self.pace.relax();
                    return arrived;
                }
                Err(fault) => {
                    (self.frame, self.layout) = (None, None);
                    self.refresh();
                    if fault == Fault::Interrupted {
                        return false;
                    }
                    self.tally.retries += 1;
                    self.pace.tighten();
                }
            }
        }
    }

    /// Goes the whole way to `target`, without a pause to look. Says whether it got there before an interruption.
    pub fn reach(&mut self, target: &Weights, strength: Strength, deep_passes: u32, watch: &mut dyn Watch) -> bool {
        while !self.advance(Course { target, strength, goal: f64::INFINITY, deep_passes }, watch) {
            if watch.interrupted() {
                return false;
            }
        }
        true
    }

    fn attempt(&mut self, course: Course, watch: &mut dyn Watch) -> Result<bool, Fault> {
        if self.weights.terms != course.target.terms && self.shed_outweighed_rows() < 2 {
            self.move_weights(course.target, 0);
            return Ok(true);
        }
        let distance = self.weights.distance(course.target);
        let Some(care) = self.pace.care() else {
            self.move_weights(course.target, (distance - 2 * SHORT_STEP).max(0));
            precise::reduce(&mut self.basis, &mut self.images, &self.weights, Some(course.strength.delta), watch)?;
            self.tally.rebuilds[Rung::Multiple as usize] += 1;
            return Ok(distance <= 2 * SHORT_STEP);
        };
        let only_rises = self.weights.equations.iter().zip(&course.target.equations).all(|(from, to)| from <= to);
        if only_rises && self.weights.terms == course.target.terms && self.frame.is_none() && self.layout.is_none() {
            self.survey(course, false, watch)?;
        }
        if only_rises && let Some((frame, horizon)) = self.choose_frame(course.target, distance) {
            return self.stream(course, frame, horizon.min(care.span), watch);
        }
        let step = care.feed.min(SHORT_STEP);
        let before = self.weights.clone();
        self.move_weights(course.target, (distance - step).max(0));
        self.survey(course, true, watch).inspect_err(|_| self.weights = before)?;
        Ok(distance <= step && !watch.interrupted())
    }

    /// Returns the count of rows left.
    fn shed_outweighed_rows(&mut self) -> usize {
        if let Some(basis) = shed::without_outweighed_terms(self.weighted()) {
            (self.basis, self.frame, self.layout) = (basis, None, None);
            self.refresh();
        }
        self.basis.rows()
    }

    /// For how many bits of the way to `target` the weights of the terms in these rows stay as they are.
    fn calm_span(&self, rows: Range<usize>, target: &Weights, distance: i64) -> i64 {
        let moves = |j: &usize| target.terms[*j] != self.weights.terms[*j];
        let used = |j: &usize| rows.clone().any(|i| !self.basis.row(i)[*j].is_zero());
        let waits = |j: usize| distance - (target.terms[j] - self.weights.terms[j]).abs();
        (0..self.basis.columns()).filter(moves).filter(used).map(waits).fold(i64::MAX, i64::min)
    }

    fn move_weights(&mut self, target: &Weights, distance: i64) {
        (self.frame, self.layout) = (None, None);
        self.weights.approach(target, distance);
        if !self.images.serve(&self.weights.equations) {
            self.refresh();
        }
    }

    fn refresh(&mut self) {
        self.images = Images::of(&self.basis, self.data, &self.weights.equations, self.tier);
        self.untouched = false;
    }

    /// Rebuilds. With several blocks, or if `settle`, it also reduces every block as it stands.
    fn survey(&mut self, course: Course, settle: bool, watch: &mut dyn Watch) -> Result<(), Fault> {
        /// Each round flattens the lengths by many bits, so more than this means that doubles have lost track.
        const MOST_ROUNDS: usize = 64;
        for _ in 0..MOST_ROUNDS {
            let mut layout = self.rebuild(watch)?;
            let blocks = layout.blocks();
            if let [whole] = &blocks[..] {
                let mut frame = Frame::of(&layout, whole.clone());
                if settle && self.settle(course, &mut frame, watch)? == Settled::WornOut {
                    continue;
                }
                self.frame = Some(frame);
                return Ok(());
            }
            let mut most = Settled::Unchanged;
            for block in blocks.into_iter().filter(|block| block.len() > 1) {
                // Layers leave work in the block that they fed, which says nothing about the others.
                let is_expected = self.last_fed.take_if(|rows| *rows == block).is_some();
                most = most.max(match self.settle(course, &mut Frame::of(&layout, block), watch)? {
                    Settled::Exchanged if is_expected => Settled::Shortened,
                    settled => settled,
                });
            }
            match most {
                Settled::WornOut => continue,
                Settled::Unchanged => {}
                _ => layout = self.rebuild(watch)?,
            }
            self.stride = if most == Settled::Exchanged { SHORT_STEP } else { self.stride.saturating_mul(2) };
            self.layout = Some(layout);
            return Ok(());
        }
        Err(Fault::Precision)
    }

    fn rebuild(&mut self, watch: &mut dyn Watch) -> Result<Orthogonal, Fault> {
        let lowest = (self.pace.care().map_or(Rung::Multiple, |care| care.rung), self.pace.has_faulted());
        let (layout, rung) = rebuild(
            (self.level, self.tier.threads()),
            lowest,
            (&mut self.basis, &mut self.images),
            &self.weights,
            watch,
        )?;
        self.tally.rebuilds[rung as usize] += 1;
        Ok(layout)
    }

    /// Reduces one block at the present weights.
    fn settle(&mut self, course: Course, frame: &mut Frame, watch: &mut dyn Watch) -> Result<Settled, Fault> {
        /// The factor's errors grow with the transform. At this size half of a double's bits are gone.
        const WORN_OUT: f64 = (1u64 << 26) as f64;
        let mut is_worn_out = false;
        let mut epoch = Epoch::new(Levels::new(None, 0), self.level, self.tier, &mut self.buffers);
        let (mut sweeps, mut strength) = (0, course.strength);
        for passes in 0.. {
            if passes == course.deep_passes {
                strength.depth = 0;
            }
            let pass = epoch.pass(&mut frame.factor, strength)?;
            sweeps += pass.sweeps;
            if pass.settled || watch.interrupted() {
                break;
            }
            // Deep exchanges start from a flat basis, and their count would start again.
            if course.strength.depth == 0 && epoch.gathered().is_some_and(|(_, largest)| largest > WORN_OUT) {
                is_worn_out = true;
                break;
            }
        }
        let transform = epoch.finish()?.0.filter(|transform| !transform.is_identity());
        if let Some(transform) = &transform {
            self.basis.transform(frame.rows.start, transform.as_left(), self.tier);
            if !self.untouched {
                self.images.values.transform(frame.rows.start, transform.as_left(), self.tier);
            }
        }
        self.tally.sweeps += sweeps;
        if self.untouched {
            self.refresh();
        }
        Ok(match transform {
            _ if is_worn_out => Settled::WornOut,
            None => Settled::Unchanged,
            Some(_) if sweeps == 0 => Settled::Shortened,
            Some(_) => Settled::Exchanged,
        })
    }

    /// The block that feeding would work on, and for how many bits the others can be left alone.
    fn choose_frame(&mut self, target: &Weights, distance: i64) -> Option<(Frame, i64)> {
        /// A block whose weighted y is this many bits below its lengths does not feel one feed.
        const ASLEEP: f64 = -24.0;
        if let Some(frame) = self.frame.take() {
            let still = self.calm_span(frame.rows.clone(), target, distance);
            return (still >= SHORT_STEP.min(distance)).then_some((frame, still));
        }
        let layout = self.layout.take().filter(|_| distance > 0)?;
        let (mut chosen, mut horizon) = (None, i64::MAX);
        for block in layout.blocks() {
            let still = self.calm_span(block.clone(), target, distance).min(horizon);
            if still < SHORT_STEP.min(distance) {
                break;
            }
            let last = block.end == self.basis.rows();
            // Cut where the present weights allow, a relation's y would seem about to stir.
            let activity = if last { 0.0 } else { self.activity(block.clone(), &layout, target) };
            chosen = Some((block, if last { still } else { still.min(self.stride) }));
            if activity > ASLEEP {
                break;
            }
            horizon = still.min((ASLEEP - activity + SHORT_STEP as f64) as i64);
        }
        chosen.map(|(block, horizon)| (Frame::of(&layout, block), horizon))
    }

    /// log₂ of the largest weighted y in these rows beside its Gram–Schmidt length.
    fn activity(&mut self, rows: Range<usize>, layout: &Orthogonal, target: &Weights) -> f64 {
        let basis = self.basis.part(rows.clone());
        let images = Images::of(&basis, self.data, &target.equations, self.tier);
        let weighted = Weighted { basis: &basis, images: &images, weights: &self.weights };
        let largest = |i: usize| {
            weighted.image(i).map(|(y, exponent)| bits::log2(y) + exponent as f64).fold(f64::NEG_INFINITY, f64::max)
        };
        rows.enumerate().map(|(i, row)| largest(i) - layout.length(row)).fold(f64::NEG_INFINITY, f64::max)
    }

    fn stream(&mut self, course: Course, mut frame: Frame, horizon: i64, watch: &mut dyn Watch) -> Result<bool, Fault> {
        let (size, distance) = (frame.rows.len(), self.weights.distance(course.target));
        if distance == 0 {
            match self.settle(course, &mut frame, watch)? {
                Settled::WornOut => self.survey(course, true, watch)?,
                _ => self.frame = Some(frame),
            }
            return Ok(!watch.interrupted());
        }
        // Feeding b bits lengthens the vectors by b·equations/size bits, and doubles hold about 32 of those.
        let bits_for = |growth: i64| growth * size as i64 / self.data.columns().min(size) as i64;
        let leaf = bits_for(32).max(256);
        // Growing spans keep the updates of the full basis few, and of factors near its own size.
        let span = leaf.max(bits_for(self.basis.bits()) / 2).min(horizon).min(distance);
        let mut weights = self.weights.clone();
        weights.approach(course.target, distance - span);
        let mut images = if self.untouched {
            Images::of_identity(self.data, &weights.equations)
        } else if self.images.serve(&weights.equations) {
            self.images.clone()
        } else {
            Images::of(&self.basis, self.data, &weights.equations, self.tier)
        };
        let block = Images { values: images.values.part(frame.rows.clone()), floors: images.floors.clone() };
        weights.clone_from(&self.weights);

        let Course { target, strength, goal, .. } = course;
        let strength = Strength { depth: 0, ..strength };
        let stream = Stream { level: self.level, target, strength, span, leaf, goal, basis: &self.basis };
        let mut epoch = Epoch::new(Levels::new(Some(block), span), self.level, self.tier, &mut self.buffers);
        let (ending, sweeps) =
            stream.run(&mut frame, &mut weights, &mut epoch, (&mut self.feed, &mut self.pace), watch)?;
        let (transform, block) = epoch.finish()?;
        if let Some(block) = block {
            images.values.replace(frame.rows.start, block.values);
        }
        (self.images, self.weights) = (images, weights);
        match transform {
            Some(transform) if self.untouched => self.basis = transform.into_exact(self.tier.threads()),
            Some(transform) => self.basis.transform(frame.rows.start, transform.as_left(), self.tier),
            None => {}
        }
        self.untouched = false;
        self.tally.sweeps += sweeps;
        if size < self.basis.rows() {
            self.last_fed = Some(frame.rows);
            self.survey(course, true, watch)?;
        } else if ending != Ending::Spent && frame.is_watched {
            self.frame = Some(frame);
        }
        Ok(ending == Ending::Arrived && course.strength.depth == 0)
    }
}
