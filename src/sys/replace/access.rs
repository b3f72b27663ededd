//! Who may read an index, so that its replacement is open to the same people.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::Path;

const READ: u16 = 4;
const WRITE: u16 = 2;
const SEARCH: u16 = 1;

/// The entries of a POSIX access control list, in its order. A plain mode has three of them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Who {
    Owner,
    User(u32),
    OwningGroup,
    Group(u32),
    Others,
}

type Rights = BTreeMap<Who, u16>;

/// The owner, group and rights of a file.
#[derive(Clone)]
pub struct Access {
    owner: u32,
    group: u32,
    rights: Rights,
}

impl Access {
    /// For a directory, those who may enter it count as its readers.
    pub fn of(path: &Path) -> Option<Self> {
        let found = fs::metadata(path).ok()?;
        let classes = [(Who::Owner, 6), (Who::OwningGroup, 3), (Who::Others, 0)];
        let by_mode = || classes.map(|(who, shift)| (who, (found.mode() >> shift & 7) as u16));
        let mut rights = acl::read(path).unwrap_or_else(|| by_mode().into());
        if found.is_dir() {
            for bits in rights.values_mut() {
                *bits = if *bits & SEARCH == 0 { 0 } else { READ | *bits & WRITE };
            }
        }
        Some(Self { owner: found.uid(), group: found.gid(), rights })
    }

    /// Access for those who can read both. Where that depends on who is in which group, it errs
    /// towards too few.
    pub fn and(mut self, other: Self) -> Self {
        if other.is_public() {
            return self;
        }
        if self.is_public() {
            return other;
        }
        for (&who, bits) in &mut self.rights {
            let is_let_in = match who {
                Who::Owner => true,
                Who::User(id) => other.lets_user_read(id),
                Who::OwningGroup => other.lets_group_read(self.group),
                Who::Group(id) => other.lets_group_read(id),
                Who::Others => false,
            };
            if !is_let_in {
                *bits = 0;
            }
        }
        self
    }

    fn is_public(&self) -> bool {
        self.rights.values().all(|bits| bits & READ != 0)
    }

    fn reads(&self, who: Who) -> bool {
        self.rights.get(&who).is_some_and(|bits| bits & READ != 0)
    }

    fn lets_user_read(&self, id: u32) -> bool {
        self.reads(if id == self.owner { Who::Owner } else { Who::User(id) })
    }

    fn lets_group_read(&self, id: u32) -> bool {
        let is_barred = |&who: &Who| matches!(who, Who::User(_)) && !self.reads(who);
        (self.reads(Who::Group(id)) || (id == self.group && self.reads(Who::OwningGroup)))
            && !self.rights.keys().any(is_barred)
    }

    /// Gives it to a new file or directory, which nobody else can reach yet.
    pub fn give_to(&self, path: &Path) -> io::Result<()> {
        // Only the superuser can give a file away, and only a member can give it to a group.
        let _ = chown(path, None, Some(self.group));
        let _ = chown(path, Some(self.owner), None);
        let found = fs::metadata(path)?;
        let mut rights = self.rights_under(found.uid(), found.gid());
        if found.is_dir() {
            for bits in rights.values_mut() {
                *bits = if *bits & READ == 0 { 0 } else { *bits | SEARCH };
            }
            rights.insert(Who::Owner, READ | WRITE | SEARCH);
        }
        if rights.len() > 3 && acl::write(path, &rights) {
            return Ok(());
        }
        // The folder's default list may have let others in.
        acl::remove(path);
        // Without the list, a class gets no more than anyone whom the list named.
        let named = rights.iter().filter(|(who, _)| matches!(who, Who::User(_) | Who::Group(_)));
        let most = named.fold(7, |most, (_, bits)| most & bits);
        let mode = rights[&Who::Owner] << 6
            | (rights[&Who::OwningGroup] & most) << 3
            | rights[&Who::Others] & most;
        let inherited = if found.is_dir() { found.mode() & 0o2000 } else { 0 };
        fs::set_permissions(path, Permissions::from_mode(u32::from(mode) | inherited))
    }

