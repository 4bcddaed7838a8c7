//! `ttc._core`: converts arguments, runs the engine without the GIL, and converts results.
//! `python/ttc/_core.pyi` documents it.

mod batch;
mod convert;
mod dynamics;
mod exact;
mod model;
mod runner;
mod simulation;

use pyo3::create_exception;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

create_exception!(ttc, InputError, PyValueError, "Input that ttc cannot use; says why.");
create_exception!(ttc, LimitError, InputError, "Work or memory past a stated limit.");

/// The Rust engine of ttc. It takes plain numbers and arrays, and checks them itself.
///
/// >>> from ttc import _core
/// >>> metrics, final_state = _core.solve(_core.Model(ribosome_rate=12), ["coupling"])
/// >>> round(metrics["coupling"], 4)
/// 0.095
#[pymodule]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        InputError, LimitError,
        batch::{_forecast, _point_seeds, _simulate_many, _solve_many, _variations},
        convert::{_floats, _whole},
        dynamics::{evolve, first_contact, laplace, steady_state},
        exact::{delay_curve, gene_map, solve},
        model::Model,
        simulation::{_block_size, _merge_chunks, _simulate_chunk, simulate, trajectory},
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))?;
        module
            .add("METRICS", pyo3::types::PyTuple::new(module.py(), ttc_engine::Metric::NAMES)?)?;
        module.add("PARAMETERS", crate::model::describe_parameters(module.py())?)
    }
}
