//! `--inspect` for people.

#![forbid(unsafe_code)]

use std::io::{self, Write};

use chrono::DateTime;

use super::view::{Block, Member, MemberEnd, Totals, View};
use crate::input::Input;
use crate::names::{printable, printable_bytes};

const TITLES: &str =
    "  block  type      at byte.bit      bits  header      bytes  literals   matches  bits/symbol  bits/byte";

pub struct Table<W>(pub W);

impl<W: Write> View for Table<W> {
    fn start(&mut self, input: &Input) -> io::Result<()> {
        writeln!(self.0, "{}", printable(&input.path))
    }

    fn member(&mut self, member: &Member<'_>) -> io::Result<()> {
        write!(self.0, "member {} at byte {}: {}", member.number, member.offset, member.format)?;
        if let Some(header) = &member.header {
            for (label, text) in [("name", header.name), ("comment", header.comment)] {
                if let Some(text) = text {
                    write!(self.0, ", {label} \"{}\"", printable_bytes(text))?;
                }
            }
            if let Some(extra) = header.extra {
                write!(self.0, ", extra field of {}", count(extra.len() as u64, "byte"))?;
            }
            if let Some(time) = DateTime::from_timestamp(header.modified.into(), 0).filter(|_| header.modified != 0) {
                write!(self.0, ", modified {time}")?;
            }
        }
        writeln!(self.0, "\n{TITLES}")
    }

    fn block(&mut self, block: &Block) -> io::Result<()> {
        let Block { number, kind, bit_offset, bits, header_bits, bytes, literals, matches, .. } = block;
        let ratio = |value: Option<f64>| value.map_or_else(|| "-".into(), |value| format!("{value:.3}"));
        let (per_symbol, per_byte) = (ratio(block.bits_per_symbol()), ratio(block.bits_per_byte()));
        write!(self.0, "{number:7}  {kind:7} {:11}.{} {bits:9} {header_bits:7}", bit_offset / 8, bit_offset % 8)?;
        writeln!(self.0, " {bytes:10} {literals:9} {matches:9} {per_symbol:>12} {per_byte:>10}")
    }

    fn member_end(&mut self, end: &MemberEnd) -> io::Result<()> {
        let checksum = end.checksum.map(|checksum| format!(", checksum {checksum:08x}")).unwrap_or_default();
        writeln!(self.0, "  {} in {}{checksum}", count(end.bytes, "byte"), end.compressed_bytes)
    }

    fn end(&mut self, totals: &Totals, error: Option<&str>) -> io::Result<()> {
        if error.is_some() {
            return Ok(());
        }
        let (members, blocks) = (count(totals.members, "member"), count(totals.blocks, "block"));
        write!(self.0, "total: {members}, {blocks}, {} in {}", count(totals.bytes, "byte"), totals.compressed_bytes)?;
        if totals.trailing_bytes > 0 {
            write!(self.0, ", then {}", count(totals.trailing_bytes, "trailing byte"))?;
        }
        writeln!(self.0)
    }
}

fn count(number: u64, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}
