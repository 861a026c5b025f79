//! Moves of the discrete variables from the best minimum: first each alone, and then two at a time.
//!
//! An integer moves to the next value, and a category to any other. Where there are real variables too, a
//! move is judged only after a descent has fitted them to it. Once few points are left, it takes them in order.

use super::{Request, Strategy};
use crate::parameters::tuned;
use crate::search::auto::archive::TrialId;
use crate::search::auto::context::Context;
use crate::search::auto::message::{Hint, Message};
use crate::search::auto::weights::{AT_ONCE, fading};
use crate::sys::memory::OutOfMemory;

/// An axis, and its new coordinate.
type Move = (usize, f64);

/// The ticket is 1 for a move of one variable.
#[derive(Default)]
pub struct Lattice {
    /// The incumbent that the moves start from, and its point.
    serial: u64,
    point: Vec<f64>,
    moves: Vec<Move>,
    /// The points asked for from this incumbent.
    asked: usize,
    /// The number of the next point in the order of all.
    next_in_order: u64,
    /// The number of different points when the strategies were last stuck.
    stuck_at: u64,
    /// The moves that await their descents.
    awaited: Vec<TrialId>,
}

fn moves_from(context: &mut Context, point: &[f64]) -> Vec<Move> {
    let mut moves = Vec::new();
    for (j, axis) in context.space.axes.iter().enumerate().filter(|(_, axis)| !axis.is_real()) {
        let (level, count) = (axis.level(point[j]), axis.levels.min(64.0));
        let levels: Vec<f64> = if axis.is_ordered {
            vec![level - 1.0, level + 1.0]
        } else {
            let first = libm::floor(context.random.uniform() * axis.levels);
            (0..count as usize).map(|k| (first + k as f64) % axis.levels).collect()
        };
        let is_other = |other: &f64| *other != level && (0.0..axis.levels).contains(other);
        moves.extend(levels.into_iter().filter(is_other).map(|other| (j, (other + 0.5) / axis.levels)));
    }
    (1..moves.len()).rev().for_each(|i| moves.swap(i, context.random.below(i + 1)));
    moves
}

impl Lattice {
    /// Whether the other strategies find no new point of a box that has only discrete variables.
    fn is_running_out(&self, context: &Context) -> bool {
        context.real_axes.is_empty() && self.stuck_at > 0 && self.stuck_at == context.archive().distinct()
    }
}

impl Strategy for Lattice {
    fn prepare(&mut self, context: &mut Context) -> Result<f64, OutOfMemory> {
        Ok(if self.is_running_out(context) {
            AT_ONCE
        } else if context.minima.serial() == 0 {
            0.0
        } else if !self.is_settled(context) {
            // A move that awaits its descent goes first.
            if self.awaited.len() <= context.width { tuned::lattice_weight() } else { 0.0 }
        } else {
            tuned::pair_weight()
                * fading(self.asked as f64, (self.moves.len() * self.moves.len()) as f64 + 1.0)
        })
    }

    fn hear(&mut self, context: &Context, message: &Message) -> Result<(), OutOfMemory> {
        match *message {
            Message::Stuck => self.stuck_at = context.archive().distinct(),
            Message::Descended { from, .. } => self.awaited.retain(|&trial| trial != from),
            _ => {}
        }
        Ok(())
    }

    fn ask(&mut self, context: &mut Context, point: &mut [f64]) -> Result<Option<Request>, OutOfMemory> {
        if self.is_running_out(context) {
            let mut rest = self.next_in_order;
            for (y, axis) in point.iter_mut().zip(&context.space.axes) {
                (*y, rest) =
                    (((rest % axis.levels as u64) as f64 + 0.5) / axis.levels, rest / axis.levels as u64);
            }
            self.next_in_order += 1;
            return Ok(Some(Request::new(0)));
        }
        if let Some(best) = context.best().filter(|_| self.serial != context.minima.serial()) {
            (self.serial, self.point, self.asked) = (context.minima.serial(), context.point(best), 0);
            self.moves = moves_from(context, &self.point);
        }
        point.copy_from_slice(&self.point);
        let single = self.moves.get(self.asked).copied();
        let mut any = || self.moves[context.random.below(self.moves.len())];
        for (axis, y) in single.map_or_else(|| [any(), any()], |single| [single; 2]) {
            point[axis] = y;
        }
        self.asked += 1;
        Ok(Some(Request::new(single.is_some().into())))
    }

    fn tell(&mut self, context: &mut Context, ticket: usize, trial: TrialId) -> Result<(), OutOfMemory> {
        if ticket == 1 && !context.real_axes.is_empty() {
            self.awaited.push(trial);
            context.send(Message::Descend(Hint { drops: 8, ..Hint::new(trial, tuned::long_step()) }))
        } else {
            Ok(())
        }
    }

    fn is_settled(&self, context: &Context) -> bool {
        self.serial == context.minima.serial() && self.asked >= self.moves.len()
    }
}
