//! The exact dynamic stiffness of one layer: the tractions on its faces for given displacements, over the wavenumber.
//!
//! Displacements are `[horizontal, vertical]`. A Love wave uses the first alone.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::{Add, Sub};

/// A symmetric 2 × 2 matrix.
#[derive(Clone, Copy, Default)]
pub struct Block {
    pub xx: f64,
    pub xz: f64,
    pub zz: f64,
}

impl Block {
    pub fn determinant(self) -> f64 {
        let determinant = self.xx * self.zz - self.xz * self.xz;
        // A root search can land on an exact zero, and either side of it will do.
        if determinant == 0.0 { f64::EPSILON * self.xz.powi(2).max(1e-20) } else { determinant }
    }

    pub fn negative_eigenvalues(self) -> u32 {
        if self.determinant() < 0.0 { 1 } else { 2 * u32::from(self.xx + self.zz < 0.0) }
    }

    /// The same stiffness, turned upside down.
    pub fn mirrored(self) -> Self {
        Self { xz: -self.xz, ..self }
    }

    pub fn times(self, [x, z]: [f64; 2]) -> [f64; 2] {
        [self.xx * x + self.xz * z, self.xz * x + self.zz * z]
    }

    pub fn form(self, left: [f64; 2], right: [f64; 2]) -> f64 {
        let [x, z] = self.times(right);
        left[0] * x + left[1] * z
    }

    pub fn inverse(self) -> Self {
        let scale = self.determinant().recip();
        Self { xx: self.zz * scale, xz: -self.xz * scale, zz: self.xx * scale }
    }

    /// `outer` × `self` × `outer`.
    pub fn between(self, outer: Self) -> Self {
        let (first, second) = ([outer.xx, outer.xz], [outer.xz, outer.zz]);
        Self { xx: self.form(first, first), xz: self.form(first, second), zz: self.form(second, second) }
    }
}

impl Add for Block {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { xx: self.xx + other.xx, xz: self.xz + other.xz, zz: self.zz + other.zz }
    }
}

impl Sub for Block {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { xx: self.xx - other.xx, xz: self.xz - other.xz, zz: self.zz - other.zz }
    }
}

/// With `m` the top's displacement mirrored, the traction on the bottom is `own` × bottom + `across` × m.
pub struct Element {
    pub own: Block,
    pub across: Block,
    /// How many modes the layer has below this frequency when both its faces are clamped.
    pub clamped_modes: u32,
    /// Vanishes at those modes, and so cancels the poles of the stiffness.
    pub scale: f64,
}

/// A layer as the solver needs it.
#[derive(Clone, Copy)]
pub struct Slab {
    pub thickness: f64,
    pub p_slowness_squared: f64,
    pub s_slowness_squared: f64,
    pub density: f64,
    pub rigidity: f64,
}

/// cosh x and sinh x / x from x², which is negative for a wave that travels. Where it decays, both are divided by
/// cosh x, so that nothing overflows. A series and a few doublings are quicker than the roots and exponentials.
#[inline(always)]
fn cosh_and_sinhc(square: f64) -> (f64, f64) {
    if square > 400.0 {
        return (1.0, square.sqrt().recip());
    }
    let (mut small, mut doublings) = (square, 0);
    while small.abs() > 1.0 && doublings < 40 {
        (small, doublings) = (0.25 * small, doublings + 1);
    }
    let (second, fourth) = (small * small, small.powi(4));
    let series = |terms: [f64; 8]| {
        let pair = |index: usize| terms[index].recip() + terms[index + 1].recip() * small;
        pair(0) + pair(2) * second + (pair(4) + pair(6) * second) * fourth
    };
    let mut even = series([1.0, 2.0, 24.0, 720.0, 40_320.0, 3_628_800.0, 479_001_600.0, 87_178_291_200.0]);
    let mut odd = series([1.0, 6.0, 120.0, 5040.0, 362_880.0, 39_916_800.0, 6_227_020_800.0, 1_307_674_368_000.0]);
    for _ in 0..doublings {
        (even, odd, small) = (even * even + small * odd * odd, even * odd, 4.0 * small);
    }
    if square > 0.0 { (1.0, odd / even) } else { (even, odd) }
}

/// How many whole `steps` the vertical phase holds, from its negative square.
fn turns(square: f64, step: f64) -> u32 {
    if square < -step * step { ((-square).sqrt() / step) as u32 } else { 0 }
}

