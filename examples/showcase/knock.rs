//! A click knocks the character over. It lies there for a moment, gets up, and carries on.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

/// What the blow gives the body as a whole, in m/s.
const BLOW: f32 = 1.3;
const SECONDS_DOWN: f32 = 2.0;

/// On a body that has been knocked over, until it starts to get up.
#[derive(Component)]
struct Dazed(Timer);

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (knock_over, get_up).chain())
        .add_observer(carry_on);
}

fn knock_over(
    mut commands: Commands,
    buttons: Res<ButtonInput<MouseButton>>,
    window: Single<&Window>,
    camera: Single<(&Camera, &GlobalTransform)>,
    rays: SoftBodyRayCast,
    mut bodies: Query<(
        &SoftBodyShape,
        &mut MotionControl,
        &mut SoftImpulses,
        &mut Playback,
    )>,
) {
    let (camera, eye) = *camera;
    if buttons.just_pressed(MouseButton::Left)
        && let Some(cursor) = window.cursor_position()
        && let Ok(ray) = camera.viewport_to_world(eye, cursor)
        && let Some(hit) = rays.cast(ray, f32::INFINITY)
        && let Ok((shape, mut control, mut impulses, mut playback)) = bodies.get_mut(hit.entity)
    {
        control.release();
        let push = ray.direction.with_y(0.0).normalize_or_zero() + Vec3::Y * 0.3;
        impulses.apply_at(push * BLOW * shape.mass(), hit.point);
        // It gets up into the pose that its clock waits at.
        playback.pause().seek(0.0);
        let timer = Timer::from_seconds(SECONDS_DOWN, TimerMode::Once);
        commands.entity(hit.entity).insert(Dazed(timer));
    }
}

fn get_up(
    mut commands: Commands,
    mut bodies: Query<(Entity, &mut Dazed, &mut MotionControl)>,
    time: Res<Time>,
) {
    for (body, mut dazed, mut control) in &mut bodies {
        if dazed.0.tick(time.delta()).is_finished() {
            control.resume();
            commands.entity(body).remove::<Dazed>();
        }
    }
}

fn carry_on(back: On<BackOnPlan>, mut clocks: Query<&mut Playback>) {
    if let Ok(mut playback) = clocks.get_mut(back.entity) {
        playback.play();
    }
}
