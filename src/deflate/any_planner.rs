//! The planner that suits the level: the quick one up to level 9, and the optimal one above.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;
use hyflate_lz77::{Token, Window};

use super::layout::Layout;
use super::writer::{BlockWriter, Then};
use super::{CompressOptions, optimal, planner};
use crate::memory::{AllocatorRef, Boxed, OutOfMemory, on_heap};
use crate::{Level, Strategy};

/// Its methods are those of [`planner::Planner`].
pub(super) enum AnyPlanner {
    Quick(Boxed<planner::Planner>),
    Optimal(Boxed<optimal::Planner>),
}

/// Defines methods that pass their arguments on to whichever planner it is.
macro_rules! forward {
    ($(fn $name:ident($this:ident: $this_type:ty $(, $arg:ident: $type:ty)*) $(-> $result:ty)?;)*) => {$(
        #[inline(always)]
        pub(super) fn $name($this: $this_type $(, $arg: $type)*) $(-> $result)? {
            match $this {
                Self::Quick(planner) => planner.$name($($arg),*),
                Self::Optimal(planner) => planner.$name($($arg),*),
            }
        }
    )*};
}

impl AnyPlanner {
    /// A planner that is configured for `options`, and an empty window of the size that it needs.
    pub(super) fn with_window(
        options: CompressOptions,
        allocator: AllocatorRef,
    ) -> Result<(Self, Window), OutOfMemory> {
        let cpu = Cpu::at_most(options.max_tier);
        let (mut planner, capacity) = if options.level > Level::BEST {
            let planner = on_heap(allocator, || {
                optimal::Planner::new_in(cpu, options.window_bits, options.memory_level, allocator)
            })?;
            let capacity = planner.window_capacity();
            (Self::Optimal(planner), capacity)
        } else {
            let layout = Layout::new(options.window_bits, options.memory_level);
            let planner =
                on_heap(allocator, || planner::Planner::new_in(cpu, options.huffman_builder, layout, allocator))?;
            (Self::Quick(planner), layout.window_capacity)
        };
        planner.configure(options.level, options.strategy);
        Ok((planner, Window::new_in(options.window_bits.size(), capacity, allocator)?))
    }

    pub(super) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        match self {
            Self::Quick(planner) => on_heap(allocator, || planner.try_clone_in(allocator)).map(Self::Quick),
            Self::Optimal(planner) => on_heap(allocator, || planner.try_clone_in(allocator)).map(Self::Optimal),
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
}
