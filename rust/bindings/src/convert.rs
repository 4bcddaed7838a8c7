//! Python values to Rust ones, and back.

use std::ops::RangeInclusive;

use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods, PyUntypedArray, prelude::*};
use pyo3::exceptions::{PyKeyboardInterrupt, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt};
use ttc_engine::{Error, Metric, Metrics, Wanted, shown};

use crate::{InputError, LimitError};

pub type Object<'py> = Bound<'py, PyAny>;

pub fn raised(error: Error) -> PyErr {
    match error {
        Error::Input(message) => InputError::new_err(message),
        Error::Limit(message) => LimitError::new_err(message),
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
    }
}

pub fn wrong_type(name: &str, allowed: &str, value: &Object) -> PyErr {
    let text: String = format!("{value:?}").chars().take(60).collect();
    PyTypeError::new_err(format!("{name} must be {allowed}; got {text}"))
}

fn as_array<'py>(value: &Object<'py>) -> PyResult<Bound<'py, PyUntypedArray>> {
    Ok(value.py().import("numpy")?.call_method1("asarray", (value,))?.cast_into()?)
}

/// One real number, of Python's or numpy's. True and False are not numbers here.
pub fn number(value: &Object) -> Option<f64> {
    if value.is_instance_of::<PyBool>() {
        return None;
    }
    if value.is_instance_of::<PyFloat>() || value.is_instance_of::<PyInt>() {
        let overflowed = if value.gt(0).ok()? { f64::MAX } else { f64::MIN };
        return Some(value.extract().unwrap_or(overflowed));
    }
    let array = as_array(value).ok()?;
    // Kind O covers fractions and decimals.
    (array.ndim() == 0 && b"iufO".contains(&array.dtype().kind())).then(|| value.extract().ok())?
}

pub fn whole(value: &Object, name: &str, range: RangeInclusive<u64>) -> PyResult<u64> {
    let (lowest, highest) = (range.start(), range.end());
    let highest = if *highest > 1 << 40 {
        format!("about {}", shown(*highest as f64))
    } else {
        highest.to_string()
    };
    let allowed = format!("a whole number from {lowest} to {highest}");
    let real = number(value).ok_or_else(|| wrong_type(name, &allowed, value))?;
    let from_float =
        (real.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&real)).then_some(real as u64);
    (value.extract().ok().or(from_float)).filter(|whole| range.contains(whole)).ok_or_else(|| {
        InputError::new_err(format!("{name} must be {allowed}; got {}", shown(real)))
    })
}

#[pyfunction]
pub fn _whole(value: &Object, name: &str, lowest: u64, highest: u64) -> PyResult<u64> {
    whole(value, name, lowest..=highest)
}

/// A fresh float64 array in C order, from any real numbers of any shape.
#[pyfunction]
pub fn _floats<'py>(value: &Object<'py>, name: &str) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
    let array = as_array(value).ok().filter(|array| b"biuf".contains(&array.dtype().kind()));
    let array = array.ok_or_else(|| wrong_type(name, "real numbers", value))?;
    if value.hasattr("mask")?
        && value.py().import("numpy.ma")?.call_method1("is_masked", (value,))?.is_truthy()?
    {
        return Err(InputError::new_err(format!("{name} has masked entries; fill or remove them")));
    }
    Ok(array.call_method1("astype", ("float64", "C"))?.cast_into()?)
}

/// The numbers of an array of this shape, in which `None` is any length.
pub fn floats(value: &Object, name: &str, shape: &[Option<usize>]) -> PyResult<Vec<f64>> {
    let array = _floats(value, name)?;
    let fits =
        |(wanted, &size): (&Option<usize>, &usize)| wanted.is_none_or(|wanted| wanted == size);
    if array.ndim() != shape.len() || !shape.iter().zip(array.shape()).all(fits) {
        let wanted = match shape {
            [_, Some(columns)] => format!("a table with {columns} columns"),
            _ => "a flat list of numbers".into(),
        };
        let found = array.getattr("shape")?;
        return Err(InputError::new_err(format!("{name} must be {wanted}; got shape {found}")));
    }
    Ok(array.to_vec()?)
}

pub fn array<'py, T: Element>(
    py: Python<'py>,
    values: Vec<T>,
    shape: &[usize],
) -> PyResult<Object<'py>> {
    Ok(PyArray1::from_vec(py, values).reshape(shape)?.into_any())
}

/// The metrics that a caller asked for.
pub struct Selection {
    pub wanted: Wanted,
    pub positions: Vec<usize>,
}

impl Selection {
    /// `None` selects all.
    pub fn new(names: Option<Vec<String>>) -> PyResult<Self> {
        let names = names.unwrap_or_else(|| Metric::NAMES.map(String::from).into());
        let wanted = Wanted::covering(names.iter().map(String::as_str)).map_err(raised)?;
        let position = |name: &String| Metric::NAMES.iter().position(|known| known == name);
        Ok(Self { wanted, positions: names.iter().filter_map(position).collect() })
    }

    pub fn values<'a>(&'a self, metrics: &'a Metrics) -> impl Iterator<Item = f64> + 'a {
        self.positions.iter().map(|&position| metrics.0[position])
    }

    pub fn dict<'py>(&self, py: Python<'py>, metrics: &Metrics) -> PyResult<Bound<'py, PyDict>> {
        let dict = PyDict::new(py);
        for &position in &self.positions {
            dict.set_item(Metric::NAMES[position], metrics.0[position])?;
        }
        Ok(dict)
    }
}
