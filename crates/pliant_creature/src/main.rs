//! Rewrites the models in `assets`.

use std::{fs, io, path::Path, process};

use pliant_creature::{Creature, pillar_glb};

fn main() -> io::Result<()> {
    let creature = Creature::generate();
    write("creature.glb", &creature.to_glb())?;
    write("pillar.glb", &pillar_glb())?;
    write("creature-rigged.glb", &creature.to_rigged_glb())
}

fn write(name: &str, glb: &[u8]) -> io::Result<()> {
    let assets = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets");
    let path = assets.join(name);

    // A running example may be watching the file, and must never read half of it.
    let draft = path.with_extension(format!("{}.tmp", process::id()));
    fs::write(&draft, glb)
        .and_then(|()| fs::rename(&draft, &path))
        .inspect_err(|_| drop(fs::remove_file(&draft)))?;

    println!("wrote assets/{name}, {} bytes", glb.len());
    Ok(())
}
