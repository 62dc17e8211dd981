//! A disk that can be made to stall, or to fill up.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

use brasa_formats::Problem;
use parking_lot::Mutex;

use crate::disk::{Disk, File, RealDisk};

#[derive(Clone)]
pub struct PoorDisk {
    /// While this is locked, every read and write waits.
    pub turn: Arc<Mutex<()>>,
    most_bytes: u64,
}

impl PoorDisk {
    pub fn with_room_in_each_file_for(most_bytes: u64) -> Self {
        Self { turn: Arc::default(), most_bytes }
    }
}

struct PoorFile(Box<dyn File>, PoorDisk);

impl Read for PoorFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        drop(self.1.turn.lock());
        self.0.read(buffer)
    }
}

impl Write for PoorFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        drop(self.1.turn.lock());
        match self.1.most_bytes.saturating_sub(self.0.stream_position()?) {
            0 => Err(io::ErrorKind::StorageFull.into()),
            room => self.0.write(&bytes[..room.min(bytes.len() as u64) as usize]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for PoorFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl File for PoorFile {
    fn sync(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Disk for PoorDisk {
    fn open(&self, path: &Path) -> Result<Box<dyn File>, Problem> {
        Ok(Box::new(PoorFile(RealDisk.open(path)?, self.clone())))
    }

    fn create(&self, path: &Path) -> io::Result<Box<dyn File>> {
        Ok(Box::new(PoorFile(RealDisk.create(path)?, self.clone())))
    }
}
