//! Divides the cores of a host among its ranks.

/// The most processors of one host that are told apart.
const MOST: usize = 4096;

/// For each processor, 1 if this process may run on it and otherwise 0. Where the system does not say, all `usable`.
pub(super) fn allowed(usable: usize) -> Vec<f64> {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    match status.lines().find_map(|line| line.strip_prefix("Cpus_allowed:")) {
        Some(mask) => from_mask(mask),
        None => (0..MOST).map(|processor| f64::from(processor < usable)).collect(),
    }
}

fn from_mask(hexadecimal: &str) -> Vec<f64> {
    let digits = hexadecimal.chars().rev().filter_map(|digit| digit.to_digit(16));
    let bits = digits.flat_map(|digit| (0..4).map(move |bit| f64::from(digit >> bit & 1)));
    bits.chain(std::iter::repeat(0.0)).take(MOST).collect()
}

/// A rank's threads: its part of each `allowed` processor, which it shares with the other `users` of that one.
///
/// If fewer are `usable` than allowed, a control group limits the processor time, and that is shared by all `ranks`.
pub(super) fn threads(allowed: &[f64], users: &[f64], usable: usize, ranks: usize) -> usize {
    let share: f64 = allowed.iter().zip(users).map(|(own, users)| own / users.max(1.0)).sum();
    let quota = if (usable as f64) < allowed.iter().sum() { usable / ranks } else { usable };
    ((share + 1e-6) as usize).min(quota).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn divide(masks: &[&str], quota: usize) -> Vec<usize> {
        let allowed: Vec<_> = masks.iter().map(|mask| from_mask(mask)).collect();
        let users: Vec<f64> = (0..MOST).map(|processor| allowed.iter().map(|own| own[processor]).sum()).collect();
        let usable = |own: &[f64]| quota.min(own.iter().sum::<f64>() as usize);
        allowed.iter().map(|own| threads(own, &users, usable(own), masks.len())).collect()
    }

    #[test]
    fn ranks_share_what_they_are_bound_to() {
        assert_eq!(divide(&["\t0fff"; 3], 99), [4, 4, 4]);
        assert_eq!(divide(&["1", "2"], 99), [1, 1]);
        assert_eq!(divide(&["00,000000ff", "ff,00000000", "00,000000ff"], 99), [4, 8, 4]);
        assert_eq!(divide(&["3"; 3], 99), [1, 1, 1]);
        assert_eq!(divide(&["ffff"; 2], 6), [3, 3]);
    }
}
