//! Works out which column of a table holds what.

use anyhow::{Result, bail, ensure};

use super::cells::{Row, count_numbers, quantity, unit_size, words};

pub(super) const AZIMUTH: usize = 0;
pub(super) const ELEVATION: usize = 1;
pub(super) const DISTANCE: usize = 2;
pub(super) const CHANNEL: usize = 3;
pub(super) const NAMES: [&str; 4] = ["azimuth", "elevation", "distance", "channel"];
/// The words that head each column. Those of four letters or more may also begin a longer word.
const HEADINGS: [&[&str]; 4] = [
    &["az", "azi", "azim", "horiz", "angle", "phi", "pan"],
    &["el", "ele", "elev", "élév", "vert", "tilt"],
    &["r", "d", "dist", "radius", "abstand", "entfernung"],
    &["ch", "chn", "chan", "out", "output", "kanal", "canal"],
];
/// These give the channel if nothing else does.
const NUMBERINGS: [&str; 8] = ["speaker", "loudspeaker", "spk", "ls", "no", "nr", "number", "id"];
/// These are surely not elevations.
const OTHERS: [&str; 9] =
    ["gain", "delay", "level", "trim", "volume", "name", "label", "note", "comment"];

/// For each quantity: its column, and the size of the unit in its heading.
pub(super) type Columns = [Option<(usize, f32)>; 4];

pub(super) fn named(headings: &[String]) -> Columns {
    let mut columns = Columns::default();
    for (index, heading) in headings.iter().enumerate() {
        let words = words(heading);
        let heads = |word: &String, heading: &&str| {
            word == heading || (heading.len() >= 4 && word.starts_with(heading))
        };
        let quantity = words.iter().find_map(|word| {
            HEADINGS.iter().position(|all| all.iter().any(|heading| heads(word, heading)))
        });
        // The last, because of headings such as "Distance in cm".
        let unit = words
            .iter()
            .skip(1)
            .rev()
            .find_map(|word| unit_size(word).or((word.starts_with("met")).then_some(1.0)));
        if let Some(quantity) = quantity {
            columns[quantity]
                .get_or_insert((index, unit.filter(|_| quantity != CHANNEL).unwrap_or(1.0)));
        }
    }
    columns
}

fn numbers(data: &[Row], column: usize) -> impl Iterator<Item = (f32, Option<f32>)> {
    data.iter().filter_map(move |row| quantity(row.1.get(column)?))
}

fn width(data: &[Row]) -> usize {
    let used =
        |row: &Row| row.1.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    data.iter().map(used).max().unwrap_or(0)
}

/// The lowest and the highest, if every row has a whole number of its own in this column.
fn numbering(data: &[Row], column: usize) -> Option<(usize, usize)> {
    let is_whole = |(number, unit): &(f32, Option<f32>)| {
        unit.is_none() && number.fract() == 0.0 && (0.0..=64.0).contains(number)
    };
    let mut all: Vec<_> =
        numbers(data, column).filter(is_whole).map(|(number, _)| number as usize).collect();
    all.sort_unstable();
    all.dedup();
    (all.len() == data.len()).then(|| (all[0], all[all.len() - 1]))
}

