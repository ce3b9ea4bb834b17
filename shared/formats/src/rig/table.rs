//! A table of speakers, as people type it or a spreadsheet saves it.

use anyhow::{Context, Result, bail, ensure};
use periphon_dsp::speakers::{Bass, Layout, Rig, Subwoofer};

use super::cells::{self, Row, quantity};
use super::{channel, distance, speaker};

const AZIMUTH: usize = 0;
const ELEVATION: usize = 1;
const DISTANCE: usize = 2;
const CHANNEL: usize = 3;
const NAMES: [&str; 4] = ["azimuth", "elevation", "distance", "channel"];
/// The words that head each column. Those of four letters or more may also begin a longer word.
const HEADINGS: [&[&str]; 4] = [
    &["az", "azi", "azim", "angle", "phi", "pan"],
    &["el", "ele", "elev", "élév", "tilt"],
    &["r", "d", "dist", "radius", "abstand", "entfernung"],
    &["ch", "chn", "chan", "out", "output", "kanal", "canal"],
];

/// For each quantity: its column, and the unit in its heading.
type Columns = [Option<(usize, String)>; 4];

pub(super) fn parse(text: &str, notes: &mut Vec<String>) -> Result<Rig> {
    let rows = cells::rows(text);
    let has_numbers = |row: &&Row| row.1.iter().any(|cell| quantity(cell).is_some());
    let is_header = |row: &Row| !has_numbers(&row) && headed_columns(&row.1)[AZIMUTH].is_some();
    // A title can name the angles too, so the header is the last such line before the numbers.
    let first_numbers = rows
        .iter()
        .position(is_header)
        .and_then(|from| Some(from + rows[from..].iter().position(|row| has_numbers(&row))?));
    let header = first_numbers.and_then(|end| rows[..end].iter().rposition(is_header));
    let is_data = |row: &&Row| has_numbers(row) || (header.is_some() && is_subwoofer(row));
    let mut data: Vec<_> =
        rows[header.map_or(0, |header| header + 1)..].iter().filter(is_data).collect();
    ensure!(!data.is_empty(), "it has no line with a speaker's azimuth and elevation");
    let columns = match header {
        Some(header) => headed_columns(&rows[header].1),
        None => {
            check_no_other_header(&rows)?;
            drop_title(&mut data);
            guessed_columns(&data, notes)?
        }
    };

    let numbers =
        data.iter().map(|row| read_row(row, &columns).with_context(|| format!("line {}", row.0)));
    let numbers = numbers.collect::<Result<Vec<_>>>()?;
    let has_channels = numbers.iter().any(|values| values[CHANNEL].is_some());
    let from_zero = numbers.iter().any(|values| values[CHANNEL] == Some(0.0));
    if from_zero {
        notes.push("its channels start at 0, so each is taken as one higher".into());
    }
    let mut layout = Layout::default();
    for (index, (row, values)) in data.iter().zip(numbers).enumerate() {
        let mut add = || {
            ensure!(values[CHANNEL].is_some() || !has_channels, "the channel is missing");
            let channel = values[CHANNEL]
                .map_or(Ok(index), |number| channel(number + f32::from(from_zero)))?;
            if is_subwoofer(row) {
                layout
                    .subwoofers
                    .push(Subwoofer { distance_m: distance(values[DISTANCE])?, channel });
            } else {
                let azimuth_deg = values[AZIMUTH].context("the azimuth is missing")?;
                layout.speakers.push(speaker(
                    azimuth_deg,
                    values[ELEVATION].unwrap_or(0.0),
                    values[DISTANCE],
                    channel,
                )?);
            }
            Ok(())
        };
        add().with_context(|| format!("line {}", row.0))?;
    }
    let unknown = layout.speakers.iter().filter(|speaker| speaker.distance_m.is_none()).count();
    if (1..layout.speakers.len()).contains(&unknown) {
        notes.push(format!("speakers with no distance, which get no compensation: {unknown}"));
    }
    let bass = if layout.subwoofers.is_empty() { Bass::Off } else { Bass::Redirect };
    Ok(Rig { layout, decoder: None, bass })
}

