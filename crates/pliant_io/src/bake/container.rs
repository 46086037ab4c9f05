//! The frame around a bake's contents, which is the same in every version.
//!
//! It is the magic, the version, the length of the contents, the contents, and the BLAKE3 hash of
//! all that. Numbers are little-endian.

use super::{Bake, BakeError};

/// Its line endings show when a file has been treated as text.
const MAGIC: &[u8; 12] = b"PLIANTBK\r\n\x1a\n";
const HEADER_BYTES: usize = MAGIC.len() + size_of::<u32>() + size_of::<u64>();
/// How much of the magic says what the file was meant to be.
const NAME_BYTES: usize = 8;

pub(super) struct Container<'a> {
    pub version: u32,
    pub contents: &'a [u8],
}

impl<'a> Container<'a> {
    pub fn to_bytes(&self) -> Result<Vec<u8>, BakeError> {
        check_size(HEADER_BYTES + self.contents.len() + blake3::OUT_LEN)?;
        let (version, length) = (self.version, self.contents.len() as u64);
        let mut bytes = [
            MAGIC.as_slice(),
            &version.to_le_bytes(),
            &length.to_le_bytes(),
            self.contents,
        ]
        .concat();
        bytes.extend(blake3::hash(&bytes).as_bytes());
        Ok(bytes)
    }

    pub fn parse(bytes: &'a [u8]) -> Result<Self, BakeError> {
        check_size(bytes.len())?;
        if !bytes.iter().zip(&MAGIC[..NAME_BYTES]).all(|(a, b)| a == b) {
            return Err(BakeError::NotABake);
        }
        let cut_short = || BakeError::damaged(format_args!("it ends after {} bytes", bytes.len()));
        let (magic, rest) = bytes.split_first_chunk().ok_or_else(cut_short)?;
        if magic != MAGIC {
            return Err(BakeError::damaged(
                "its line endings have been converted; treat it as binary",
            ));
        }
        let (&version, rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
        let (&length, rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
        let (contents, checksum) = rest
            .split_last_chunk::<{ blake3::OUT_LEN }>()
            .ok_or_else(cut_short)?;
        let length = u64::from_le_bytes(length);
        if (contents.len() as u64) < length {
            return Err(cut_short());
        }
        let hashed = &bytes[..bytes.len() - checksum.len()];
        if contents.len() as u64 != length || blake3::hash(hashed) != *checksum {
            return Err(BakeError::damaged("its checksum is wrong"));
        }
        Ok(Self {
            version: u32::from_le_bytes(version),
            contents,
        })
    }
}

fn check_size(bytes: usize) -> Result<(), BakeError> {
    if bytes > Bake::MAX_BYTES {
        return Err(BakeError::TooLarge(bytes));
    }
    Ok(())
}
