//! With no window: plays the motion frame by frame, and writes what the plugin would have drawn.

use bevy::prelude::*;
use bevy_pliant::prelude::*;
use pliant_io::{ExportError, ObjClip, ObjExport};

use crate::{
    common::{
        film::{self, Film},
        launch::ROOT,
    },
    somersault::DURATION,
};

const FRAMES_A_SECOND: f64 = 15.0;

pub fn plugin(app: &mut App) {
    app.add_plugins(film::plugin)
        .add_systems(
            Last,
            write_next_frame.pipe(exit_when_done).after(film::wind_on),
        )
        .add_observer(|_: On<PliantFailed>, mut exit: MessageWriter<AppExit>| {
            exit.write(AppExit::error());
        });
}

struct Recording {
    export: ObjExport,
    clip: ObjClip,
    frames_written: usize,
}

/// Whether the last frame has been written.
fn write_next_frame(
    body: Option<Single<(&Name, &SoftBodyShape)>>,
    mut film: ResMut<Film>,
    mut recording: Local<Option<Recording>>,
) -> Result<bool, ExportError> {
    let Some((name, shape)) = body.map(Single::into_inner).filter(|_| film.has_arrived()) else {
        return Ok(false);
    };
    let folder = format!("{ROOT}/target/showcase");
    let Some(mut current) = recording.take() else {
        let mut export = ObjExport::create(&folder)?;
        *recording = Some(Recording {
            clip: export.add_body(name, shape.triangles())?,
            export,
            frames_written: 0,
        });
        return Ok(false);
    };

    (current.clip).write_frame(current.frames_written, &shape.vertices())?;
    current.frames_written += 1;
    let (count, time) = (
        current.frames_written,
        current.frames_written as f64 / FRAMES_A_SECOND,
    );
    if time > DURATION {
        current.export.commit()?;
        println!("Wrote {count} OBJ frames, {FRAMES_A_SECOND} a second, to {folder}/{name}.");
        return Ok(true);
    }
    film.wind_to(time);
    *recording = Some(current);
    Ok(false)
}

fn exit_when_done(In(is_done): In<Result<bool, ExportError>>, mut exit: MessageWriter<AppExit>) {
    exit.write_batch(match is_done {
        Ok(is_done) => is_done.then_some(AppExit::Success),
        Err(error) => {
            eprintln!("error: {error}");
            Some(AppExit::error())
        }
    });
}
