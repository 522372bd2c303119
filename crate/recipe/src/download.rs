//! Files as replies to the page, whole or in parts.

use crate::export::zipped;
use crate::{Download, Host, Output, Reply};
use phasefront_core::{Error, Result};
use std::io::{self, Write};

impl Output<'_> {
    pub(crate) fn into_download(self) -> Result<Download> {
        let Self { name, write } = self;
        let mut bytes = Vec::new();
        write(&mut bytes).map_err(|error| Error::invalid(format!("{name} could not be written: {error}")))?;
        let media_type = match name.rsplit('.').next() {
            Some("csv") => "text/csv",
            Some("html") => "text/html",
            Some("json") => "application/json",
            Some("zip") => "application/zip",
            _ => "application/octet-stream",
        };
        Ok(Download { name, media_type: media_type.into(), bytes })
    }
}

/// Gathers a file's bytes, and hands them to the host a few megabytes at a time.
struct Parts<'a> {
    host: &'a dyn Host,
    /// Always a [`Reply::Download`].
    part: Reply,
    written: f64,
    expected: f64,
    is_cancelled: bool,
}

impl Parts<'_> {
    const BYTES: usize = 8 << 20;

    fn bytes(&mut self) -> &mut Vec<u8> {
        let Reply::Download(download) = &mut self.part else { unreachable!("it is made as a download") };
        &mut download.bytes
    }
}

impl Write for Parts<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes().extend_from_slice(bytes);
        self.written += bytes.len() as f64;
        if self.bytes().len() >= Self::BYTES {
            let reported = self.host.report("Writing the file", (self.written / self.expected).min(1.0));
            self.is_cancelled = reported.is_err();
            reported.map_err(io::Error::other)?;
            if self.host.deliver(&self.part) {
                self.bytes().clear();
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A file that may be too large to hold, of about `expected_bytes`. The reply has what [`Host::deliver`] did not take.
pub(crate) fn download_in_parts(output: Output, expected_bytes: f64, host: &dyn Host) -> Result<Reply> {
    let part = Reply::Download(Output::new(&output.name, |_| Ok(())).into_download()?);
    let mut parts = Parts { host, part, written: 0.0, expected: expected_bytes, is_cancelled: false };
    match (output.write)(&mut parts) {
        Ok(()) => Ok(parts.part),
        Err(_) if parts.is_cancelled => Err(Error::Cancelled),
        Err(error) => Err(Error::invalid(format!("{} could not be written: {error}", output.name))),
    }
}

/// The one file, or a zip of several.
pub(crate) fn download(mut outputs: Vec<Output>) -> Result<Reply> {
    let output = if outputs.len() == 1 { outputs.remove(0) } else { zipped("maps.zip", outputs) };
    output.into_download().map(Reply::Download)
}
