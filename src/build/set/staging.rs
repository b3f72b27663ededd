//! Holds new shards in a hidden directory, and then puts them in the place of an index so that
//! readers, and a crash, find the old one or the new.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::{manifest, shards};
use crate::format::manifest::{FILE_NAME, ShardEntry};
use crate::sys::replace::{Access, Contents, ScratchDir, atomic};

/// New shards that wait in a scratch directory. Dropping this removes every shard that has not been
/// put in place.
pub(super) struct StagedShards {
    pub scratch: ScratchDir,
    /// The directory, within `scratch`, that holds the new shards. It may be renamed to become the
    /// set.
    directory: PathBuf,
    /// The shards of the new index: first the `kept` shards of the old index, and then the staged
    /// shards.
    entries: Vec<ShardEntry>,
    kept: usize,
}

impl StagedShards {
    pub fn new(folder: &Path, kept: Vec<ShardEntry>) -> io::Result<Self> {
        let scratch = ScratchDir::new(folder)?;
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
    fn give_access(&self, access: Option<&Access>) -> io::Result<()> {
        let Some(access) = access else { return Ok(()) };
        let new = &self.entries[self.kept..];
        new.iter().try_for_each(|entry| access.give_to(&self.path(&entry.name)))
    }

    /// Renames the new index to `target`, where nothing is expected. If another writer has put an
    /// index there meanwhile, a file replaces a file. Any other case fails and leaves the shards
    /// staged, so that the caller can still replace that index.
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

    /// Replaces the index file at `target`. If the old file is kept, it becomes the first shard of
    /// a set.
    pub fn replace_file(self, target: &Path, access: Option<Access>) -> io::Result<()> {
        let first = self.path(&self.entries[0].name);
        self.give_access(access.as_ref())?;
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
        let aside = self.scratch.join(ScratchDir::ASIDE);
        atomic::exchange(&self.directory, target, &aside)?;
        atomic::sync_folder_of(target);
        // The old file is now at `self.directory`. Remove it as a file: dropping the scratch
        // directory would also delete a directory that had taken the old file's place.
        fs::rename(&self.directory, &aside)?;
        fs::remove_file(&aside).map_err(removal_error(&aside))
    }

    /// Replaces the set at `target`. `old` has the entries of its manifest, and `access` says who
    /// can read the whole set.
    pub fn replace_set(
        mut self,
        target: &Path,
        old: &[ShardEntry],
        access: Option<Access>,
    ) -> io::Result<()> {
        // A manifest may list any name, so remove only the files that are indexes.
        let retired = old[self.kept..].iter().map(|entry| entry.name.as_str());
        let mut retired: HashSet<&str> =
            retired.filter(|name| shards::is_index(&target.join(name))).collect();

        if self.entries.len() == 1
            && self.has_only_listed_files(target, &retired)?
            && let Some(aside) = self.swap_for_file(target, access)?
        {
            // The scratch directory was inside the set, and has moved aside with it.
            let scratch = aside.join(self.scratch.path().file_name().unwrap_or_default());
            drop(self);
            let _ = fs::remove_dir_all(scratch);
            remove(&aside, retired.into_iter().chain([FILE_NAME]))?;
            return fs::remove_dir(&aside).map_err(removal_error(&aside));
        }

        self.give_access(shards::access(target, old).as_ref())?;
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

    /// Whether the directory `set` holds only its manifest, `shards` and this writer's scratch
    /// directory. Any other file means that the directory has to stay.
    fn has_only_listed_files(&self, set: &Path, shards: &HashSet<&str>) -> io::Result<bool> {
        for file in fs::read_dir(set)? {
            let name = file?.file_name();
            let is_listed = name.to_str().is_some_and(|n| n == FILE_NAME || shards.contains(n));
            if !is_listed && set.join(name) != self.scratch.path() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Swaps the only shard with the directory `set`, and returns the directory's new path. Returns
    /// `None` if the directory cannot move, as when it is a mount point or its parent cannot be
    /// written.
    fn swap_for_file(&self, set: &Path, access: Option<Access>) -> io::Result<Option<PathBuf>> {
        self.give_access(access.as_ref())?;
        let shard = self.path(&self.entries[0].name);
        let aside = ScratchDir::names().tempfile_in(atomic::folder(set));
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

    /// Moves the staged shards into the directory `set`, with a new name for any whose name is
    /// taken. Adds to `moved` the paths that did not exist before.
    fn move_into(&mut self, set: &Path, moved: &mut Vec<PathBuf>) -> io::Result<()> {
        let (kept, new) = self.entries.split_at_mut(self.kept);
        let kept: HashSet<&str> = kept.iter().map(|entry| entry.name.as_str()).collect();
        for entry in new {
            let from = self.directory.join(&entry.name);
            let stem = entry.name.clone();
            // Only a file of the same size and checksum, as the same input gives, may be replaced
            // while readers use the set.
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

/// Tries to remove each named file from `folder`, and returns the first error.
fn remove<'a>(folder: &Path, names: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
    let mut result = Ok(());
    for path in names.into_iter().map(|name| folder.join(name)) {
        result = result.and(fs::remove_file(&path).map_err(removal_error(&path)));
    }
    result
}

fn removal_error(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| {
        let path = path.display();
        let message = format!("the new index is in place, but {path} cannot be removed: {error}");
        io::Error::new(error.kind(), message)
    }
}
