//! The search for a string in a text. With `small_code` it is the Two-Way algorithm alone, without
//! the prefilter and the other algorithms that `memmem` chooses among: 1.4 KB of a download.
//! Regular expressions need all of `memmem`.

#[cfg(any(not(small_code), feature = "regex"))]
pub(crate) use memchr::memmem::Finder;
#[cfg(all(small_code, not(feature = "regex")))]
pub(crate) use two_way::Finder;

#[cfg(any(all(small_code, not(feature = "regex")), test))]
mod two_way {
    use memchr::arch::all::twoway;

    pub(crate) struct Finder<'a> {
        needle: &'a [u8],
        two_way: twoway::Finder,
    }

    impl<'a> Finder<'a> {
        pub fn new(needle: &'a [u8]) -> Self {
            Self { needle, two_way: twoway::Finder::new(needle) }
        }

        pub fn needle(&self) -> &[u8] {
            self.needle
        }

        pub fn find(&self, text: &[u8]) -> Option<usize> {
            match *self.needle {
                [byte] => memchr::memchr(byte, text),
                _ => self.two_way.find(text, self.needle),
            }
        }
    }

    #[test]
    fn it_finds_what_memmem_does() {
        let of_len =
            |len: u8| (0..1u8 << len).map(move |bits| (0..len).map(move |i| bits >> i & 1));
        let strings = (0..8).flat_map(of_len).map(alloc::vec::Vec::<u8>::from_iter);
        for needle in strings.clone() {
            let finder = Finder::new(&needle);
            for text in strings.clone() {
                assert_eq!(finder.find(&text), memchr::memmem::find(&text, finder.needle()));
            }
        }
    }
}
