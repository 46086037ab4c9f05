//! Writes a mesh in each of the simple formats.

use std::fmt::Write;

use glam::Vec3;
use pliant_io::{Model, ModelError};

pub fn parse(bytes: impl AsRef<[u8]>, extension: &str) -> Result<Model, ModelError> {
    Model::parse(bytes.as_ref(), extension, |_| {
        Err(std::io::ErrorKind::NotFound.into())
    })
}

pub fn corners(model: &Model) -> Vec<[Vec3; 3]> {
    let place = |triangle: &[u32; 3]| triangle.map(|vertex| model.positions[vertex as usize]);
    model.triangles.iter().map(place).collect()
}

pub fn obj(model: &Model) -> String {
    let mut text = "# modèle\no été\n".to_owned();
    for Vec3 { x, y, z } in &model.positions {
        writeln!(text, "v {x} {y} {z}").unwrap();
    }
    for [a, b, c] in &model.triangles {
        writeln!(text, "f {} {} {}", a + 1, b + 1, c + 1).unwrap();
    }
    text
}

pub fn text_stl(model: &Model) -> String {
    let mut text = "solid modèle\n".to_owned();
    for triangle in corners(model) {
        text += "facet normal 0 0 0\nouter loop\n";
        for Vec3 { x, y, z } in triangle {
            writeln!(text, "vertex {x:e} {y:e} {z:e}").unwrap();
        }
        text += "endloop\nendfacet\n";
    }
    text + "endsolid modèle\n"
}

pub fn binary_stl(model: &Model) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid but binary").into_bytes();
    bytes.extend((model.triangles.len() as u32).to_le_bytes());
    for [a, b, c] in corners(model) {
        let numbers = [Vec3::NAN, a, b, c].map(<[f32; 3]>::from);
        bytes.extend(numbers.as_flattened().iter().flat_map(|n| n.to_le_bytes()));
        bytes.extend([0, 0]);
    }
    bytes
}

fn ply_header(model: &Model, format: &str) -> String {
    let (vertices, faces) = (model.positions.len(), model.triangles.len());
    format!(
        "ply\nformat {format} 1.0\ncomment modèle\nelement vertex {vertices}\n\
         property float x\nproperty double y\nproperty uchar red\nproperty float32 z\n\
         element face {faces}\nproperty list uchar uint vertex_indices\nproperty short flags\nend_header\n"
    )
}

pub fn text_ply(model: &Model) -> String {
    let mut text = ply_header(model, "ascii");
    for Vec3 { x, y, z } in &model.positions {
        writeln!(text, "{x} {y} 255 {z}").unwrap();
    }
    for [a, b, c] in &model.triangles {
        writeln!(text, "3 {a} {b} {c} -1").unwrap();
    }
    text
}

/// `order` is "little" or "big".
pub fn binary_ply(model: &Model, order: &str, line_end: &str) -> Vec<u8> {
    let header = ply_header(model, &format!("binary_{order}_endian"));
    let mut bytes = header.replace('\n', line_end).into_bytes();
    let mut put = |number: &[u8]| match order {
        "big" => bytes.extend(number.iter().rev()),
        _ => bytes.extend(number),
    };
    for Vec3 { x, y, z } in &model.positions {
        put(&x.to_le_bytes());
        put(&f64::from(*y).to_le_bytes());
        put(&[255]);
        put(&z.to_le_bytes());
    }
    for triangle in &model.triangles {
        put(&[3]);
        triangle
            .iter()
            .for_each(|vertex| put(&vertex.to_le_bytes()));
        put(&[1, 0]);
    }
    bytes
}
