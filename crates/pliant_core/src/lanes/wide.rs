//! Arithmetic on sixteen numbers at once, in whatever vector registers the processor has.
//!
//! Nothing is fused and sums have one order, so every instruction set gives the same bits.

use std::ops::{Add, Mul, Sub};

use bytemuck::{cast_slice, cast_slice_mut};
use glam::Vec3;
use pulp::{Arch, Simd};

use super::{Block, LaneSet, Lanes, WIDTH, WideVec};

/// Evaluates the body with the widest instruction set that this processor has. Whatever it calls
/// must be inlined for that to take effect, so it should use loops and not closures.
macro_rules! vectorized {
    (|$simd:pat_param| $body:expr) => {
        match $crate::lanes::instruction_set() {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V4(simd) => $crate::lanes::vectorized!(@with simd, $simd, $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V3(simd) => $crate::lanes::vectorized!(@with simd, $simd, $body),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(simd) => $crate::lanes::vectorized!(@with simd, $simd, $body),
            _ => $crate::lanes::vectorized!(@with pulp::Scalar, $simd, $body),
        }
    };
    (@with $token:expr, $simd:pat_param, $body:expr) => {
        pulp::Simd::vectorize($token, #[inline(always)] || {
            let $simd = $crate::lanes::Registers($token);
            $body
        })
    };
}
pub(crate) use vectorized;

#[cfg(any(test, feature = "baseline"))]
thread_local! {
    /// The instruction set that this thread must use, whatever the processor has.
    pub(crate) static FORCED: std::cell::Cell<Option<Arch>> = const { std::cell::Cell::new(None) };
}

#[inline(always)]
pub(crate) fn instruction_set() -> Arch {
    #[cfg(any(test, feature = "baseline"))]
    if let Some(forced) = FORCED.get() {
        return forced;
    }
    Arch::new()
}

/// Loads values into the registers of one instruction set.
#[derive(Clone, Copy)]
pub(crate) struct Registers<S>(pub S);

impl<S: Simd> Registers<S> {
    #[inline(always)]
    pub fn lanes(self, lanes: &Lanes) -> Wide<S> {
        Wide {
            simd: self.0,
            lanes: *lanes,
        }
    }

    #[inline(always)]
    pub fn splat(self, value: f32) -> Wide<S> {
        let mut lanes = Lanes::default();
        for part in cast_slice_mut(&mut lanes.0) {
            *part = self.0.splat_f32s(value);
        }
        Wide {
            simd: self.0,
            lanes,
        }
    }

    #[inline(always)]
    pub fn block(self, block: &Block) -> WideVec<S> {
        WideVec {
            x: self.lanes(&block.x),
            y: self.lanes(&block.y),
            z: self.lanes(&block.z),
        }
    }

    #[inline(always)]
    pub fn vector(self, vector: Vec3) -> WideVec<S> {
        WideVec {
            x: self.splat(vector.x),
            y: self.splat(vector.y),
            z: self.splat(vector.z),
        }
    }
}

/// Sixteen numbers.
#[derive(Clone, Copy)]
pub(crate) struct Wide<S> {
    pub(super) simd: S,
    pub lanes: Lanes,
}

macro_rules! lanewise {
    ($a:expr, $b:expr, |$simd:ident, $left:ident, $right:ident| $result:expr) => {{
        let (mut result, other) = ($a, $b);
        let $simd = result.simd;
        let (lefts, rights): (&mut [S::f32s], &[S::f32s]) = (
            cast_slice_mut(&mut result.lanes.0),
            cast_slice(&other.lanes.0),
        );
        for part in 0..lefts.len() {
            let ($left, $right) = (lefts[part], rights[part]);
            lefts[part] = $result;
        }
        result
    }};
}

/// Folds the upper half on to the lower until one number is left.
macro_rules! reduce {
    ($wide:expr, $combine:ident, $finish:ident) => {{
        let Wide { simd, mut lanes } = $wide;
        let parts: &mut [S::f32s] = cast_slice_mut(&mut lanes.0);
        let mut half = parts.len() / 2;
        while half > 0 {
            for part in 0..half {
                parts[part] = simd.$combine(parts[part], parts[part + half]);
            }
            half /= 2;
        }
        simd.$finish(parts[0])
    }};
}

macro_rules! operator {
    ($name:ident, $method:ident, $operation:ident) => {
        impl<S: Simd> $name for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                lanewise!(self, other, |simd, a, b| simd.$operation(a, b))
            }
        }
    };
}

operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);

/// Each lane's own bit, as a number.
const BITS: Lanes = {
    let (mut bits, mut lane) = ([0.0; WIDTH], 0);
    while lane < WIDTH {
        bits[lane] = (1 << lane) as f32;
        lane += 1;
    }
    Lanes(bits)
};

