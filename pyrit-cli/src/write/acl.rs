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

    /// As tars store it, such as `user::rw-,user:1000:r--,group::---,mask::r--,other::---`.
    pub fn from_text(text: &str) -> Acl {
        Acl::of(text.split([',', '\n']).filter_map(|entry| {
            let mut fields = entry.trim().split(':');
            let whom = match (fields.next()?, fields.next()?) {
                ("user" | "u", name) if !name.is_empty() => Whom::NamedUser,
                ("group" | "g", "") => Whom::OwningGroup,
                ("group" | "g", _) => Whom::NamedGroup,
                ("mask" | "m", _) => Whom::Mask,
                _ => return None,
            };
            let letters = fields.next()?.split('#').next()?;
            let right = |letter: char, bit: u32| if letters.contains(letter) { bit } else { 0 };
            Some((whom, right('r', 4) | right('w', 2) | right('x', 1)))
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

#[test]
fn nobody_gains_when_an_acl_is_dropped() {
    let narrowed = |text, mode| Acl::from_text(text).narrow(mode);
    assert_eq!(narrowed("user::rw-,user:ann:rw-:7,group::---,mask::rw-,other::---", 0o660), 0o600);
    assert_eq!(narrowed("user::rw-\nuser:7:---\ngroup::r--\nmask::r--\nother::r--", 0o644), 0o600);
    assert_eq!(narrowed("user::rw-,group::r--,group:9:---,mask::r--,other::r--", 0o644), 0o640);
    assert_eq!(narrowed("user::rwx,user:7:rwx,group::r-x,mask::rwx,other::r-x", 0o1775), 0o1755);
    assert_eq!(narrowed("", 0o674), 0o674);
}
