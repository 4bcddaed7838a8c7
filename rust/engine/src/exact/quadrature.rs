//! Rules for 1/T = ∫ exp(−sT) ds and 1/T² = ∫ s exp(−sT) ds.

use std::sync::OnceLock;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub s: f64,
    pub weight: f64,
}

/// Sizes of the Gauss-Laguerre rules: whole vectors of four nodes.
pub(super) const LAGUERRE_SIZES: [usize; 6] = [4, 8, 12, 16, 24, 32];

/// The Gauss-Laguerre rule that is exact at T = `centre`.
///
/// It falls short of 1/T at every other T, by a share near ((T − centre)/(T + centre))^(2·size).
pub(super) fn laguerre(rung: usize, centre: f64) -> Vec<Node> {
    static RULES: [OnceLock<Vec<Node>>; LAGUERRE_SIZES.len()] =
        [const { OnceLock::new() }; LAGUERRE_SIZES.len()];
    let rule = RULES[rung].get_or_init(|| unit_laguerre(LAGUERRE_SIZES[rung]));
    rule.iter().map(|node| Node { s: node.s / centre, weight: node.weight / centre }).collect()
}

/// The mean shortfall of a Gauss-Laguerre rule, if T is log-normal with this relative spread.
pub(super) fn forecast_shortfall(size: usize, relative_sd: f64) -> f64 {
    let variance = (relative_sd * relative_sd).ln_1p() / 4.0;
    // E[tanh(x)^(2·size)] for a normal x, by the midpoint rule.
    let density = |z: f64| (-z * z / 2.0).exp() * (2.0 / std::f64::consts::PI).sqrt();
    let term = |z: f64| density(z) * (z * variance.sqrt()).tanh().powi(2 * size as i32);
    (std::f64::consts::PI * size as f64).sqrt() * (0..10).map(|i| term(i as f64 + 0.5)).sum::<f64>()
}

/// Node `index` of the trapezoid rule in ln s, which is within 1e-9 of 1/T for any T.
///
/// Node 0 stands for all nodes below `2e-4 / rms`, which adds an error under (2e-4 T / rms)².
pub(super) fn logarithmic(index: usize, rms: f64) -> Node {
    const STEP: f64 = 0.4;
    let first = 2e-4 / rms;
    if index == 0 {
        return Node { s: first / (STEP.exp() + 1.0), weight: STEP * first / STEP.exp_m1() };
    }
    let s = first * (STEP * (index - 1) as f64).exp();
    Node { s, weight: STEP * s }
}

/// The Laguerre polynomial of this degree.
fn polynomial(degree: usize, x: f64) -> f64 {
    let (mut lower, mut value) = (0.0, 1.0);
    for k in (0..degree).map(|k| k as f64) {
        (lower, value) = (value, ((2.0 * k + 1.0 - x) * value - k * lower) / (k + 1.0));
    }
    value
}

fn unit_laguerre(size: usize) -> Vec<Node> {
    // In √x the roots are almost evenly spaced, over 1/√size apart.
    let step = 0.5 / (size as f64).sqrt();
    let is_positive = |x: f64| polynomial(size, x) > 0.0;
    (0..)
        .map(|i| ((i as f64 * step).powi(2), ((i + 1) as f64 * step).powi(2)))
        .filter(|&(low, high)| is_positive(low) != is_positive(high))
        .take(size)
        .map(|(mut low, mut high)| {
            let sign_at_low = is_positive(low);
            for _ in 0..56 {
                let middle = (low + high) / 2.0;
                if is_positive(middle) == sign_at_low { low = middle } else { high = middle }
            }
            let weight = low / ((size + 1) as f64 * polynomial(size + 1, low)).powi(2);
            Node { s: low, weight: weight * low.exp() }
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shortfall(nodes: &[Node], time: f64) -> f64 {
        1.0 - time * nodes.iter().map(|node| node.weight * (-node.s * time).exp()).sum::<f64>()
    }

    #[test]
    fn laguerre_is_exact_at_its_centre_and_short_elsewhere() {
        for rung in 0..LAGUERRE_SIZES.len() {
            let nodes = laguerre(rung, 20.0);
            assert!(shortfall(&nodes, 20.0).abs() < 1e-11);
            for time in [0.01, 2.0, 15.0, 30.0, 200.0, 1e5] {
                assert!(shortfall(&nodes, time) > -1e-11);
            }
        }
    }

    #[test]
    fn logarithmic_rule_holds_over_decades() {
        let nodes: Vec<_> = (0..80).map(|index| logarithmic(index, 1.0)).collect();
        for time in [1e-6, 3e-4, 0.02, 1.0, 3.0] {
            assert!(shortfall(&nodes, time).abs() < 1e-9);
        }
    }
}
