//! What max-min fairness owes each VC, while VCs come and go and the capacity changes.

use super::max_min::{Claim, max_min};
use crate::time::Time;

/// Sums each VC's max-min rate over time, in cells.
///
/// VCs of one claim are owed alike while they are active, so a change costs a step for each claim
/// and not for each VC.
pub(crate) struct Ideal {
    /// What priority traffic leaves of each link, in cells/s. It may be negative.
    spare: Vec<f64>,
    /// What ABR has of each link however little that is, or minus infinity.
    least: Vec<f64>,
    /// How many outages each link is in.
    outages: Vec<u32>,
    claims: Vec<Claim>,
    /// `None` after a change.
    rates: Option<Vec<f64>>,
    /// What a VC of each claim that was always active would be owed by `since`.
    totals: Vec<f64>,
    since: Time,
    vcs: Vec<Account>,
}

struct Account {
    claim: usize,
    active: bool,
    /// What it is owed, less its claim's total while it is active.
    balance: f64,
}

impl Ideal {
    /// The VCs are numbered through the claims in order, and start idle.
    pub fn new(link_rates: Vec<f64>, least: Vec<f64>, mut claims: Vec<Claim>) -> Self {
        let mut vcs = Vec::new();
        for (index, claim) in claims.iter_mut().enumerate() {
            let idle = || Account {
                claim: index,
                active: false,
                balance: 0.0,
            };
            vcs.extend(std::iter::repeat_with(idle).take(std::mem::take(&mut claim.count)));
        }
        Self {
            outages: vec![0; link_rates.len()],
            spare: link_rates,
            least,
            rates: None,
            totals: vec![0.0; claims.len()],
            since: Time::ZERO,
            claims,
            vcs,
        }
    }

    pub fn set_active(&mut self, now: Time, vc: usize, active: bool) {
        if self.vcs[vc].active != active {
            self.change(now);
            let account = &mut self.vcs[vc];
            let (total, count) = (
                self.totals[account.claim],
                &mut self.claims[account.claim].count,
            );
            account.active = active;
            account.balance += if active { -total } else { total };
            *count = if active { *count + 1 } else { *count - 1 };
        }
    }

    /// Priority traffic on `path` grows by `rate`.
    pub fn reserve(&mut self, now: Time, path: &[usize], rate: f64) {
        self.change(now);
        path.iter().for_each(|&link| self.spare[link] -= rate);
    }

    /// An outage of `link` starts or ends.
    pub fn set_failed(&mut self, now: Time, link: usize, failed: bool) {
        self.change(now);
        self.outages[link] = if failed {
            self.outages[link] + 1
        } else {
            self.outages[link] - 1
        };
    }

    /// The cells owed to `vc` from time 0 to `now`. Asking adds nothing up, so it changes no later answer.
    pub fn owed(&mut self, now: Time, vc: usize) -> f64 {
        let Account {
            claim,
            active,
            balance,
        } = self.vcs[vc];
        if active {
            balance + self.total(now, claim)
        } else {
            balance
        }
    }

    fn change(&mut self, now: Time) {
        if now > self.since {
            for claim in 0..self.claims.len() {
                self.totals[claim] = self.total(now, claim);
            }
        }
        (self.rates, self.since) = (None, now);
    }

    fn total(&mut self, now: Time, claim: usize) -> f64 {
        let rates = self.rates.get_or_insert_with(|| {
            let mut claims = self.claims.clone();
            for claim in &mut claims {
                if claim.path.iter().any(|&link| self.outages[link] > 0) {
                    claim.count = 0;
                }
            }
            let capacities = self
                .spare
                .iter()
                .zip(&self.least)
                .map(|(spare, &least)| spare.max(least));
            max_min(&Vec::from_iter(capacities), &claims)
        });
        self.totals[claim] + rates[claim] * (now - self.since).seconds()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_follow_activity_priority_traffic_and_outages() {
        let second = |n| Time::from_millis(1000).times(n);
        let claim = Claim {
            path: vec![0],
            count: 2,
            least: 0.0,
            most: 1000.0,
            weight: None,
        };
        let mut ideal = Ideal::new(vec![100.0], vec![0.0], vec![claim]);
        ideal.set_active(second(0), 0, true);
        ideal.set_active(second(1), 1, true);
        ideal.reserve(second(2), &[0], 40.0);
        ideal.set_active(second(3), 0, false);
        ideal.set_failed(second(4), 0, true);
        ideal.set_failed(second(5), 0, false);
        assert_eq!(ideal.owed(second(6), 0), 100.0 + 50.0 + 30.0);
        assert_eq!(ideal.owed(second(6), 1), 50.0 + 30.0 + 60.0 + 60.0);
    }
}
