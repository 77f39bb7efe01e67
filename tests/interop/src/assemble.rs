//! Valid raw streams that no compressor would write: arbitrary codes, every codeword equally likely, and the legal
//! oddities of headers. They reach the corners of a decoder's tables that real streams seldom do.

#![forbid(unsafe_code)]

use testkit::Rng;

use crate::Choices;

const END_OF_BLOCK: usize = 256;
const PRECODE_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// Uses up `choices` on a stream of about `max_len` bytes of data at most. Returns the stream and its data.
pub fn assemble(choices: &mut Choices<'_>, max_len: usize) -> (Vec<u8>, Vec<u8>) {
    let mut assembler = Assembler { stream: Vec::new(), bit_count: 0, data: Vec::new(), rng: Rng::new(0) };
    loop {
        let (kind, len) = (choices.below(6), choices.size(max_len - assembler.data.len()));
        assembler.rng = Rng::new(u64::from(choices.byte()) << 8 | u64::from(choices.byte()));
        // A last match may overshoot by this much.
        let is_last = choices.is_empty() || assembler.data.len() + len + 258 >= max_len;
        assembler.put(is_last.into(), 1);
        match kind {
            0 => assembler.stored(len.min(65_535)),
            1 => assembler.fixed(len),
            _ => assembler.dynamic(len),
        }
        if is_last {
            return (assembler.stream, assembler.data);
        }
    }
}

/// A canonical code: the symbol, the codeword in the order of writing, and its length.
struct Code(Vec<(usize, usize, usize)>);

impl Code {
    fn new(lengths: &[usize]) -> Self {
        let (mut entries, mut next) = (Vec::new(), 0usize);
        for len in 1..=15 {
            for symbol in (0..lengths.len()).filter(|&symbol| lengths[symbol] == len) {
                entries.push((symbol, next.reverse_bits() >> (usize::BITS as usize - len), len));
                next += 1;
            }
            next *= 2;
        }
        Self(entries)
    }
}

/// The least value and the extra bits of a length or distance symbol, counted from the first of its kind.
fn value_range(symbol: usize, group_bits: usize) -> (usize, usize) {
    match (symbol >> group_bits).checked_sub(1) {
        None => (symbol, 0),
        Some(extra_bits) => (((1 << group_bits) + symbol % (1 << group_bits)) << extra_bits, extra_bits),
    }
}

struct Assembler {
    stream: Vec<u8>,
    bit_count: usize,
    data: Vec<u8>,
    rng: Rng,
}

impl Assembler {
    fn put(&mut self, bits: usize, count: usize) {
        let (first, shift) = (self.bit_count / 8, self.bit_count % 8);
        self.bit_count += count;
        self.stream.resize(self.bit_count.div_ceil(8), 0);
        self.stream[first..].iter_mut().zip((bits << shift).to_le_bytes()).for_each(|(byte, new)| *byte |= new);
    }

    fn put_symbol(&mut self, code: &Code, symbol: usize) {
        let &(_, codeword, len) = code.0.iter().find(|entry| entry.0 == symbol).unwrap();
        self.put(codeword, len);
    }

    fn stored(&mut self, len: usize) {
        self.put(0, 2);
        // The padding need not be zero.
        let padding_bits = self.bit_count.wrapping_neg() % 8;
        let padding = self.rng.below(1 << padding_bits);
        self.put(padding, padding_bits);
        self.put(len, 16);
        self.put(len ^ 0xffff, 16);
        let bytes = self.rng.bytes(len);
        self.stream.extend_from_slice(&bytes);
        self.data.extend(bytes);
        self.bit_count += 8 * len;
    }

