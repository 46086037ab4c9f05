//! What a camera sees.

use bevy::{
    camera::{RenderTarget, ScalingMode},
    core_pipeline::{prepass::DepthPrepass, tonemapping::Tonemapping},
    prelude::*,
    render::{
        render_resource::TextureFormat,
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
};
use bevy_pliant::prelude::*;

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
        let mut game = Game::on_gpu(default());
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
        self.game.settle_on_gpu();
        // Bevy's own shaders load in the background too.
        let mut looks = (0..200).map(|_| self.look([Vec2::ZERO, SHADOW_SHIFT]));
        assert!(
            looks.any(|seen| seen == [Seen::Body, Seen::Shadow]),
            "nothing was drawn"
        );
        body
    }

    /// What the next frame shows at these points, from the middle of the view.
    fn look<const N: usize>(&mut self, points: [Vec2; N]) -> [Seen; N] {
        let screenshot = self.game.spawn(Screenshot::image(self.target.clone()));
        (self.game.entity(screenshot)).observe(
            |shot: On<ScreenshotCaptured>, mut captured: ResMut<Captured>| {
                captured.0 = Some(shot.image.clone());
            },
        );
        self.game
            .run_until(|game| game.world().resource::<Captured>().0.is_some());
        let image = self
            .game
            .world_mut()
            .resource_mut::<Captured>()
            .0
            .take()
            .unwrap();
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

#[test]
fn the_silhouette_and_the_shadow_bend() {
    use Seen::*;

    let mut studio = Studio::new();
    // Its ends stay and its middle moves, which no rigid motion can do.
    let arch = PoseHandle::new("middle").offset(Vec3::X * 0.35);
    let track = with_ends(KeyframeTrack::new([
        Key::new(0.0),
        Key::new(1.0).hold("foot").hold("top").handle(arch),
    ]));
    let middle = Region::between(vec3(-1.0, -0.04, -1.0), vec3(1.0, 0.04, 1.0));
    let body = studio.spawn_red_bar(track.region("middle", middle).planner(Planner::Spline));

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

    // The view ends at y = 1.7, above the rest bounds wherever the rigid motion puts them.
    studio.game.edit::<Transform>(studio.camera).translation.y = 1.7 + VIEW / 2.0;
    let low_in_view = [vec2(0.0, 0.1 - VIEW / 2.0)];
    assert_eq!(studio.look(low_in_view), [Seen::Wall]);
    studio.game.edit::<Playback>(body).seek(1.0);
    assert_eq!(studio.look(low_in_view), [Seen::Body]);
}
