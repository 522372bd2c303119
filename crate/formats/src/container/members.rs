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

/// The path and the bytes of an entry of the tar `archive`; `None` unless it is an ordinary file.
pub fn tar_member<'a>(path: &str, archive: Source<'a>, entry: &tar::Entry<Source>) -> Option<(String, Source<'a>)> {
    let member = archive.part(entry.raw_file_position(), entry.size());
    entry.header().entry_type().is_file().then(|| (member_path(path, &any_text(&entry.path_bytes())), member))
}

/// A zip is read from its end, so one inside a stream is first loaded into `held`. Also gives its size.
pub fn seekable_zip<'a>(source: Source<'a>, held: &'a mut Vec<u8>) -> Outcome<(Source<'a>, u64)> {
    if let Some(size) = source.size.filter(|_| source.can_seek()) {
        return Ok((source, size));
    }
    *held = whole(source, "a zip inside another archive")?;
    let size = held.len() as u64;
    Ok((Source::new(held, Some(size)), size))
}

/// All the bytes, unless they are over the limit for `what`.
pub fn whole(source: Source, what: &str) -> Outcome<Vec<u8>> {
    let too_large = || refuse(format!("It is over {} MB, which is the limit for {what}.", MAX_WHOLE_FILE >> 20));
    if source.size.is_some_and(|size| size >= MAX_WHOLE_FILE) {
        return too_large();
    }
    let bytes = source.load(0, MAX_WHOLE_FILE)?;
    if (bytes.len() as u64) < MAX_WHOLE_FILE { Ok(bytes) } else { too_large() }
}

/// Visits `input` itself, or what it holds if it is an archive.
pub fn for_each_member(input: &dyn Input, visit: Visitor) -> Outcome<bool> {
    let bytes = Buffered::open(input, &|_| Ok(()))?;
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
                if let Some((path, member)) = tar_member(path, source, &entry?)
                    && !inner(&path, member)?
                {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        Ok(Kind::Zip) => {
            let mut held = Vec::new();
            let (archive, size) = seekable_zip(source, &mut held)?;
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
