// Deforms vertices in place, in the buffers that Bevy draws from.
//
// With u the control vectors, a rest point p goes to p + sum(weight * u), and its deformation
// gradient is F = I + sum(u (outer) gradient). Tangents are carried by F, and normals by its cofactor.
//
// If Bevy will skin the mesh afterwards, u is only what the skeleton lacks. It is then taken back
// through the vertex's skinning matrix, and the rest vertices are in the mesh's own coordinates.

const WORKGROUP_SIZE: u32 = 64u;
// The offset of an attribute that the mesh lacks.
const ABSENT: u32 = 0xffffffffu;

struct RestVertex {
    position: vec3<f32>,
    first_influence: u32,
    normal: vec3<f32>,
    influence_count: u32,
    tangent: vec3<f32>,
    gradient_scale: f32,
}

// The gradient is three signed 16-bit fractions of the vertex's gradient_scale.
struct Influence {
    weight: f32,
    gradient_xy: u32,
    gradient_z_and_control: u32,
}

// One mesh of one instance. Offsets and the stride count 32-bit words.
struct Part {
    // Each column holds a row of the affine transform.
    mesh_from_model: mat3x4<f32>,
    first_workgroup: u32,
    first_rest_vertex: u32,
    vertex_count: u32,
    first_control: u32,
    first_word: u32,
    stride: u32,
    normal_offset: u32,
    tangent_offset: u32,
    joints_offset: u32,
    weights_offset: u32,
    // Among the control vectors, three columns a bone: the mesh's own entity, and then its joints.
    first_bone: u32,
    // What its rest vertices count their influences from.
    first_influence: u32,
}

// Two views of one buffer. A body's share is uploaded once, for all its instances.
@group(0) @binding(0) var<storage, read> rest_vertices: array<RestVertex>;
@group(0) @binding(1) var<storage, read> influences: array<Influence>;

@group(0) @binding(2) var<storage, read> control_vectors: array<vec4<f32>>;
@group(0) @binding(3) var<storage, read> parts: array<Part>;
@group(0) @binding(4) var<storage, read_write> vertex_words: array<u32>;

// The last part that starts at or before this workgroup.
fn part_of(workgroup: u32) -> u32 {
    var low = 0u;
    var high = arrayLength(&parts);
    while high - low > 1u {
        let middle = (low + high) / 2u;
        if parts[middle].first_workgroup <= workgroup {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

fn cofactor(matrix: mat3x3<f32>) -> mat3x3<f32> {
    return mat3x3(cross(matrix[1], matrix[2]), cross(matrix[2], matrix[0]), cross(matrix[0], matrix[1]));
}

// Divides by the largest component first, since the square of a tiny vector underflows.
fn normalize_or_zero(vector: vec3<f32>) -> vec3<f32> {
    let largest = max(abs(vector.x), max(abs(vector.y), abs(vector.z)));
    return select(vec3(0.0), normalize(vector / largest), largest > 0.0);
}

fn store(word: u32, vector: vec3<f32>) {
    vertex_words[word] = bitcast<u32>(vector.x);
    vertex_words[word + 1u] = bitcast<u32>(vector.y);
    vertex_words[word + 2u] = bitcast<u32>(vector.z);
}

fn bone(first: u32) -> mat3x3<f32> {
    return mat3x3(control_vectors[first].xyz, control_vectors[first + 1u].xyz, control_vectors[first + 2u].xyz);
}

fn skinning_matrix(part: Part, word: u32) -> mat3x3<f32> {
    if part.joints_offset == ABSENT {
        return bone(part.first_bone);
    }
    var blend = mat3x3<f32>();
    for (var slot = 0u; slot < 4u; slot++) {
        let joint = extractBits(vertex_words[word + part.joints_offset + slot / 2u], 16u * (slot % 2u), 16u);
        let weight = bitcast<f32>(vertex_words[word + part.weights_offset + slot]);
        if weight != 0.0 {
            blend += bone(part.first_bone + 3u * (1u + joint)) * weight;
        }
    }
    return blend;
}

// As `inverse_or_zero` in cpu.rs.
fn inverse_or_zero(matrix: mat3x3<f32>) -> mat3x3<f32> {
    let volume = determinant(matrix);
    let is_sound = abs(volume) > 1e-5 * length(matrix[0]) * length(matrix[1]) * length(matrix[2]);
    return transpose(cofactor(matrix)) * select(0.0, 1.0 / volume, is_sound);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn deform(
    @builtin(workgroup_id) cell: vec3<u32>,
    @builtin(num_workgroups) grid: vec3<u32>,
    @builtin(local_invocation_index) lane: u32,
) {
    let workgroup = cell.y * grid.x + cell.x;
    let part = parts[part_of(workgroup)];
    let vertex = (workgroup - part.first_workgroup) * WORKGROUP_SIZE + lane;
    if vertex >= part.vertex_count {
        return;
    }
    let rest = rest_vertices[part.first_rest_vertex + vertex];

    var displacement = vec3(0.0);
    var displacement_gradient = mat3x3<f32>();
    for (var index = 0u; index < rest.influence_count; index++) {
        let influence = influences[part.first_influence + rest.first_influence + index];
        let control = control_vectors[part.first_control + (influence.gradient_z_and_control >> 16u)].xyz;
        let gradient_xy = unpack2x16snorm(influence.gradient_xy);
        let gradient_z = unpack2x16snorm(influence.gradient_z_and_control).x;
        displacement += influence.weight * control;
        displacement_gradient += mat3x3(control * gradient_xy.x, control * gradient_xy.y, control * gradient_z);
    }
    // Bevy orders attributes by id, so the position comes first.
    let word = part.first_word + vertex * part.stride;
    if part.first_bone != ABSENT {
        let unskin = inverse_or_zero(skinning_matrix(part, word));
        displacement = unskin * displacement;
        displacement_gradient = unskin * displacement_gradient;
    }
    let identity = mat3x3(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
    let deformation_gradient = identity + displacement_gradient * rest.gradient_scale;

    let rows = part.mesh_from_model;
    let to_mesh = transpose(mat3x3(rows[0].xyz, rows[1].xyz, rows[2].xyz));
    store(word, vec4(rest.position + displacement, 1.0) * rows);
    if part.normal_offset != ABSENT {
        let normal = cofactor(to_mesh * deformation_gradient) * rest.normal;
        store(word + part.normal_offset, normalize_or_zero(normal) * sign(determinant(to_mesh)));
    }
    if part.tangent_offset != ABSENT {
        store(word + part.tangent_offset, normalize_or_zero(to_mesh * (deformation_gradient * rest.tangent)));
    }
}
