//! Everything that the scene format names, and that this version cannot do.

/// A feature that is refused by name because it is not built yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{} is not built yet; {}", self.wording().feature, self.wording().instead)]
#[non_exhaustive]
pub enum Unbuilt {
    /// An STL model.
    Stl,
    /// A PLY model.
    Ply,
}

struct Wording {
    feature: &'static str,
    instead: &'static str,
}

impl Unbuilt {
    fn wording(self) -> Wording {
        let (feature, instead) = match self {
            Self::Stl => ("reading STL", "save the model as glTF, GLB or OBJ"),
            Self::Ply => ("reading PLY", "save the model as glTF, GLB or OBJ"),
        };
        Wording { feature, instead }
    }
}
