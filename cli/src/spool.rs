//! Keeps observations for a second reading, since a pipe gives only one. Many go to a temporary file.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use anyhow::{Context, Result};
use tempfile::SpooledTempFile;

use crate::observed::Observations;

const BYTES_IN_MEMORY: usize = 4 << 20;
const BATCH_BYTES: usize = 1 << 18;
const TEMPORARY_FILE: &str = "a temporary file for the observations";

pub struct Spool(BufWriter<SpooledTempFile>);

impl Spool {
    pub fn new() -> Self {
        Self(BufWriter::new(SpooledTempFile::new(BYTES_IN_MEMORY)))
    }

    pub fn write(&mut self, Observations { keys, homes }: &Observations) -> Result<()> {
        let fields = (0..keys.len()).flat_map(|index| [keys.get(index), homes.get(index)]);
        let mut write = |field: &[u8]| {
            self.0.write_all(&(field.len() as u32).to_le_bytes())?;
            self.0.write_all(field)
        };
        fields
            .flatten()
            .try_for_each(&mut write)
            .context(TEMPORARY_FILE)
    }

    pub fn replay(self, mut take: impl FnMut(&Observations) -> Result<()>) -> Result<()> {
        let mut file = self
            .0
            .into_inner()
            .map_err(io::Error::from)
            .context(TEMPORARY_FILE)?;
        file.rewind()?;
        let (mut file, mut field) = (BufReader::new(file), Vec::new());
        while !file.fill_buf()?.is_empty() {
            let (mut batch, mut bytes) = (Observations::default(), 0);
            while bytes < BATCH_BYTES && !file.fill_buf()?.is_empty() {
                for column in [&mut batch.keys, &mut batch.homes] {
                    let mut length = [0; 4];
                    file.read_exact(&mut length)?;
                    field.resize(u32::from_le_bytes(length) as usize, 0);
                    file.read_exact(&mut field)?;
                    column.push(&field)?;
                    bytes += length.len() + field.len();
                }
            }
            take(&batch)?;
        }
        Ok(())
    }
}
