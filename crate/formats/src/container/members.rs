//! The files in an input, one after another, for readers that need no second pass.

use super::{Allowance, Buffered, Source, Unpacked, zip};
use crate::bytes::any_text;
use crate::input::Input;
use crate::limits::{MAX_NESTING, MAX_WHOLE_FILE};
use crate::read::{HEAD_BYTES, Kind, Outcome, recognise, refuse};
use flate2::read::MultiGzDecoder;

/// Takes a file's path, its first bytes and all of it, and returns whether to go on.
pub type Visitor<'a> = &'a mut dyn FnMut(&str, &[u8], Source) -> Outcome<bool>;

/// What file managers leave behind.
pub fn is_litter(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or_default();
    name.is_empty() || name.starts_with("._") || [".DS_Store", "Thumbs.db", "desktop.ini"].contains(&name)
}

/// An archive counts as a folder.
pub fn member_path(archive: &str, member: &str) -> String {
    format!("{archive}/{}", member.trim_start_matches("./").trim_start_matches('/'))
}

/// Visits `input` itself, or what it holds if it is an archive.
pub fn for_each_member(input: &dyn Input, visit: Visitor) -> Outcome<bool> {
    let bytes = Buffered::new(input.open()?, input.size(), &|_| Ok(()));
    let allowance = Allowance::for_input(input.size());
    descend(input.name(), Source::new(&bytes, Some(input.size())), 0, &allowance, visit)
}

fn descend(path: &str, source: Source, depth: usize, allowance: &Allowance, visit: Visitor) -> Outcome<bool> {
    if is_litter(path) {
        return Ok(true);
    }
    let head = source.load(0, HEAD_BYTES as u64)?;
    let mut inner = |path: &str, source: Source| descend(path, source, depth + 1, allowance, visit);
    match recognise(&head, source) {
        Ok(Kind::Gzip | Kind::Tar | Kind::Zip) if depth == MAX_NESTING => {
            refuse(format!("It has over {MAX_NESTING} layers of archives, which is the limit. Unpack it first."))
        }
        Ok(Kind::Gzip) => inner(path, Source::new(&Unpacked::new(MultiGzDecoder::new(source), allowance), None)),
        Ok(Kind::Tar) => {
            for entry in tar::Archive::new(source).entries_with_seek()? {
                let entry = entry?;
                let member = source.part(entry.raw_file_position(), entry.size());
                if entry.header().entry_type().is_file()
                    && !inner(&member_path(path, &any_text(&entry.path_bytes())), member)?
                {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        Ok(Kind::Zip) => {
            let held;
            let (archive, size) = match source.size.filter(|_| source.can_seek()) {
                Some(size) => (source, size),
                None => {
                    held = source.load(0, MAX_WHOLE_FILE)?;
                    (Source::new(&held, Some(held.len() as u64)), held.len() as u64)
                }
            };
            let mut directory = zip::Directory::of(archive, size)?;
            while let Some(member) = directory.next_member()? {
                let unpacked = Unpacked::new(member.unpack(member.packed(archive)?), allowance);
                if !inner(&member_path(path, &member.name), Source::new(&unpacked, Some(member.size)))? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        _ => visit(path, &head, source),
    }
}
