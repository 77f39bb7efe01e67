//! Checks a script's output against everything that the compressor promises.

#![forbid(unsafe_code)]

use hyflate::{Flush, Format, Level, Strategy, compress_bound};
use testkit::parse::{self, Block, Header, Kind, Stream, Token};

use crate::zlib::{Inflater, Verdict};
use crate::{Calls, Event, Output, Script, assert_same_bytes, peers};

impl Script {
    /// Runs the script in as few calls as possible, verifies the output, and returns its blocks.
    pub fn check(&self) -> Stream {
        self.verify(&self.run(Calls::whole()))
    }

    /// Has three other engines decode `output`, checks its size and each block, and returns the blocks.
    pub fn verify(&self, output: &Output) -> Stream {
        let (format, stream) = (self.options.format, &output.stream[..]);
        let body = self.body(stream);
        let parsed = parse::parse(body, &self.dictionary).unwrap_or_else(|error| panic!("{error:?}: {self:?}"));
        assert_same_bytes(&parsed.data, &self.input, self);
        assert_eq!(parsed.len, body.len(), "bytes follow the last block: {self:?}");
        parsed.blocks.iter().for_each(|block| self.verify_block(block));

        self.verify_with_zlib(output);
        let by_flate2 = peers::flate2_decode(stream, format, &self.dictionary);
        // miniz_oxide knows nothing of gzip, and takes a dictionary only for raw streams.
        let by_miniz = match format == Format::Zlib && self.dictionary.is_empty() {
            true => peers::miniz_decode(stream, Format::Zlib, &[], self.input.len()),
            false => peers::miniz_decode(body, Format::Raw, &self.dictionary, self.input.len()),
        };
        for (peer, decoded) in [("flate2", by_flate2), ("miniz_oxide", by_miniz)] {
            let decoded = decoded.unwrap_or_else(|error| panic!("{peer} says {error}: {self:?}"));
            assert_same_bytes(&decoded, &self.input, (peer, self));
        }
        if self.events.is_empty() {
            assert!(body.len() <= compress_bound(self.input.len(), Format::Raw), "{} bytes: {self:?}", body.len());
        }
        parsed
    }

    /// The stream without its header and trailer.
    fn body<'a>(&self, stream: &'a [u8]) -> &'a [u8] {
        let (header_len, trailer_len) = match self.options.format {
            Format::Zlib => {
                assert_eq!(8 + (stream[0] >> 4), self.options.window_bits.get(), "the header's window: {self:?}");
                (if self.dictionary.is_empty() { 2 } else { 6 }, 4)
            }
            Format::Gzip => (10, 8),
            _ => (0, 0),
        };
        &stream[header_len..stream.len() - trailer_len]
    }

    /// Gives zlib the stream as it was handed over, and expects all input so far after each flush.
    fn verify_with_zlib(&self, output: &Output) {
        let mut zlib = Inflater::new(self.options.format, self.options.window_bits, &self.dictionary);
        let (mut decoded, mut done) = (Vec::new(), 0);
        for (&(at, event), &end) in self.events.iter().zip(&output.event_ends) {
            let verdict = zlib.inflate(&output.stream[done..end], &mut decoded, usize::MAX);
            assert_eq!(verdict, Verdict::Truncated, "{self:?}");
            if let Event::Flush(flush @ (Flush::Partial | Flush::Sync | Flush::Full)) = event {
                assert_eq!(decoded.len(), at, "{event:?} held input back: {self:?}");
                let is_marked = output.stream[..end].ends_with(&[0, 0, 0xff, 0xff]);
                assert!(is_marked || flush == Flush::Partial, "{event:?} at {at} has no marker: {self:?}");
            }
            done = end;
        }
        assert_eq!(zlib.inflate(&output.stream[done..], &mut decoded, usize::MAX), Verdict::Finished, "{self:?}");
        assert_eq!(zlib.total_in(), output.stream.len(), "{self:?}");
        assert_same_bytes(&decoded, &self.input, ("zlib", self));
    }

    fn verify_block(&self, block: &Block) {
        if let Kind::Dynamic(header) = &block.kind {
            self.verify_header(header);
        }
        if block.data.is_empty() {
            return;
        }
        let (earlier, later) = self.events.split_at(self.events.partition_point(|&(at, _)| at <= block.data.start));
        assert!(later.first().is_none_or(|&(at, _)| at >= block.data.end), "a block spans a flush: {self:?}");
        let (mut level, mut strategy, mut last_full_flush) = (self.options.level, self.options.strategy, None);
        for &(at, event) in earlier {
            match event {
                Event::Switch(new_level, new_strategy) => (level, strategy) = (new_level, new_strategy),
                Event::Flush(Flush::Full) => last_full_flush = Some(at),
                _ => {}
            }
        }
        let is_allowed = match block.kind {
            Kind::Stored => true,
            Kind::Fixed => level != Level::STORED,
            Kind::Dynamic(_) => level != Level::STORED && strategy != Strategy::Fixed,
        };
        assert!(is_allowed, "the block for {:?} has the wrong type: {self:?}", block.data);

        let mut at = block.data.start;
        for &token in &block.tokens {
            let Token::Match { len, distance } = token else {
                at += 1;
                continue;
            };
            let (len, distance) = (usize::from(len), usize::from(distance));
            assert!(distance <= self.options.window_bits.size(), "{token:?} at {at} leaves the window: {self:?}");
            let is_after_flush = last_full_flush.is_none_or(|flush| distance <= at - flush);
            assert!(is_after_flush, "{token:?} at {at} reaches past a full flush: {self:?}");
            let is_allowed = match strategy {
                Strategy::HuffmanOnly => false,
                Strategy::Rle => distance == 1,
                Strategy::Filtered => len >= 6 || level.get() < 4,
                _ => true,
            };
            assert!(is_allowed, "{token:?} at {at} under {strategy:?}: {self:?}");
            at += len;
        }
    }

    /// A header must stay within what zlib writes, because some decoders take nothing else.
    fn verify_header(&self, header: &Header) {
        // A complete code without a codeword of length 0 has at least two.
        let is_complete = [&header.precode[..], &header.litlen, &header.distance].into_iter().all(parse::is_complete);
        assert!(is_complete, "an incomplete code in {header:?}: {self:?}");
        assert!(header.litlen.len() <= 286 && header.distance.len() <= 30, "too many codes in {header:?}: {self:?}");
        assert!(!header.repeat_crosses, "a repeat crosses from one code to the other in {header:?}: {self:?}");
    }
}
