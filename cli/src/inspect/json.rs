//! `--inspect --json`: one object on one line for each file, written as the file is read.

#![forbid(unsafe_code)]

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use super::view::{Block, Member, MemberEnd, Totals, View};
use crate::input::Input;
use crate::names::steers_terminal;

/// Rises when a field changes its meaning or goes away.
const VERSION: u32 = 1;

pub struct Json<W> {
    out: W,
    in_member: bool,
}

impl<W> Json<W> {
    pub fn new(out: W) -> Self {
        Self { out, in_member: false }
    }
}

impl<W: Write> View for Json<W> {
    fn start(&mut self, input: &Input) -> io::Result<()> {
        let file = Text(input.path.as_os_str().as_encoded_bytes());
        write!(self.out, r#"{{"version":{VERSION},"file":{file},"members":["#)
    }

    fn member(&mut self, member: &Member<'_>) -> io::Result<()> {
        let Member { number, offset, format, header } = member;
        self.in_member = true;
        write!(self.out, r#"{}{{"offset":{offset},"format":"{format}","#, comma_before(*number))?;
        if let Some(header) = header {
            let (name, comment) = (OrNull(header.name.map(Text)), OrNull(header.comment.map(Text)));
            let modified = OrNull((header.modified != 0).then_some(header.modified));
            let extra = OrNull(header.extra.map(<[u8]>::len));
            write!(self.out, r#""name":{name},"comment":{comment},"modified":{modified},"extra_bytes":{extra},"#)?;
        }
        write!(self.out, r#""blocks":["#)
    }

    fn block(&mut self, block: &Block) -> io::Result<()> {
        let Block { number, kind, bit_offset, bits, header_bits, data_offset, bytes, literals, matches } = block;
        let (per_symbol, per_byte) = (OrNull(block.bits_per_symbol()), OrNull(block.bits_per_byte()));
        write!(self.out, r#"{}{{"type":"{kind}","bit_offset":{bit_offset},"bits":{bits},"#, comma_before(*number))?;
        write!(self.out, r#""header_bits":{header_bits},"data_offset":{data_offset},"bytes":{bytes},"#)?;
        write!(self.out, r#""literals":{literals},"matches":{matches},"#)?;
        write!(self.out, r#""bits_per_symbol":{per_symbol:.3},"bits_per_byte":{per_byte:.3}}}"#)
    }

    fn member_end(&mut self, end: &MemberEnd) -> io::Result<()> {
        let (MemberEnd { compressed_bytes, bytes, .. }, checksum) = (end, OrNull(end.checksum));
        self.in_member = false;
        write!(self.out, r#"],"compressed_bytes":{compressed_bytes},"bytes":{bytes},"checksum":{checksum}}}"#)
    }

    fn end(&mut self, totals: &Totals, error: Option<&str>) -> io::Result<()> {
        let Totals { compressed_bytes, bytes, trailing_bytes, .. } = totals;
        let (close, error) = (if self.in_member { "]}" } else { "" }, OrNull(error.map(|text| Text(text.as_bytes()))));
        write!(self.out, r#"{close}],"compressed_bytes":{compressed_bytes},"bytes":{bytes},"#)?;
        writeln!(self.out, r#""trailing_bytes":{trailing_bytes},"error":{error}}}"#)
    }
}

fn comma_before(number: u64) -> &'static str {
    if number == 1 { "" } else { "," }
}

struct OrNull<T>(Option<T>);

impl<T: Display> Display for OrNull<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(value) => value.fmt(f),
            None => f.write_str("null"),
        }
    }
}

/// A string that is safe on a terminal too. A byte that is not UTF-8 is read as Latin-1, which RFC 1952 prescribes.
struct Text<'a>(&'a [u8]);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for chunk in self.0.utf8_chunks() {
            for c in chunk.valid().chars().chain(chunk.invalid().iter().copied().map(char::from)) {
                match c {
                    '"' | '\\' => write!(f, "\\{c}")?,
                    _ if steers_terminal(c) => write!(f, "\\u{:04x}", u32::from(c))?,
                    _ => f.write_char(c)?,
                }
            }
        }
        f.write_char('"')
    }
}
