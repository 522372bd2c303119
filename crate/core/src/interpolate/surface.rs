//! One spline through all of its points.

use super::cholesky::dot;
use super::kernel::KernelTable;
use super::spline::{SplineSystem, Trend};
use crate::survey::Point;
use crate::vectors::add_scaled;

pub struct Surface<'a> {
    table: &'a KernelTable,
    points: Vec<Point>,
    weights: Vec<f64>,
    trend: Trend,
    trend_coefficients: Vec<f64>,
}

impl<'a> Surface<'a> {
    /// The spline that minimises the squared misfit plus `damping` times the roughness.
    pub fn smoothing(table: &'a KernelTable, points: &[Point], values: &[f64], damping: f64) -> Option<Self> {
        let trend = Trend::over(points, table.kernel.trend_terms());
        let mut weights =
            SplineSystem::new(points, &trend, damping, |squared| table.value(squared))?.coefficients(values);
        let trend_coefficients = weights.split_off(points.len());
        Some(Self { table, points: points.to_vec(), weights, trend, trend_coefficients })
    }

    /// The spline in tension as GMT's `greenspline -St` makes it: the least-squares plane, plus kernels alone through
    /// what is left.
    pub fn through(table: &'a KernelTable, points: &[Point], values: &[f64]) -> Option<Self> {
        let trend = Trend::over(points, 3);
        let mut left = values.to_vec();
        let mut trend_coefficients = vec![0.0; trend.terms];
        for polynomial in trend.orthonormal(points) {
            let overlap = dot(&left, &polynomial.values);
            add_scaled(&mut left, -overlap, &polynomial.values);
            add_scaled(&mut trend_coefficients, overlap, &polynomial.coefficients);
        }
        // The kernel matrix K is indefinite. Solve with a free constant, then cancel that constant with weights z
        // for which K z is constant too: a unit weight on the first point, less the fit to that point's kernel.
        let system = SplineSystem::new(points, &Trend::over(points, 1), 0.0, |squared| table.value(squared))?;
        let first = *points.first()?;
        let first_kernel: Vec<f64> =
            points.iter().map(|&point| table.value((point - first).dot(point - first))).collect();
        let (mut weights, mut flat) = (system.coefficients(&left), system.coefficients(&first_kernel));
        let ratio = weights.pop()? / flat.pop()?;
        flat[0] -= 1.0;
        add_scaled(&mut weights, -ratio, &flat);
        Some(Self { table, points: points.to_vec(), weights, trend, trend_coefficients })
    }

    pub fn value(&self, at: Point) -> f64 {
        let kernels = self.points.iter().map(|&point| self.table.value((at - point).dot(at - point)));
        let bending: f64 = kernels.zip(&self.weights).map(|(kernel, weight)| kernel * weight).sum();
        bending + dot(&self.trend_coefficients, &self.trend.monomials(at)[0])
    }
}
