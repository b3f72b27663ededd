//! What depends on the operating system: mapped memory, and how much memory there is.

pub(crate) mod map;
pub(crate) mod memory;
