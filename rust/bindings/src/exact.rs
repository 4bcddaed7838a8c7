//! The exact solver, and what follows from its result.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use ttc_engine::delay::{Curve, Request};
use ttc_engine::{Wanted, exact};

use crate::InputError;
use crate::convert::{Object, Selection, array, floats, raised};
use crate::model::Model;
use crate::runner::run;

/// The exact metrics by name, and P(m, a) when the RNAP finishes.
#[pyfunction]
#[pyo3(signature = (model, metrics=None, *, threads=None, progress=None))]
pub fn solve<'py>(
    py: Python<'py>,
    model: &Model,
    metrics: Option<Vec<String>>,
    threads: Option<&Object>,
    progress: Option<&Object>,
) -> PyResult<(Bound<'py, PyDict>, Object<'py>)> {
    let (model, selection) = (&model.0, Selection::new(metrics)?);
    let (wanted, shape) = (selection.wanted, [model.length(), 2]);
    let seconds = exact::seconds(model, wanted);
    let solution = run(py, threads, progress, seconds, |task| exact::solve(model, wanted, task))?;
    Ok((
        selection.dict(py, &solution.metrics)?,
        array(py, solution.final_state.into_flattened(), &shape)?,
    ))
}

/// The delay's "pdf", "cdf" or "sf" at these times, from the final state that `solve` gave.
#[pyfunction]
#[pyo3(signature = (model, final_state, curve, times, *, threads=None, progress=None))]
pub fn delay_curve<'py>(
    py: Python<'py>,
    model: &Model,
    final_state: &Object,
    curve: &str,
    times: &Object,
    threads: Option<&Object>,
    progress: Option<&Object>,
) -> PyResult<Object<'py>> {
    let curve = match curve {
        "pdf" => Curve::Density,
        "cdf" => Curve::Distribution,
        "sf" => Curve::Survival,
        _ => {
            return Err(InputError::new_err(format!(
                "curve must be pdf, cdf or sf; got {curve:?}"
            )));
        }
    };
    let final_state = floats(final_state, "final_state", &[None, Some(2)])?;
    let times = floats(times, "times", &[None])?;
    let request = Request::new(&model.0, final_state.as_chunks().0, &times).map_err(raised)?;
    let values =
        run(py, threads, progress, 5e-10 * request.work(), |task| request.evaluate(curve, task))?;
    Ok(values.into_pyarray(py).into_any())
}

/// Arrays by site: mean_gap, bound, protected and lost.
#[pyfunction]
#[pyo3(signature = (model, *, progress=None))]
pub fn gene_map<'py>(
    py: Python<'py>,
    model: &Model,
    progress: Option<&Object>,
) -> PyResult<Bound<'py, PyDict>> {
    let seconds = exact::seconds(&model.0, Wanted::ALL);
    let map = run(py, None, progress, seconds, |task| exact::gene_map(&model.0, task))?;
    [
        ("mean_gap", map.mean_gap),
        ("bound", map.bound),
        ("protected", map.protected),
        ("lost", map.lost),
    ]
    .map(|(name, values)| (name, values.into_pyarray(py)))
    .into_py_dict(py)
}
