//! The LCP array: its values in the order of the text, and its shape in the order of the rows.

mod reach;
mod shape;

pub(crate) use reach::{BLOCK, Reaches};
#[cfg(feature = "build")]
pub(crate) use shape::ShapeEncoder;
pub(crate) use shape::{Bound, Navigator, Shape};

use crate::error::Fallible;
use crate::format::{Fields, Kind, Pages};

#[derive(Debug)]
pub(crate) struct Lcp {
    pub reaches: Reaches,
    pub shape: Shape,
}

impl Lcp {
    pub fn open(pages: Pages, rows: u64) -> Fallible<Option<Self>> {
        let find = |kind| pages.table().find(kind);
        match (find(Kind::Lcp), find(Kind::Tree)) {
            (None, None) => Ok(None),
            (Some(values), Some(shape)) if find(Kind::Samples).is_some() => Ok(Some(Self {
                reaches: Fields::read(pages, values, "V1", |f| Reaches::read(f, rows))?,
                shape: Fields::read(pages, shape, "X1", |f| Shape::read(f, rows))?,
            })),
            (Some(values), _) => {
                Err(pages.broken("V1", values.offset, "the LCP array lacks its tree or samples"))
            }
            (None, Some(shape)) => {
                Err(pages.broken("X1", shape.offset, "the tree lacks its LCP array"))
            }
        }
    }
}
