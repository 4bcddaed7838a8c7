//! Why a call gave no result.

use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// The input makes no sense, or describes a chain that never finishes.
    Input(String),
    /// The input is sound, but the work or the memory is past a stated limit.
    Limit(String),
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(message) | Self::Limit(message) => f.write_str(message),
            Self::Cancelled => f.write_str("cancelled"),
        }
    }
}

impl std::error::Error for Error {}

/// A number as a message shows it: plain where that is short, and with an exponent elsewhere.
pub fn shown(value: f64) -> String {
    if value == 0.0 || !value.is_finite() || (1e-4..1e9).contains(&value.abs()) {
        return format!("{value}");
    }
    let (exact, rounded) = (format!("{value:e}"), format!("{value:.2e}"));
    if exact.len() <= rounded.len() + 2 { exact } else { rounded }
}

/// Refuses `amount` of `what` if it is past `limit`.
pub(crate) fn within_limit(amount: f64, limit: f64, what: &str, advice: &str) -> Result<()> {
    if amount <= limit {
        return Ok(());
    }
    let (amount, limit) = (shown(amount.round()), shown(limit));
    Err(Error::Limit(format!(
        "this needs about {amount} {what}, and the limit is {limit}; {advice}"
    )))
}
