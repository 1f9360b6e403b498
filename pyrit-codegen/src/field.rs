//! What the macros know of a field.

/// A linear map over GF(2): entry `i` has a bit for each output that input `i` is added to.
pub type LinearMap = &'static [u32];

/// The facts that `cargo xtask gen-tables` derives for one field.
pub struct FieldTable {
    pub name: &'static str,
    /// `w`.
    pub planes: usize,
    /// `n`.
    pub ring_planes: usize,
    /// The sparse ring form of each constant.
    pub sparse: &'static [u32],
    /// `(o, s)` such that the constant is (1+x)ᵒ·xˢ, for each constant from 1 up.
    pub orbit_forms: &'static [(u8, u8)],
    /// From the ring to the field, modulo p(x).
    pub reduce: LinearMap,
    /// From the first `w` planes of an element of the ideal to all `n`.
    pub extend: LinearMap,
    /// From the field into the ideal, by multiplying with h = (xⁿ+1)/p.
    pub times_cofactor: LinearMap,
    /// The way back, from the first `w` planes.
    pub by_cofactor: LinearMap,
    /// Multiplies the first `w` planes of an element of the ideal by 1+x.
    pub next_orbit: LinearMap,
    /// The top rows of the Cauchy matrix.
    pub matrix: &'static [&'static [u8]],
}

impl FieldTable {
    /// Whether the embedding is the parity transform on shards whose planes have their two halves
    /// swapped. So it is in `Gf64`, where halves (a, b) lift to (a, a+b, b) and to (a, b, a+b).
    pub fn transforms_differ_by_a_swap(&self) -> bool {
        let (half, n) = (self.planes / 2, self.ring_planes);
        let rotated = |element: u32| bits(element).map(|bit| 1 << ((bit + half) % n)).sum::<u32>();
        (0..self.planes).all(|plane| {
            rotated(self.times_cofactor[plane]) == self.extend[(plane + half) % self.planes]
        })
    }

    pub fn mul(&self, a: u8, b: u8) -> u8 {
        let powers = bits(a.into()).flat_map(|i| bits(b.into()).map(move |j| i + j));
        powers.fold(0, |sum, power| sum ^ self.reduce[power % self.ring_planes] as u8)
    }
}

/// The positions of the ones in `mask`.
pub fn bits(mask: u32) -> impl Iterator<Item = usize> {
    (0..32).filter(move |bit| mask >> bit & 1 == 1)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transform {
    Embedding,
    Parity,
}

impl Transform {
    pub const ALL: [Transform; 2] = [Transform::Embedding, Transform::Parity];
}
