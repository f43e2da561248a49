//! Spreads tied readings over their cell, so that a statistic does not measure the rounding.

/// The step of a level's readings, and the significant figures that may make it coarser or 0.
pub type Grid = (f64, u32);

/// Moves each run of equal values to even places in its cell, and none as far as the `floor`.
pub(super) fn spread_ties(ascending: &mut [f64], (step, figures): Grid, floor: f64) {
    for tied in ascending.chunk_by_mut(|a, b| a == b).filter(|tied| tied.len() > 1) {
        let (middle, count) = (tied[0], tied.len() as f64);
        let last_figure = 10f64.powf(middle.abs().log10().floor() + 1.0 - f64::from(figures));
        let cell = if figures > 0 { step.max(last_figure) } else { step };
        let width = cell.min(2.0 * (middle - floor).max(0.0));
        for (place, value) in tied.iter_mut().enumerate() {
            *value += width * ((place as f64 + 0.5) / count - 0.5);
        }
    }
    // The cell at a power of ten reaches over the finer ones below it.
    ascending.sort_unstable_by(f64::total_cmp);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_fill_their_own_cell() {
        let mut values = [0.25, 0.25, 8.0, 9.0, 9.0, 250.0, 250.0];
        spread_ties(&mut values, (1.0, 2), 0.0);
        assert_eq!(values, [0.125, 0.375, 8.0, 8.75, 9.25, 247.5, 252.5]);
    }
}
