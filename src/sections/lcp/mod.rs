//! The LCP array: its values in the order of the text, and its shape in the order of the rows.

mod plcp;
mod shape;

pub(crate) use plcp::{BLOCK, Plcp};
#[cfg(feature = "build")]
pub(crate) use shape::ShapeEncoder;
pub(crate) use shape::{Bound, Navigator, Shape};

use crate::error::Fallible;
use crate::format::{Fields, Kind, Pages};

#[derive(Debug)]
pub(crate) struct Lcp {
    pub plcp: Plcp,
    pub shape: Shape,
}

impl Lcp {
    pub fn open(pages: Pages, rows: u64) -> Fallible<Option<Self>> {
        let find = |kind| pages.table().find(kind);
        match (find(Kind::Lcp), find(Kind::Tree)) {
            (None, None) => Ok(None),
            (Some(values), Some(shape)) if find(Kind::Samples).is_some() => Ok(Some(Self {
                plcp: Fields::read(pages, values, "V1", |f| Plcp::read(f, rows))?,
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
