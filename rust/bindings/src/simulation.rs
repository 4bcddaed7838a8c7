//! The Gillespie engine.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use ttc_engine::simulation::{self, Moments, SAMPLE_NAMES};

use crate::InputError;
use crate::convert::{Object, Selection, raised, whole};
use crate::model::Model;
use crate::runner::run;

type Dict<'py> = Bound<'py, PyDict>;
type MomentTable = [[f64; 5]; 6];

/// Counts above this are not exact in the moments.
pub const MAX_COUNT: u64 = 1 << 53;

/// The metrics, their standard errors, and the samples or None.
#[pyfunction]
#[pyo3(signature = (model, trajectories, seed, *, keep_samples=true, threads=None, progress=None))]
pub fn simulate<'py>(
    model: &Model,
    trajectories: &Object<'py>,
    seed: &Object,
    keep_samples: bool,
    threads: Option<&Object>,
    progress: Option<&Object>,
) -> PyResult<(Dict<'py>, Dict<'py>, Option<Dict<'py>>)> {
    let (moments, samples) =
        _simulate_chunk(model, 0, trajectories, seed, keep_samples, threads, progress)?;
    let (values, errors) = _merge_chunks(trajectories.py(), model, vec![moments])?;
    Ok((values, errors, samples))
}

#[pyfunction]
pub fn _simulate_chunk<'py>(
    model: &Model,
    first: u64,
    trajectories: &Object<'py>,
    seed: &Object,
    keep_samples: bool,
    threads: Option<&Object>,
    progress: Option<&Object>,
) -> PyResult<(MomentTable, Option<Dict<'py>>)> {
    let (py, model) = (trajectories.py(), &model.0);
    let count = whole(trajectories, "trajectories", 1..=MAX_COUNT)?;
    let seed = whole(seed, "seed", 0..=u64::MAX)?;
    simulation::check_work(model, count, keep_samples).map_err(raised)?;
    let mut columns = keep_samples.then(|| SAMPLE_NAMES.map(|_| vec![0.0; count as usize]));
    let samples = columns.as_mut().map(|columns| columns.each_mut().map(Vec::as_mut_slice));
    let moments = run(py, threads, progress, simulation::seconds(model, count), |task| {
        simulation::simulate(model, seed, first..first.saturating_add(count), samples, task)
    })?;
    let named = |columns: [Vec<f64>; 5]| {
        SAMPLE_NAMES.into_iter().zip(columns.map(|column| column.into_pyarray(py))).into_py_dict(py)
    };
    Ok((moments.0, columns.map(named).transpose()?))
}

#[pyfunction]
pub fn _merge_chunks<'py>(
    py: Python<'py>,
    model: &Model,
    chunks: Vec<MomentTable>,
) -> PyResult<(Dict<'py>, Dict<'py>)> {
    let chunks: Vec<_> = chunks.into_iter().map(Moments).collect();
    let moments = Moments::merge_all(&chunks).ok_or_else(|| InputError::new_err("no chunks"))?;
    let ((values, errors), all) = (moments.estimates(&model.0), Selection::new(None)?);
    Ok((all.dict(py, &values)?, all.dict(py, &errors)?))
}

/// Also refuses a batch that would not fit.
#[pyfunction]
pub fn _block_size(model: &Model, trajectories: &Object, keep_samples: bool) -> PyResult<u64> {
    let count = whole(trajectories, "trajectories", 1..=MAX_COUNT)?;
    simulation::check_work(&model.0, count, keep_samples).map_err(raised)?;
    Ok(simulation::block_size(&model.0))
}

/// Arrays by event: time, ribosome, rnap, bound and paused.
#[pyfunction]
#[pyo3(signature = (model, seed, *, progress=None))]
pub fn trajectory<'py>(
    model: &Model,
    seed: &Object<'py>,
    progress: Option<&Object>,
) -> PyResult<Dict<'py>> {
    let (py, model) = (seed.py(), &model.0);
    let seed = whole(seed, "seed", 0..=u64::MAX)?;
    let seconds = simulation::seconds(model, 1);
    let path =
        run(py, None, progress, seconds, |task| simulation::trajectory(model, seed, 0, task))?;
    [
        ("time", path.time.into_pyarray(py).into_any()),
        ("ribosome", path.ribosome.into_pyarray(py).into_any()),
        ("rnap", path.rnap.into_pyarray(py).into_any()),
        ("bound", path.bound.into_pyarray(py).into_any()),
        ("paused", path.paused.into_pyarray(py).into_any()),
    ]
    .into_py_dict(py)
}
