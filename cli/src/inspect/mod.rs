//! `--inspect`: decodes a file block by block, and tells a view what it meets. Nothing is held, so any size will do.

#![forbid(unsafe_code)]

mod json;
mod table;
mod view;

use std::io::{BufWriter, Read, Write};

use hyflate::{BlockType, DecompressOptions, Decompressor, Format, Pause, Place, Status};

use self::view::{Block, Member, MemberEnd, Totals, View};
use crate::input::Input;
use crate::names::printable;
use crate::output::Stdout;
use crate::report::Problem;
use crate::settings::{Settings, Style};
use crate::sink::bad_data;
use crate::sniff::{self, GZIP_MAGIC};

const BUFFER_LEN: usize = 64 * 1024;

pub fn inspect(settings: &Settings, mut input: Input, style: Style) -> Result<(), Problem> {
    let format = sniff::format(settings, &mut input)?.unwrap_or(settings.format);
    let mut out = BufWriter::new(Stdout::for_data(&mut input)?);
    let options = settings.decompress_options(format).keep_gzip_header(true).count_symbols(true);
    let outcome = match style {
        Style::Table => list(options, &mut input, &mut table::Table(&mut out)),
        Style::Json => list(options, &mut input, &mut json::Json::new(&mut out)),
    };
    out.flush().map_err(Problem::Stdout)?;
    outcome
}

fn list(options: DecompressOptions, input: &mut Input, view: &mut dyn View) -> Result<(), Problem> {
    view.start(input).map_err(Problem::Stdout)?;
    let decompressor = Decompressor::new(options);
    let mut walk = Walk { input, view, decompressor, scratch: vec![0; BUFFER_LEN], totals: Totals::default() };
    let outcome = walk.members().and_then(|()| walk.trailing_bytes());
    let error = if let Err(Problem::Error(text)) = &outcome { Some(text.as_str()) } else { None };
    walk.view.end(&walk.totals, error).map_err(Problem::Stdout)?;
    outcome
}

struct Walk<'a> {
    input: &'a mut Input,
    view: &'a mut dyn View,
    decompressor: Decompressor,
    /// Takes the decompressed data, which nobody reads.
    scratch: Vec<u8>,
    totals: Totals,
}

impl Walk<'_> {
    fn members(&mut self) -> Result<(), Problem> {
        self.member()?;
        while self.decompressor.format() == Some(Format::Gzip) && self.input.peek(2)?.starts_with(&GZIP_MAGIC) {
            self.decompressor.reset();
            self.member()?;
        }
        Ok(())
    }

    fn member(&mut self) -> Result<(), Problem> {
        let format = match self.decompressor.format() {
            Some(Format::Gzip) => "gzip",
            Some(Format::Zlib) => "zlib",
            _ => "raw",
        };
        let is_framed = self.decompressor.format() != Some(Format::Raw);
        if is_framed {
            self.advance(Pause::Block)?;
        }
        let header = self.decompressor.gzip_header();
        let member = Member { number: self.totals.members + 1, offset: self.totals.compressed_bytes, format, header };
        self.view.member(&member).map_err(Problem::Stdout)?;

        let mut blocks = 0;
        while blocks == 0 || !self.decompressor.position().is_last_block {
            blocks += 1;
            let block = self.block(blocks)?;
            self.view.block(&block).map_err(Problem::Stdout)?;
        }
        self.advance(Pause::Never)?;

        let end = MemberEnd {
            compressed_bytes: self.decompressor.total_in(),
            bytes: self.decompressor.total_out(),
            checksum: (is_framed && self.decompressor.options().verify_checksum).then(|| self.decompressor.checksum()),
        };
        self.totals.members += 1;
        self.totals.blocks += blocks;
        self.totals.compressed_bytes += end.compressed_bytes;
        self.totals.bytes += end.bytes;
        self.view.member_end(&end).map_err(Problem::Stdout)
    }

    fn block(&mut self, number: u64) -> Result<Block, Problem> {
        let (bit_offset, bytes_before) = (self.bit_offset(), self.decompressor.total_out());
        self.advance(Pause::Codes)?;
        debug_assert_eq!(self.decompressor.position().place, Place::BlockStart);
        let header_bits = self.bit_offset() - bit_offset;
        self.advance(Pause::Block)?;

        let position = self.decompressor.position();
        let bytes = self.decompressor.total_out() - bytes_before;
        let (kind, literals) = match position.block_type {
            Some(BlockType::Stored) => ("stored", bytes),
            Some(BlockType::Fixed) => ("fixed", position.literals),
            _ => ("dynamic", position.literals),
        };
        Ok(Block {
            number,
            kind,
            bit_offset,
            bits: self.bit_offset() - bit_offset,
            header_bits,
            data_offset: self.totals.bytes + bytes_before,
            bytes,
            literals,
            matches: position.matches,
        })
    }

    fn bit_offset(&self) -> u64 {
        let consumed = self.totals.compressed_bytes + self.decompressor.total_in();
        consumed * 8 - u64::from(self.decompressor.position().unused_bits)
    }

    /// Decodes up to the next such pause, or the member's end.
    fn advance(&mut self, pause: Pause) -> Result<(), Problem> {
        loop {
            let bytes = self.input.peek(1)?;
            let has_ended = bytes.is_empty();
            let step = self.decompressor.decompress_until(bytes, &mut self.scratch, pause).and_then(|progress| {
                let is_starved = has_ended && progress.status == Status::NeedsInput;
                if is_starved { self.decompressor.finish().map(|()| progress) } else { Ok(progress) }
            });
            let member_offset = self.totals.compressed_bytes;
            let progress = step.map_err(|error| bad_data(&self.input.path, &error, member_offset + error.offset()))?;
            self.input.consume(progress.consumed);
            if matches!(progress.status, Status::Paused | Status::Finished) {
                return Ok(());
            }
        }
    }

    fn trailing_bytes(&mut self) -> Result<(), Problem> {
        let mut only_zeros = true;
        loop {
            let len = self.input.read(&mut self.scratch).map_err(|error| Problem::io(&self.input.path, &error))?;
            self.totals.trailing_bytes += len as u64;
            only_zeros &= self.scratch[..len].iter().all(|&byte| byte == 0);
            match len {
                0 if only_zeros => return Ok(()),
                0 => return Err(Problem::Warning(format!("{}: trailing garbage", printable(&self.input.path)))),
                _ => {}
            }
        }
    }
}
