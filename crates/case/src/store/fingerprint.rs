//! Tells whether a stored run is of this case.

use std::fs::File;
use std::io::Read;

use sha2::{Digest, Sha256};

use crate::error::RunError;
use crate::settings::Settings;

/// A hash of the settings, in which files stand by their contents, so that a folder may move.
///
/// The text of an imported mesh counts too: it follows the version of Gmsh, and the files that a script includes.
pub(super) fn fingerprint(settings: &Settings, msh: Option<&str>, exports_matrix: bool) -> Result<String, RunError> {
    let mut hash = Sha256::new();
    hash.update(settings.canonical());
    hash.update([u8::from(exports_matrix)]);
    hash.update(msh.unwrap_or_default());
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The fingerprints that the first release gave to cases with every section and most defaults. Never change them.
    const RELEASED: [(&str, &str); 4] = [
        (
            "b9510c78c472cb81542903f0107e8459",
            "wavenumber = 5
            mesh.box = { min = [0, 0], max = [1, 1], cells = 2 }",
        ),
        (
            "cd7a840a1c89258164800cf8eae6ae50",
            "frequency = { from = 100, to = 200, count = 2 }
            mesh.box = { min = [0, 0], max = [1, 1], cells = 8 }
            method.name = 'ldg1'
            material = [{ speed = 343 }]
            boundary = [{ on = 'ymin', type = 'hard' }, { on = 'ymax', type = 'soft' }]
            source = [{ type = 'point', at = [0.5, 0.5] }, { type = 'volume', value = 'x*(1 - x)' }]
            pml = { thickness = 0.25, sides = ['xmin', 'xmax'] }
            output.probes = [[0.4, 0.6]]",
        ),
        (
            "61a36a1350570086b51dc0b26b7aed88",
            "wavenumber = 3
            convention = 'exp(-iwt)'
            mesh.box = { min = [-1, -1], max = [1, 1], cells = 16 }
            method = { tolerance = 0.1, beta = 'k/2', delta = 0.1 }
            source = [{ type = 'plane-wave', direction = [1, 0] }]
            pml = { shape = 'radial', thickness = 0.25, center = [0, 0] }",
        ),
        (
            "b866072a6e38e6e8d8b182262f3e542f",
            "wavenumber = 1
            mesh.box = { min = [0, 0, 0], max = [1, 1, 1], cells = 1 }
            method.name = 'fem'
            exact.u = 'x'
            boundary = [
                { on = 'xmin', type = 'impedance', value = [2, 1] },
                { on = 'xmax', type = 'velocity' },
                { on = 'ymin', type = 'absorbing' },
            ]
            output.slice = { z = 0.5 }",
        ),
    ];

    #[test]
    fn old_cases_keep_their_fingerprints() {
        for (released, case) in RELEASED {
            let text = crate::input::decode("case.toml".into(), case.as_bytes()).unwrap();
            let settings = Settings::parse("case.toml".as_ref(), text, &[]).unwrap();
            let advice = "write a key that has a default with CaseWriter::defaulted";
            assert_eq!(fingerprint(&settings, None, false).unwrap(), released, "{advice}:\n{}", settings.canonical());
        }
    }
}
