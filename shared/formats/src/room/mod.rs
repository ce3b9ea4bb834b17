//! Meshes and materials.

mod materials;
mod obj;

pub(crate) use materials::is_materials;
pub use materials::parse_assignments;
pub(crate) use obj::is_mesh;
