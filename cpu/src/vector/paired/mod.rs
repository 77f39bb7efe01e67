//! Vectors of eight lanes, for any instruction set with 128-bit registers.
//!
//! A vector is two registers, which halves what a kernel spends on loops and bounds. Such an instruction set is part of
//! the target, so it needs no proof at run time.

/// Implements methods of two vectors by one instruction on each register.
macro_rules! by_register {
    ($($name:ident = $instruction:ident),* $(,)?) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            Self([self.0[0].$instruction(other.0[0]), self.0[1].$instruction(other.0[1])])
        }
    )*};
}

mod lanes;
mod register;
mod shorts;

pub use lanes::Paired;
pub use register::Register;