fn words(cell: &str) -> Vec<String> {
    cell.split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

fn is_subwoofer(row: &Row) -> bool {
    row.1
        .iter()
        .flat_map(|cell| words(cell))
        .any(|word| ["sub", "subwoofer", "lfe", "sw"].contains(&word.as_str()))
}

fn headed_columns(cells: &[String]) -> Columns {
    let mut columns = Columns::default();
    for (index, cell) in cells.iter().enumerate() {
        let words = words(cell);
        let heads = |word: &String, heading: &&str| {
            word == heading || (heading.len() >= 4 && word.starts_with(heading))
        };
        let quantity = words.iter().find_map(|word| {
            HEADINGS.iter().position(|all| all.iter().any(|heading| heads(word, heading)))
        });
        let unit = ["rad", "cm", "mm", "ft"].into_iter().find(|unit| {
            words.iter().any(|word| word == unit || word == "radians" && *unit == "rad")
        });
        if let Some(quantity) = quantity {
            columns[quantity].get_or_insert((index, unit.unwrap_or_default().into()));
        }
    }
    columns
}

/// Guessing under headings that were not understood would misread the table.
fn check_no_other_header(rows: &[Row]) -> Result<()> {
    let first = rows
        .iter()
        .position(|row| row.1.iter().filter(|cell| quantity(cell).is_some()).count() > 1);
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
    let is_heading =
        names.len() == rows[first].1.len() && headed_columns(cells).iter().any(Option::is_some);
    ensure!(!is_heading, "line {line}: none of its columns is headed azimuth");
    Ok(())
}

/// A title may have a number in it, but not as many as a speaker has.
fn drop_title(data: &mut Vec<&Row>) {
    let count = |row: &Row| row.1.iter().filter(|cell| quantity(cell).is_some()).count();
    let usual = count(data[data.len() / 2]);
    let is_title = |row: &Row| {
        count(row) < usual && row.1.iter().any(|cell| !words(cell).is_empty()) && !is_subwoofer(row)
    };
    let title_rows = data.iter().take_while(|row| is_title(row)).count();
    data.drain(..title_rows);
}

/// Without a header the order is azimuth, elevation, distance, channel; or the channel comes first.
fn guessed_columns(data: &[&Row], notes: &mut Vec<String>) -> Result<Columns> {
    let width = data.iter().map(|row| row.1.len()).max().unwrap_or(0);
    let values = |column: usize| data.iter().filter_map(move |row| quantity(row.1.get(column)?));
    let mut numeric: Vec<_> = (0..width).filter(|&column| values(column).count() > 0).collect();
    let counts_channels = |column: usize| {
        let mut numbers: Vec<_> = values(column)
            .filter(|(_, unit)| unit.is_empty())
            .filter_map(|(number, _)| channel(number).ok())
            .collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.len() == data.len()
            && data.len() > 2
            && numbers[0] == 0
            && numbers[numbers.len() - 1] < 2 * data.len()
    };
    let mut columns = Columns::default();
    let outer = [0, numeric.len() - 1]
        .into_iter()
        .find(|&place| numeric.len() > 2 && counts_channels(numeric[place]));
    columns[CHANNEL] = outer.map(|place| (numeric.remove(place), String::new()));
    let free = columns.iter_mut().filter(|column| column.is_none());
    if free.zip(&numeric).map(|(column, &index)| *column = Some((index, String::new()))).count()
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

/// In degrees and metres.
fn read_row((_, cells): &Row, columns: &Columns) -> Result<[Option<f32>; 4]> {
    let mut values = [None; 4];
    for ((value, column), name) in values.iter_mut().zip(columns).zip(NAMES) {
        let Some((index, heading_unit)) = column else { continue };
        let is_blank = |cell: &&String| {
            ["", "-", "–", "—", "n/a", "na"].contains(&cell.to_lowercase().as_str())
        };
        let Some(cell) = cells.get(*index).filter(|cell| !is_blank(cell)) else { continue };
        if is_subwoofer(&(0, vec![cell.clone()])) {
            continue;
        }
        let (number, unit) =
            quantity(cell).with_context(|| format!("the {name} is {cell:?}, not a number"))?;
        *value = Some(match if unit.is_empty() { heading_unit } else { &unit }.as_str() {
            "rad" => number.to_degrees(),
            "cm" => number / 100.0,
            "mm" => number / 1000.0,
            "ft" => number * 0.3048,
            _ => number,
        });
    }
    Ok(values)
}
