//! Uniform generators. Every block of replicates gets a stream of its own.

use std::convert::Infallible;

use fearless_simd::i32x16;
use rand_xoshiro::rand_core::{Rng, SeedableRng, TryRng, utils};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::numerics::simd::*;

/// The multipliers of L, M and K.
const MULTIPLIERS: [i32; 3] = [65_539, 33_554_433, 362_436_069];
/// The draws that are made side by side, by powers of the multipliers.
const GROUP: usize = 16;
const POWERS: [[i32; GROUP]; 3] = {
    let mut powers = [[0; GROUP]; 3];
    let mut cell = 0;
    while cell < 3 * GROUP {
        let (which, draw) = (cell / GROUP, cell % GROUP);
        powers[which][draw] = MULTIPLIERS[which].wrapping_pow(draw as u32 + 1);
        cell += 1;
    }
    powers
};
/// How many groups a stage of the work runs behind the one before, whose stores are then done.
const LAG: usize = 3;
/// The groups that can be under way.
const RING: usize = 8;
const WORD: f64 = 4_294_967_296.0;

/// A choice of generator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Generator {
    /// The composite generator of Marsaglia and Bray.
    MarsagliaBray,
    /// xoshiro256++.
    Xoshiro,
}

pub(crate) struct MarsagliaBray {
    l: i32,
    m: i32,
    k: i32,
    /// Only the first half is used. The rest lets any byte index it without a check.
    table: [i32; 256],
}

impl MarsagliaBray {
    fn fill(&mut self, out: &mut [f64]) {
        // The bits of 2^20 + 1/2, whose last place is worth 2^-32. Adding a signed word to them
        // and taking 2^20 away gives 1/2 + word / 2^32 without a conversion.
        const OFFSET: f64 = 1_048_576.0;
        const HALF: u64 = (OFFSET + 0.5).to_bits();
        let (mut l, mut m, mut k) = (self.l, self.m, self.k);
        for uniform in out.iter_mut() {
            l = l.wrapping_mul(MULTIPLIERS[0]);
            m = m.wrapping_mul(MULTIPLIERS[1]);
            let entry = &mut self.table[(l.unsigned_abs() >> 24) as usize];
            let word = entry.wrapping_add(l).wrapping_add(m);
            *uniform = f64::from_bits(HALF.wrapping_add_signed(word.into())) - OFFSET;
            k = k.wrapping_mul(MULTIPLIERS[2]);
            *entry = k;
        }
        (self.l, self.m, self.k) = (l, m, k);
    }
}

kernel! {
    fn jump_folded<T>(simd, state: &mut MarsagliaBray, out: &mut [[T; GROUP]]) {
        jump_ahead(simd, state, out, 0, #[inline(always)] |_, folded| folded);
    }
}

kernel! {
    /// The logarithm is taken in stages, a group apart, so that none waits for the one before.
    fn jump_exponential<T>(simd, state: &mut MarsagliaBray, out: &mut [[T; GROUP]]) {
        let half = <T::Wide<S>>::splat(simd, T::of(0.5));
        let mut stages = [(half, (half, half), (half, half)); 2];
        jump_ahead(simd, state, out, 3, #[inline(always)] |vector, next| {
            let (folded, parts, quotient) = stages[vector];
            stages[vector] = (next, ln_parts_near_one(unfolded(folded), folded), ln_quotient(parts));
            -ln_of_quotient(quotient)
        });
    }
}

