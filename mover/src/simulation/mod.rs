//! Runs the protocol that ships over a store in memory, with services, faults and other movers
//! between any two of its steps. A run repeats from its seed.

mod faults;
mod memory;
mod rules;
mod services;
mod stage;

use std::cell::Cell;

use crate::protocol::Rule;

/// What a store owes the protocol. The store in memory neglects one at a time, to show the harm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Duty {
    RefusesAnOldEpoch,
    RefusesAnUnissuedEpoch,
    RefusesAllWithoutAFence,
    EndsAPauseByItself,
    FailsALateCommit,
    ChecksTheToken,
}

thread_local! {
    static RULE_OFF: Cell<Option<Rule>> = const { Cell::new(None) };
    static DUTY_OFF: Cell<Option<Duty>> = const { Cell::new(None) };
}

pub fn holds(rule: Rule) -> bool {
    RULE_OFF.get() != Some(rule)
}

impl Duty {
    fn is_done(self) -> bool {
        DUTY_OFF.get() != Some(self)
    }
}

/// `Err` describes a lost or repeated write, a wrong read, an outage or a move that cannot end.
type Harmless = Result<(), String>;
