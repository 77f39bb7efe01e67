//! Tells what kind of data it is, from the counts of its bytes.

#![forbid(unsafe_code)]

/// The most bytes that are looked at to tell what kind of data a segment is.
pub(super) const SAMPLE_LEN: usize = 512;

/// The counts of some of `bytes`, and their sum. The steps between them are irregular, so that they do not keep to one
/// field of a record.
#[inline(never)]
pub(super) fn sample(bytes: &[u8]) -> ([u32; 288], u32) {
    /// The golden ratio's fraction, in 16 bits.
    const STEP: u16 = 40_503;
    let mut counts = [0; 288];
    if bytes.len() <= SAMPLE_LEN {
        let (groups, rest) = bytes.as_chunks::<16>();
        for group in groups {
            // In a run, each count would wait for the one before.
            match *group == [group[0]; 16] {
                true => counts[usize::from(group[0])] += 16,
                false => group.iter().for_each(|&byte| counts[usize::from(byte)] += 1),
            }
        }
        rest.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        return (counts, bytes.len() as u32);
    }
    for number in 0..SAMPLE_LEN as u16 {
        counts[usize::from(bytes[(usize::from(number.wrapping_mul(STEP)) * bytes.len()) >> 16])] += 1;
    }
    (counts, SAMPLE_LEN as u32)
}

/// How many symbols occur at all.
#[inline(always)]
pub(super) fn letter_count(counts: &[u32]) -> u32 {
    counts.iter().map(|&count| count.min(1)).sum()
}

/// Text uses hardly any control characters, nor the bytes that UTF-8 leaves out. Binary data uses many.
#[inline(never)]
pub(super) fn looks_binary(byte_counts: &[u32]) -> bool {
    const TEXT_CONTROLS: u32 = 3;
    letter_count(&byte_counts[..9]) + letter_count(&byte_counts[14..32]) + letter_count(&byte_counts[0xf5..0x100])
        > TEXT_CONTROLS
}

/// Whether the bytes that continue a character are an eighth of the literals, and most characters have three.
#[inline(never)]
pub(super) fn has_wide_characters(byte_counts: &[u32]) -> bool {
    let sum = |counts: &[u32]| counts.iter().sum::<u32>();
    let (all, continuing, starting) =
        (sum(&byte_counts[..0x100]), sum(&byte_counts[0x80..0xc0]), sum(&byte_counts[0xe0..0xf0]));
    !looks_binary(byte_counts) && 8 * continuing > all && starting > 4 * sum(&byte_counts[0xc0..0xe0])
}
