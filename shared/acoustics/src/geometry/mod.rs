//! Meshes: from the faces of a file to convex polygons that rays and beams can be traced through.

mod convex;
mod frustum;
mod model;
mod polygon;
mod space;
mod survey;
mod tree;

pub(crate) use frustum::Frustum;
pub use model::{Face, Fitting, Model, Origin, Up};
pub(crate) use polygon::{Plane, Polygon, area_vector};
pub use space::Space;
pub use survey::Survey;
pub(crate) use survey::lambert;
