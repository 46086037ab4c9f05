//! The real binary, run on files that each test writes for itself.

mod bake;
mod export;
mod glb;
mod inspect;
mod manual;
mod solve;
mod studio;
