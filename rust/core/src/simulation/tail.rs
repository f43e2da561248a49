//! The upper tail of a column of replicates, which is all that critical values need.

/// The rows that are sifted at a time.
const STRETCH: usize = 256;

/// The number of `values` that are not NaN, and those from `cut` on.
pub fn at_least(mut values: impl ExactSizeIterator<Item = f64>, cut: f64) -> (usize, Vec<f64>) {
    let (mut measured, mut tail) = (0, Vec::new());
    while values.len() > 0 {
        let (mut stretch, mut kept) = ([0.0; STRETCH], 0);
        for value in values.by_ref().take(STRETCH) {
            // Every value is stored and most are overwritten, since a branch could not be foreseen.
            stretch[kept % STRETCH] = value;
            kept += usize::from(value >= cut);
            measured += usize::from(!value.is_nan());
        }
        tail.extend(&stretch[..kept]);
    }
    (measured, tail)
}

#[cfg(test)]
mod tests {
    #[test]
    fn keeps_what_a_filter_keeps() {
        let value = |i: i32| if i % 9 == 8 && i > 300 { f64::NAN } else { f64::from(i % 400) };
        for cut in [0.0, 350.0, 400.0] {
            let (measured, tail) = super::at_least((0..1000).map(value), cut);
            assert_eq!(measured, (0..1000).filter(|&i| !value(i).is_nan()).count());
            assert_eq!(tail, Vec::from_iter((0..1000).map(value).filter(|&x| x >= cut)));
        }
    }
}
