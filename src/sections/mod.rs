//! The structures that a file stores. Each has its reader, its encoder and its checks in one
//! folder, and its bytes are specified in `spec/sections`.

pub(crate) mod bits;
pub(crate) mod bwt;
pub(crate) mod csa;
pub(crate) mod fold;
pub(crate) mod hosting;
pub(crate) mod lcp;
pub(crate) mod tables;
pub(crate) mod text;
