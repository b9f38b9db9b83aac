//! Maps values to pixels, and chooses round values to mark.

/// A linear map from `low..high` to the pixels `from..to`.
#[derive(Clone, Copy)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    pub from: f64,
    pub to: f64,
}

impl Axis {
    /// To a tenth of a pixel, and never outside the axis.
    pub fn pixel(self, value: f64) -> f64 {
        let share = (value - self.low) / (self.high - self.low);
        let share = if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) };
        ((self.from + share * (self.to - self.from)) * 10.0).round() / 10.0
    }

    /// At most about `wanted` pixels and labels, for values that count in `unit`s. Labels are
    /// `finest` or more apart.
    pub fn ticks(self, unit: f64, finest: f64, wanted: f64) -> Vec<(f64, String)> {
        let (low, high) = (self.low * unit, self.high * unit);
        let rough = ((high - low) / wanted).max(finest);
        let power = 10f64.powf(rough.log10().floor());
        let spacing = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|spacing| *spacing >= rough * 0.999);
        let Some(spacing) = spacing.filter(|spacing| spacing.is_normal()) else { return Vec::new() };
        let places = (-spacing.log10() - 1e-6).ceil().max(0.0) as usize;
        let values =
            (0..=wanted as u32 + 1).map(|index| ((low / spacing).ceil() + f64::from(index)) * spacing);
        let label = |value: f64| match format!("{value:.places$}") {
            long if long.len() > 12 => format!("{value:.4e}"),
            plain => plain,
        };
        values
            .filter(|value| *value <= high + spacing * 1e-9)
            .map(|value| (self.pixel(value / unit), label(value)))
            .collect()
    }
}
