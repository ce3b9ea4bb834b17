//! Which nodes hear which, and how. Users write that as rules such as `3 > 4: air 50, doppler 0`.

use anyhow::{Context, Result, bail, ensure};
use periphon_formats::text::{number, numbered_lines};

use crate::settings::{MAX_NODES, Role};

/// Each with its usual percentage. The keys are Encoder's.
pub const AMOUNTS: [(&str, f32); 7] = [
    ("distance_gain", 100.0),
    ("directivity", 100.0),
    ("doppler", 100.0),
    ("proximity", 0.0),
    ("air", 100.0),
    ("rear_low_pass", 0.0),
    ("reflections", 100.0),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Connection {
    /// `None` leaves it to the roles.
    pub is_on: Option<bool>,
    pub percent: [f32; AMOUNTS.len()],
}

impl Connection {
    /// Unless a rule says otherwise, all that radiates reaches all that senses, but no effect another.
    pub fn joins(&self, from: Role, to: Role) -> bool {
        from.radiates() && to.senses() && self.is_on.unwrap_or(from != to)
    }

    /// Takes words such as "off" or "air 50".
    pub fn apply(&mut self, words: &str) -> Result<()> {
        let plain = words.to_lowercase().replace([';', '=', '%', ':'], " ").replace(", ", " ");
        // After an amount, these are its two ends.
        let plain = AMOUNTS
            .iter()
            .flat_map(|(key, _)| [*key, key.split('_').next().unwrap_or(key)])
            .fold(plain, |plain, key| {
                plain
                    .replace(&format!("{key} off"), &format!("{key} 0"))
                    .replace(&format!("{key} on"), &format!("{key} 100"))
            });
        let mut rest = plain.as_str();
        loop {
            rest = rest.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
            if rest.is_empty() {
                return Ok(());
            }
            let is_of_number = |c: char| c.is_ascii_digit() || ".,".contains(c);
            let (name, after) = rest.split_at(rest.find(is_of_number).unwrap_or(rest.len()));
            let word = name.split_whitespace().next().unwrap_or_default();
            if let "on" | "off" | "auto" = word {
                (self.is_on, rest) =
                    ((word != "auto").then_some(word == "on"), &rest[word.len()..]);
                continue;
            }
            let key = name
                .split([' ', '\t', '-', '_'])
                .filter(|part| !part.is_empty())
                .collect::<Vec<_>>()
                .join("_");
            let is_meant = |known: &str| known == key || known.split('_').next() == Some(&key);
            let Some(index) = AMOUNTS.iter().position(|known| is_meant(known.0)) else {
                let keys = AMOUNTS.map(|known| known.0).join(", ");
                bail!(
                    "{:?} is unknown; there are on, off, {keys}",
                    if key.is_empty() { rest } else { name }.trim()
                );
            };
            let value;
            (value, rest) = after.split_at(after.find(|c| !is_of_number(c)).unwrap_or(after.len()));
            let percent = number(value.trim_end_matches(','))
                .filter(|&percent| percent <= 100.0 && !name.ends_with('-'));
            self.percent[index] = percent.with_context(|| format!("{key} takes 0 to 100"))?;
        }
    }
}

/// Indexed by `[from][to]`.
#[derive(Clone)]
pub struct Connections(pub Box<[[Connection; MAX_NODES]; MAX_NODES]>);

impl Default for Connections {
    fn default() -> Self {
        let usual = Connection { is_on: None, percent: AMOUNTS.map(|amount| amount.1) };
        Self(Box::new([[usual; MAX_NODES]; MAX_NODES]))
    }
}

/// `None` stands for all nodes.
type End = Option<Vec<usize>>;

fn end(text: &str) -> Result<End> {
    let node = |text: &str| text.trim().parse().ok().filter(|node| (1..=MAX_NODES).contains(node));
    let range = |text: &str| {
        let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
        match (node(first), node(last)) {
            (Some(first), Some(last)) if first <= last => Ok(first - 1..last),
            _ => bail!(
                "{:?} is not a node from 1 to {MAX_NODES}, a range such as 3-8, or *",
                text.trim()
            ),
        }
    };
    let text = text.trim().trim_end_matches(['-', ',']).trim_end();
    let listed = (text != "*")
        .then(|| text.split(',').map(range).collect::<Result<Vec<_>>>())
        .transpose()?;
    let is_listed = |ranges: &[std::ops::Range<usize>], node: &usize| {
        ranges.iter().any(|range| range.contains(node))
    };
    Ok(listed.map(|ranges| (0..MAX_NODES).filter(|node| is_listed(&ranges, node)).collect()))
}

/// A rule's two or more ends, and the words after them.
fn split(rule: &str) -> Result<(Vec<End>, &str)> {
    let (ends, words) =
        rule.split_at(rule.find(|c: char| c == ':' || c.is_alphabetic()).unwrap_or(rule.len()));
    ensure!(
        ends.contains(['>', '→']),
        "{:?} is no rule; one looks like 3 > 4, or 3 > 4: air 50, doppler 0",
        rule.trim()
    );
    Ok((ends.split(['>', '→']).map(end).collect::<Result<_>>()?, words))
}

impl Connections {
    /// Later rules count over earlier ones. A rule that names both ends also turns its connections on.
    pub fn parse(text: &str) -> Result<Self> {
        let mut all = Self::default();
        // A TOML array has a rule in each of its strings.
        let text = text.replace("\",", ";").replace(['[', ']', '"'], "");
        for (line_number, line) in numbered_lines(&text) {
            let rules = line.split('#').next().unwrap_or_default().split(';');
            for rule in rules.filter(|rule| !rule.trim().is_empty()) {
                all.follow(rule).with_context(|| format!("line {line_number}"))?;
            }
        }
        Ok(all)
    }

    fn follow(&mut self, rule: &str) -> Result<()> {
        let (ends, words) = split(rule)?;
        let is_named = ends.iter().all(Option::is_some);
        let mut change =
            Connection { is_on: is_named.then_some(true), percent: [f32::NAN; AMOUNTS.len()] };
        change.apply(words)?;
        let ends: Vec<_> =
            ends.into_iter().map(|end| end.unwrap_or_else(|| (0..MAX_NODES).collect())).collect();
        for hop in ends.windows(2) {
            for (from, to) in
                hop[0].iter().flat_map(|&from| hop[1].iter().map(move |&to| (from, to)))
            {
                let connection = &mut self.0[from][to];
                connection.is_on = change.is_on.or(connection.is_on);
                let changed = connection
                    .percent
                    .iter_mut()
                    .zip(change.percent)
                    .filter(|(_, new)| !new.is_nan());
                changed.for_each(|(percent, new)| *percent = new);
            }
        }
        Ok(())
    }
}

/// The rules without the lines that are only about one pair for which this says so.
pub fn without(text: &str, is_dropped: impl Fn([usize; 2]) -> bool) -> String {
    let is_kept = |line: &&str| match &split(line).unwrap_or_default().0[..] {
        [Some(from), Some(to)] if from.len() == 1 && to.len() == 1 && !line.contains(';') => {
            !is_dropped([from[0], to[0]])
        }
        _ => true,
    };
    text.lines().filter(is_kept).flat_map(|line| [line, "\n"]).collect()
}

/// The rules with a last one that makes a pair's connection so.
pub fn with(text: &str, [from, to]: [usize; 2], connection: &Connection) -> String {
    let rest = without(text, |pair| pair == [from, to]);
    let before = Connections::parse(&rest).unwrap_or_default().0[from][to].percent;
    let amounts =
        AMOUNTS.iter().zip(before).zip(connection.percent).filter(|((_, old), new)| old != new);
    let amounts = amounts
        .map(|(((key, _), _), percent)| format!(", {key} {}", (percent * 10.0).round() / 10.0));
    let state = connection.is_on.map_or("auto", |is_on| if is_on { "on" } else { "off" });
    format!("{rest}{} > {}: {state}{}\n", from + 1, to + 1, amounts.collect::<String>())
}
