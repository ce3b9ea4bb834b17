//! What surfaces are made of, and how a name leads to a material.

use periphon_dsp::paths::{Spectrum, from_bands};

use crate::BANDS;
use crate::library::LIBRARY;

/// In a row.
const MAX_ALIASES: usize = 32;

/// -20 dB. A band that reflects less counts as this, unless all do.
const LEAST_REFLECTED: f32 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    /// The share of the energy that is lost, in each octave band.
    pub absorption: [f32; BANDS],
    /// The share of the rest that leaves in all directions.
    pub scattering: f32,
}

impl Material {
    pub const OPEN: Self = Self { absorption: [1.0; BANDS], scattering: 0.0 };

    /// What a mirror reflection leaves; `None` if there is none.
    pub fn specular(&self) -> Option<Spectrum> {
        let energies = self.absorption.map(|absorbed| (1.0 - absorbed) * (1.0 - self.scattering));
        let most = energies.into_iter().fold(0.0, f32::max);
        (most > 0.0).then(|| {
            from_bands(&energies.map(|energy| energy.max(most * LEAST_REFLECTED).ln() / 2.0))
        })
    }
}

/// A material of the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BuiltIn(usize);

impl BuiltIn {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..LIBRARY.len()).map(Self)
    }

    /// Does not allocate.
    pub(crate) fn exactly(name: &str) -> Self {
        Self::all().find(|material| material.name() == name).expect("it is in the library")
    }

    pub fn name(self) -> &'static str {
        LIBRARY[self.0].0
    }

    /// The outer bands repeat their neighbours, because they are not measured.
    pub fn material(self) -> Material {
        let (_, absorption, scattering) = LIBRARY[self.0];
        let share = |percent: u8| f32::from(percent) / 100.0;
        Material {
            absorption: std::array::from_fn(|band| share(absorption[band.clamp(2, 8) - 2])),
            scattering: share(scattering),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    Figures(Material),
    /// The name of another material.
    Alias(String),
}

/// The user's own materials by name. The first of two equal names counts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Materials(pub Vec<(String, Definition)>);

/// A name without its case, separators and brackets.
fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Blender calls the copies of "Oak" "Oak.001" and so on.
fn original(name: &str) -> &str {
    let is_count = |end: &str| end.len() == 3 && end.bytes().all(|byte| byte.is_ascii_digit());
    name.rsplit_once('.').filter(|(_, end)| is_count(end)).map_or(name, |(start, _)| start)
}

impl Materials {
    /// Looks here and then in the library, and gives the name under which it was found.
    pub fn find(&self, name: &str) -> Option<(String, Material)> {
        // Each entry is used once, so aliases cannot go round in a circle.
        let (mut name, mut used) = (name, Vec::new());
        while used.len() < MAX_ALIASES {
            let (rest, wanted) = (
                || self.0.iter().enumerate().filter(|(index, _)| !used.contains(index)),
                plain(name),
            );
            let exact = rest().find(|(_, entry)| entry.0 == name);
            match exact.or_else(|| rest().find(|(_, entry)| plain(&entry.0) == wanted)) {
                Some((_, (found, Definition::Figures(material)))) => {
                    return Some((found.clone(), *material));
                }
                Some((index, (_, Definition::Alias(other)))) => {
                    used.push(index);
                    name = other;
                }
                None => break,
            }
        }
        let found = BuiltIn::all().find(|material| plain(material.name()) == plain(name))?;
        Some((found.name().into(), found.material()))
    }

    /// For a surface of a mesh: a name such as "Carpet_Berber_Gray" also finds what it contains.
    pub fn find_for_surface(&self, name: &str) -> Option<(String, Material)> {
        let words: Vec<_> =
            name.split(|c: char| !c.is_alphabetic()).map(str::to_lowercase).collect();
        let is_named = |material: &BuiltIn| {
            // Unlike the others, these two are common words in names that mean something else.
            !["Open", "Mirror"].contains(&material.name())
                && material.name().split(' ').all(|word| words.contains(&word.to_lowercase()))
        };
        let contained =
            BuiltIn::all().filter(is_named).max_by_key(|material| material.name().len());
        self.find(name)
            .or_else(|| self.find(original(name)))
            .or(contained.map(|material| (material.name().into(), material.material())))
    }
}