/// Each lane's number, as bits.
const LANE_NUMBERS: Lanes = {
    let (mut numbers, mut lane) = ([0.0; WIDTH], 0);
    while lane < WIDTH {
        numbers[lane] = f32::from_bits(lane as u32);
        lane += 1;
    }
    Lanes(numbers)
};

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        lanewise!(self, self, |simd, a, _same| simd.sqrt_f32s(a))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        lanewise!(self, other, |simd, a, b| simd.min_f32s(a, b))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        lanewise!(self, other, |simd, a, b| simd.max_f32s(a, b))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        reduce!(self, add_f32s, reduce_sum_f32s)
    }

    #[inline(always)]
    pub fn least(self) -> f32 {
        reduce!(self, min_f32s, reduce_min_f32s)
    }

    #[inline(always)]
    pub fn greatest(self) -> f32 {
        reduce!(self, max_f32s, reduce_max_f32s)
    }

    /// The lanes that are no greater than those of `limits`.
    #[inline(always)]
    pub fn at_most(self, limits: Self) -> LaneSet {
        let simd = self.simd;
        let [values, limits, bits] = [&self.lanes, &limits.lanes, &BITS];
        let (values, limits): (&[S::f32s], &[S::f32s]) =
            (cast_slice(&values.0), cast_slice(&limits.0));
        let holds = simd.less_than_or_equal_f32s(values[0], limits[0]);
        // AVX-512 compares straight into sixteen bits.
        if let &[low, high] = bytemuck::bytes_of(&holds) {
            return LaneSet(u16::from_le_bytes([low, high]));
        }
        let mut set = Registers(simd).lanes(bits);
        for (part, bits) in cast_slice_mut(&mut set.lanes.0).iter_mut().enumerate() {
            let holds = simd.less_than_or_equal_f32s(values[part], limits[part]);
            *bits = simd.select_f32s(holds, *bits, simd.splat_f32s(0.0));
        }
        LaneSet(set.sum() as u16)
    }

    /// The first lane that holds `least`, the least of them.
    #[inline(always)]
    pub fn lane_of(self, least: f32) -> usize {
        let lanes = self.at_most(Registers(self.simd).splat(least));
        lanes.0.trailing_zeros() as usize % WIDTH
    }

    /// Overwrites the last bits of each number with its place in a list in which this is block number `block`.
    /// The least of many such numbers then also tells [where it was](place_in).
    #[inline(always)]
    pub fn marked(self, block: usize) -> Self {
        let bits = |bits: u32| Registers(self.simd).splat(f32::from_bits(bits));
        let places = Registers(self.simd).lanes(&LANE_NUMBERS);
        let places = lanewise!(places, bits((block * WIDTH) as u32), |simd, a, b| simd
            .or_f32s(a, b));
        let rounded = lanewise!(self, bits(!(MARKED_PLACES as u32 - 1)), |simd, a, b| simd
            .and_f32s(a, b));
        lanewise!(rounded, places, |simd, a, b| simd.or_f32s(a, b))
    }
}

/// How many places a [mark](Wide::marked) tells apart. It leaves a number good to one part in 4,000.
pub(crate) const MARKED_PLACES: usize = 2048;

#[inline(always)]
pub(crate) fn place_in(marked: f32) -> usize {
    marked.to_bits() as usize % MARKED_PLACES
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Placement, collision::PosedHull, lanes::Blocks, solver::testing::noise, testing::bar,
    };

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let body = bar();
        let shape = noise(body.node_count(), 0.05, 4);
        let run = |instruction_set| {
            FORCED.set(Some(instruction_set));
            let mut gradient = shape.clone();
            let energy = body.deformer.elasticity.energy(
                &shape,
                &body.rest_strain,
                &mut gradient,
                &mut Vec::new(),
            );
            let mut hull = PosedHull::default();
            hull.pose(&body, &shape, Placement::default());
            hull.fill(&body, &shape);
            let found = hull.probe(&body, Vec3::new(0.1, 0.12, 0.03));
            let low = vectorized!(|simd| simd.lanes(&shape[0].y).at_most(simd.splat(0.0)));
            assert_eq!(
                low,
                (0..WIDTH).filter(|&lane| shape[0].y[lane] <= 0.0).collect()
            );
            FORCED.set(None);
            (
                energy,
                gradient.outer_sum(&shape),
                gradient,
                hull.centers,
                found.point,
                found.proximity.distance,
            )
        };
        let portable = run(Arch::Scalar);
        assert_eq!(run(Arch::new()), portable);
        #[cfg(target_arch = "x86_64")]
        assert_eq!(
            run(pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3)),
            portable
        );
    }
}
