//! Plain numbers: digits with at most a sign, one decimal mark and an exponent.

/// What a cell holds. Python's `reading.cells.Kind` has the same values.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// Nothing.
    Empty,
    /// Anything but a plain number.
    Text,
    /// A number with no decimal mark.
    Unmarked,
    /// A number with a decimal point.
    Point,
    /// A number with a decimal comma.
    Comma,
    /// A number such as 1.250, whose point could also set off thousands.
    PointOrThousands,
    /// A number such as 1,250.
    CommaOrThousands,
}

/// The number, with its mark taken as a decimal one, or NaN.
#[inline]
pub(crate) fn read(cell: &str) -> (f64, Kind) {
    read_short(cell.as_bytes()).unwrap_or_else(|| read_any(cell))
}

fn read_any(cell: &str) -> (f64, Kind) {
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell).as_bytes();
    if !matches!(unsigned.first(), Some(b'0'..=b'9' | b'.' | b',')) {
        return (f64::NAN, if cell.is_empty() { Kind::Empty } else { Kind::Text });
    }
    let whole = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let like_thousands = (1..=3).contains(&whole)
        && unsigned[0] != b'0'
        && unsigned.len() == whole + 4
        && unsigned[whole + 1..].iter().all(u8::is_ascii_digit);
    let mark = unsigned.get(whole);
    let kind = match (mark, like_thousands) {
        (Some(b'.'), false) => Kind::Point,
        (Some(b'.'), true) => Kind::PointOrThousands,
        (Some(b','), false) => Kind::Comma,
        (Some(b','), true) => Kind::CommaOrThousands,
        _ => Kind::Unmarked,
    };
    let parsed = if mark == Some(&b',') { cell.replace(',', ".").parse() } else { cell.parse() };
    parsed.map_or((f64::NAN, Kind::Text), |value| (value, kind))
}

/// The commonest cells in one pass: up to 15 digits, with at most a decimal point among them.
/// The digits and the power of ten are both exact, so their quotient is correctly rounded.
#[inline]
fn read_short(cell: &[u8]) -> Option<(f64, Kind)> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    if cell.len() > POWERS.len() || !cell.first()?.is_ascii_digit() {
        return None;
    }
    let (mut digits, mut point) = (0_i64, None);
    for (place, &byte) in cell.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' if point.is_none() => point = Some(place),
            _ => return None,
        }
    }
    let Some(whole) = point else { return Some((digits as f64, Kind::Unmarked)) };
    let decimals = cell.len() - whole - 1;
    let like_thousands = (whole <= 3) & (decimals == 3) & (cell[0] != b'0');
    let kind = if like_thousands { Kind::PointOrThousands } else { Kind::Point };
    Some((digits as f64 / POWERS[decimals], kind))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_cells_are_read_as_any_other() {
        let mut word = 1_u64;
        for length in (1..=15).cycle().take(100_000) {
            word = word.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let mut cell = format!("{:019}", word >> 1)[19 - length..].to_owned();
            let point = (word >> 56) as usize % 16;
            if (1..length).contains(&point) {
                cell.replace_range(point..=point, ".");
            }
            assert!(read_short(cell.as_bytes()) == Some(read_any(&cell)), "{cell}");
        }
    }
}
