//! Many models in one call, parallel over models: the work of sweeps and scans.
//!
//! An error about one model carries that model's place as its attribute `index`.

use pyo3::prelude::*;
use ttc_engine::delay::{Curve, Request};
use ttc_engine::{Error, Metrics, exact, simulation, task};

use crate::convert::{Object, Selection, array, floats, raised, whole};
use crate::model::Model;
use crate::runner::run;

fn raised_at(py: Python, index: usize, error: Error) -> PyErr {
    let error = raised(error);
    error.value(py).setattr("index", index).err().unwrap_or(error)
}

/// Gathers the results, or raises the first error.
fn all_of<T>(py: Python, results: impl IntoIterator<Item = Result<T, Error>>) -> PyResult<Vec<T>> {
    let checked = |(index, result): (usize, Result<T, Error>)| {
        // Checking many long profiles takes seconds, under the GIL.
        py.check_signals()?;
        result.map_err(|error| raised_at(py, index, error))
    };
    results.into_iter().enumerate().map(checked).collect()
}

fn engine_models(models: &[Py<Model>]) -> Vec<&ttc_engine::Model> {
    models.iter().map(|model| &model.get().0).collect()
}

fn table<'py, 'a>(
    py: Python<'py>,
    selection: &Selection,
    rows: impl ExactSizeIterator<Item = &'a Metrics>,
) -> PyResult<Object<'py>> {
    let shape = [rows.len(), selection.positions.len()];
    array(py, rows.flat_map(|metrics| selection.values(metrics)).collect(), &shape)
}

#[pyfunction]
pub fn _variations(model: &Model, names: Vec<String>, points: &Object) -> PyResult<Vec<Model>> {
    let values = floats(points, "points", &[None, Some(names.len())])?;
    let vary = |point: &[f64]| {
        let changes: Vec<_> = names.iter().map(String::as_str).zip(point.iter().copied()).collect();
        model.0.with(&changes).map(Model)
    };
    all_of(points.py(), values.chunks(names.len().max(1)).map(vary))
}

/// Seconds for each model, simulated if `trajectories` is given. Refuses any past a limit.
#[pyfunction]
pub fn _forecast(
    py: Python,
    models: Vec<Py<Model>>,
    metrics: Option<Vec<String>>,
    trajectories: Option<u64>,
) -> PyResult<Vec<f64>> {
    let wanted = Selection::new(metrics)?.wanted;
    let forecast = |model| match trajectories {
        Some(count) => {
            simulation::check_work(model, count, false).map(|()| simulation::seconds(model, count))
        }
        None => exact::check_work(model).map(|()| exact::seconds(model, wanted)),
    };
    all_of(py, engine_models(&models).into_iter().map(forecast))
}

#[pyfunction]
pub fn _point_seeds(models: Vec<Py<Model>>, seed: &Object) -> PyResult<Vec<u64>> {
    let seed = whole(seed, "seed", 0..=u64::MAX)?;
    Ok(engine_models(&models)
        .into_iter()
        .map(|model| simulation::point_seed(seed, model))
        .collect())
}

/// The metrics, and the delay's density at `times`: a row for each model.
#[pyfunction]
pub fn _solve_many<'py>(
    models: Vec<Py<Model>>,
    metrics: Option<Vec<String>>,
    times: &Object<'py>,
    threads: Option<&Object>,
    progress: Option<&Object>,
) -> PyResult<(Object<'py>, Object<'py>)> {
    let (py, models) = (times.py(), engine_models(&models));
    let (selection, times) = (Selection::new(metrics)?, floats(times, "delay_times", &[None])?);
    let seconds: Vec<_> =
        models.iter().map(|model| exact::seconds(model, selection.wanted)).collect();
    let total: f64 = seconds.iter().sum();
    let forecast = if times.is_empty() { total } else { crate::runner::LONG };
    let results = run(py, threads, progress, forecast, |task| {
        task::map(models.len(), |i| {
            task.advance(0.0)?;
            let solution = exact::solve(models[i], selection.wanted, task.part(seconds[i] / total));
            Ok(solution.and_then(|solution| {
                if times.is_empty() {
                    return Ok((solution.metrics, Vec::new()));
                }
                let request = Request::new(models[i], &solution.final_state, &times)?;
                Ok((solution.metrics, request.evaluate(Curve::Density, task.part(0.0))?))
            }))
        })
    })?;
    let (rows, densities): (Vec<_>, Vec<_>) = all_of(py, results)?.into_iter().unzip();
    Ok((
        table(py, &selection, rows.iter())?,
        array(py, densities.concat(), &[models.len(), times.len()])?,
    ))
}

/// The metrics and their standard errors: a row for each model.
#[pyfunction]
pub fn _simulate_many<'py>(
    models: Vec<Py<Model>>,
    metrics: Option<Vec<String>>,
    count: u64,
    seed: &Object<'py>,
    threads: Option<&Object>,
    progress: Option<&Object>,
) -> PyResult<(Object<'py>, Object<'py>)> {
    let (py, models, selection) = (seed.py(), engine_models(&models), Selection::new(metrics)?);
    let seed = whole(seed, "seed", 0..=u64::MAX)?;
    let seconds: Vec<_> = models.iter().map(|model| simulation::seconds(model, count)).collect();
    let total: f64 = seconds.iter().sum();
    let rows = run(py, threads, progress, total, |task| {
        task::map(models.len(), |i| {
            let (seed, task) =
                (simulation::point_seed(seed, models[i]), task.part(seconds[i] / total));
            Ok(simulation::simulate(models[i], seed, 0..count, None, task)?.estimates(models[i]))
        })
    })?;
    let (values, errors) = (rows.iter().map(|row| &row.0), rows.iter().map(|row| &row.1));
    Ok((table(py, &selection, values)?, table(py, &selection, errors)?))
}
