//! Every method on the examples of its paper, and on seeded inputs beside plain references.

mod builders;
mod reference;

#[global_allocator]
static HEAP: testkit::heap::Counting = testkit::heap::Counting;
