//! The checksum of two pieces end to end, from the checksums of the pieces.

#![forbid(unsafe_code)]

/// The largest prime below 2^16.
pub(super) const ADLER_MODULUS: u32 = 65_521;
/// The CRC-32 polynomial without its x^32 term. As in a CRC, the top bit stands for x^0.
pub(super) const POLYNOMIAL: u32 = 0xedb8_8320;
const ONE: u32 = 1 << 31;

/// The Adler-32 of two pieces, given that of each and the length of the second.
pub fn adler32_combine(first: u32, second: u32, second_len: u64) -> u32 {
    let modulus = u64::from(ADLER_MODULUS);
    let halves = |checksum: u32| (u64::from(checksum & 0xffff), u64::from(checksum >> 16));
    let ((first_sum, first_total), (second_sum, second_total)) = (halves(first), halves(second));
    // The second piece's running sum started from 1, and should have started from the first piece's.
    let lift = first_sum + modulus - 1;
    let sum = (second_sum + lift) % modulus;
    let total = (first_total + second_total + second_len % modulus * lift) % modulus;
    (total << 16 | sum) as u32
}

/// The CRC-32 of two pieces, given that of each and the length of the second.
///
/// ```
/// use hyflate::checksum::{crc32, crc32_combine};
///
/// assert_eq!(crc32_combine(crc32(0, b"hy"), crc32(0, b"flate"), 5), crc32(0, b"hyflate"));
/// ```
pub fn crc32_combine(first: u32, second: u32, second_len: u64) -> u32 {
    multiply(first, x_to_the_bytes(second_len)) ^ second
}

/// The product of two polynomials, modulo the CRC's.
const fn multiply(mut a: u32, mut b: u32) -> u32 {
    let mut product = 0;
    while a != 0 {
        product ^= b * (a >> 31);
        a <<= 1;
        b = (b >> 1) ^ (POLYNOMIAL * (b & 1));
    }
    product
}

/// x^8 to the power of `exponent`: the factor by which that many later bytes multiply a CRC.
pub(super) const fn x_to_the_bytes(mut exponent: u64) -> u32 {
    let (mut result, mut base) = (ONE, ONE >> 8);
    while exponent != 0 {
        if exponent & 1 == 1 {
            result = multiply(result, base);
        }
        base = multiply(base, base);
        exponent >>= 1;
    }
    result
}

/// Continues `checksum` over `len` bytes that add up to `sum`, and to `total` if each counts as often as it is far from
/// the end.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline]
pub(super) fn adler32_append(checksum: u32, len: usize, sum: u64, total: u64) -> u32 {
    let (old_sum, old_total) = (u64::from(checksum & 0xffff), u64::from(checksum >> 16));
    let reduce = |value: u64| (value % u64::from(ADLER_MODULUS)) as u32;
    reduce(old_total + old_sum * len as u64 + total) << 16 | reduce(old_sum + sum)
}
