//! The planner that suits the level: the quick one up to level 9, and the optimal one above.

#![forbid(unsafe_code)]

use core::panic::{RefUnwindSafe, UnwindSafe};

use allocator_api2::unsize_box;
use hyflate_cpu::Cpu;
use hyflate_lz77::{Token, Window};

use super::code::{self, Builder, DEFAULT_BUILDER};
use super::layout::Layout;
use super::writer::{BlockWriter, Then};
use super::{CompressOptions, optimal, planner};
use crate::memory::{AllocatorRef, Boxed, OutOfMemory, on_heap};
use crate::{Level, Strategy};

/// Its methods are those of [`planner::Planner`].
pub(super) enum AnyPlanner {
    Quick(Boxed<planner::Planner>),
    Optimal(Boxed<dyn Optimal>),
}

/// Makes a planner that is not yet configured, and says how large a window it needs.
pub(super) type MakePlanner = fn(CompressOptions, AllocatorRef) -> Result<(AnyPlanner, usize), OutOfMemory>;

/// Defines methods that pass their arguments on to whichever planner it is.
macro_rules! forward {
    ($(fn $name:ident($this:ident: $this_type:ty $(, $arg:ident: $type:ty)*) $(-> $result:ty)?;)*) => {
        /// The optimal planner. Only [`AnyPlanner::for_any_options`] leads to its code, so a program that never names that
        /// function is linked without it.
        pub(super) trait Optimal: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {
            fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Boxed<dyn Optimal>, OutOfMemory>;
            $(fn $name($this: $this_type $(, $arg: $type)*) $(-> $result)?;)*
        }

        impl Optimal for optimal::Planner {
            fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Boxed<dyn Optimal>, OutOfMemory> {
                Ok(unsize_box!(on_heap(allocator, || Self::try_clone_in(self, allocator))?))
            }

            $(fn $name($this: $this_type $(, $arg: $type)*) $(-> $result)? {
                Self::$name($this $(, $arg)*)
            })*
        }

        impl AnyPlanner {$(
            #[inline(always)]
            pub(super) fn $name($this: $this_type $(, $arg: $type)*) $(-> $result)? {
                match $this {
                    Self::Quick(planner) => planner.$name($($arg),*),
                    Self::Optimal(planner) => planner.$name($($arg),*),
                }
            }
        )*}
    };
}

impl AnyPlanner {
    /// A [`MakePlanner`] for all levels and builders.
    pub(super) fn for_any_options(
        options: CompressOptions,
        allocator: AllocatorRef,
    ) -> Result<(Self, usize), OutOfMemory> {
        if options.level <= Level::BEST {
            return Self::quick(options, code::builder(options.huffman_builder), allocator);
        }
        let cpu = Cpu::at_most(options.max_tier);
        let planner =
            on_heap(allocator, || optimal::Planner::new_in(cpu, options.window_bits, options.memory_level, allocator))?;
        let capacity = planner.window_capacity();
        Ok((Self::Optimal(unsize_box!(planner)), capacity))
    }

    /// A [`MakePlanner`] whose planner takes the levels above 9 for 9, and always has the default builder.
    pub(super) fn for_zlib(options: CompressOptions, allocator: AllocatorRef) -> Result<(Self, usize), OutOfMemory> {
        Self::quick(options, DEFAULT_BUILDER, allocator)
    }

    fn quick(
        options: CompressOptions,
        builder: Builder,
        allocator: AllocatorRef,
    ) -> Result<(Self, usize), OutOfMemory> {
        let (cpu, layout) = (Cpu::at_most(options.max_tier), Layout::new(options.window_bits, options.memory_level));
        let planner = on_heap(allocator, || planner::Planner::new_in(cpu, builder, layout, allocator))?;
        Ok((Self::Quick(planner), layout.window_capacity))
    }

    /// A planner that is configured for `options`, and an empty window of the size that it needs.
    pub(super) fn with_window(
        make: MakePlanner,
        options: CompressOptions,
        allocator: AllocatorRef,
    ) -> Result<(Self, Window), OutOfMemory> {
        let (mut planner, capacity) = make(options, allocator)?;
        planner.configure(options.level, options.strategy);
        Ok((planner, Window::new_in(options.window_bits.size(), capacity, allocator)?))
    }

    pub(super) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        match self {
            Self::Quick(planner) => on_heap(allocator, || planner.try_clone_in(allocator)).map(Self::Quick),
            Self::Optimal(planner) => planner.try_clone_in(allocator).map(Self::Optimal),
        }
    }

    /// Whether it can be configured for `level`.
    pub(super) fn serves(&self, level: Level) -> bool {
        matches!(self, Self::Optimal(_)) == (level > Level::BEST)
    }

    /// Only the quick planner has pieces.
    #[inline(always)]
    pub(super) fn end_piece(&mut self, window: &Window, writer: &mut BlockWriter) -> bool {
        match self {
            Self::Quick(planner) => planner.end_piece(window, writer),
            Self::Optimal(_) => false,
        }
    }
}

forward! {
    fn restart(self: &mut Self, offset: u64);
    fn reset(self: &mut Self);
    fn configure(self: &mut Self, level: Level, strategy: Strategy);
    fn tune(self: &mut Self, max_candidates: u16, good_enough_len: u16);
    fn wanted_len(self: &Self) -> usize;
    fn tokens(self: &Self) -> &[Token];
    fn looks_like_text(self: &Self) -> Option<bool>;
    fn keep_from(self: &Self, writer: &BlockWriter) -> u64;
    fn holds_input(self: &Self, window: &Window, writer: &BlockWriter) -> bool;
    fn make_room(self: &mut Self, window: &Window, writer: &mut BlockWriter) -> bool;
    fn step(self: &mut Self, window: &mut Window, writer: &mut BlockWriter);
    fn flush(self: &mut Self, window: &Window, then: Then, writer: &mut BlockWriter);
}
