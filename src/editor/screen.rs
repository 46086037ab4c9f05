//! What the editor borrows from the game while it is open, and gives back as it was.

use bevy::{
    camera::{CameraOutputMode, RenderTarget, Viewport, visibility::RenderLayers},
    ecs::system::SystemState,
    picking::PickingSettings,
    prelude::*,
    render::render_resource::BlendState,
    window::{CursorGrabMode, CursorOptions, PrimaryWindow},
};
use bevy_egui::{EguiContext, EguiContextSettings, EguiFullOutput, EguiInput, EguiManagedTextures};
use pliant_editor::{Editor, View};

use crate::space::{Hierarchy, core_placement, isometry, within};

pub(super) struct Screen {
    /// The camera that draws the panels, over the whole window.
    canvas: Entity,
    camera: Option<BorrowedCamera>,
    was_paused: bool,
    was_picking: bool,
    cursor: Option<(Entity, CursorOptions)>,
}

struct BorrowedCamera {
    entity: Entity,
    transform: Transform,
    projection: Projection,
    viewport: Option<Viewport>,
}

impl Screen {
    pub fn borrow(world: &mut World) -> Self {
        let mut cursors = world.query_filtered::<(Entity, &CursorOptions), With<PrimaryWindow>>();
        Self {
            cursor: cursors
                .single(world)
                .ok()
                .map(|(window, cursor)| (window, cursor.clone())),
            was_paused: world.resource::<Time<Virtual>>().is_paused(),
            was_picking: (world.get_resource::<PickingSettings>())
                .is_some_and(|p| p.is_input_enabled),
            camera: None,
            canvas: world.spawn(canvas()).id(),
        }
    }

    pub fn give_back(self, world: &mut World) {
        // egui insists that a frame's textures are used or cleared, and bevy_egui would keep the fonts.
        if let Some(mut output) = world.get_mut::<EguiFullOutput>(self.canvas)
            && let Some(unused) = &mut output.0
        {
            unused.textures_delta.clear();
        }
        (world.resource_mut::<EguiManagedTextures>()).retain(|&(owner, _), _| owner != self.canvas);
        world.despawn(self.canvas);
        if !self.was_paused {
            world.resource_mut::<Time<Virtual>>().unpause();
        }
        if let Some(mut picking) = world.get_resource_mut::<PickingSettings>() {
            picking.is_input_enabled = self.was_picking;
        }
        if let Some((window, cursor)) = self.cursor
            && let Ok(mut window) = world.get_entity_mut(window)
        {
            window.insert(cursor);
        }
        if let Some(borrowed) = self.camera
            && let Ok(mut entity) = world.get_entity_mut(borrowed.entity)
            && let Some(mut camera) = entity.get_mut::<Camera>()
        {
            camera.viewport = borrowed.viewport;
            entity.insert((borrowed.transform, borrowed.projection));
        }
    }

    /// Runs the editor's frame. The game's systems still run, so it takes everything anew each time.
    pub fn show(&mut self, world: &mut World, editor: &mut Editor) {
        world.resource_mut::<Time<Virtual>>().pause();
        if let Some(mut picking) = world.get_resource_mut::<PickingSettings>() {
            picking.is_input_enabled = false;
        }
        if let Some(mut cursor) =
            (self.cursor.as_ref()).and_then(|(window, _)| world.get_mut::<CursorOptions>(*window))
            && (!cursor.visible || cursor.grab_mode != CursorGrabMode::None)
        {
            (cursor.visible, cursor.grab_mode) = (true, CursorGrabMode::None);
        }
        // A game may despawn every camera when its state changes.
        if world.get_entity(self.canvas).is_err() {
            self.canvas = world.spawn(canvas()).id();
        }
        // The game's own egui windows lie under the panels, and must not be clicked through them.
        for (owner, mut input) in world.query::<(Entity, &mut EguiInput)>().iter_mut(world) {
            if owner != self.canvas {
                input.events.clear();
            }
        }
        let mut contexts = world.query::<(&mut EguiContext, &mut EguiInput, &mut EguiFullOutput)>();
        let Ok((mut context, mut input, mut output)) = contexts.get_mut(world, self.canvas) else {
            return;
        };
        // The window's size is not known on the first frame.
        if input.screen_rect.is_none() {
            output.0 = Some(context.get_mut().run_ui(input.take(), |_| {}));
            return;
        }
        let full = context.get_mut().run_ui(input.take(), |ui| editor.ui(ui));
        let area = editor.viewport() * full.pixels_per_point;
        output.0 = Some(full);
        let viewport = Viewport {
            physical_position: Vec2::new(area.min.x, area.min.y).as_uvec2(),
            physical_size: Vec2::new(area.width(), area.height())
                .ceil()
                .as_uvec2()
                .max(UVec2::ONE),
            ..default()
        };
        self.aim(world, editor.view(), viewport);
    }

    fn aim(&mut self, world: &mut World, view: View, viewport: Viewport) -> Option<()> {
        self.camera
            .take_if(|borrowed| world.get::<Camera>(borrowed.entity).is_none());
        if self.camera.is_none() {
            let entity = game_camera(world)?;
            self.camera = Some(BorrowedCamera {
                entity,
                transform: *world.get(entity)?,
                projection: world.get::<Projection>(entity)?.clone(),
                viewport: world.get::<Camera>(entity)?.viewport.clone(),
            });
        }
        let entity = self.camera.as_ref()?.entity;
        let parent = SystemState::<Hierarchy>::new(world)
            .get(world)
            .ok()?
            .parent_frame(entity);
        *world.get_mut(entity)? = within(parent, isometry(view.placement()), Vec3::ONE).0;
        world.get_mut::<Camera>(entity)?.viewport = Some(viewport);
        let mut projection = world.get_mut::<Projection>(entity)?;
        match &mut *projection {
            Projection::Perspective(perspective) => perspective.fov = view.field_of_view(),
            other => *other = PerspectiveProjection::default().into(),
        }
        Some(())
    }
}

/// The view of the game's camera, orbiting a point as far away as `subject`.
pub(super) fn game_view(world: &mut World, subject: Vec3) -> Option<View> {
    let entity = game_camera(world)?;
    let Projection::Perspective(perspective) = world.get(entity)? else {
        return None;
    };
    let placement = core_placement(world.get::<GlobalTransform>(entity)?.to_isometry());
    Some(View::from_camera(placement, perspective.fov, subject))
}

/// The first 3D camera that draws to a window.
fn game_camera(world: &mut World) -> Option<Entity> {
    let mut cameras = world.query_filtered::<(Entity, &Camera, &RenderTarget), With<Camera3d>>();
    (cameras.iter(world))
        .filter(|(_, camera, target)| camera.is_active && matches!(target, RenderTarget::Window(_)))
        .min_by_key(|(_, camera, _)| camera.order)
        .map(|(entity, ..)| entity)
}

fn canvas() -> impl Bundle {
    let settings = EguiContextSettings {
        run_manually: true,
        ..default()
    };
    let camera = Camera {
        order: isize::from(i16::MAX),
        clear_color: ClearColorConfig::Custom(Color::NONE),
        output_mode: CameraOutputMode::Write {
            blend_state: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            clear_color: ClearColorConfig::None,
        },
        ..default()
    };
    let drawing = (Camera2d, camera, Msaa::Off, RenderLayers::none());
    (
        Name::new("Pliant editor"),
        drawing,
        EguiContext::default(),
        settings,
    )
}
