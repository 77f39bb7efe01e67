//! Hashes by long multiplication on the halves of each word, for x86 without AVX2. SSE2 multiplies eight lanes of 16
//! bits at once, but only two of 32.

#![forbid(unsafe_code)]

use core::hint::black_box;

/// The positions that go through each pass together.
const BATCH_LEN: usize = 256;
/// The bytes of the longest key.
const MARGIN: usize = 16;

/// [`Isa::sums_of_products`](crate::vector::Isa::sums_of_products), in passes over halves.
#[inline(never)]
pub(super) fn sums_of_products(bytes: &[u8], multipliers: &[u32], shift: u32, to: &mut [u32]) {
    let (mut halves, mut low_sums, mut high_sums) = ([0u16; BATCH_LEN + MARGIN], [0; BATCH_LEN], [0; BATCH_LEN]);
    for (batch, to) in to.chunks_mut(BATCH_LEN).enumerate() {
        // If the compiler saw that the two bytes of a half are neighbours, it would load each half on its own.
        let (bytes, len) = (&bytes[batch * BATCH_LEN..], to.len());
        for ((half, &low), &high) in halves[..len + MARGIN].iter_mut().zip(bytes).zip(black_box(&bytes[1..])) {
            *half = u16::from(low) | u16::from(high) << 8;
        }
        for (word, &multiplier) in multipliers.iter().enumerate() {
            let (words, sums) =
                (halves[4 * word..].iter().zip(&halves[4 * word + 2..]), low_sums.iter_mut().zip(&mut high_sums));
            let products = words.map(|(&low, &high)| product(low, high, multiplier)).zip(sums).take(len);
            if word == 0 {
                products.for_each(|(product, (low_sum, high_sum))| (*low_sum, *high_sum) = product);
                continue;
            }
            for ((low, high), (low_sum, high_sum)) in products {
                *low_sum = low.wrapping_add(*low_sum);
                *high_sum = high.wrapping_add(*high_sum).wrapping_add((*low_sum < low).into());
            }
        }
        if shift >= u16::BITS {
            to.iter_mut().zip(&high_sums).for_each(|(to, &high)| *to = (high >> (shift % u16::BITS)).into());
            continue;
        }
        for (to, (&low, &high)) in to.iter_mut().zip(low_sums.iter().zip(&high_sums)) {
            *to = (u32::from(high) << 16 | u32::from(low)) >> shift;
        }
    }
}

/// The two halves of a word times `multiplier`.
#[inline(always)]
fn product(low: u16, high: u16, multiplier: u32) -> (u16, u16) {
    let (by_low, by_high) = (multiplier as u16, (multiplier >> 16) as u16);
    let overflow = ((u32::from(low) * u32::from(by_low)) >> 16) as u16;
    (low.wrapping_mul(by_low), overflow.wrapping_add(low.wrapping_mul(by_high)).wrapping_add(high.wrapping_mul(by_low)))
}