/// The same draws as [`MarsagliaBray::fill`], folded and then passed through `finish`. That takes
/// the number of a vector in its group, and answers for the same vector `delay` groups earlier.
///
/// The three multiplications jump ahead in vectors, which leaves only the table's swaps to be made
/// one by one. Those share a loop with the vector work of other groups, and so hide behind it.
#[inline(always)]
fn jump_ahead<S: Simd, T: Float>(
    simd: S,
    state: &mut MarsagliaBray,
    out: &mut [[T; GROUP]],
    delay: usize,
    mut finish: impl FnMut(usize, T::Wide<S>) -> T::Wide<S>,
) {
    let [mut places, mut words, mut entries] = [[[0_i32; GROUP]; RING]; 3];
    let MarsagliaBray { mut l, mut m, mut k, ref mut table } = *state;
    let groups = out.len();
    for step in 0..groups + 2 * LAG + delay {
        if step < groups {
            let slot = step % RING;
            let ls = i32x16::load_array(simd, POWERS[0]) * l;
            (ls.unsigned_abs() >> 24).cast_signed().store_array(&mut places[slot]);
            (i32x16::load_array(simd, POWERS[1]) * m + ls).store_array(&mut words[slot]);
            (i32x16::load_array(simd, POWERS[2]) * k).store_array(&mut entries[slot]);
            l = l.wrapping_mul(POWERS[0][GROUP - 1]);
            m = m.wrapping_mul(POWERS[1][GROUP - 1]);
            k = k.wrapping_mul(POWERS[2][GROUP - 1]);
        }
        if step >= 2 * LAG {
            let slot = (step - 2 * LAG) % RING;
            let sums =
                i32x16::load_array(simd, entries[slot]) + i32x16::load_array(simd, words[slot]);
            let mut numbers = [T::default(); GROUP];
            for (number, word) in numbers.iter_mut().zip(sums.to_array()) {
                *number = folded(word);
            }
            for (vector, numbers) in numbers.chunks_exact_mut(<T::Wide<S>>::LEN).enumerate() {
                finish(vector, SimdBase::from_slice(simd, numbers)).store_slice(numbers);
            }
            if let Some(out) = out.get_mut(step.wrapping_sub(2 * LAG + delay)) {
                *out = numbers;
            }
        }
        if step.wrapping_sub(LAG) < groups {
            let slot = (step - LAG) % RING;
            for (entry, &place) in entries[slot].iter_mut().zip(&places[slot]) {
                std::mem::swap(entry, &mut table[usize::from(place as u8)]);
            }
        }
    }
    (state.l, state.m, state.k) = (l, m, k);
}

#[inline(always)]
fn unfolded<S: Simd, T: Float, V: SimdFloat<S, Element = T>>(folded: V) -> V {
    folded.simd_lt(T::of(0.0)).select(folded + T::of(1.0), folded)
}

