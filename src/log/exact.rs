//! A row's last cell: the bits of its numbers and their checksum, as in `[3ff0000000000000=3ff0]`.
//!
//! Spreadsheets round numbers but keep text, so this cell is the one that counts. Its closing
//! bracket also tells a whole last line from a torn one.

/// The last byte of a whole cell.
pub const CLOSE: u8 = b']';

const NUMBER_DIGITS: usize = 16;
const SUM_DIGITS: usize = 4;

/// The sum of the numbers' groups of four hexadecimal digits, which any one changed digit changes.
fn checksum(numbers: &[f64]) -> u16 {
    numbers
        .iter()
        .flat_map(|number| [0, 16, 32, 48].map(|at| (number.to_bits() >> at) as u16))
        .fold(0, u16::wrapping_add)
}

fn write_hex(bits: u64, digits: usize, out: &mut Vec<u8>) {
    out.extend((0..digits).rev().map(|i| b"0123456789abcdef"[(bits >> (4 * i)) as usize & 15]));
}

fn parse_hex(text: &[u8], digits: usize) -> Option<u64> {
    let shift_in = |bits: u64, &digit: &u8| Some(bits << 4 | u64::from(char::from(digit).to_digit(16)?));
    if text.len() == digits { text.iter().try_fold(0, shift_in) } else { None }
}

/// Appends the cell for `numbers`, of which there is at least one.
pub fn write(numbers: &[f64], out: &mut Vec<u8>) {
    for (i, number) in numbers.iter().enumerate() {
        out.push(if i == 0 { b'[' } else { b':' });
        write_hex(number.to_bits(), NUMBER_DIGITS, out);
    }
    out.push(b'=');
    write_hex(checksum(numbers).into(), SUM_DIGITS, out);
    out.push(CLOSE);
}

/// Replaces `numbers` with those of the cell, unless it is malformed or fails its checksum.
pub fn parse(cell: &[u8], numbers: &mut Vec<f64>) -> Option<()> {
    let inside = cell.strip_prefix(b"[")?.strip_suffix(&[CLOSE])?;
    let (list, sum) = inside.split_at(inside.len().checked_sub(SUM_DIGITS)?);
    numbers.clear();
    for digits in list.strip_suffix(b"=")?.split(|&byte| byte == b':') {
        numbers.push(f64::from_bits(parse_hex(digits, NUMBER_DIGITS)?));
    }
    (parse_hex(sum, SUM_DIGITS)? == checksum(numbers).into()).then_some(())
}
