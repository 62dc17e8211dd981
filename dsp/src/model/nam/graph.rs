//! The engine for a network of any shape: a list of nodes, each of which makes one channel.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::activation::Curve;
use super::engine::Engine;
use crate::Processor;
use crate::simd::{self, Aligned};

const LANES: usize = 16;
/// The most frames in one pass. A pass never crosses a multiple of it.
const PASS: usize = 64;

/// The place in the list of the node that makes a channel. A node reads only earlier ones.
pub type Channel = usize;

#[derive(Clone)]
pub struct Term {
    pub channel: Channel,
    pub lag_frames: usize,
    pub weight: f32,
}

#[derive(Clone)]
pub enum Node {
    Input,
    Sum {
        terms: Vec<Term>,
        bias: f32,
    },
    Product(Channel, Channel),
    Curve(Channel, Curve),
    /// A network that has an engine of its own.
    Player(Channel, Box<dyn Engine>),
}

/// Where a channel's samples lie. One with a history repeats its first pass after its end, so that
/// no read wraps.
#[derive(Clone, Copy)]
struct Ring {
    start: usize,
    /// A power of two.
    frames: usize,
}

impl Ring {
    #[inline(always)]
    fn at(self, frame: usize) -> usize {
        self.start + (frame & (self.frames - 1))
    }

    /// Lanes beyond the frames in hand hold anything, and are never stored.
    #[inline(always)]
    fn load<S: Simd, const N: usize>(
        self,
        simd: S,
        samples: &[f32],
        frame: usize,
    ) -> [f32x16<S>; N] {
        let samples = &samples[self.at(frame)..][..N * LANES];
        let mut vectors = [f32x16::splat(simd, 0.0); N];
        for (vector, samples) in vectors.iter_mut().zip(samples.chunks_exact(LANES)) {
            *vector = f32x16::from_slice(simd, samples);
        }
        vectors
    }
}

#[derive(Clone)]
pub struct Graph {
    level: Level,
    /// The last one makes the output.
    nodes: Vec<Node>,
    rings: Vec<Ring>,
    samples: Aligned,
    /// Frames since the last reset. It may wrap.
    now: usize,
    /// Each channel's value after long silence.
    rest: Vec<f32>,
    receptive_frames: usize,
}

impl Graph {
    pub fn new(nodes: Vec<Node>) -> Self {
        // How far back each channel is read, and how far back into the input it depends.
        let (mut histories, mut reaches) = (vec![0; nodes.len()], Vec::<usize>::new());
        for node in &nodes {
            reaches.push(match node {
                Node::Input => 0,
                Node::Sum { terms, .. } => terms.iter().fold(0, |reach, term| {
                    histories[term.channel] = term.lag_frames.max(histories[term.channel]);
                    reach.max(reaches[term.channel] + term.lag_frames)
                }),
                Node::Product(a, b) => reaches[*a].max(reaches[*b]),
                Node::Curve(from, _) => reaches[*from],
                Node::Player(from, player) => reaches[*from] + player.tail_frames(),
            });
        }
        let mut end = 0;
        let ring = |&history: &usize| {
            let ring = Ring { start: end, frames: (history + PASS).next_power_of_two() };
            end += ring.frames + if history > 0 { PASS } else { 0 };
            ring
        };
        let rings = histories.iter().map(ring).collect();
        let receptive_frames = reaches.into_iter().max().unwrap_or(0);
        let (level, samples) = (simd::level(), Aligned::zeros(end + PASS));
        let mut graph =
            Self { level, nodes, rings, samples, now: 0, rest: Vec::new(), receptive_frames };
        graph.process(&mut vec![0.0; receptive_frames + 1]);
        graph.rest =
            graph.rings.iter().map(|ring| graph.samples[ring.at(receptive_frames)]).collect();
        graph.reset();
        graph
    }

    /// `pass` holds up to `N` vectors of frames.
    #[inline(always)]
    fn run<S: Simd, const N: usize>(&mut self, simd: S, pass: &mut [f32]) {
        let (now, frames) = (self.now, pass.len());
        let Self { nodes, rings, samples, .. } = self;
        let mut made = [0.0; PASS];
        for (node, ring) in nodes.iter_mut().zip(rings.iter()) {
            let mut vectors = [f32x16::splat(simd, 0.0); N];
            match node {
                Node::Input | Node::Player(..) => {}
                Node::Sum { terms, bias } => {
                    vectors = [f32x16::splat(simd, *bias); N];
                    for term in terms {
                        let then = now.wrapping_sub(term.lag_frames);
                        let inputs = rings[term.channel].load::<S, N>(simd, samples, then);
                        for (sum, input) in vectors.iter_mut().zip(inputs) {
                            *sum = input.mul_add(term.weight, *sum);
                        }
                    }
                }
                Node::Product(a, b) => {
                    vectors = rings[*a].load(simd, samples, now);
                    for (a, b) in vectors.iter_mut().zip(rings[*b].load::<S, N>(simd, samples, now))
                    {
                        *a *= b;
                    }
                }
                Node::Curve(from, curve) => {
                    vectors = rings[*from].load(simd, samples, now);
                    for vector in &mut vectors {
                        *vector = curve.apply(*vector);
                    }
                }
            }
            for (vector, made) in vectors.into_iter().zip(made.chunks_exact_mut(LANES)) {
                vector.store_slice(made);
            }
            let (made, at) = (&mut made[..frames], ring.at(now));
            match node {
                Node::Input => made.copy_from_slice(pass),
                Node::Player(from, player) => {
                    made.copy_from_slice(&samples[rings[*from].at(now)..][..frames]);
                    player.process(made);
                }
                _ => {}
            }
            samples[at..][..frames].copy_from_slice(made);
            if ring.frames > PASS && at < ring.start + PASS {
                samples[at + ring.frames..][..frames].copy_from_slice(made);
            }
        }
        pass.copy_from_slice(&made[..frames]);
    }
}

impl Processor for Graph {
    fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            let (pass, rest) = samples.split_at_mut(samples.len().min(PASS - self.now % PASS));
            if pass.len() <= LANES {
                dispatch!(self.level, simd => self.run::<_, 1>(simd, pass));
            } else {
                dispatch!(self.level, simd => self.run::<_, { PASS / LANES }>(simd, pass));
            }
            self.now = self.now.wrapping_add(pass.len());
            samples = rest;
        }
    }

    fn reset(&mut self) {
        // A ring without a history spills into the next, which is filled after it.
        for (ring, &rest) in self.rings.iter().zip(&self.rest) {
            self.samples[ring.start..][..ring.frames + PASS].fill(rest);
        }
        for node in &mut self.nodes {
            if let Node::Player(_, player) = node {
                player.reset();
            }
        }
        self.now = 0;
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.samples.copy_from_slice(&twin.samples);
        self.now = twin.now;
        for nodes in self.nodes.iter_mut().zip(&twin.nodes) {
            if let (Node::Player(_, own), Node::Player(_, other)) = nodes {
                own.copy_player_state(&**other);
            }
        }
    }

    fn tail_frames(&self) -> usize {
        self.receptive_frames
    }
}
