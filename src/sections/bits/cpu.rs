//! The choice among the kernels.
//!
//! A query picks its kernel once, with `dispatch!`. Everything generic over `Kernel` is
//! `#[inline(always)]`, so that it is compiled with that kernel's instructions enabled.

/// A kernel that this CPU can run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    Portable,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx2(super::x86::X86<false>),
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx512(super::x86::X86<true>),
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    Neon(super::neon::Neon),
}

impl Cpu {
    /// The kernels that this CPU can run, with their names, the best last.
    pub fn all() -> impl Iterator<Item = (&'static str, Self)> {
        [
            Some(("portable", Self::Portable)),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            super::x86::X86::detect().map(|kernel| ("avx2", Self::Avx2(kernel))),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            super::x86::X86::detect().map(|kernel| ("avx512", Self::Avx512(kernel))),
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            ))]
            Some(("neon", Self::Neon(super::neon::Neon))),
        ]
        .into_iter()
        .flatten()
    }

    pub fn best() -> Self {
        Self::all().last().map_or(Self::Portable, |(_, cpu)| cpu)
    }
}

/// Evaluates `$body` with `$k` bound to the kernel that `$cpu` names.
macro_rules! dispatch {
    ($cpu:expr, |$k:ident| $body:expr) => {
        match $cpu {
            $crate::sections::bits::Cpu::Portable => $crate::sections::bits::Portable.enter(
                #[inline(always)]
                |$k| $body,
            ),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            $crate::sections::bits::Cpu::Avx2(kernel) => kernel.enter(
                #[inline(always)]
                |$k| $body,
            ),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            $crate::sections::bits::Cpu::Avx512(kernel) => kernel.enter(
                #[inline(always)]
                |$k| $body,
            ),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            $crate::sections::bits::Cpu::Neon(kernel) => kernel.enter(
                #[inline(always)]
                |$k| $body,
            ),
        }
    };
}
pub(crate) use dispatch;
