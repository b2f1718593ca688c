//! Samples, and the lines that report them.

use std::time::Instant;

pub fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

pub fn percentile(samples: &[f64], share: f64) -> f64 {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() - 1) as f64 * share).round() as usize]
}

pub fn median(samples: &[f64]) -> f64 {
    percentile(samples, 0.5)
}

pub fn figure(what: &str, value: f64, unit: &str) {
    println!("  {what:<58}{value:>9.2} {unit}");
}

pub fn at_most(what: &str, value: f64, unit: &str, target: f64) {
    figure(what, value, &format!("{unit:<3} target ≤ {target:<5} {}", if value <= target { "met" } else { "MISSED" }));
}

pub fn at_least(what: &str, value: f64, unit: &str, target: f64) {
    figure(what, value, &format!("{unit:<3} target ≥ {target:<5} {}", if value >= target { "met" } else { "MISSED" }));
}
