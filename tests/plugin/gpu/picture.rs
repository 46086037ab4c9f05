//! What a camera sees.

use bevy::{
    camera::{RenderTarget, ScalingMode},
    core_pipeline::{prepass::DepthPrepass, tonemapping::Tonemapping},
    picking::{
        hover::HoverMap,
        pointer::{Location, PointerId, PointerLocation},
    },
    prelude::*,
    render::{
        render_resource::TextureFormat,
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
};
use bevy_pliant::{MeshDeformation, prelude::*};

use crate::support::*;

const PIXELS: u32 = 128;
/// The side of the square that the camera sees, in metres.
const VIEW: f32 = 4.0;
/// The light throws the shadow of a body at z = 0 this far to the left on the wall behind it.
const SHADOW_SHIFT: Vec2 = vec2(-1.2, 0.0);

#[derive(Debug, PartialEq)]
enum Seen {
    Body,
    Shadow,
    Wall,
}

#[derive(Resource, Default)]
struct Captured(Option<Image>);

struct Studio {
    game: Game,
    target: Handle<Image>,
    camera: Entity,
}

impl Studio {
    /// A camera that looks along -Z at a white wall.
    fn new() -> Self {
        Self::with(MeshDeformation::Auto)
    }

    fn with(deformation: MeshDeformation) -> Self {
        let pliant = PliantPlugin::default().deformation(deformation);
        let mut game = Game::from_plugins((
            windowless(project_assets(), default()),
            pliant,
            MeshPickingPlugin,
        ));
        game.insert_resource(GlobalAmbientLight::NONE)
            .init_resource::<Captured>();
        let image = Image::new_target_texture(PIXELS, PIXELS, TextureFormat::Rgba8UnormSrgb, None);
        let target: Handle<Image> = game.world_mut().add_asset(image);
        let camera = game.spawn((
            Camera3d::default(),
            RenderTarget::from(target.clone()),
            Projection::from(OrthographicProjection {
                scaling_mode: ScalingMode::FixedVertical {
                    viewport_height: VIEW,
                },
                ..OrthographicProjection::default_3d()
            }),
            (DepthPrepass, Msaa::Off, Tonemapping::None),
            Transform::from_xyz(0.0, 0.0, 3.0),
        ));
        let light = DirectionalLight {
            illuminance: 3000.0,
            shadow_maps_enabled: true,
            ..default()
        };
        game.spawn((
            light,
            Transform::IDENTITY.looking_to(SHADOW_SHIFT.extend(-3.0), Vec3::Y),
        ));
        let wall = game.add_mesh(Rectangle::new(20.0, 20.0).into());
        let white = game.world_mut().add_asset::<StandardMaterial>(Color::WHITE);
        game.spawn((
            wall,
            MeshMaterial3d(white),
            Transform::from_xyz(0.0, 0.0, -3.0),
        ));
        Self {
            game,
            target,
            camera,
        }
    }

    fn spawn_red_bar(&mut self, track: KeyframeTrack) -> Entity {
        let red = self
            .game
            .world_mut()
            .add_asset::<StandardMaterial>(Color::srgb(1.0, 0.0, 0.0));
        let body = self.game.spawn_body(bar(), track);
        self.game.entity(body).insert(MeshMaterial3d(red));
        self.game.settle();
        // Bevy's own shaders load in the background too.
        let mut looks = (0..200).map(|_| self.look([Vec2::ZERO, SHADOW_SHIFT]));
        assert!(
            looks.any(|seen| seen == [Seen::Body, Seen::Shadow]),
            "nothing was drawn"
        );
        body
    }

    /// The entity under a pointer at `point`, from the middle of the view, and where it is hit.
    fn pick(&mut self, point: Vec2) -> (Entity, Vec3) {
        let id = PointerId::Touch(7);
        let location = Location {
            target: RenderTarget::from(self.target.clone())
                .normalize(None)
                .unwrap(),
            position: (point * vec2(1.0, -1.0) / VIEW + 0.5) * PIXELS as f32,
        };
        // Bevy casts no ray unless something is the primary window.
        let pointer = self.game.spawn((
            id,
            PointerLocation::new(location),
            bevy::window::PrimaryWindow,
        ));
        self.game.run(1);
        let hovered = Vec::from_iter(&self.game.world().resource::<HoverMap>()[&id]);
        let [(&entity, hit)] = hovered[..] else {
            panic!("{hovered:?}");
        };
        let position = hit.position.unwrap();
        self.game.entity(pointer).despawn();
        (entity, position)
    }

    /// The next frame.
    fn photograph(&mut self) -> Image {
        let screenshot = self.game.spawn(Screenshot::image(self.target.clone()));
        (self.game.entity(screenshot)).observe(
            |shot: On<ScreenshotCaptured>, mut captured: ResMut<Captured>| {
                captured.0 = Some(shot.image.clone());
            },
        );
        self.game
            .run_until(|game| game.world().resource::<Captured>().0.is_some());
        let mut captured = self.game.world_mut().resource_mut::<Captured>();
        captured.0.take().unwrap()
    }

    /// What the next frame shows at these points, from the middle of the view.
    fn look<const N: usize>(&mut self, points: [Vec2; N]) -> [Seen; N] {
        let image = self.photograph();
        points.map(|point| {
            let pixel = ((point * vec2(1.0, -1.0) / VIEW + 0.5) * PIXELS as f32).as_uvec2();
            match image.get_color_at(pixel.x, pixel.y).unwrap().to_srgba() {
                color if color.red > 0.2 && color.green < color.red / 2.0 => Seen::Body,
                color if color.red < 0.1 => Seen::Shadow,
                _ => Seen::Wall,
            }
        })
    }
}

/// By 1 s its ends have stayed and its middle has moved, which no rigid motion can do.
fn arching() -> KeyframeTrack {
    let arch = PoseHandle::new("middle").offset(Vec3::X * 0.35);
    let track = with_ends(KeyframeTrack::new([
        Key::new(0.0),
        Key::new(1.0).hold("foot").hold("top").handle(arch),
    ]));
    let middle = Region::between(vec3(-1.0, -0.04, -1.0), vec3(1.0, 0.04, 1.0));
    track.region("middle", middle).planner(Planner::Spline)
}

/// Where the bar is only when it is straight, and only when it is arched.
const STRAIGHT_AND_ARCHED: [Vec2; 2] = [Vec2::ZERO, vec2(0.38, 0.0)];

#[test]
fn the_silhouette_and_the_shadow_bend() {
    use Seen::*;

    let mut studio = Studio::new();
    let body = studio.spawn_red_bar(arching());
    studio.game.settle_on_gpu();

    let on_body = [
        vec2(0.0, -0.45),
        vec2(0.0, 0.45),
        Vec2::ZERO,
        vec2(0.38, 0.0),
    ];
    let on_wall = on_body.map(|point| point + SHADOW_SHIFT);
    assert_eq!(studio.look(on_body), [Body, Body, Body, Wall]);
    assert_eq!(studio.look(on_wall), [Shadow, Shadow, Shadow, Wall]);

    studio.game.edit::<Playback>(body).seek(1.0);
    assert_eq!(studio.look(on_body), [Body, Body, Wall, Body]);
    assert_eq!(studio.look(on_wall), [Shadow, Shadow, Wall, Shadow]);
}

#[test]
fn a_body_that_stretches_into_view_is_not_culled() {
    let mut studio = Studio::new();
    let reach = PoseHandle::new("top").offset(Vec3::Y * 1.5);
    let keys = [Key::new(0.0), Key::new(1.0).hold("foot").handle(reach)];
    let body = studio.spawn_red_bar(with_ends(KeyframeTrack::new(keys)).planner(Planner::Spline));
    studio.game.settle_on_gpu();

    // The view ends at y = 1.7, above the rest bounds wherever the rigid motion puts them.
    studio.game.edit::<Transform>(studio.camera).translation.y = 1.7 + VIEW / 2.0;
    let low_in_view = [vec2(0.0, 0.1 - VIEW / 2.0)];
    assert_eq!(studio.look(low_in_view), [Seen::Wall]);
    studio.game.edit::<Playback>(body).seek(1.0);
    assert_eq!(studio.look(low_in_view), [Seen::Body]);
}

#[test]
fn a_body_is_bent_only_while_it_or_its_shadow_is_in_sight() {
    use Seen::*;

    for deformation in [MeshDeformation::Auto, MeshDeformation::Cpu] {
        let mut studio = Studio::with(deformation);
        let body = studio.spawn_red_bar(arching());
        let work = |game: &Game| match deformation {
            MeshDeformation::Cpu => (0, game.mesh(body).clone()),
            _ => (game.stats().dispatches(), bar()),
        };
        if deformation == MeshDeformation::Auto {
            studio.game.settle_on_gpu();
        }

        studio.game.edit::<Transform>(studio.camera).translation.y = 2000.0;
        studio.game.run(2);
        let before = work(&studio.game);
        studio.game.seek(body, 0.5);
        studio.game.seek(body, 1.0);
        assert!(work(&studio.game) == before, "{deformation:?}");

        // It is right in the very frame in which it comes back.
        studio.game.edit::<Transform>(studio.camera).translation.y = 0.0;
        assert_eq!(
            studio.look(STRAIGHT_AND_ARCHED),
            [Wall, Body],
            "{deformation:?}"
        );

        // The view now ends between the body and its shadow.
        let shift = vec2(-0.6 - VIEW / 2.0, 0.0);
        studio.game.edit::<Transform>(studio.camera).translation.x = shift.x;
        let on_wall = STRAIGHT_AND_ARCHED.map(|point| point + SHADOW_SHIFT - shift);
        assert_eq!(studio.look(on_wall), [Wall, Shadow], "{deformation:?}");
        studio.game.edit::<Playback>(body).seek(0.0);
        assert_eq!(studio.look(on_wall), [Shadow, Wall], "{deformation:?}");
    }
}

#[test]
fn picking_follows_what_is_drawn() {
    for deformation in [MeshDeformation::Auto, MeshDeformation::Cpu] {
        let mut studio = Studio::with(deformation);
        let body = studio.spawn_red_bar(arching());
        let hits = |studio: &mut Studio| STRAIGHT_AND_ARCHED.map(|p| studio.pick(p).0 == body);
        assert_eq!(hits(&mut studio), [true, false], "{deformation:?}");

        studio.game.seek(body, 1.0);
        assert_eq!(hits(&mut studio), [false, true], "{deformation:?}");
        assert_near(studio.pick(vec2(0.38, 0.0)).1, vec3(0.38, 0.0, 0.15), 0.02);

        studio.game.entity(body).insert(Pickable::IGNORE);
        assert_eq!(hits(&mut studio), [false, false], "{deformation:?}");
        (studio.game.entity(body)).remove::<(Pickable, SoftBody, KeyframeTrack)>();
        *studio.game.edit(body) = Transform::IDENTITY;
        studio.game.run(3);
        assert_eq!(hits(&mut studio), [true, false], "{deformation:?}");
    }
}

#[test]
fn with_no_jiggle_the_picture_is_bevys_own_and_morph_targets_outlast_jiggle() {
    let differences = |a: &Image, b: &Image| {
        let [a, b] = [a, b].map(|image| image.data.as_ref().unwrap().chunks(4));
        let is_apart = |(a, b): &(&[u8], &[u8])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 2);
        a.zip(b).filter(is_apart).count()
    };
    let mut studio = Studio::new();
    let body = studio.game.spawn_actor(WAVE);
    *studio.game.edit(body) = Transform::from_xyz(0.0, -1.9, 0.0).with_scale(Vec3::splat(3.8));
    let at = |studio: &mut Studio, time| {
        studio.game.hold_frame(body, time);
        studio.photograph()
    };
    // Bevy's shaders load in the background.
    let wall = |image: &Image| image.get_color_at(64, 20).unwrap();
    let is_drawn = |image: Image| image.get_color_at(64, 75).unwrap() != wall(&image);
    assert!(
        (0..200).any(|_| is_drawn(at(&mut studio, 0.0))),
        "nothing was drawn"
    );
    studio.game.run(5);
    let plain = [0.3, BLINK].map(|time| at(&mut studio, time));
    assert!(differences(&plain[0], &plain[1]) > 500);

    studio.game.entity(body).insert(coarse());
    studio.game.begin();
    studio.game.settle_on_gpu();
    for (time, plain) in [0.3, BLINK].into_iter().zip(&plain) {
        assert_eq!(differences(&at(&mut studio, time), plain), 0);
    }

    // With the body bent and time stopped, only the eyelids differ.
    studio.game.edit::<MotionControl>(body).jiggle = 1.0;
    studio.game.run(2);
    let shove = Vec3::X * 2.0 * studio.game.mass(body);
    studio.game.edit::<SoftImpulses>(body).apply(shove);
    studio.game.run(4);
    studio.game.time().pause();
    let shut = studio.photograph();
    assert!(differences(&shut, &plain[1]) > 300);
    let player = studio.game.below::<AnimationPlayer>(body)[0];
    studio.game.edit::<AnimationPlayer>(player).stop_all();
    let eyes = studio.game.below::<MorphWeights>(body)[0];
    studio.game.edit::<MorphWeights>(eyes).weights_mut()[0] = 0.0;
    let opened = differences(&studio.photograph(), &shut);
    assert!((60..400).contains(&opened), "{opened}");
}
