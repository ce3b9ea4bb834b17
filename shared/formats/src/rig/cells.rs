//! Splits typed or exported text into cells, whichever separator it uses.

use crate::text;

/// A line's number and its cells.
pub(super) type Row = (usize, Vec<String>);

/// A number and the unit after it, in lower case.
pub(super) fn quantity(cell: &str) -> Option<(f32, String)> {
    let cell = cell.trim().trim_start_matches(['\'', '=']).trim_matches('"');
    let (number, unit) = cell.split_at(cell.rfind(|c: char| c.is_ascii_digit())? + 1);
    let unit = unit.trim_start_matches('.').trim().to_lowercase();
    let is_unit =
        ["", "°", "º", "deg", "degrees", "rad", "m", "cm", "mm", "ft"].contains(&unit.as_str());
    Some((text::number(number).filter(|_| is_unit)?, unit))
}

/// The lines that hold anything, split by the separator that finds the most numbers.
pub(super) fn rows(text: &str) -> Vec<Row> {
    let is_comment = |line: &str| {
        line.trim_start().starts_with("//") || line.trim_start().starts_with(['%', '`'])
    };
    let lines: Vec<_> = text::numbered_lines(text).filter(|(_, line)| !is_comment(line)).collect();
    let split_all = |separator: Option<u8>| -> Vec<Row> {
        let rows = lines.iter().map(|&(number, line)| (number, split(line, separator)));
        rows.filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty())).collect()
    };
    // A decimal comma can pass for a separator, so a split loses by each cell that mixes digits
    // with something else, and commas come last.
    let score = |rows: &Vec<Row>| {
        let rate = |cell: &String| match quantity(cell) {
            Some(_) => 1,
            None if cell
                .trim_start_matches(['-', '+', '−'])
                .starts_with(|c: char| c.is_ascii_digit()) =>
            {
                -4
            }
            None => 0,
        };
        rows.iter().flat_map(|(_, cells)| cells).map(rate).sum::<i32>()
    };
    let has_comma_space = text.contains(", ");
    let order = if has_comma_space { [None, Some(b',')] } else { [Some(b','), None] };
    let candidates = order.into_iter().chain([b'|', b';', b'\t'].map(Some));
    let present =
        candidates.filter(|separator| separator.is_none_or(|byte| text.contains(char::from(byte))));
    present.map(split_all).max_by_key(score).unwrap_or_default()
}

/// `None` stands for runs of white space.
fn split(line: &str, separator: Option<u8>) -> Vec<String> {
    let line = without_comment(line);
    let Some(separator) = separator else {
        let mut cells: Vec<String> = Vec::new();
        for word in line.split_whitespace() {
            match cells.last_mut() {
                // A unit belongs to the number or the heading before it.
                Some(last)
                    if word.starts_with(['(', '['])
                        || quantity(&format!("0{word}"))
                            .is_some_and(|_| !word.contains(|c: char| c.is_ascii_digit())) =>
                {
                    *last = format!("{last} {word}");
                }
                _ => cells.push(word.trim_matches('"').into()),
            }
        }
        return cells;
    };
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(|cell| cell.trim().trim_matches('"').trim().into()).collect()
}

/// A line that is all comment stays if it has no digits, because it may be the header.
fn without_comment(line: &str) -> &str {
    // A spreadsheet's error, such as #N/A or #REF!, must be reported and not skipped.
    let is_error = |rest: &str| {
        ["N/A", "DIV/0!", "REF!", "VALUE!", "NUM!", "NAME?", "NULL!"]
            .iter()
            .any(|error| rest.starts_with(error))
    };
    let starts_comment = |&(at, _): &(usize, &str)| {
        !is_error(&line[at + 1..]) && (at == 0 || line[..at].ends_with(' '))
    };
    match line.match_indices('#').find(starts_comment) {
        Some((at, _))
            if line[..at].trim().is_empty() && !line.contains(|c: char| c.is_ascii_digit()) =>
        {
            &line[at + 1..]
        }
        Some((at, _)) => &line[..at],
        None => line,
    }
}
