"""The eye's search: which part of a lesson is the thing, and where it is in a question.

`cosegmentation` finds the thing in a concept's lessons, and `views` remembers it as a graph of
jets. `detection` proposes places for the graphs in a `scene`, `graph_matching` fits them there,
and `findings` scores each fit. `rooms` tells what is new in a scene that was seen before.
"""
