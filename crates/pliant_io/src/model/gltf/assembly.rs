//! Lists, strips and fans.

/// How a run of indices makes triangles.
#[derive(Clone, Copy)]
pub(super) enum Assembly {
    List,
    Strip,
    Fan,
}

impl Assembly {
    pub fn triangle_count(self, corner_count: usize) -> usize {
        match self {
            Self::List => corner_count / 3,
            Self::Strip | Self::Fan => corner_count.saturating_sub(2),
        }
    }

    pub fn triangles(self, indices: &[u32]) -> Vec<[u32; 3]> {
        let corners = |k: usize| match self {
            Self::List => [3 * k, 3 * k + 1, 3 * k + 2],
            Self::Strip => [k, k + 1 + k % 2, k + 2 - k % 2],
            Self::Fan => [k + 1, k + 2, 0],
        };
        (0..self.triangle_count(indices.len()))
            .map(|k| corners(k).map(|corner| indices[corner]))
            .collect()
    }
}
