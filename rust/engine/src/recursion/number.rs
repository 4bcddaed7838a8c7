//! The numbers that a pass computes with: vector lanes, real or complex.

use std::ops::{Add, Mul};

use fearless_simd::{Simd, f64x2, f64x4, prelude::*};

pub(crate) trait Number: Copy + Add<Output = Self> + Mul<Output = Self> {
    /// `value` in every lane. The receiver only vouches for the instruction set.
    fn constant(self, value: f64) -> Self;
    /// `self * factor + term`
    fn times_plus(self, factor: Self, term: Self) -> Self;
    fn inverse(self) -> Self;
    /// The real part of the first lane.
    fn lead(self) -> f64;
}

macro_rules! real_lanes {
    ($($vector:ident),*) => {$(
        impl<S: Simd> Number for $vector<S> {
            #[inline(always)]
            fn constant(self, value: f64) -> Self {
                Self::splat(self.simd, value)
            }

            #[inline(always)]
            fn times_plus(self, factor: Self, term: Self) -> Self {
                self.mul_add(factor, term)
            }

            #[inline(always)]
            fn inverse(self) -> Self {
                self.constant(1.0) / self
            }

            #[inline(always)]
            fn lead(self) -> f64 {
                self[0]
            }
        }
    )*};
}

real_lanes!(f64x2, f64x4);

#[derive(Clone, Copy)]
pub(crate) struct Complex<S: Simd> {
    pub re: f64x4<S>,
    pub im: f64x4<S>,
}

impl<S: Simd> Add for Complex<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Mul for Complex<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }
}

impl<S: Simd> Number for Complex<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self { re: self.re.constant(value), im: self.re.constant(0.0) }
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        Self {
            re: self.re.mul_add(factor.re, (-self.im).mul_add(factor.im, term.re)),
            im: self.re.mul_add(factor.im, self.im.mul_add(factor.re, term.im)),
        }
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        let scale = self.re.mul_add(self.re, self.im * self.im).inverse();
        Self { re: self.re * scale, im: -self.im * scale }
    }

    #[inline(always)]
    fn lead(self) -> f64 {
        self.re[0]
    }
}
