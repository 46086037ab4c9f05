//! Rewrites `assets/creature.glb`.

use std::{fs, io, path::Path, process};

use pliant_creature::Creature;

fn main() -> io::Result<()> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets/creature.glb");
    let glb = Creature::generate().to_glb();

    // A running example may be watching the file, and must never read half of it.
    let draft = path.with_extension(format!("{}.tmp", process::id()));
    fs::write(&draft, &glb)
        .and_then(|()| fs::rename(&draft, &path))
        .inspect_err(|_| drop(fs::remove_file(&draft)))?;

    println!("wrote assets/creature.glb, {} bytes", glb.len());
    Ok(())
}
