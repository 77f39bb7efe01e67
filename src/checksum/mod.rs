//! The checksums of the zlib and gzip formats.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod adler_avx2;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod adler_avx512;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod adler_neon;
mod combine;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod crc_short;

pub use combine::{adler32_combine, crc32_combine};

use self::combine::ADLER_MODULUS;
use crate::Format;
use hyflate_cpu::Cpu;

/// Below this, the kernels of `simd_adler32` have no whole vector to work on, and only cost their set-up.
const MIN_VECTOR_LEN: usize = 32;
/// From this length on, it pays to align the loads to cache lines.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
const MIN_ALIGNED_LEN: usize = 8192;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
const LINE_LEN: usize = 64;

/// Continues the Adler-32 `seed` over `data`. The checksum of no data is 1.
#[inline]
pub fn adler32(seed: u32, data: &[u8]) -> u32 {
    adler32_on(Cpu::detect(), seed, data)
}

#[inline]
#[allow(unused_variables, reason = "not every architecture has a choice")]
fn adler32_on(cpu: Cpu, seed: u32, data: &[u8]) -> u32 {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    match (cpu.avx512(), cpu.avx2()) {
        _ if data.len() >= MIN_ALIGNED_LEN && !data.as_ptr().addr().is_multiple_of(LINE_LEN) => {
            return adler32_aligned(cpu, seed, data);
        }
        (Some(avx512), _) if data.len() >= adler_avx512::MIN_LEN => return adler_avx512::adler32(avx512, seed, data),
        (_, Some(avx2)) if data.len() >= adler_avx2::PIECE_LEN => return adler_avx2::adler32(avx2, seed, data),
        _ => {}
    }
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    if let (hyflate_cpu::Tier::Neon, (rows @ [_, ..], rest)) = (cpu.tier(), data.as_chunks()) {
        return adler32_anywhere(adler_neon::adler32(seed, rows), rest);
    }
    adler32_anywhere(seed, data)
}

/// Sums the bytes before the first cache line apart.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(never)]
fn adler32_aligned(cpu: Cpu, seed: u32, data: &[u8]) -> u32 {
    let (head, rest) = data.split_at(data.as_ptr().addr().wrapping_neg() % LINE_LEN);
    adler32_on(cpu, adler32_on(cpu, seed, head), rest)
}

/// `simd_adler32` has kernels for WebAssembly, older x86 and shorter rows of NEON.
#[inline(never)]
fn adler32_anywhere(seed: u32, data: &[u8]) -> u32 {
    if data.len() < MIN_VECTOR_LEN {
        let (sum, total) = data.iter().fold((seed & 0xffff, seed >> 16), |(sum, total), &byte| {
            (sum + u32::from(byte), total + sum + u32::from(byte))
        });
        return (total % ADLER_MODULUS) << 16 | (sum % ADLER_MODULUS);
    }
    let mut hasher = simd_adler32::Adler32::from_checksum(seed);
    hasher.write(data);
    hasher.finish()
}

/// Continues the CRC-32 `seed` over `data`. The checksum of no data is 0.
#[inline]
pub fn crc32(seed: u32, data: &[u8]) -> u32 {
    crc32_on(Cpu::detect(), seed, data)
}

#[inline]
#[allow(unused_variables, reason = "not every architecture has a choice")]
fn crc32_on(cpu: Cpu, seed: u32, data: &[u8]) -> u32 {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if let (true, Some(avx2)) = (crc_short::LENS.contains(&data.len()), cpu.avx2()) {
        return crc_short::crc32(avx2, seed, data);
    }
    crc32_anywhere(seed, data)
}

#[inline(never)]
fn crc32_anywhere(seed: u32, data: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(seed);
    hasher.update(data);
    hasher.finalize()
}

/// The running checksum of a stream, of the kind that its format calls for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Checksum {
    format: Format,
    cpu: Cpu,
    value: u32,
}

impl Checksum {
    pub(crate) fn new(format: Format, cpu: Cpu) -> Self {
        Self { format, cpu, value: u32::from(format == Format::Zlib) }
    }

    #[inline]
    pub(crate) fn update(&mut self, data: &[u8]) {
        match self.format {
            Format::Raw => {}
            Format::Zlib => self.value = adler32_on(self.cpu, self.value, data),
            Format::Gzip => self.value = crc32_on(self.cpu, self.value, data),
        }
    }

    pub(crate) fn value(&self) -> u32 {
        self.value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn by_definition(seed: u32, data: &[u8]) -> u32 {
        let (sum, total) = data.iter().fold((seed & 0xffff, seed >> 16), |(sum, total), &byte| {
            let sum = (sum + u32::from(byte)) % ADLER_MODULUS;
            (sum, (total + sum) % ADLER_MODULUS)
        });
        total << 16 | sum
    }

    #[test]
    fn every_tier_gives_the_same_crc32_of_a_few_words() {
        let mut rng = testkit::Rng::new(1);
        for len in (0..80).cycle().take(4000) {
            let (seed, data) = (crc32_anywhere(0, &rng.bytes(4)), rng.bytes(len));
            for cpu in Cpu::available() {
                assert_eq!(crc32_on(cpu, seed, &data), crc32_anywhere(seed, &data), "{len} bytes on {cpu:?}");
            }
        }
    }

    #[test]
    fn every_tier_gives_the_adler32_of_the_definition_at_the_edges_of_its_rows_and_runs() {
        const LEN: usize = (1 << 18) + 99 + 64;
        // The last two fill only one byte of each column of two.
        let halves = |half| (0..LEN).map(|at| if at % 2 == half { 0xff } else { 0 }).collect();
        for data in [testkit::Rng::new(1).bytes(LEN), alloc::vec![0xff; LEN], halves(0), halves(1)] {
            let near_runs = [1 << 10, 1 << 11, 1 << 13, 1 << 16, 1 << 17, 1 << 18]
                .map(|run| [run - 1, run, run + 1, run + 15, run + 16, run + 99]);
            for (len, seed) in (0..300).chain(near_runs.concat()).zip([1, 0xfff0_fff0].into_iter().cycle()) {
                // With nothing before the first cache line, and with the most.
                for skip in [0, 1].map(|skip| data.as_ptr().addr().wrapping_neg() % 64 + skip) {
                    let data = &data[skip..][..len];
                    let expected = by_definition(seed, data);
                    for cpu in Cpu::available() {
                        assert_eq!(adler32_on(cpu, seed, data), expected, "{len} bytes on {cpu:?}");
                    }
                }
            }
        }
    }
}
