//! Seeded random correction problems.

use fastrand::Rng;

use crate::lp::fixed::{MAX_COEFFICIENT, MAX_SPAN};
use crate::reference::{Instance, left_side};

/// What kind of rows a problem has beside plain inequalities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Inequalities,
    Slabs,
    Equalities,
}

pub const FAMILIES: [Family; 3] = [Family::Inequalities, Family::Slabs, Family::Equalities];

/// Up to 16 constraints around a planted point, which serves as the start.
pub fn instance<const N: usize>(rng: &mut Rng, family: Family) -> Instance<N> {
    let widths: &[i32] = [&[1000][..], &[200, 1000, 5000, 20_000], &[5, 40, 1000, 100_000]][rng.usize(..3)];
    let widths: [i32; N] = std::array::from_fn(|_| widths[rng.usize(..widths.len())]);
    let lo = widths.map(|width| if rng.bool() { 0 } else { rng.i32(-width..=width) });
    let hi: [i32; N] = std::array::from_fn(|i| lo[i] + widths[i]);
    let mut point = || std::array::from_fn(|i| i64::from(rng.i32(lo[i]..=hi[i])));
    let (start, targets) = (point(), point());
    let (largest, density) = ([1, 5, 30, 300][rng.usize(..4)], [0.5, 1.0][rng.usize(..2)]);
    let two_sided = if family == Family::Inequalities { 0 } else { rng.usize(1..=(N / 2).min(3)) };
    let (mut rows, mut bounds) = (Vec::new(), Vec::new());
    for index in 0..rng.usize(two_sided.max(1)..=16) {
        let row: [i32; N] =
            std::array::from_fn(|_| i32::from(rng.f64() < density) * rng.i32(-largest..=largest));
        let span: i64 = (0..N).map(|i| i64::from(row[i].abs()) * i64::from(widths[i])).sum();
        let room = match family {
            _ if index >= two_sided => span / 8,
            Family::Slabs => largest.into(),
            _ => 0,
        };
        for sign in [1, -1].into_iter().take(if index < two_sided { 2 } else { 1 }) {
            rows.push(row.map(|a| sign * a));
            bounds.push(i64::from(sign) * left_side(&row, &start) + rng.i64(0..=room));
        }
    }
    let active = (0..rows.len()).map(|row| row < 2 * two_sided || rng.u8(..10) != 0).collect();
    Instance { lo, hi, rows, bounds, active, targets, start }
}

/// Numbers of every size up to the routine's limits, with nearly parallel rows among them.
pub fn extreme<const N: usize>(rng: &mut Rng) -> Instance<N> {
    let size =
        |rng: &mut Rng, limit: i64| if rng.bool() { limit } else { rng.i64(0..=limit) >> rng.u32(..28) };
    let widths: [i64; N] = std::array::from_fn(|_| size(rng, 1 << 28));
    let lo = widths.map(|width| (size(rng, (1 << 31) - width) - (1 << 30)) as i32);
    let hi: [i32; N] = std::array::from_fn(|i| lo[i] + widths[i] as i32);
    let mut point = || std::array::from_fn(|i| i64::from(lo[i]) + size(rng, widths[i]) * rng.i64(0..=1));
    let (start, targets) = (point(), point());
    let largest = widths.map(|width| (MAX_SPAN / N as i64 / width.max(1)).min(MAX_COEFFICIENT) as i32);
    let mut rows: Vec<[i32; N]> = Vec::new();
    for _ in 0..rng.usize(..=32) {
        rows.push(match (rows.last(), rng.u8(..4)) {
            (Some(last), 0) => last.map(|a| -a),
            (Some(last), 1) => last.map(|a| a.signum() * rng.i32(0..=1) - a),
            _ => largest.map(|largest| size(rng, largest.into()) as i32 * rng.i32(-1..=1)),
        });
    }
    let room = |rng: &mut Rng| [0, size(rng, MAX_SPAN), i64::MAX][rng.usize(..3)];
    let bounds = rows.iter().map(|row| left_side(row, &start).saturating_add(room(rng))).collect();
    Instance { lo, hi, active: vec![true; rows.len()], rows, bounds, targets, start }
}
