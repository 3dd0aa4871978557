"""The open-set decision.

`evidence` turns distances into log-odds, `recogniser` fuses the senses and abstains, `answers` is
the reply, and `comparisons` sets a stimulus beside what is remembered.
"""