/// Lines the rows up under their header, and reads it.
pub(super) fn headed(
    (line, mut headings): Row,
    data: &mut [Row],
    notes: &mut Vec<String>,
) -> Result<Columns> {
    // People line columns up with runs of tabs.
    if width(data) > headings.len() && data.iter().all(|row| row.1.iter().any(String::is_empty)) {
        for cells in data.iter_mut().map(|row| &mut row.1).chain([&mut headings]) {
            cells.retain(|cell| !cell.is_empty());
        }
    }
    // The first column may have no heading, or a # that passed for the start of a comment.
    let labels_rows = numbers(data, 0).count() == 0
        || numbering(data, 0).is_some_and(|(_, last)| last <= 2 * data.len());
    if labels_rows && numbers(data, headings.len()).count() == data.len() {
        headings.insert(0, "no".into());
    }
    let mut columns = named(&headings);
    let is_used =
        |columns: &Columns, index: usize| columns.iter().flatten().any(|column| column.0 == index);
    let is_among = |index: usize, list: &[&str]| {
        headings.get(index).is_some_and(|heading| {
            words(heading).iter().any(|word| {
                list.contains(&word.trim_end_matches('s')) || list.contains(&word.as_str())
            })
        })
    };
    let last = columns.iter().flatten().map(|column| column.0).max().unwrap_or(0);
    let is_shifted = last >= width(data)
        && (0..last).any(|index| !is_used(&columns, index))
        && data.iter().all(|row| row.1.len() <= last);
    ensure!(
        !is_shifted,
        "line {line}: it has {} headings for {} columns; separate them with commas",
        headings.len(),
        width(data)
    );

    for index in (0..width(data)).filter(|&index| numbers(data, index).count() > 0) {
        let heading = headings.get(index).filter(|heading| !heading.is_empty());
        if is_used(&columns, index) {
            continue;
        } else if columns[CHANNEL].is_none()
            && is_among(index, &NUMBERINGS)
            && numbering(data, index).is_some()
        {
            columns[CHANNEL] = Some((index, 1.0));
            continue;
        }
        let name = heading
            .map_or(format!("column {}", index + 1), |heading| format!("the column {heading:?}"));
        let may_be_elevation = columns[ELEVATION].is_none()
            && columns[AZIMUTH].is_some_and(|azimuth| azimuth.0 + 1 == index)
            && !is_among(index, &OTHERS)
            && numbers(data, index).any(|(number, _)| number != 0.0);
        ensure!(
            !may_be_elevation,
            "line {line}: {name} is not understood; if it has degrees above the horizon, head it \"elevation\", or else remove it"
        );
        notes.push(format!("{name} is not used"));
    }
    Ok(columns)
}

/// Guessing under headings that were not understood would misread the table.
pub(super) fn check_no_other_header(rows: &[Row]) -> Result<()> {
    let first = rows.iter().position(|row| count_numbers(row) > 1);
    let Some((first, (line, cells))) =
        first.and_then(|first| Some((first, rows.get(first.checked_sub(1)?)?)))
    else {
        return Ok(());
    };
    let names: Vec<_> = cells.iter().filter_map(|cell| words(cell).into_iter().next()).collect();
    ensure!(
        !["x", "y"].iter().all(|axis| names.iter().any(|name| name == axis)),
        "line {line}: x, y and z mean different things to different programs; give azimuth and elevation"
    );
    let is_heading = names.len() == rows[first].1.len() && named(cells).iter().any(Option::is_some);
    ensure!(!is_heading, "line {line}: none of its columns is headed azimuth");
    Ok(())
}

/// Without a header the order is azimuth, elevation, distance, channel; or the channel comes first.
pub(super) fn guessed(data: &[Row], notes: &mut Vec<String>) -> Result<Columns> {
    let mut numeric: Vec<_> =
        (0..width(data)).filter(|&column| numbers(data, column).count() > 0).collect();
    let rows = data.len();
    let counts_channels = |place: usize| match numbering(data, numeric[place]) {
        Some((0 | 1, last)) if rows > 2 => last <= 2 * rows,
        Some((first, last)) => last - first + 1 == rows && (rows > 3 || (place == 0 && rows > 1)),
        None => false,
    };
    let mut columns = Columns::default();
    let outer = [0, numeric.len() - 1]
        .into_iter()
        .find(|&place| numeric.len() > 2 && counts_channels(place));
    columns[CHANNEL] = outer.map(|place| (numeric.remove(place), 1.0));
    let free = columns.iter_mut().filter(|column| column.is_none());
    if free.zip(&numeric).map(|(column, &index)| *column = Some((index, 1.0))).count()
        < numeric.len()
    {
        bail!("it has {} columns of numbers and no header that names them", numeric.len());
    }
    let mut found: Vec<_> = columns
        .iter()
        .zip(NAMES)
        .filter_map(|(column, name)| Some((column.as_ref()?.0, name)))
        .collect();
    found.sort_unstable();
    let names: Vec<_> = found.into_iter().map(|(_, name)| name).collect();
    notes.push(format!("it has no header, so its columns are taken as {}", names.join(", ")));
    Ok(columns)
}
