//! Lets argmin work on vectors in their lane layout.

use std::rc::Rc;

use argmin_math::{
    ArgminAdd, ArgminDot, ArgminL1Norm, ArgminL2Norm, ArgminMinMax, ArgminMul, ArgminSignum,
    ArgminSub, ArgminZeroLike,
};
use bytemuck::{cast_slice, cast_slice_mut};

use crate::lanes::{Blocks, Vectors};

/// Shared, since argmin clones its vectors several times an iteration.
#[derive(Clone)]
pub(super) struct Variables(pub Rc<Vectors>);

impl Variables {
    fn edited(&self, edit: impl FnOnce(&mut Vectors)) -> Self {
        let mut copy = Vectors::clone(&self.0);
        edit(&mut copy);
        Self(Rc::new(copy))
    }

    fn values(&self) -> &[f32] {
        cast_slice(&self.0)
    }

    fn zip_with(&self, other: &Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        self.edited(|copy| {
            for (value, &other) in cast_slice_mut::<_, f32>(copy)
                .iter_mut()
                .zip(other.values())
            {
                *value = combine(*value, other);
            }
        })
    }

    fn map(&self, change: impl Fn(f32) -> f32) -> Self {
        self.zip_with(self, |value, _| change(value))
    }
}

impl ArgminAdd<Self, Self> for Variables {
    fn add(&self, other: &Self) -> Self {
        self.edited(|sum| sum.add_scaled(&other.0, 1.0))
    }
}

impl ArgminSub<Self, Self> for Variables {
    fn sub(&self, other: &Self) -> Self {
        self.edited(|difference| difference.add_scaled(&other.0, -1.0))
    }
}

impl ArgminMul<f64, Self> for Variables {
    fn mul(&self, factor: &f64) -> Self {
        self.edited(|product| product.scale(*factor as f32))
    }
}

impl ArgminMul<Variables, Variables> for f64 {
    fn mul(&self, variables: &Variables) -> Variables {
        variables.mul(self)
    }
}

impl ArgminDot<Self, f64> for Variables {
    fn dot(&self, other: &Self) -> f64 {
        self.0.dot(&other.0)
    }
}

impl ArgminL2Norm<f64> for Variables {
    fn l2_norm(&self) -> f64 {
        self.dot(self).sqrt()
    }
}

// L-BFGS demands the rest for its L1 variant, and never calls it otherwise.

impl ArgminAdd<f64, Self> for Variables {
    fn add(&self, term: &f64) -> Self {
        self.map(|value| value + *term as f32)
    }
}

impl ArgminSub<f64, Self> for Variables {
    fn sub(&self, term: &f64) -> Self {
        self.add(&-term)
    }
}

impl ArgminMul<Self, Self> for Variables {
    fn mul(&self, other: &Self) -> Self {
        self.zip_with(other, |a, b| a * b)
    }
}

impl ArgminL1Norm<f64> for Variables {
    fn l1_norm(&self) -> f64 {
        self.values()
            .iter()
            .map(|value| f64::from(value.abs()))
            .sum()
    }
}

impl ArgminSignum for Variables {
    fn signum(self) -> Self {
        self.map(f32::signum)
    }
}

impl ArgminZeroLike for Variables {
    fn zero_like(&self) -> Self {
        self.map(|_| 0.0)
    }
}

impl ArgminMinMax for Variables {
    fn min(a: &Self, b: &Self) -> Self {
        a.zip_with(b, f32::min)
    }

    fn max(a: &Self, b: &Self) -> Self {
        a.zip_with(b, f32::max)
    }
}
