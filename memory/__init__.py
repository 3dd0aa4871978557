"""All that a brain has learnt, and the rules that change it.

It offers the frozen records of brain.json. The rules are in `prototypes`, `impressions`,
`plasticity`, `associations` and `safety_gates`; `history` takes a change back.
"""

from memory.records import (
    DAY_SECONDS,
    FORMAT_VERSION,
    Amount,
    Associations,
    Concept,
    Example,
    Impressions,
    Memory,
    Meta,
    Moment,
    Preferences,
    Prototype,
    Record,
    Role,
    Synapses,
    Tally,
    Time,
    Trace,
    retention,
)

__all__ = [
    "DAY_SECONDS",
    "FORMAT_VERSION",
    "Amount",
    "Associations",
    "Concept",
    "Example",
    "Impressions",
    "Memory",
    "Meta",
    "Moment",
    "Preferences",
    "Prototype",
    "Record",
    "Role",
    "Synapses",
    "Tally",
    "Time",
    "Trace",
    "retention",
]
