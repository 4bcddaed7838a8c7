//! The master equation and the endless gene.

use numpy::Complex64;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use ttc_engine::{dynamics, steady};

use crate::convert::{Object, array, floats, raised};
use crate::model::Model;
use crate::runner::{LONG, run};

type Dict<'py> = Bound<'py, PyDict>;

/// Stores each column of `rows` under its name.
fn set_columns<T: numpy::Element + Copy, const N: usize>(
    dict: &Dict,
    names: [&str; N],
    rows: &[[T; N]],
) -> PyResult<()> {
    for (column, name) in names.into_iter().enumerate() {
        let values = rows.iter().map(|row| row[column]).collect();
        dict.set_item(name, array(dict.py(), values, &[rows.len()])?)?;
    }
    Ok(())
}

/// Arrays by time: transcribed, translated, bound, paused, ribosome, rnap and, if `full`, states.
#[pyfunction]
#[pyo3(signature = (model, times, *, full=false, threads=None, progress=None))]
pub fn evolve<'py>(
    model: &Model,
    times: &Object<'py>,
    full: bool,
    threads: Option<&Object>,
    progress: Option<&Object>,
) -> PyResult<Dict<'py>> {
    let (py, times) = (times.py(), floats(times, "times", &[None])?);
    let law =
        run(py, threads, progress, LONG, |task| dynamics::evolve(&model.0, &times, full, task))?;
    let (dict, count, sites) = (PyDict::new(py), times.len(), model.0.length() + 1);
    set_columns(&dict, ["transcribed", "translated", "bound", "paused"], &law.scalars)?;
    dict.set_item("ribosome", array(py, law.ribosome, &[count, sites])?)?;
    dict.set_item("rnap", array(py, law.rnap, &[count, sites])?)?;
    if full {
        dict.set_item("states", array(py, law.states, &[count, sites, sites, 2, 2])?)?;
    }
    Ok(dict)
}

/// Complex arrays by s: transcription, translation and, if `full`, states.
#[pyfunction]
#[pyo3(signature = (model, s, *, full=false, threads=None, progress=None))]
pub fn laplace<'py>(
    model: &Model,
    s: &Object<'py>,
    full: bool,
    threads: Option<&Object>,
    progress: Option<&Object>,
) -> PyResult<Dict<'py>> {
    let (py, numpy) = (s.py(), s.py().import("numpy")?);
    let part = |name| floats(&numpy.call_method1(name, (s,))?, "s", &[None]);
    let s: Vec<_> = part("real")?.into_iter().zip(part("imag")?).map(<[f64; 2]>::from).collect();
    let result =
        run(py, threads, progress, LONG, |task| dynamics::laplace(&model.0, &s, full, task))?;
    let (dict, sites) = (PyDict::new(py), model.0.length() + 1);
    let complex = |[re, im]: [f64; 2]| Complex64::new(re, im);
    let completions: Vec<_> = result.completions.into_iter().map(|row| row.map(complex)).collect();
    set_columns(&dict, ["transcription", "translation"], &completions)?;
    if full {
        let states = result.states.into_iter().map(complex).collect();
        dict.set_item("states", array(py, states, &[s.len(), sites, sites, 2, 2])?)?;
    }
    Ok(dict)
}

/// probability, mean_time, site (by site from 0), and cdf and pdf (by time).
#[pyfunction]
#[pyo3(signature = (model, times, *, threads=None, progress=None))]
pub fn first_contact<'py>(
    model: &Model,
    times: &Object<'py>,
    threads: Option<&Object>,
    progress: Option<&Object>,
) -> PyResult<Dict<'py>> {
    let (py, times) = (times.py(), floats(times, "times", &[None])?);
    let contact =
        run(py, threads, progress, LONG, |task| dynamics::first_contact(&model.0, &times, task))?;
    let dict = [("probability", contact.probability), ("mean_time", contact.mean_time)]
        .into_py_dict(py)?;
    dict.set_item("site", array(py, contact.site, &[model.0.length() + 1])?)?;
    set_columns(&dict, ["cdf", "pdf"], &contact.by_time)?;
    Ok(dict)
}

/// The endless gene's metrics and law, or None if the RNAP runs away.
#[pyfunction]
pub fn steady_state<'py>(py: Python<'py>, model: &Model) -> PyResult<Option<Dict<'py>>> {
    let Some(steady) = py.detach(|| steady::steady_state(&model.0)).map_err(raised)? else {
        return Ok(None);
    };
    let dict = [
        ("velocity", steady.velocity),
        ("coupling", steady.coupling),
        ("bound_fraction", steady.bound_fraction),
        ("paused_fraction", steady.paused_fraction),
        ("protected_fraction", steady.protected_fraction),
        ("mean_distance", steady.mean_distance),
        ("decay", steady.decay),
    ]
    .into_py_dict(py)?;
    let shape = [steady.law.len(), 2, 2];
    dict.set_item("law", array(py, steady.law.into_flattened().into_flattened(), &shape)?)?;
    Ok(Some(dict))
}
