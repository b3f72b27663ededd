//! Who may read an index, so that its replacement is open to the same people.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::Path;

const READ: u16 = 4;
const WRITE: u16 = 2;
const SEARCH: u16 = 1;

/// Whom an entry of a POSIX access control list (ACL) applies to, in the order of the list. A plain
/// file mode has only `Owner`, `OwningGroup` and `Others`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Principal {
    Owner,
    User(u32),
    OwningGroup,
    Group(u32),
    Others,
}

type Rights = BTreeMap<Principal, u16>;

/// The owner, group and rights of a file.
#[derive(Clone)]
pub struct Access {
    owner: u32,
    group: u32,
    rights: Rights,
}

impl Access {
    /// Reads the access rights of `path`. For a directory, permission to enter counts as permission
    /// to read.
    pub fn of(path: &Path) -> Option<Self> {
        let found = fs::metadata(path).ok()?;
        let classes = [(Principal::Owner, 6), (Principal::OwningGroup, 3), (Principal::Others, 0)];
        let by_mode = || classes.map(|(who, shift)| (who, (found.mode() >> shift & 7) as u16));
        let mut rights = acl::read(path).unwrap_or_else(|| by_mode().into());
        if found.is_dir() {
            for bits in rights.values_mut() {
                *bits = if *bits & SEARCH == 0 { 0 } else { READ | *bits & WRITE };
            }
        }
        Some(Self { owner: found.uid(), group: found.gid(), rights })
    }

    /// Access for only the users who can read under both `self` and `other`. Where that depends on
    /// group membership, it errs towards too few users.
    pub fn and(mut self, other: Self) -> Self {
        if other.is_public() {
            return self;
        }
        if self.is_public() {
            return other;
        }
        for (&who, bits) in &mut self.rights {
            let is_let_in = match who {
                Principal::Owner => true,
                Principal::User(id) => other.lets_user_read(id),
                Principal::OwningGroup => other.lets_group_read(self.group),
                Principal::Group(id) => other.lets_group_read(id),
                Principal::Others => false,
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

    fn reads(&self, who: Principal) -> bool {
        self.rights.get(&who).is_some_and(|bits| bits & READ != 0)
    }

    fn lets_user_read(&self, id: u32) -> bool {
        self.reads(if id == self.owner { Principal::Owner } else { Principal::User(id) })
    }

    fn lets_group_read(&self, id: u32) -> bool {
        let is_barred = |&who: &Principal| matches!(who, Principal::User(_)) && !self.reads(who);
        (self.reads(Principal::Group(id))
            || (id == self.group && self.reads(Principal::OwningGroup)))
            && !self.rights.keys().any(is_barred)
    }

    /// Applies this owner, group and rights to a new file or directory that nobody else can reach
    /// yet.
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
            rights.insert(Principal::Owner, READ | WRITE | SEARCH);
        }
        if rights.len() > 3 && acl::write(path, &rights) {
            return Ok(());
        }
        // The file may have inherited the folder's default ACL, which could let other users in.
        acl::remove(path);
        // Without an ACL, the group and the others get no more rights than any user or group that
        // the ACL named.
        let named = rights
            .iter()
            .filter(|(who, _)| matches!(who, Principal::User(_) | Principal::Group(_)));
        let most = named.fold(7, |most, (_, bits)| most & bits);
        let mode = rights[&Principal::Owner] << 6
            | (rights[&Principal::OwningGroup] & most) << 3
            | rights[&Principal::Others] & most;
        let inherited = if found.is_dir() { found.mode() & 0o2000 } else { 0 };
        fs::set_permissions(path, Permissions::from_mode(u32::from(mode) | inherited))
    }

    /// The equivalent rights for a file that has this `owner` and `group`. If they differ from the
    /// old file's, the old owner and group get ACL entries where they need them.
    fn rights_under(&self, owner: u32, group: u32) -> Rights {
        let mut rights = self.rights.clone();
        if owner != self.owner && !self.is_public() {
            rights.insert(Principal::User(self.owner), self.rights[&Principal::Owner]);
        }
        if group != self.group {
            if !self.is_public() {
                *rights.entry(Principal::Group(self.group)).or_default() |=
                    self.rights[&Principal::OwningGroup];
            }
            let least =
                self.rights.range(Principal::OwningGroup..).fold(7, |all, (_, bits)| all & bits);
            rights.insert(Principal::OwningGroup, least);
        }
        rights
    }
}

/// Linux keeps an ACL in an extended attribute: a version, and then a tag, rights and an ID for
/// each entry.
#[cfg(target_os = "linux")]
mod acl {
    use std::path::Path;

    use rustix::fs::{XattrFlags, getxattr, removexattr, setxattr};

    use super::{Principal, Rights};

    const NAME: &str = "system.posix_acl_access";
    const VERSION: [u8; 4] = 2u32.to_le_bytes();
    /// The tag of the mask entry, which limits the rights of every entry except `Owner` and
    /// `Others`.
    const MASK: u16 = 16;
    /// The greatest length of an extended attribute on Linux.
    const MAX_ATTRIBUTE_LEN: usize = 64 << 10;
    const NO_ID: u32 = u32::MAX;

    fn is_masked(who: Principal) -> bool {
        !matches!(who, Principal::Owner | Principal::Others)
    }

    pub fn read(path: &Path) -> Option<Rights> {
        let mut bytes = vec![0; MAX_ATTRIBUTE_LEN];
        let len = getxattr(path, NAME, &mut bytes[..]).ok()?;
        let mut rights = Rights::new();
        let mut mask = 7;
        for entry in bytes.get(..len)?.strip_prefix(&VERSION)?.as_chunks::<8>().0 {
            let bits = u16::from(entry[2]);
            let id = u32::from_le_bytes(*entry.last_chunk()?);
            let who = match u16::from(entry[0]) {
                1 => Principal::Owner,
                2 => Principal::User(id),
                4 => Principal::OwningGroup,
                8 => Principal::Group(id),
                32 => Principal::Others,
                _ => {
                    mask = bits;
                    continue;
                }
            };
            rights.insert(who, bits);
        }
        rights.iter_mut().filter(|(who, _)| is_masked(**who)).for_each(|(_, bits)| *bits &= mask);
        let classes = [Principal::Owner, Principal::OwningGroup, Principal::Others];
        classes.iter().all(|who| rights.contains_key(who)).then_some(rights)
    }

    /// Sets the ACL of `path`, and returns whether the file system accepted it.
    pub fn write(path: &Path, rights: &Rights) -> bool {
        let mut bytes = VERSION.to_vec();
        let mut push = |tag: u16, bits: u16, id: u32| {
            bytes.extend([tag, bits].map(u16::to_le_bytes).as_flattened());
            bytes.extend(id.to_le_bytes());
        };
        // Linux ignores an ACL whose mask is empty, so the mask always has `READ`.
        let masked = rights.iter().filter(|(who, _)| is_masked(**who));
        let mask = masked.fold(super::READ, |mask, (_, bits)| mask | bits);
        for (&who, &bits) in rights {
            match who {
                Principal::Owner => push(1, bits, NO_ID),
                Principal::User(id) => push(2, bits, id),
                Principal::OwningGroup => push(4, bits, NO_ID),
                Principal::Group(id) => push(8, bits, id),
                Principal::Others => {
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

/// Other systems have other kinds of ACL, which are not carried over.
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
