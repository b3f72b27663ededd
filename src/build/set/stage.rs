//! Holds new shards in a hidden directory, and then puts them in the place of an index so that
//! readers, and a crash, find the old one or the new.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::{manifest, shards};
use crate::format::manifest::{Entry, FILE_NAME};
use crate::sys::replace::{Access, Contents, Scratch, atomic};

/// Dropping it removes whatever has not been put in place.
pub(super) struct Stage {
    pub scratch: Scratch,
    /// Where the shards wait, within the scratch directory. It may become the set.
    directory: PathBuf,
    /// The shards of the new index: those that are kept, and then those that wait here.
    entries: Vec<Entry>,
    kept: usize,
}

impl Stage {
    pub fn new(folder: &Path, kept: Vec<Entry>) -> io::Result<Self> {
        let scratch = Scratch::new(folder)?;
        let directory = scratch.join("set");
        fs::create_dir(&directory)?;
        Ok(Self { scratch, directory, kept: kept.len(), entries: kept })
    }

    pub fn add(&mut self, contents: Contents) -> io::Result<()> {
        let path = self.path("new");
        atomic::create(&path, contents)?;
        let entry = shards::describe(&path, self.entries.len())?;
        fs::rename(path, self.path(&entry.name))?;
        self.entries.push(entry);
        Ok(())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.directory.join(name)
    }

    /// Gives `access`, if there is any to carry over, to the new shards.
    fn share(&self, access: Option<&Access>) -> io::Result<()> {
        let Some(access) = access else { return Ok(()) };
        let new = &self.entries[self.kept..];
        new.iter().try_for_each(|entry| access.give_to(&self.path(&entry.name)))
    }

    /// Takes a free path. If another writer has put an index there meanwhile, this fails, unless
    /// both are files, and the stage can still replace that index.
    pub fn take_free_path(&self, target: &Path) -> io::Result<()> {
        if self.entries.len() == 1 {
            fs::rename(self.path(&self.entries[0].name), target)?;
        } else {
            manifest::store(&self.directory, &self.entries)?;
            fs::rename(&self.directory, target)?;
        }
        atomic::sync_folder_of(target);
        Ok(())
    }

    /// Takes the place of a file. A file that is kept becomes the first shard.
    pub fn replace_file(self, target: &Path, access: Option<Access>) -> io::Result<()> {
        let first = self.path(&self.entries[0].name);
        self.share(access.as_ref())?;
        if self.entries.len() == 1 {
            return self.take_free_path(target);
        }
        let give = |path: &Path| access.as_ref().map_or(Ok(()), |access| access.give_to(path));
        if self.kept > 0 && fs::hard_link(target, &first).is_err() {
            atomic::create(&first, &|sink| io::copy(&mut File::open(target)?, sink).map(drop))?;
            give(&first)?;
        }
        manifest::store(&self.directory, &self.entries)?;
        give(&self.path(FILE_NAME))?;
        give(&self.directory)?;
        let aside = self.scratch.join(Scratch::ASIDE);
        atomic::exchange(&self.directory, target, &aside)?;
        atomic::sync_folder_of(target);
        // Not by dropping the stage, which would not stop at a directory.
        fs::rename(&self.directory, &aside)?;
        fs::remove_file(&aside).map_err(left_over(&aside))
    }