kernel! {
    fn minus_logs<T>(simd, folded: &mut [T]) {
        map(simd, folded, #[inline(always)] |folded| -ln_near_one(unfolded(folded), folded));
    }
}

/// With u = 1/2 + word / 2^32: u if that is below one half, and otherwise u - 1.
#[inline(always)]
fn folded<T: Float>(word: i32) -> T {
    T::of_word(word ^ i32::MIN) * T::of(1.0 / WORD)
}

pub(crate) enum Stream {
    MarsagliaBray(Box<MarsagliaBray>),
    Xoshiro(Xoshiro256PlusPlus),
}

impl Stream {
    /// The stream of one block, which depends on nothing but the seed and the block's number.
    pub fn new(generator: Generator, seed: u64, block: u64) -> Stream {
        let mixed = |word| SplitMix64::seed_from_u64(word).next_u64();
        let mut seeder = SplitMix64::seed_from_u64(mixed(mixed(seed).wrapping_add(block)));
        match generator {
            Generator::Xoshiro => Stream::Xoshiro(Xoshiro256PlusPlus::from_rng(&mut seeder)),
            Generator::MarsagliaBray => {
                let mut odd = || (seeder.next_u64() >> 32) as i32 | 1;
                let (l, m, k) = (odd(), odd(), odd());
                let table = std::array::from_fn(|place| if place < 128 { odd() } else { 0 });
                Stream::MarsagliaBray(Box::new(MarsagliaBray { l, m, k, table }))
            }
        }
    }

    /// Fills `out` with uniform numbers strictly between 0 and 1.
    pub fn fill(&mut self, out: &mut [f64]) {
        match self {
            Stream::MarsagliaBray(state) => state.fill(out),
            Stream::Xoshiro(state) => {
                out.fill_with(|| (state.next_u64() >> 11 | 1) as i64 as f64 / (1u64 << 53) as f64);
            }
        }
    }

    /// Fills `out` with uniform numbers u, less 1 where they exceed one half. So even in single
    /// precision the distance to the nearer end keeps its digits, and is never zero.
    pub fn fill_folded<T: Float>(&mut self, out: &mut [T]) {
        match self {
            Stream::MarsagliaBray(state) => {
                let (groups, rest) = out.as_chunks_mut();
                jump_folded(state, groups);
                for folded in rest {
                    let uniform = self.uniform();
                    *folded = T::of(uniform - uniform.round());
                }
            }
            Stream::Xoshiro(state) => out.fill_with(|| folded((state.next_u64() >> 32) as i32 | 1)),
        }
    }

    /// Fills `out` with -ln u for the same numbers.
    pub fn fill_exponential<T: Float>(&mut self, mut out: &mut [T]) {
        if let Stream::MarsagliaBray(state) = self {
            let groups;
            (groups, out) = out.as_chunks_mut();
            jump_exponential(state, groups);
        }
        if !out.is_empty() {
            self.fill_folded(out);
            minus_logs(out);
        }
    }

    pub fn uniform(&mut self) -> f64 {
        let mut one = [0.0];
        self.fill(&mut one);
        one[0]
    }

    /// Fills `out` with standard normal numbers by the polar method.
    pub fn fill_polar(&mut self, out: &mut [f64]) {
        for pair in out.chunks_mut(2) {
            let (point, square) = loop {
                let point = [self.uniform(), self.uniform()].map(|u| 2.0 * u - 1.0);
                let square = point[0] * point[0] + point[1] * point[1];
                if square < 1.0 {
                    break (point, square);
                }
            };
            let factor = (-2.0 * square.ln() / square).sqrt();
            pair.iter_mut().zip(point).for_each(|(normal, part)| *normal = part * factor);
        }
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.uniform() * WORD) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(u64::from(self.next_u32()) << 32 | u64::from(self.next_u32()))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marsaglia_bray_follows_its_recurrence() {
        let wrap = |x: i64| (x + (1 << 31)).rem_euclid(1 << 32) - (1 << 31);
        let mut table: Vec<i64> = (0..128).map(|i| wrap(i * 987_654_322 + 1)).collect();
        let (mut l, mut m, mut k) = (12_345_i64, -6_789_i64, 1_013_i64);
        let start = std::array::from_fn(|i| table[i % 128] as i32);
        let mut state = MarsagliaBray { l: l as i32, m: m as i32, k: k as i32, table: start };
        let mut drawn = [0.0; 5000];
        drawn.chunks_mut(37).for_each(|part| state.fill(part));
        for uniform in drawn {
            (l, m, k) = (wrap(l * 65_539), wrap(m * 33_554_433), wrap(k * 362_436_069));
            let j = (l.abs() / (1 << 24)) as usize;
            assert_eq!(uniform, 0.5 + wrap(table[j] + l + m) as f64 / 2f64.powi(32));
            table[j] = k;
        }
    }

    #[test]
    fn jumping_ahead_leaves_the_stream_unchanged() {
        let [mut serial, mut jumping] = [0; 2].map(|_| Stream::new(Generator::MarsagliaBray, 5, 9));
        for len in [16, 112, 5, 128, 152, 960, 32] {
            let (mut wanted, mut found) = (vec![0.0; len], vec![0.0; len]);
            serial.fill(&mut wanted);
            jumping.fill_folded::<f64>(&mut found);
            assert!(wanted.iter().zip(found).all(|(&u, t)| t == if u < 0.5 { u } else { u - 1.0 }));
            let mut single = vec![0.0_f32; len];
            serial.fill(&mut wanted);
            jumping.fill_exponential(&mut single);
            assert!(
                wanted.iter().zip(single).all(|(u, e)| (e.double() / u.ln() + 1.0).abs() < 5e-7)
            );
        }
    }

    #[test]
    fn triples_across_blocks_are_uniform() {
        for generator in [Generator::MarsagliaBray, Generator::Xoshiro] {
            let mut cells = [0.0; 4096];
            for block in 0..4096 {
                let mut drawn = [0.0; 300];
                Stream::new(generator, 7, block).fill(&mut drawn);
                for triple in drawn.chunks(3) {
                    cells[triple.iter().fold(0, |cell, u| cell * 16 + (u * 16.0) as usize)] += 1.0;
                }
            }
            let chi_square: f64 = cells.iter().map(|c| (c - 100.0) * (c - 100.0) / 100.0).sum();
            assert!((chi_square - 4095.0).abs() < 4.0 * 8190f64.sqrt(), "{chi_square}");
        }
    }
}
