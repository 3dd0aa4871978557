"""Learning with no labels: a sight and a sound that keep recurring together become a concept.

`moments` keeps what was experienced. In sleep, `sights` finds what is new in each moment, `words`
the stretches of sound that recur, `binding` pairs them, and `consolidation` learns the pairs.
"""
