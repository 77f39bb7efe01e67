//! Every method on the examples of its paper, and on seeded inputs beside plain references.

mod adaptive;
mod builders;
mod canonical;
mod ordered;
mod reference;
mod unlimited;

#[global_allocator]
static HEAP: testkit::heap::Counting = testkit::heap::Counting;
