//! Deforms meshes in a compute pass that runs before any camera.
//!
//! The pass writes into the vertex buffers that Bevy draws from, so every material, the shadow maps
//! and the prepass see the bent body and need not know of it.

mod batch;
mod extract;
mod packing;
mod pass;
mod skins;
mod stats;
mod support;

use bevy::{
    asset::embedded_asset,
    core_pipeline::schedule::camera_driver,
    prelude::*,
    render::{
        ExtractSchedule, Render, RenderApp, RenderStartup, RenderSystems,
        mesh::allocator::MeshAllocatorSettings,
        render_resource::BufferUsages,
        renderer::{RenderGraph, RenderGraphSystems},
    },
};
pub(crate) use packing::PackedSkin;
pub use stats::GpuDeformationStats;
pub(crate) use support::GpuSupport;

pub(super) struct GpuDeformPlugin;

impl Plugin for GpuDeformPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<GpuDeformationStats>();
        if app.get_sub_app(RenderApp).is_some() {
            embedded_asset!(app, "deform.wgsl");
        }
    }

    fn finish(&self, app: &mut App) {
        let stats = app.world().resource::<GpuDeformationStats>().clone();
        let Some(render_app) = app.get_sub_app_mut(RenderApp) else {
            return;
        };
        let Some(support) = GpuSupport::detect(render_app.world()) else {
            info!("this GPU cannot run the compute pass, so soft bodies are deformed on the CPU");
            return;
        };

        let render_world = render_app.world_mut();
        (render_world.resource_mut::<MeshAllocatorSettings>()).extra_buffer_usages |=
            BufferUsages::STORAGE;
        render_app
            .insert_resource(stats)
            .insert_resource(support.clone())
            .init_resource::<extract::ExtractedBodies>()
            .add_systems(RenderStartup, pass::init_pass)
            .add_systems(ExtractSchedule, extract::extract_bodies)
            .add_systems(
                Render,
                pass::prepare_dispatches.in_set(RenderSystems::PrepareBindGroups),
            )
            .add_systems(
                RenderGraph,
                pass::deform
                    .in_set(RenderGraphSystems::Render)
                    .before(camera_driver),
            );
        app.insert_resource(support);
    }
}