    /// Takes the place of the set in `target`, whose manifest lists `old`, and which is open to
    /// `access` as a whole.
    pub fn replace_set(
        mut self,
        target: &Path,
        old: &[Entry],
        access: Option<Access>,
    ) -> io::Result<()> {
        // A manifest may list any name, but only an index is ours to remove.
        let retired = old[self.kept..].iter().map(|entry| entry.name.as_str());
        let mut retired: HashSet<&str> =
            retired.filter(|name| shards::is_index(&target.join(name))).collect();

        if self.entries.len() == 1
            && self.holds_only(target, &retired)?
            && let Some(aside) = self.swap_for_file(target, access)?
        {
            // The stage has moved with the directory that it was in.
            let stage = aside.join(self.scratch.path().file_name().unwrap_or_default());
            drop(self);
            let _ = fs::remove_dir_all(stage);
            remove(&aside, retired.into_iter().chain([FILE_NAME]))?;
            return fs::remove_dir(&aside).map_err(left_over(&aside));
        }

        self.share(shards::access(target, old).as_ref())?;
        let mut moved = Vec::new();
        let placed = self.move_into(target, &mut moved);
        if let Err(error) = placed.and_then(|()| manifest::store(target, &self.entries)) {
            moved.iter().for_each(|path| drop(fs::remove_file(path)));
            return Err(error);
        }
        for entry in &self.entries {
            retired.remove(entry.name.as_str());
        }
        remove(target, retired)
    }

    /// Whether a set's directory has no foreign files, which would need it to stay.
    fn holds_only(&self, set: &Path, shards: &HashSet<&str>) -> io::Result<bool> {
        for file in fs::read_dir(set)? {
            let name = file?.file_name();
            let is_listed = name.to_str().is_some_and(|n| n == FILE_NAME || shards.contains(n));
            if !is_listed && set.join(name) != self.scratch.path() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Puts the one shard where the directory `set` is, and tells where that has gone. `None` if
    /// it cannot go: a mount point, say, or a directory in a folder that cannot be written.
    fn swap_for_file(&self, set: &Path, access: Option<Access>) -> io::Result<Option<PathBuf>> {
        self.share(access.as_ref())?;
        let shard = self.path(&self.entries[0].name);
        let aside = Scratch::names().tempfile_in(atomic::folder(set));
        let Ok(aside) = aside.map(|file| file.into_temp_path()) else {
            return Ok(None);
        };
        if fs::rename(&shard, &aside).is_err() {
            return Ok(None);
        }
        if atomic::exchange(&aside, set, &aside.with_extension("old.tmp")).is_err() {
            return fs::rename(&aside, shard).map(|()| None);
        }
        atomic::sync_folder_of(set);
        Ok(Some(aside.keep()?))
    }

    /// Adds to `moved` the paths that were free before.
    fn move_into(&mut self, set: &Path, moved: &mut Vec<PathBuf>) -> io::Result<()> {
        let (kept, new) = self.entries.split_at_mut(self.kept);
        let kept: HashSet<&str> = kept.iter().map(|entry| entry.name.as_str()).collect();
        for entry in new {
            let from = self.directory.join(&entry.name);
            let stem = entry.name.clone();
            // An equal file, as the same input gives, may be replaced under a reader. No other may.
            let is_equal = |path: &Path| {
                shards::describe(path, 0).is_ok_and(|e| (e.size, e.crc) == (entry.size, entry.crc))
            };
            for attempt in 1.. {
                let to = set.join(&entry.name);
                let is_free = to.symlink_metadata().is_err();
                if is_free || (is_equal(&to) && !kept.contains(entry.name.as_str())) {
                    fs::rename(&from, &to)?;
                    moved.extend(is_free.then_some(to));
                    break;
                }
                entry.name = stem.replace(".bwix", &format!("-{attempt}.bwix"));
            }
        }
        // After a crash, no manifest may name a shard that is not there.
        atomic::sync_folder_of(&set.join(FILE_NAME));
        Ok(())
    }
}

/// Removes all that it can, and reports the first that it cannot.
fn remove<'a>(folder: &Path, names: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
    let mut result = Ok(());
    for path in names.into_iter().map(|name| folder.join(name)) {
        result = result.and(fs::remove_file(&path).map_err(left_over(&path)));
    }
    result
}

fn left_over(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| {
        let path = path.display();
        let message = format!("the new index is in place, but {path} cannot be removed: {error}");
        io::Error::new(error.kind(), message)
    }
}
