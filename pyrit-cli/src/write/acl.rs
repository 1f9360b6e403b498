//! The mode that, without the ACL, lets nobody do more than with it.
//!
//! With an ACL, the group bits of a mode are only its mask. And an entry may deny someone what the
//! group or the others may.

#[derive(Clone, Copy)]
enum Whom {
    NamedUser,
    OwningGroup,
    NamedGroup,
    Mask,
}

/// What the entries of each kind all allow.
#[derive(Clone, Copy, Default)]
pub struct Acl([Option<u32>; 4]);

impl Acl {
    /// As Linux has it in an attribute: a version, and then a tag, the rights and an id for each entry.
    pub fn from_bytes(bytes: &[u8]) -> Acl {
        let entries = bytes.get(4..).unwrap_or_default().chunks_exact(8);
        Acl::of(entries.filter_map(|entry| {
            let whom = match entry[0] {
                0x02 => Whom::NamedUser,
                0x04 => Whom::OwningGroup,
                0x08 => Whom::NamedGroup,
                0x10 => Whom::Mask,
                _ => return None,
            };
            Some((whom, u32::from(entry[2] & 0o7)))
        }))
    }

    fn of(entries: impl Iterator<Item = (Whom, u32)>) -> Acl {
        let mut acl = Acl::default();
        entries.for_each(|(whom, rights)| *acl.0[whom as usize].get_or_insert(0o7) &= rights);
        acl
    }

    pub fn narrow(self, mode: u32) -> u32 {
        let mask = self.0[Whom::Mask as usize].unwrap_or(0o7);
        let rights = |whom: Whom| self.0[whom as usize].map_or(0o7, |rights| rights & mask);
        let group = rights(Whom::OwningGroup) & rights(Whom::NamedUser);
        let others = rights(Whom::NamedGroup) & rights(Whom::NamedUser);
        mode & (!0o77 | group << 3 | others)
    }
}