    /// The same rights for a file of another owner or group. They name the earlier ones if need be.
    fn rights_under(&self, owner: u32, group: u32) -> Rights {
        let mut rights = self.rights.clone();
        if owner != self.owner && !self.is_public() {
            rights.insert(Who::User(self.owner), self.rights[&Who::Owner]);
        }
        if group != self.group {
            if !self.is_public() {
                *rights.entry(Who::Group(self.group)).or_default() |=
                    self.rights[&Who::OwningGroup];
            }
            let least = self.rights.range(Who::OwningGroup..).fold(7, |all, (_, bits)| all & bits);
            rights.insert(Who::OwningGroup, least);
        }
        rights
    }
}

/// Linux keeps a list in an attribute: a version, and then a tag, rights and an ID for each entry.
#[cfg(target_os = "linux")]
mod acl {
    use std::path::Path;

    use rustix::fs::{XattrFlags, getxattr, removexattr, setxattr};

    use super::{Rights, Who};

    const NAME: &str = "system.posix_acl_access";
    const VERSION: [u8; 4] = 2u32.to_le_bytes();
    /// The tag of the entry that caps all but the owner's and the others'.
    const MASK: u16 = 16;
    /// Linux takes no longer attribute.
    const LONGEST: usize = 64 << 10;
    const NO_ID: u32 = u32::MAX;

    fn is_masked(who: Who) -> bool {
        !matches!(who, Who::Owner | Who::Others)
    }

    pub fn read(path: &Path) -> Option<Rights> {
        let mut bytes = vec![0; LONGEST];
        let len = getxattr(path, NAME, &mut bytes[..]).ok()?;
        let mut rights = Rights::new();
        let mut mask = 7;
        for entry in bytes.get(..len)?.strip_prefix(&VERSION)?.as_chunks::<8>().0 {
            let bits = u16::from(entry[2]);
            let id = u32::from_le_bytes(*entry.last_chunk()?);
            let who = match u16::from(entry[0]) {
                1 => Who::Owner,
                2 => Who::User(id),
                4 => Who::OwningGroup,
                8 => Who::Group(id),
                32 => Who::Others,
                _ => {
                    mask = bits;
                    continue;
                }
            };
            rights.insert(who, bits);
        }
        rights.iter_mut().filter(|(who, _)| is_masked(**who)).for_each(|(_, bits)| *bits &= mask);
        let classes = [Who::Owner, Who::OwningGroup, Who::Others];
        classes.iter().all(|who| rights.contains_key(who)).then_some(rights)
    }

    /// Whether the file system took it.
    pub fn write(path: &Path, rights: &Rights) -> bool {
        let mut bytes = VERSION.to_vec();
        let mut push = |tag: u16, bits: u16, id: u32| {
            bytes.extend([tag, bits].map(u16::to_le_bytes).as_flattened());
            bytes.extend(id.to_le_bytes());
        };
        // Linux does not look at a list whose mask is empty.
        let masked = rights.iter().filter(|(who, _)| is_masked(**who));
        let mask = masked.fold(super::READ, |mask, (_, bits)| mask | bits);
        for (&who, &bits) in rights {
            match who {
                Who::Owner => push(1, bits, NO_ID),
                Who::User(id) => push(2, bits, id),
                Who::OwningGroup => push(4, bits, NO_ID),
                Who::Group(id) => push(8, bits, id),
                Who::Others => {
                    push(MASK, mask, NO_ID);
                    push(32, bits, NO_ID);
                }
            }
        }
        setxattr(path, NAME, &bytes, XattrFlags::empty()).is_ok()
    }

    pub fn remove(path: &Path) {
        let _ = removexattr(path, NAME);
    }
}

/// Other systems have lists of other kinds, which are not carried over.
#[cfg(not(target_os = "linux"))]
mod acl {
    use super::{Path, Rights};

    pub fn read(_: &Path) -> Option<Rights> {
        None
    }

    pub fn write(_: &Path, _: &Rights) -> bool {
        false
    }

    pub fn remove(_: &Path) {}
}
