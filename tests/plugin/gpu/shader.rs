use naga::valid::{Capabilities, ValidationFlags, Validator};

#[test]
fn the_shader_is_plain_wgsl_that_needs_no_optional_feature() {
    let source = include_str!("../../../src/render/gpu/deform.wgsl");
    let module = naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    assert_eq!(module.entry_points.len(), 1);
}
