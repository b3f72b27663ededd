//! The sections beside the BWT and the suffix array.

mod case;
mod document_array;
#[cfg(feature = "build")]
mod document_array_encode;
mod documents;
mod fields;
mod grams;
mod kmers;
mod line_samples;
mod lines;
pub(crate) mod metadata;

pub(crate) use case::Case;
#[cfg(feature = "build")]
pub(crate) use case::{CaseEncoder, CaseFolder};
pub(crate) use document_array::DocumentArray;
#[cfg(feature = "build")]
pub(crate) use document_array_encode::{ArrayEncoder, ArrayMemory, Units};
#[cfg(feature = "build")]
pub(crate) use documents::Catalog;
pub(crate) use documents::Documents;
#[cfg(feature = "input")]
pub(crate) use documents::MAX_NAME_LEN;
pub(crate) use fields::FieldTable;
#[cfg(feature = "build")]
pub(crate) use fields::{FieldValues, MAX_FIELD_NAME_LEN, NamedValues};
pub(crate) use grams::Grams;
pub(crate) use kmers::{KmerKeys, Kmers};
pub(crate) use line_samples::LineSamples;
#[cfg(feature = "build")]
pub(crate) use line_samples::LineTally;
pub(crate) use lines::LineStarts;
