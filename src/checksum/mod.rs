//! The checksums of the zlib and gzip formats.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod adler_avx512;
mod combine;

pub use combine::{adler32_combine, crc32_combine};

use self::combine::ADLER_MODULUS;
use crate::Format;
use hyflate_cpu::Cpu;

/// Below this, a vector kernel takes longer to add up its lanes than a plain loop takes in all.
const MIN_VECTOR_LEN: usize = 16;

/// Continues the Adler-32 `seed` over `data`. The checksum of no data is 1.
pub fn adler32(seed: u32, data: &[u8]) -> u32 {
    adler32_on(Cpu::detect(), seed, data)
}

#[allow(unused_variables, reason = "only x86-64 has a choice")]
fn adler32_on(cpu: Cpu, seed: u32, data: &[u8]) -> u32 {
    if data.len() < MIN_VECTOR_LEN {
        let (sum, total) = data.iter().fold((seed & 0xffff, seed >> 16), |(sum, total), &byte| {
            (sum + u32::from(byte), total + sum + u32::from(byte))
        });
        return (total % ADLER_MODULUS) << 16 | (sum % ADLER_MODULUS);
    }
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if let Some(avx512) = cpu.avx512() {
        return adler_avx512::adler32(avx512, seed, data);
    }
    let mut hasher = simd_adler32::Adler32::from_checksum(seed);
    hasher.write(data);
    hasher.finish()
}

/// Continues the CRC-32 `seed` over `data`. The checksum of no data is 0.
pub fn crc32(seed: u32, data: &[u8]) -> u32 {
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

    pub(crate) fn update(&mut self, data: &[u8]) {
        match self.format {
            Format::Raw => {}
            Format::Zlib => self.value = adler32_on(self.cpu, self.value, data),
            Format::Gzip => self.value = crc32(self.value, data),
        }
    }

    pub(crate) fn value(&self) -> u32 {
        self.value
    }
}
