//! Files on disk.

use crate::input::{Input, ReadSeek};
use phasefront_core::{Error, Result};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

#[derive(Clone, Debug)]
pub struct FileInput {
    path: PathBuf,
    name: String,
    size: u64,
}

fn unreadable(path: &Path, error: io::Error) -> Error {
    Error::invalid(format!("{} cannot be opened: {error}. Check the path.", path.display()))
}

impl FileInput {
    /// One file, named by its path as given.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let metadata = fs::metadata(path).map_err(|error| unreadable(path, error))?;
        if !metadata.is_file() {
            return Err(Error::invalid(format!("{} is not an ordinary file. Name a file.", path.display())));
        }
        Ok(Self::sized(path, metadata.len()))
    }

    /// The files among `paths` and in their folders at any depth, each once, without hidden files and folders.
    pub fn walk(paths: &[impl AsRef<Path>]) -> Result<Vec<Self>> {
        let (mut files, mut folders) = (Vec::new(), HashSet::new());
        for path in paths.iter().map(AsRef::as_ref) {
            if path.is_dir() {
                Self::walk_folder(path, &mut folders, &mut files).map_err(|error| unreadable(path, error))?;
            } else {
                files.push(Self::new(path)?);
            }
        }
        files.sort_by(|a, b| a.path.cmp(&b.path));
        files.dedup_by(|a, b| a.path == b.path);
        Ok(files)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn sized(path: &Path, size: u64) -> Self {
        Self { path: path.into(), name: path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"), size }
    }

    fn walk_folder(folder: &Path, seen: &mut HashSet<PathBuf>, files: &mut Vec<Self>) -> io::Result<()> {
        // Links can form a loop.
        if !seen.insert(folder.canonicalize()?) {
            return Ok(());
        }
        let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        for path in entries.iter().map(fs::DirEntry::path) {
            let listed = fs::metadata(&path).and_then(|metadata| {
                if metadata.is_file() {
                    files.push(Self::sized(&path, metadata.len()));
                }
                if metadata.is_dir() { Self::walk_folder(&path, seen, files) } else { Ok(()) }
            });
            if listed.is_err() {
                // Opening it fails again, and the import then names it among the skipped files.
                files.push(Self::sized(&path, 0));
            }
        }
        Ok(())
    }
}

impl Input for FileInput {
    fn name(&self) -> &str {
        &self.name
    }

    fn size(&self) -> u64 {
        self.size
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        Ok(Box::new(fs::File::open(&self.path)?))
    }

    /// A read costs little here, so a buffer that stays in the cache is quickest.
    fn largest_read(&self) -> u64 {
        1 << 17
    }
}
