//! A table of speakers, as people type it or a spreadsheet saves it.

use anyhow::{Context, Result, ensure};
use periphon_dsp::speakers::{Bass, Layout, Rig, Subwoofer};

use super::cells::{self, Row, count_numbers, is_numeric, quantity, words};
use super::columns::{self, AZIMUTH, CHANNEL, Columns, DISTANCE, ELEVATION, NAMES};
use super::{channel, distance, speaker};

/// A line such as "Ring 2" may stand between speakers.
const SECTIONS: [&str; 7] = ["ring", "layer", "level", "row", "tier", "group", "ebene"];

pub(super) fn parse(text: &str, notes: &mut Vec<String>) -> Result<Rig> {
    let rows = cells::rows(text);
    let is_header =
        |row: &Row| count_numbers(row) == 0 && columns::named(&row.1)[AZIMUTH].is_some();
    // A title can name the angles too, so the header is the last such line before the numbers.
    let first_numbers = rows
        .iter()
        .position(is_header)
        .and_then(|from| Some(from + rows[from..].iter().position(|row| count_numbers(row) > 0)?));
    let header = first_numbers.and_then(|end| rows[..end].iter().rposition(is_header));
    let mut data = speaker_rows(&rows[header.map_or(0, |header| header + 1)..], header.is_some());
    ensure!(!data.is_empty(), "it has no line with a speaker's azimuth and elevation");
    let columns = match header {
        Some(header) => {
            columns::headed(with_units(&rows[header], &rows[header + 1]), &mut data, notes)?
        }
        None => {
            columns::check_no_other_header(&rows)?;
            columns::guessed(&data, notes)?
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

/// Leaves out titles and remarks, but not a speaker with a mistake in it.
fn speaker_rows(rows: &[Row], has_header: bool) -> Vec<Row> {
    let numbered: Vec<_> = rows.iter().filter(|row| count_numbers(row) > 0).collect();
    let Some(&usual) = numbered.get(numbered.len() / 2) else { return Vec::new() };
    let has_name =
        |row: &Row| row.1.first().is_some_and(|cell| cell.starts_with(char::is_alphabetic));
    let is_title = |row: &&Row| match count_numbers(row) {
        0 => !(has_header && is_subwoofer(row)),
        count => {
            let has_words = row.1.iter().any(|cell| !words(cell).is_empty());
            let is_odd = (count < count_numbers(usual) && has_words)
                || (count == 1 && has_name(row) && !has_name(usual));
            !has_header && is_odd && !is_subwoofer(row)
        }
    };
    let is_speaker = |row: &&Row| {
        let is_section = row.1.len() <= 2
            && words(&row.1[0]).iter().any(|word| SECTIONS.contains(&word.as_str()));
        let is_mistyped = row
            .1
            .iter()
            .any(|cell| is_numeric(cell) && words(cell).concat().len() < 2 && !cell.contains(' '));
        is_subwoofer(row) || (!is_section && (count_numbers(row) > 0 || is_mistyped))
    };
    rows.iter().skip_while(is_title).filter(is_speaker).cloned().collect()
}

/// Joins a row of units to the headings above it.
fn with_units(header: &Row, next: &Row) -> Row {
    let is_unit = |cell: &String| words(cell).iter().all(|word| cells::unit_size(word).is_some());
    let mut header = header.clone();
    if count_numbers(next) == 0 && next.1.iter().all(is_unit) {
        header
            .1
            .iter_mut()
            .zip(&next.1)
            .for_each(|(heading, unit)| *heading = format!("{heading} {unit}"));
    }
    header
}

fn names_subwoofer(cell: &str) -> bool {
    let words = words(cell);
    // A longer text is a remark.
    words.len() <= 2
        && words.iter().any(|word| ["sub", "subwoofer", "lfe"].contains(&word.as_str()))
}

fn is_subwoofer(row: &Row) -> bool {
    row.1.iter().any(|cell| names_subwoofer(cell))
}

/// In degrees and metres.
fn read_row((_, cells): &Row, columns: &Columns) -> Result<[Option<f32>; 4]> {
    let mut values = [None; 4];
    for ((value, column), name) in values.iter_mut().zip(columns).zip(NAMES) {
        let Some((index, heading_unit)) = *column else { continue };
        let is_blank = |cell: &&String| {
            ["", "-", "–", "—", "n/a", "na"].contains(&cell.to_lowercase().as_str())
                || names_subwoofer(cell)
        };
        let Some(cell) = cells.get(index).filter(|cell| !is_blank(cell)) else { continue };
        let (number, unit) =
            quantity(cell).with_context(|| format!("the {name} is {cell:?}, not a number"))?;
        *value = Some(number * unit.unwrap_or(heading_unit));
    }
    Ok(values)
}
