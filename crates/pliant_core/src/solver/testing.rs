//! Checking analytic gradients against finite differences.

use glam::Vec3;
use proptest::{
    prelude::RngExt,
    test_runner::{RngAlgorithm, TestRng},
};

use crate::lanes::{Block, Blocks, Vectors, pack};

/// `count` seeded vectors with coordinates within `amplitude` of zero.
pub(crate) fn noise(count: usize, amplitude: f32, seed: u8) -> Vectors {
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    pack(
        (0..count)
            .map(|_| Vec3::from_array([(); 3].map(|()| rng.random_range(-amplitude..amplitude)))),
    )
}

/// Compares the gradient at `point` with central differences, in steps of `direction` and in
/// steps of the same length along the gradient itself.
#[track_caller]
pub(crate) fn assert_gradient_matches(
    point: &[Block],
    direction: &[Block],
    mut cost: impl FnMut(&[Block], &mut [Block]) -> f64,
) {
    let mut gradient = vec![Block::default(); point.len()];
    let mut unused = gradient.clone();
    cost(point, &mut gradient);
    let (steepness, step) = (
        gradient.dot(&gradient).sqrt(),
        direction.dot(direction).sqrt(),
    );
    assert!(steepness > 0.0, "a zero gradient checks nothing");
    let mut uphill = gradient.clone();
    uphill.scale((step / steepness) as f32);
    for direction in [direction, &uphill] {
        let [ahead, behind] = [1.0, -1.0].map(|side| {
            let mut moved = point.to_vec();
            moved.add_scaled(direction, side);
            cost(&moved, &mut unused)
        });
        let (measured, claimed) = ((ahead - behind) / 2.0, gradient.dot(direction));
        assert!(
            (measured - claimed).abs() < 2e-3 * steepness * step,
            "differences give {measured}, the gradient {claimed}"
        );
    }
}
