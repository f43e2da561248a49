//! Uniform generators. Every block of replicates gets a stream of its own.

use std::convert::Infallible;

use rand_xoshiro::rand_core::{Rng, SeedableRng, TryRng, utils};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::numerics::simd::*;

/// The multipliers of L, M and K.
const MULTIPLIERS: [i32; 3] = [65_539, 33_554_433, 362_436_069];
/// How many draws are made from one state, by powers of the multipliers.
const JUMP: usize = 128;
/// Draws for the lanes come in multiples of this.
const GROUP: usize = 8;
const POWERS: [[i32; JUMP]; 3] = {
    let mut powers = [[0; JUMP]; 3];
    let mut cell = 0;
    while cell < 3 * JUMP {
        let (which, draw) = (cell / JUMP, cell % JUMP);
        powers[which][draw] = MULTIPLIERS[which].wrapping_pow(draw as u32 + 1);
        cell += 1;
    }
    powers
};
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
    /// The same draws as [`MarsagliaBray::fill`], folded. The three multiplications jump ahead in
    /// vectors, which leaves only the table's swaps to be made one by one.
    fn jump_ahead<T>(_simd, state: &mut MarsagliaBray, out: &mut [T]) {
        let (mut places, mut words, mut entries) = ([0_u32; JUMP], [0; JUMP], [0; JUMP]);
        for out in out.chunks_mut(JUMP) {
            let MarsagliaBray { l, m, k, .. } = *state;
            let len = out.len().min(JUMP);
            for draw in 0..len {
                let l = l.wrapping_mul(POWERS[0][draw]);
                places[draw] = l.unsigned_abs() >> 24;
                words[draw] = l.wrapping_add(m.wrapping_mul(POWERS[1][draw]));
                entries[draw] = k.wrapping_mul(POWERS[2][draw]);
            }
            state.l = l.wrapping_mul(POWERS[0][len - 1]);
            state.m = m.wrapping_mul(POWERS[1][len - 1]);
            state.k = entries[len - 1];
            for group in 0..len / GROUP {
                for draw in group * GROUP..(group + 1) * GROUP {
                    let entry = &mut state.table[usize::from(places[draw] as u8)];
                    std::mem::swap(&mut entries[draw], entry);
                }
            }
            for draw in 0..len {
                out[draw] = folded(entries[draw].wrapping_add(words[draw]));
            }
        }
    }
}

kernel! {
    fn minus_logs<T>(simd, folded: &mut [T]) {
        let (zero, one) = (<T::Wide<S>>::splat(simd, T::of(0.0)), SimdBase::splat(simd, T::of(1.0)));
        map(simd, folded, #[inline(always)] |t| -ln_near_one(t + t.simd_lt(zero).select(one, zero), t));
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
        assert!(out.len().is_multiple_of(GROUP));
        match self {
            Stream::MarsagliaBray(state) => jump_ahead(state, out),
            Stream::Xoshiro(state) => out.fill_with(|| folded((state.next_u64() >> 32) as i32 | 1)),
        }
    }

    /// Fills `out` with -ln u for the same numbers.
    pub fn fill_exponential<T: Float>(&mut self, out: &mut [T]) {
        self.fill_folded(out);
        minus_logs(out);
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
        for len in [16, 112, 128, 144, 960, 32] {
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
