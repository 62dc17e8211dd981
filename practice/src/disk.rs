//! The files that are read or written while audio runs. Tests put a slow or a full disk here.

use std::io::{self, Read, Seek, Write};
use std::path::Path;

use brasa_formats::{Problem, audio};

pub trait File: Read + Write + Seek + Send + Sync {
    /// Returns once what was written would outlast a power cut.
    fn sync(&mut self) -> io::Result<()>;
}

pub trait Disk: Send + Sync {
    fn open(&self, path: &Path) -> Result<Box<dyn File>, Problem>;

    /// Fails if there is a file of that name.
    fn create(&self, path: &Path) -> io::Result<Box<dyn File>>;
}

pub struct RealDisk;

impl File for std::fs::File {
    fn sync(&mut self) -> io::Result<()> {
        self.sync_data()
    }
}

impl Disk for RealDisk {
    fn open(&self, path: &Path) -> Result<Box<dyn File>, Problem> {
        Ok(Box::new(audio::open_file(path)?))
    }

    fn create(&self, path: &Path) -> io::Result<Box<dyn File>> {
        Ok(Box::new(std::fs::File::create_new(path)?))
    }
}
