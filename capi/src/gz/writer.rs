//! A file that is open for writing.

#![forbid(unsafe_code)]

use allocator_api2::boxed::Box;
use hyflate::{CompressOptions, Compressor, Flush, Format, Level, MemoryLevel, Status, Strategy};

use super::channel::{Channel, Failed};
use super::mode::Mode;
use crate::Code;
use crate::deflate::deflater::boxed_compressor;
use crate::deflate::settings::DEFAULT_MEMORY_LEVEL;

/// From this length on, a call of the compressor costs little beside the bytes themselves.
const MAX_GATHERED_WRITE: usize = 256;

const MEMORY_LEVEL: MemoryLevel = match MemoryLevel::new(DEFAULT_MEMORY_LEVEL as u8) {
    Ok(level) => level,
    Err(_) => panic!("zlib's default is a memory level"),
};

pub(super) struct Writer {
    /// `None` writes the bytes as they are.
    options: Option<CompressOptions>,
    /// Short writes, until there are enough of them. It has no capacity before the first write.
    gathered: Vec<u8>,
    encoder: Option<Encoder>,
}

impl Writer {
    pub(super) fn new(mode: Mode) -> Self {
        let options = CompressOptions::new(Format::Gzip).level(mode.level).strategy(mode.strategy);
        Self {
            options: (!mode.plain).then_some(options.memory_level(MEMORY_LEVEL)),
            gathered: Vec::new(),
            encoder: None,
        }
    }

    pub(super) fn has_begun(&self) -> bool {
        self.gathered.capacity() > 0
    }

    pub(super) fn is_plain(&self) -> bool {
        self.options.is_none()
    }

    /// Takes the memory if this is the first write, and writes the zeros of a waiting seek.
    fn prepare(&mut self, channel: &mut Channel) -> Result<(), Failed> {
        if !self.has_begun() {
            self.encoder = self.options.map(|options| Encoder::new(channel, options)).transpose()?;
            self.gathered = channel.buffer()?;
            self.gathered.clear();
        }
        while channel.skip > 0 {
            let len = channel.skip.min(self.gathered.capacity() as i64);
            self.pass_on(channel, Flush::None)?;
            self.gathered.resize(len as usize, 0);
            (channel.position, channel.skip) = (channel.position + len, channel.skip - len);
        }
        Ok(())
    }

    /// Takes a short write that needs nothing but a copy, and returns whether it did.
    #[inline]
    pub(super) fn gather(&mut self, data: &[u8]) -> bool {
        let fits = data.len() <= MAX_GATHERED_WRITE && data.len() <= self.gathered.capacity() - self.gathered.len();
        if fits {
            self.gathered.extend_from_slice(data);
        }
        fits
    }

    pub(super) fn write(&mut self, channel: &mut Channel, mut data: &[u8]) -> Result<(), Failed> {
        if data.is_empty() {
            return Ok(());
        }
        self.prepare(channel)?;
        let len = data.len();
        let is_short = len <= self.gathered.capacity() && (self.is_plain() || len <= MAX_GATHERED_WRITE);
        if !is_short || self.gathered.len() + len > self.gathered.capacity() {
            self.pass_on(channel, Flush::None)?;
        }
        if is_short {
            self.gathered.extend_from_slice(data);
        } else {
            put(self.encoder.as_mut(), channel, &mut data, Flush::None)?;
        }
        channel.position += len as i64;
        Ok(())
    }

    pub(super) fn flush(&mut self, channel: &mut Channel, flush: Flush) -> Result<(), Failed> {
        self.prepare(channel)?;
        self.pass_on(channel, flush)
    }

    pub(super) fn set_level(&mut self, channel: &mut Channel, level: Level, strategy: Strategy) -> Result<(), Failed> {
        let options = self.options.map(|options| options.level(level).strategy(strategy));
        if options != self.options && (self.has_begun() || channel.skip > 0) {
            self.flush(channel, Flush::Block)?;
            if let Some(Err(_)) = self.encoder.as_mut().map(|encoder| encoder.compressor.set_level(level, strategy)) {
                return Err(channel.fail(Code::StreamError, Code::StreamError.text()));
            }
        }
        self.options = options;
        Ok(())
    }

    /// Passes on what was gathered, and keeps what could not be.
    fn pass_on(&mut self, channel: &mut Channel, flush: Flush) -> Result<(), Failed> {
        let mut rest = &self.gathered[..];
        let result = put(self.encoder.as_mut(), channel, &mut rest, flush);
        self.gathered.drain(..self.gathered.len() - rest.len());
        result
    }
}

fn put(encoder: Option<&mut Encoder>, channel: &mut Channel, data: &mut &[u8], flush: Flush) -> Result<(), Failed> {
    match encoder {
        Some(encoder) => encoder.put(channel, data, flush),
        None => channel.write(data),
    }
}

/// Compresses into a buffer, which goes to the file when it is full and at each flush.
struct Encoder {
    compressor: Box<Compressor>,
    buffer: Vec<u8>,
    filled: usize,
    /// Whether a member has just been completed. The next begins only if more data comes.
    between_members: bool,
}

impl Encoder {
    fn new(channel: &mut Channel, options: CompressOptions) -> Result<Self, Failed> {
        let compressor = boxed_compressor(options).ok_or_else(|| channel.out_of_memory())?;
        Ok(Self { compressor, buffer: channel.buffer()?, filled: 0, between_members: false })
    }

    fn put(&mut self, channel: &mut Channel, data: &mut &[u8], flush: Flush) -> Result<(), Failed> {
        while !(self.between_members && data.is_empty()) {
            let Ok(progress) = self.compressor.compress(data, &mut self.buffer[self.filled..], flush) else {
                return Err(channel.fail(Code::StreamError, Code::StreamError.text()));
            };
            *data = &data[progress.consumed..];
            self.filled += progress.written;
            self.between_members = progress.status == Status::Finished;
            match progress.status {
                Status::NeedsOutput => self.empty(channel)?,
                Status::Finished => self.compressor.reset(),
                _ => break,
            }
        }
        if flush == Flush::None { Ok(()) } else { self.empty(channel) }
    }

    fn empty(&mut self, channel: &mut Channel) -> Result<(), Failed> {
        let mut rest = &self.buffer[..self.filled];
        let result = channel.write(&mut rest);
        let unwritten = self.filled - rest.len()..self.filled;
        self.filled = unwritten.len();
        self.buffer.copy_within(unwritten, 0);
        result
    }
}