impl Slab {
    /// The squares of the vertical decay rates of P and S, over the wavenumber.
    fn decay_squared(&self, velocity_squared: f64) -> (f64, f64) {
        (1.0 - velocity_squared * self.p_slowness_squared, 1.0 - velocity_squared * self.s_slowness_squared)
    }

    /// For Rayleigh waves, from the motions that are symmetric and antisymmetric about the middle of the layer.
    #[inline(always)]
    pub fn in_plane(&self, wavenumber: f64, velocity_squared: f64) -> Element {
        let (half, inertia) = (0.5 * wavenumber * self.thickness, self.density * velocity_squared);
        let (p_decay, s_decay) = self.decay_squared(velocity_squared);
        let (p_square, s_square) = (p_decay * half * half, s_decay * half * half);
        let ((p_cosh, p_sinh), (s_cosh, s_sinh)) = (cosh_and_sinhc(p_square), cosh_and_sinhc(s_square));
        let (p_sinh, s_sinh) = (p_sinh * half, s_sinh * half);
        let (coshes, sinhs, cosh_sinh, sinh_cosh) =
            (p_cosh * s_cosh, p_sinh * s_sinh, p_cosh * s_sinh, p_sinh * s_cosh);
        let (even_divisor, odd_divisor) = (cosh_sinh - p_decay * sinh_cosh, sinh_cosh - s_decay * cosh_sinh);
        let share = 0.5 * inertia / (even_divisor * odd_divisor);
        let (even, odd) = (share * odd_divisor, share * even_divisor);
        let even = Block { xx: even * p_decay * sinhs, xz: self.rigidity - even * cosh_sinh, zz: even * coshes };
        let odd = Block { xx: odd * coshes, xz: self.rigidity - odd * sinh_cosh, zz: odd * s_decay * sinhs };
        // Faces that may slide have modes in closed form. Clamping removes one for each negative sliding stiffness.
        let clamped_modes = if s_square < -FRAC_PI_2 * FRAC_PI_2 {
            let sliding = turns(s_square, FRAC_PI_2)
                .saturating_add(turns(p_square, FRAC_PI_2))
                .saturating_add(u32::from(p_square < 0.0));
            sliding.saturating_sub(u32::from(even.xx < 0.0) + u32::from(odd.xx < 0.0))
        } else {
            0
        };
        Element { own: even + odd, across: even - odd, clamped_modes, scale: 2.0 / (share * inertia) }
    }

    /// For Love waves.
    #[inline(always)]
    pub fn out_of_plane(&self, wavenumber: f64, velocity_squared: f64) -> Element {
        let height = wavenumber * self.thickness;
        let square = self.decay_squared(velocity_squared).1 * height * height;
        let (cosh, sinh) = cosh_and_sinhc(square);
        let spring = self.rigidity / (sinh * height);
        // 1 / cosh, where both were divided by it.
        let coupling = if square > 0.0 { (1.0 - square * sinh * sinh).abs().sqrt() } else { 1.0 };
        Element {
            own: Block { xx: spring * cosh, xz: 0.0, zz: 0.5 },
            across: Block { xx: -spring * coupling, xz: 0.0, zz: 0.0 },
            clamped_modes: turns(square, PI),
            scale: spring.recip(),
        }
    }

    /// The stiffness of the top of a half-space, for waves slower than its shear waves.
    pub fn half_space(&self, is_love: bool, velocity_squared: f64) -> Block {
        let (p_decay, s_decay) = self.decay_squared(velocity_squared);
        let (p_decay, s_decay) = (p_decay.max(0.0).sqrt(), s_decay.max(0.0).sqrt());
        if is_love {
            return Block { xx: self.rigidity * s_decay, xz: 0.0, zz: 0.5 };
        }
        let scale = self.density * velocity_squared / (1.0 - p_decay * s_decay);
        Block { xx: scale * p_decay, xz: scale - 2.0 * self.rigidity, zz: scale * s_decay }
    }

    /// The load of a fluid layer with a free surface on the solid below.
    pub fn fluid(&self, wavenumber: f64, velocity_squared: f64) -> Element {
        let height = wavenumber * self.thickness;
        let square = self.decay_squared(velocity_squared).0 * height * height;
        let (cosh, sinh) = cosh_and_sinhc(square);
        Element {
            own: Block { zz: -self.density * velocity_squared * height * sinh / cosh, ..Block::default() },
            across: Block::default(),
            clamped_modes: turns(square, FRAC_PI_2).div_ceil(2),
            scale: cosh,
        }
    }
}
