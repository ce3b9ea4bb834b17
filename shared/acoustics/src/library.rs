//! The built-in materials.
//!
//! The absorption figures are those that pyroomacoustics tabulates from the literature. Scattering
//! is our own estimate for a surface with the usual fittings.

/// The name, the absorption in percent from 125 Hz to 8 kHz, and the scattering in percent.
/// Projects store a place in this list, so it can neither grow nor be sorted.
#[rustfmt::skip]
pub(crate) const LIBRARY: [(&str, [u8; 7], u8); 32] = [
    ("Concrete",           [ 1,  1,   2,   2,   2,   5,   5], 10),
    ("Rough Concrete",     [ 2,  3,   3,   3,   4,   7,   7], 20),
    ("Plaster",            [ 2,  2,   3,   3,   4,   5,   5], 20),
    ("Painted Brick",      [ 1,  1,   2,   2,   2,   2,   2], 20),
    ("Brick",              [ 8,  9,  12,  16,  22,  24,  24], 30),
    ("Limestone",          [ 2,  2,   3,   4,   5,   5,   5], 30),
    ("Marble",             [ 1,  1,   1,   2,   2,   2,   2], 10),
    ("Tiles",              [ 1,  1,   1,   2,   2,   2,   2], 10),
    ("Glass",              [10,  5,   4,   3,   3,   3,   3], 10),
    ("Double Glazing",     [15,  5,   3,   3,   2,   2,   2], 10),
    ("Plasterboard",       [15, 10,   6,   4,   4,   5,   5], 20),
    ("Wood Panelling",     [27, 23,  22,  15,  10,   7,   6], 30),
    ("Plywood",            [42, 21,  10,   8,   6,   6,   6], 20),
    ("Wood",               [18, 12,  10,   9,   8,   7,   7], 30),
    ("Wood Floor",         [10,  7,   6,   6,   6,   6,   6], 15),
    ("Door",               [14, 10,   6,   8,  10,  10,  10], 10),
    ("Linoleum",           [ 2,  3,   3,   3,   3,   2,   2], 15),
    ("Thin Carpet",        [ 2,  4,   8,  20,  35,  40,  40], 15),
    ("Carpet",             [ 8,  8,  30,  60,  75,  80,  80], 15),
    ("Light Curtain",      [ 3, 12,  15,  27,  37,  42,  42], 20),
    ("Curtain",            [30, 45,  65,  56,  59,  71,  71], 30),
    ("Blinds",             [ 3,  9,  24,  46,  79,  76,  76], 30),
    ("Wooden Chairs",      [ 5,  8,  10,  12,  12,  12,  12], 50),
    ("Seats",              [44, 60,  77,  89,  82,  70,  70], 60),
    ("Audience",           [60, 74,  88,  96,  93,  85,  85], 60),
    ("Acoustic Plaster",   [17, 36,  66,  65,  62,  68,  68], 10),
    ("Ceiling Tile",       [49, 53,  53,  75,  92,  99,  99], 10),
    ("Perforated Panel",   [41, 67,  58,  59,  68,  35,  35], 20),
    ("Mineral Wool",       [23, 59,  86,  86,  86,  86,  86], 10),
    ("Foam",               [12, 33,  83,  97,  98,  95,  95], 20),
    ("Mirror",             [ 0,  0,   0,   0,   0,   0,   0],  0),
    ("Open",               [100; 7],                           0),
];
