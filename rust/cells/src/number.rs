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
pub(crate) fn read(cell: &str) -> (f64, Kind) {
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell).as_bytes();
    if !matches!(unsigned.first(), Some(b'0'..=b'9' | b'.' | b',')) {
        return (f64::NAN, if cell.is_empty() { Kind::Empty } else { Kind::Text });
    }
    let whole = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let like_thousands = (1..=3).contains(&whole)
        && unsigned[0] != b'0'
        && unsigned.len() == whole + 4
        && unsigned[whole + 1..].iter().all(u8::is_ascii_digit);
    let (parsed, kind) = match (unsigned.get(whole), like_thousands) {
        (Some(b'.'), false) => (cell.parse(), Kind::Point),
        (Some(b'.'), true) => (cell.parse(), Kind::PointOrThousands),
        (Some(b','), false) => (cell.replace(',', ".").parse(), Kind::Comma),
        (Some(b','), true) => (cell.replace(',', ".").parse(), Kind::CommaOrThousands),
        _ => (cell.parse(), Kind::Unmarked),
    };
    parsed.map_or((f64::NAN, Kind::Text), |value| (value, kind))
}
