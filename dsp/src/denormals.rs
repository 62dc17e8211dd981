//! Decaying filters end in denormal numbers, which many processors handle a hundred times slower.

/// Runs `process` with denormals flushed to zero, then restores the caller's mode.
#[inline]
pub fn flushed<T>(process: impl FnOnce() -> T) -> T {
    struct Restore(u32);
    impl Drop for Restore {
        fn drop(&mut self) {
            control::write(self.0);
        }
    }
    let restore = Restore(control::read());
    control::write(restore.0 | control::FLUSH);
    process()
}

#[cfg(target_arch = "x86_64")]
mod control {
    use std::arch::asm;

    /// Flush-to-zero and denormals-are-zero in MXCSR.
    pub const FLUSH: u32 = 0x8040;

    pub fn read() -> u32 {
        let mut word = 0;
        // SAFETY: stores four bytes to a local of that size.
        unsafe { asm!("stmxcsr [{}]", in(reg) &mut word, options(nostack)) };
        word
    }

    pub fn write(word: u32) {
        // SAFETY: only the flush bits differ from a word that was read. They change results under
        // 1e-38, on which no index or length depends.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    /// Flush-to-zero in FPCR.
    pub const FLUSH: u32 = 1 << 24;

    pub fn read() -> u32 {
        let word: u64;
        // SAFETY: reads a register that user code may read.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack)) };
        word as u32
    }

    pub fn write(word: u32) {
        // SAFETY: only the flush bit differs from a word that was read. It changes results under
        // 1e-38, on which no index or length depends.
        unsafe { asm!("msr fpcr, {}", in(reg) u64::from(word), options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod control {
    pub const FLUSH: u32 = 0;

    pub fn read() -> u32 {
        0
    }

    pub fn write(_: u32) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;

    #[test]
    fn denormals_vanish_inside_and_return_after() {
        let halve = || black_box(black_box(f32::MIN_POSITIVE) * 0.5).to_bits();
        assert_eq!(super::flushed(halve), 0);
        assert_ne!(halve(), 0);
    }
}
