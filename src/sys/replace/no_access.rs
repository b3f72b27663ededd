//! Outside Unix, a new file has the permissions that its folder gives it.

use std::io;
use std::path::Path;

#[derive(Clone)]
pub struct Access;

impl Access {
    pub fn of(_: &Path) -> Option<Self> {
        None
    }

    pub fn and(self, _: Self) -> Self {
        self
    }

    pub fn give_to(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }
}
