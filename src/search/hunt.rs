//! The multi-level search: drives the engine along an itinerary until the question is answered.

use super::findings::Findings;
use super::itinerary::{self, Purpose, Stop};
use super::limit::Limit;
use super::monitor::Monitor;
use super::options::Question;
use super::target;
use crate::engine::certificate::{Length, shortest_lengths};
use crate::engine::cpu::simd::Level;
use crate::engine::lattice::{Weighted, Weights};
use crate::engine::multilevel::{Course, Multilevel};
use crate::engine::tier::Tier;
use crate::engine::watch::Watch;
use crate::verdict::bound::NormBound;

/// Each is a tour of the basis in one or two layers. Later ones gain next to nothing, and this
/// many keep the deep exchanges to about the time that the rest of a tight run takes.
const DEEP_PASSES: u32 = 24;

impl Findings<'_> {
    pub fn answer_is_final(&self) -> bool {
        let nothing_more = || self.limit_is_passed() || !self.relations.is_empty() && self.are_complete();
        match self.options.question {
            Question::All => nothing_more(),
            Question::Target => target::has_unit_coefficient(self) || nothing_more(),
            _ => self.best_relation().is_some() || nothing_more(),
        }
    }

    /// Raises the bounds by what this basis, which must be the one last examined, proves.
    pub fn prove(&mut self, (weighted, tier): (Weighted, &mut dyn Tier), watch: &mut dyn Watch) {
        if let Some(lengths) = shortest_lengths(Level::chosen(), weighted, tier, watch) {
            self.raise_bounds(&lengths, weighted.weights);
        }
    }

    /// Where there are several relations, the first to surface need not be the shortest.
    pub fn has_rivals(&self) -> bool {
        let may_be_several =
            self.relations.len() > 1 || self.relations.iter().any(|relation| relation.significance.is_infinite());
        may_be_several && self.equations.terms() > 2
    }

    pub fn raise_bounds(&mut self, lengths: &[Length], weights: &Weights) {
        let bound = |first: usize| lengths.get(first).map(|&length| NormBound::new(length, self.equations, weights));
        let (all, further) = (bound(0), bound(self.leading));
        self.bound.raise(all.unwrap_or(NormBound::TRIVIAL));
        self.further_bound.raise(further.unwrap_or(NormBound::TRIVIAL));
    }
}

/// Runs until the answer is final, the monitor stops it, or the stops run out.
pub fn hunt(findings: &mut Findings, engine: &mut Multilevel, stops: &[Stop], monitor: &mut Monitor) {
    let goal = findings.limit.as_ref().map_or(f64::INFINITY, |limit: &Limit| limit.log2() + 0.05);
    // Once past the weights of the proof, the basis is fitted to the errors: it proves less, and
    // would not serve for more digits of the same numbers.
    let last_proof = stops.iter().rposition(|stop| stop.purpose == Purpose::Prove).unwrap_or(0);
    for (index, stop) in stops.iter().enumerate() {
        let course = Course { target: &stop.weights, strength: stop.strength, goal, deep_passes: DEEP_PASSES };
        let is_sound = index <= last_proof;
        loop {
            let arrived = engine.advance(course, monitor);
            let wanted_look = arrived && stop.purpose != Purpose::Travel;
            findings.examine(engine.weighted(), wanted_look);
            if findings.answer_is_final() {
                polish(findings, engine, monitor);
            }
            let weighted = engine.weighted();
            let may_pass_limit =
                || (findings.leading..weighted.rows()).all(|i| weighted.exponent(i) as f64 + 7.0 > goal);
            let ends = findings.answer_is_final() || monitor.interrupted();
            let proves_here = arrived && stop.purpose == Purpose::Prove;
            if is_sound && (ends || proves_here || goal.is_finite() && may_pass_limit()) {
                findings.prove(engine.parts(), monitor);
            }
            let ends = ends || findings.answer_is_final();
            if let Some(saver) = &mut monitor.saver {
                saver.keep(findings.near.as_ref().map(|near| &near.vector[..]), findings.equations.terms());
                if is_sound && (ends || proves_here) {
                    saver.save(&engine.snapshot());
                }
                saver.paused |= proves_here && index == last_proof;
            }
            if ends {
                return;
            }
            if arrived {
                break;
            }
        }
    }
}

/// Looks harder for the shortest of several relations.
fn polish(findings: &mut Findings, engine: &mut Multilevel, monitor: &mut Monitor) {
    if findings.has_rivals() && findings.epsilon.is_none() && findings.equations.root.is_none() {
        let weights = engine.weighted().weights.clone();
        engine.reach(&weights, itinerary::TIGHT, 0, monitor);
        engine.reach(&weights, itinerary::deep(findings.equations.terms()), DEEP_PASSES, monitor);
        findings.examine(engine.weighted(), false);
    }
}
