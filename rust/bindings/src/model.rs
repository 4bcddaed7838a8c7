//! `ttc._core.Model`, and the description of its parameters.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use ttc_engine::Profiles;
use ttc_engine::parameters::{self, Kind, PARAMETERS, Parameter};

use crate::convert::{Object, floats, number, raised, wrong_type};

/// A checked model. The keywords are the fields of `ttc.Model`.
#[pyclass(frozen, module = "ttc._core")]
pub struct Model(pub ttc_engine::Model);

#[pymethods]
impl Model {
    #[new]
    #[pyo3(signature = (**fields))]
    fn new(fields: Option<&Bound<PyDict>>) -> PyResult<Self> {
        let (mut changes, mut profiles) = (Vec::new(), Profiles::default());
        for (name, value) in fields.into_iter().flatten() {
            let name: &str = name.extract()?;
            let profile = match name {
                "ribosome_profile" => &mut profiles.ribosome,
                "rnap_profile" => &mut profiles.rnap,
                "pause_profile" => &mut profiles.pause,
                "resume_profile" => &mut profiles.resume,
                _ => {
                    let position = parameters::position(name);
                    let position =
                        position.map_err(|error| PyTypeError::new_err(error.to_string()))?;
                    let parameter = &PARAMETERS[position];
                    changes.push((parameter.name, from_python(parameter, &value)?));
                    continue;
                }
            };
            if !value.is_none() {
                *profile = Some(floats(&value, name, &[None])?.into());
            }
        }
        ttc_engine::Model::new(&changes, profiles).map(Self).map_err(raised)
    }

    /// The scalar parameters by name, as plain int, float and bool.
    fn scalars<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let scalars = PyDict::new(py);
        for (parameter, &value) in PARAMETERS.iter().zip(self.0.values()) {
            scalars.set_item(parameter.name, to_python(py, parameter, value)?)?;
        }
        Ok(scalars)
    }
}

fn from_python(parameter: &Parameter, value: &Object) -> PyResult<f64> {
    let switch = (parameter.kind == Kind::Switch).then(|| value.extract::<bool>().ok()).flatten();
    (switch.map(f64::from).or_else(|| number(value)))
        .ok_or_else(|| wrong_type(parameter.name, &parameter.allowed(), value))
}

fn to_python<'py>(py: Python<'py>, parameter: &Parameter, value: f64) -> PyResult<Object<'py>> {
    match parameter.kind {
        Kind::Integer => (value as u64).into_bound_py_any(py),
        Kind::Real => value.into_bound_py_any(py),
        Kind::Switch => (value != 0.0).into_bound_py_any(py),
    }
}

pub fn describe_parameters(py: Python) -> PyResult<Bound<PyTuple>> {
    let describe = |parameter: &Parameter| {
        let row = PyDict::new(py);
        row.set_item("name", parameter.name)?;
        row.set_item("symbol", parameter.symbol)?;
        row.set_item("ascii", parameter.ascii)?;
        row.set_item("unit", parameter.unit)?;
        row.set_item("default", to_python(py, parameter, parameter.default)?)?;
        row.set_item("lowest", parameter.lowest)?;
        row.set_item("highest", parameter.highest)?;
        row.set_item("allowed", parameter.allowed())?;
        row.set_item("help", parameter.help)?;
        Ok(row)
    };
    PyTuple::new(py, PARAMETERS.iter().map(describe).collect::<PyResult<Vec<_>>>()?)
}
