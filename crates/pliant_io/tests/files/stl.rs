use std::fs;

use pliant_core::Surface;
use pliant_io::Model;

use crate::{
    assert_refused,
    bake::fixture,
    model_writers::{binary_stl, parse},
};

fn wedge_text() -> String {
    fs::read_to_string(fixture("models/wedge.stl")).unwrap()
}

fn wedge() -> Model {
    parse(wedge_text(), "stl").unwrap()
}

#[test]
fn corners_in_one_place_become_one_vertex() {
    assert_eq!(wedge().positions.len(), 4);
    assert_eq!(
        wedge().triangles,
        [[0, 1, 2], [0, 2, 3], [0, 3, 1], [2, 1, 3]]
    );
}

#[test]
fn the_habits_of_exporters_change_nothing() {
    let text = wedge_text();
    for form in [
        text.to_uppercase(),
        text.replace("solid wedge", "solid"),
        text.replace("wedge", "vertex of a facet"),
        text.replace("0 0 -1", "NaN -1.#IND00 nan"),
        text.replace("endsolid wedge\n", ""),
        text.replacen("endfacet\n", "endfacet\nendsolid\nsolid second\n", 1),
        text.replace("\n  ", " "),
    ] {
        assert_eq!(parse(&form, "stl").unwrap(), wedge(), "{form}");
    }

    let binary = binary_stl(&wedge());
    let uncounted = [&binary[..80], &[0; 4], &binary[84..]].concat();
    let zip_like = [b"PK\x03\x04", &binary[4..]].concat();
    for form in [uncounted, zip_like, [&binary[..], &[0; 70]].concat()] {
        assert_eq!(parse(form, "stl").unwrap(), wedge());
    }
}

#[test]
fn a_mistake_names_its_line_or_its_facet() {
    let text = wedge_text();
    for (form, words) in [
        (text.replacen("0 1 0", "0 1,5 0", 1), ["line 5", "\"1,5\""]),
        (
            text.replacen("vertex 0 1 0", "", 1),
            ["line 7", "three vertices"],
        ),
        (text.replacen("endloop", "", 1), ["line 9", "endloop"]),
        (
            text[..text.find("endloop").unwrap()].into(),
            ["line 6", "ends in a facet"],
        ),
        ("solid a\nendsolid a".into(), ["no triangles", ""]),
    ] {
        assert_refused(parse(form, "stl"), &words);
    }

    let mut binary = binary_stl(&wedge());
    assert_refused(
        parse(&binary[..200], "stl"),
        &["cut short", "4 facets, but has 2"],
    );
    binary[84 + 50 + 12..][..4].copy_from_slice(&f32::NAN.to_le_bytes());
    assert_refused(parse(&binary, "stl"), &["facet 2", "not finite"]);
    binary[80..84].copy_from_slice(&u32::MAX.to_le_bytes());
    assert_refused(parse(&binary, "stl"), &["4294967295 facets"]);
}

#[test]
fn too_many_facets_are_refused_unread() {
    let count = Surface::MAX_TRIANGLES + 1;
    let mut binary = vec![0; 84 + 50 * count];
    binary[80..84].copy_from_slice(&(count as u32).to_le_bytes());
    assert_refused(parse(binary, "stl"), &["triangles", "the limit is"]);
}
