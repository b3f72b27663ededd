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

    #[inline(always)]
    pub fn without_avx512(self) -> Self {
        match self {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Self::Avx512(kernel) => Self::Avx2(kernel.avx2()),
            other => other,
        }
    }
}

/// Evaluates `$body` with `$k` bound to the kernel that `$cpu` names.
///
/// The body is compiled once for each kernel. AVX-512 adds only a faster count of the ones in a
/// vector, so a body gets that kernel only where it asks: with `avx512 if` and a constant.
macro_rules! dispatch {
    ($cpu:expr, |$k:ident| $body:expr) => {
        $crate::sections::bits::dispatch!($cpu, avx512 if false, |$k| $body)
    };
    ($cpu:expr, avx512 if $gains:expr, |$k:ident| $body:expr) => {
        match if $gains { $cpu } else { $cpu.without_avx512() } {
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
            $crate::sections::bits::Cpu::Avx512(kernel) => {
                if const { $gains } {
                    kernel.enter(
                        #[inline(always)]
                        |$k| $body,
                    )
                } else {
                    unreachable!("the AVX2 kernel stands in")
                }
            }
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            $crate::sections::bits::Cpu::Neon(kernel) => kernel.enter(
                #[inline(always)]
                |$k| $body,
            ),
        }
    };
}
pub(crate) use dispatch;
