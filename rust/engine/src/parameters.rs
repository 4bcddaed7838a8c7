//! The one description of each scalar parameter. Python reads it as `ttc._core.PARAMETERS`.

use crate::error::{Error, Result, shown};

/// Rates that the chain needs lie in this range, where no product in a kernel can overflow.
pub const SLOWEST: f64 = 1e-30;
pub const FASTEST: f64 = 1e30;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Integer,
    Real,
    Switch,
}

pub struct Parameter {
    pub name: &'static str,
    pub symbol: &'static str,
    /// The symbol in 7-bit characters, which is also the short flag.
    pub ascii: &'static str,
    pub unit: &'static str,
    pub kind: Kind,
    pub default: f64,
    pub lowest: f64,
    pub highest: f64,
    pub help: &'static str,
}

impl Parameter {
    /// The valid range, in words.
    pub fn allowed(&self) -> String {
        let (lowest, highest) = (shown(self.lowest), shown(self.highest));
        match self.kind {
            Kind::Switch => "true or false".into(),
            Kind::Integer => format!("a whole number from {lowest} to {highest}"),
            Kind::Real if self.lowest == SLOWEST => {
                format!("a positive number, from {lowest} to {highest}")
            }
            Kind::Real => format!("a number from {lowest} to {highest}"),
        }
    }

    pub(crate) fn check(&self, value: f64) -> Result<()> {
        let whole_if_needed = self.kind == Kind::Real || value.fract() == 0.0;
        if whole_if_needed && (self.lowest..=self.highest).contains(&value) {
            return Ok(());
        }
        Err(Error::Input(format!("{} must be {}; got {}", self.name, self.allowed(), shown(value))))
    }
}

/// The place of a parameter in [`PARAMETERS`].
pub fn position(name: &str) -> Result<usize> {
    PARAMETERS
        .iter()
        .position(|parameter| parameter.name == name)
        .ok_or_else(|| Error::Input(format!("{name:?} is not a scalar parameter of the model")))
}

const fn row(
    [name, symbol, ascii, unit]: [&'static str; 4],
    kind: Kind,
    [default, lowest, highest]: [f64; 3],
    help: &'static str,
) -> Parameter {
    Parameter { name, symbol, ascii, unit, kind, default, lowest, highest, help }
}

pub const COUNT: usize = 14;

/// Each row: name, symbol, 7-bit symbol, unit; kind; default, lowest, highest; help.
#[rustfmt::skip]
pub static PARAMETERS: [Parameter; COUNT] = [
    row(["length", "L", "L", "codons"], Kind::Integer, [335.0, 2.0, 1e6],
        "Length of the gene."),
    row(["initiation_rate", "α", "alpha", "1/s"], Kind::Real, [1.0, SLOWEST, FASTEST],
        "How fast the first ribosome starts on the new transcript."),
    row(["ribosome_rate", "p", "p", "codons/s"], Kind::Real, [15.0, SLOWEST, FASTEST],
        "Speed of the ribosome when nothing is in its way."),
    row(["rnap_rate", "q", "q", "codons/s"], Kind::Real, [30.0, SLOWEST, FASTEST],
        "Speed of the RNAP between pauses."),
    row(["pause_rate", "k₋", "k_minus", "1/s"], Kind::Real, [0.4, 0.0, FASTEST],
        "How often a running RNAP pauses; 0: never."),
    row(["resume_rate", "k₊", "k_plus", "1/s"], Kind::Real, [0.3, 0.0, FASTEST],
        "How fast a paused RNAP resumes on its own."),
    row(["push_energy", "E₊", "E_plus", "k_BT"], Kind::Real, [2.0, 0.0, 138.0],
        "A touching ribosome ends pauses exp(this) times as fast."),
    row(["binding_rate", "k_a", "k_a", "1/s"], Kind::Real, [100.0, 0.0, FASTEST],
        "How fast ribosome and RNAP bind when in range; 0: never."),
    row(["binding_energy", "E_a", "E_a", "k_BT"], Kind::Real, [3.0, -138.0, f64::INFINITY],
        "They unbind exp(this) times as slowly as they bind; inf: never."),
    row(["interaction_range", "ℓ", "ell", "codons"], Kind::Integer, [4.0, 0.0, 1e15],
        "The widest gap at which they can bind, and stay bound."),
    row(["protection_range", "ℓ_p", "ell_p", "codons"], Kind::Integer, [27.0, 0.0, 1e15],
        "The widest gap that leaves Rho no room."),
    row(["bound_protects", "", "", ""], Kind::Switch, [0.0, 0.0, 1.0],
        "A bound pair counts as protected at any gap."),
    row(["push_needs_binding", "", "", ""], Kind::Switch, [0.0, 0.0, 1.0],
        "Only a bound ribosome pushes the RNAP out of a pause."),
    row(["termination_rate", "", "", "1/s"], Kind::Real, [0.0, 0.0, FASTEST],
        "Rho's attack rate while unprotected; changes the completion probability alone."),
];
