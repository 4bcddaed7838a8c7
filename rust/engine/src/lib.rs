//! Li and Chou's Markov chain of a ribosome that trails RNA polymerase (RNAP), solved and simulated.
//!
//! ```
//! use ttc_engine::{Metric, Model, Wanted, Watch, exact};
//!
//! let model = Model::new(&[("ribosome_rate", 12.0)], Default::default())?;
//! let solution = exact::solve(&model, Wanted::ALL, Watch::default().task())?;
//! assert!((solution.metrics[Metric::Coupling] - 0.094952425).abs() < 1e-9);
//! # Ok::<(), ttc_engine::Error>(())
//! ```
//!
//! Work is parallel when it is called inside a rayon pool, and sequential otherwise.

pub mod cost;
pub mod delay;
pub mod dynamics;
mod error;
pub mod exact;
mod metrics;
mod model;
pub mod parameters;
mod recursion;
mod rules;
pub mod simulation;
pub mod steady;
pub mod task;

pub use error::{Error, Result, shown};
pub use metrics::{Metric, Metrics, Wanted};
pub use model::{Model, Profiles};
pub use rules::State;
pub use task::{Task, Watch};
