//! Just enough of the PNG format to get at what its encoder compressed.

/// The picture's IDAT data, inflated. `None` if `png` is not a PNG file.
pub(crate) fn filtered_rows(png: &[u8]) -> Option<Vec<u8>> {
    let mut rest = png.strip_prefix(b"\x89PNG\r\n\x1a\n")?;
    let mut stream = Vec::new();
    // A chunk is a length, a type, the data and a CRC.
    while let Some((len, chunk)) = rest.split_first_chunk() {
        let (typed, after) = chunk.split_at_checked(4 + u32::from_be_bytes(*len) as usize)?;
        stream.extend_from_slice(typed.strip_prefix(b"IDAT").unwrap_or_default());
        rest = after.get(4..)?;
    }
    miniz_oxide::inflate::decompress_to_vec_zlib(&stream).ok()
}
