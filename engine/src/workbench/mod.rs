//! The constructions of a parsing course.
