//! A test for divisibility that does not divide.

/// The multiples of a divisor. Multiplying by the modular inverse of the divisor's odd part, and
/// rotating its factors of two out, maps each multiple to its quotient and any other value to more
/// than `max_quotient`.
pub(crate) struct Multiples {
    inverse: u64,
    twos: u32,
    max_quotient: u64,
}

impl Multiples {
    pub fn of(divisor: u64) -> Self {
        let twos = divisor.trailing_zeros();
        let odd = divisor >> twos;
        // Each round of Newton's method doubles the number of correct bits, from three.
        let improve = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
        Self { inverse: (0..5).fold(odd, improve), twos, max_quotient: u64::MAX / divisor }
    }

    #[inline]
    pub fn contains(&self, value: u64) -> bool {
        value.wrapping_mul(self.inverse).rotate_right(self.twos) <= self.max_quotient
    }
}