    fn fixed(&mut self, len: usize) {
        self.put(1, 2);
        let litlen = [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat();
        self.tokens(&Code::new(&litlen), &Code::new(&[5; 30]), len);
    }

    /// The lengths of `count` symbols, of which `used` have a codeword, `needed` among them. Two or more are complete.
    fn lengths(&mut self, count: usize, used: usize, needed: usize, max_len: usize) -> Vec<usize> {
        let (mut leaves, depth_bias) = (vec![1; used.min(2)], self.rng.pick(&[1, 2, 4, 100]));
        while leaves.len() < used {
            let at = if self.rng.one_in(depth_bias) { leaves.len() - 1 } else { self.rng.below(leaves.len()) };
            let at = (at..leaves.len()).chain(0..at).find(|&at| leaves[at] < max_len).unwrap();
            leaves[at] += 1;
            leaves.push(leaves[at]);
        }
        leaves.resize(count, 0);
        if !self.rng.one_in(4) {
            (1..count).for_each(|at| leaves.swap(at, self.rng.below(at + 1)));
        }
        if let (0, Some(at)) = (leaves[needed], leaves.iter().position(|&len| len > 0)) {
            leaves.swap(at, needed);
        }
        leaves
    }

    fn dynamic(&mut self, len: usize) {
        let (litlen_count, distance_count) = (286 - self.rng.size(29), 30 - self.rng.size(29));
        let mut used =
            |count: usize| if self.rng.one_in(2) { self.rng.size(count) } else { count - self.rng.size(count) };
        let (litlen_used, distance_used) = (used(litlen_count).max(1), used(distance_count));
        let litlen = self.lengths(litlen_count, litlen_used, END_OF_BLOCK, 15);
        let near = self.rng.size(distance_count - 1);
        let distance = self.lengths(distance_count, distance_used, near, 15);
        let precode = self.lengths(19, 19, 0, 7);
        self.put(2 | (litlen_count - 257) << 2 | (distance_count - 1) << 7 | (19 - 4) << 12, 16);
        PRECODE_ORDER.iter().for_each(|&symbol| self.put(precode[symbol], 3));

        let (precode, lengths, mut at) = (Code::new(&precode), [&litlen[..], &distance].concat(), 0);
        while at < lengths.len() {
            let run = lengths[at..].iter().take_while(|&&len| len == lengths[at]).count();
            let (symbol, min, extra_bits) = match (lengths[at], run) {
                (0, 11..) if !self.rng.one_in(4) => (18, 11, 7),
                (0, 3..) if self.rng.one_in(2) => (17, 3, 3),
                (len, 3..) if at > 0 && lengths[at - 1] == len => (16, 3, 2),
                (len, _) => (len, 1, 0),
            };
            let extra = (run - min).min((1 << extra_bits) - 1);
            self.put_symbol(&precode, symbol);
            self.put(extra, extra_bits);
            at += min + extra;
        }
        self.tokens(&Code::new(&litlen), &Code::new(&distance), len);
    }

    /// Any extra bits, and the two ends of their range more often than the others.
    fn extra(&mut self, bits: usize) -> usize {
        let any = self.rng.below(1 << bits);
        self.rng.pick(&[0, (1 << bits) - 1, any, any])
    }

    fn tokens(&mut self, litlen: &Code, distances: &Code, len: usize) {
        let (end, short_bias) = (self.data.len() + len, self.rng.pick(&[1, 2, 100]));
        for _ in 0..len {
            let last = litlen.0.len() - 1;
            let at = if self.rng.one_in(short_bias) { self.rng.size(last) } else { self.rng.range(0..=last) };
            match litlen.0[at] {
                _ if self.data.len() >= end => break,
                (symbol @ ..=255, codeword, bits) => {
                    self.put(codeword, bits);
                    self.data.push(symbol as u8);
                }
                entry @ (257..=285, ..) if !distances.0.is_empty() => self.try_match(entry, distances),
                _ => {}
            }
        }
        self.put_symbol(litlen, END_OF_BLOCK);
    }

    fn try_match(&mut self, (symbol, codeword, bits): (usize, usize, usize), distances: &Code) {
        let (distance_symbol, distance_codeword, distance_bits) = self.rng.pick(&distances.0);
        let (len_base, len_extra_bits) = if symbol == 285 { (255, 0) } else { value_range(symbol - 257, 2) };
        let (distance_base, distance_extra_bits) = value_range(distance_symbol, 1);
        let (len_extra, distance_extra) = (self.extra(len_extra_bits), self.extra(distance_extra_bits));
        if let Some(from) = self.data.len().checked_sub(1 + distance_base + distance_extra) {
            self.put(codeword | len_extra << bits, bits + len_extra_bits);
            self.put(distance_codeword, distance_bits);
            self.put(distance_extra, distance_extra_bits);
            (from..from + 3 + len_base + len_extra).for_each(|at| self.data.push(self.data[at]));
        }
    }
}
