//! Tells whether a stored run is of this case.

use std::fs::File;
use std::io::Read;

use sha2::{Digest, Sha256};

use crate::error::RunError;
use crate::settings::Settings;

/// A hash of the settings, in which files stand by their contents, so that a folder may move.
pub(super) fn fingerprint(settings: &Settings, exports_matrix: bool) -> Result<String, RunError> {
    let mut hash = Sha256::new();
    hash.update(settings.canonical());
    hash.update([u8::from(exports_matrix)]);
    let mut buffer = vec![0; 1 << 16];
    for path in settings.files() {
        let unreadable = |cause| RunError::Refused(format!("{}: cannot be read: {cause}", path.display()));
        let file = File::open(&path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        hash.update(size.to_le_bytes());
        let mut file = file.take(size);
        while let count @ 1.. = file.read(&mut buffer).map_err(unreadable)? {
            hash.update(&buffer[..count]);
        }
    }
    Ok(hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect())
}
