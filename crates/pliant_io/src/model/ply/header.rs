//! The lines that say what a PLY file holds.

use crate::{ModelError, model::words::expected};

/// A file of Gaussian splats has about 60 properties, and a mesh about 10.
const MAX_DECLARATIONS: usize = 1000;

pub(super) struct Header<'a> {
    pub encoding: Encoding,
    pub elements: Vec<Element<'a>>,
    /// How many lines it takes.
    pub lines: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

/// A table of `count` rows.
pub(super) struct Element<'a> {
    pub name: &'a str,
    pub count: usize,
    pub properties: Vec<Property<'a>>,
}

pub(super) struct Property<'a> {
    pub name: &'a str,
    pub kind: Kind,
    /// For a list, the kind of the length that comes before its items.
    pub length: Option<Kind>,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
}

impl<'a> Header<'a> {
    /// Reads as far as `end_header`.
    pub fn parse(text: &'a str) -> Result<Self, ModelError> {
        let lines = (1..).zip(text.lines());
        let mut lines = lines.filter(|(_, statement)| !statement.trim().is_empty());
        let (line, first) = lines.next().unwrap_or((1, ""));
        if !first.trim().eq_ignore_ascii_case("ply") {
            return Err(ModelError::on_line(line, expected("\"ply\"", first)));
        }

        let (mut encoding, mut elements, mut declarations) = (None, Vec::<Element>::new(), 0);
        for (line, statement) in lines {
            let damaged = |cause: String| ModelError::on_line(line, cause);
            let words = Vec::from_iter(statement.split_whitespace().take(6));
            match words[..] {
                ["format", name, ..] => encoding = Some(Encoding::named(name).map_err(damaged)?),
                ["element", name, count] => elements.push(Element {
                    name,
                    count: (count.parse()).map_err(|_| damaged(expected("a count", count)))?,
                    properties: Vec::new(),
                }),
                ["property", ref rest @ ..] => (elements.last_mut())
                    .ok_or_else(|| damaged("this property has no element".into()))?
                    .properties
                    .push(Property::parse(rest).map_err(damaged)?),
                ["element", ..] => return Err(damaged(expected("a name and a count", statement))),
                ["end_header"] => {
                    return Ok(Self {
                        encoding: encoding.ok_or_else(|| damaged("no format is given".into()))?,
                        elements,
                        lines: line,
                    });
                }
                // Comments, which some exporters do not mark.
                _ => continue,
            }
            declarations += 1;
            if declarations > MAX_DECLARATIONS {
                let cause = format!("too many properties; the limit is {MAX_DECLARATIONS}");
                return Err(damaged(cause));
            }
        }
        Err(ModelError::damaged("PLY header", "it has no end_header"))
    }
}

impl Encoding {
    fn named(name: &str) -> Result<Self, String> {
        match name {
            "ascii" => Ok(Self::Text),
            "binary_little_endian" => Ok(Self::LittleEndian),
            "binary_big_endian" => Ok(Self::BigEndian),
            _ => Err(expected(
                "ascii, binary_little_endian or binary_big_endian",
                name,
            )),
        }
    }
}

impl Element<'_> {
    /// The place of the first property that has one of `names`.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        (self.properties.iter()).position(|property| names.contains(&property.name))
    }
}

impl<'a> Property<'a> {
    fn parse(words: &[&'a str]) -> Result<Self, String> {
        let (length, kind, name) = match *words {
            ["list", length, kind, name] => (Some(Kind::named(length)?), kind, name),
            [kind, name] => (None, kind, name),
            _ => return Err(expected("a type and a name", &words.join(" "))),
        };
        let kind = Kind::named(kind)?;
        Ok(Self { name, kind, length })
    }
}

impl Kind {
    fn named(name: &str) -> Result<Self, String> {
        Ok(match name {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return Err(expected("a type such as float or int", name)),
        })
    }
}
