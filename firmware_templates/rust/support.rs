//! Small operations, none with a branch to a panic.
#![allow(dead_code, unused_imports, reason = "this file is the same for every spec, and a spec may use only a part")]

pub use core::cmp::{max as max32, max as max64, min as min32, min as min64};

use crate::fabric::Bus;
use crate::Count;

/// One step is `numerator / denominator`.
pub fn to_real(count: Count, numerator: f64, denominator: f64) -> f64 {
    count as f64 * numerator / denominator
}

/// For a dividend that is not negative and a divisor that is positive.
pub fn quotient32(dividend: i32, divisor: i32) -> i32 {
    (dividend as u32).checked_div(divisor as u32).unwrap_or(0) as i32
}

/// For a dividend that is not negative and a divisor that is positive.
pub fn quotient64(dividend: i64, divisor: i64) -> i64 {
    (dividend as u64).checked_div(divisor as u64).unwrap_or(0) as i64
}

pub fn read_bit(ring: &[u32], at: u32) -> bool {
    (read_slot(ring, at / 32) >> (at % 32)) & 1 != 0
}

pub fn write_bit(ring: &mut [u32], at: u32, value: bool) {
    let others = read_slot(ring, at / 32) & !(1 << (at % 32));
    write_slot(ring, at / 32, others | (u32::from(value) << (at % 32)));
}

pub fn read_slot<T: Copy + Default>(ring: &[T], at: u32) -> T {
    ring.get(at as usize).copied().unwrap_or_default()
}

pub fn write_slot<T>(ring: &mut [T], at: u32, value: T) {
    if let Some(slot) = ring.get_mut(at as usize) {
        *slot = value;
    }
}

pub fn read32(bus: &mut impl Bus, offset: usize) -> i32 {
    bus.read(offset) as i32
}

pub fn read64(bus: &mut impl Bus, offset: usize) -> i64 {
    i64::from(bus.read(offset)) | (i64::from(bus.read(offset + 4)) << 32)
}

pub fn write32(bus: &mut impl Bus, offset: usize, value: i32) {
    bus.write(offset, value as u32);
}

pub fn write64(bus: &mut impl Bus, offset: usize, value: i64) {
    bus.write(offset, value as u32);
    bus.write(offset + 4, (value >> 32) as u32);
}
