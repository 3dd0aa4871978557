"""Changes to memory, each a function from one `Memory` to the next.

`learning` takes a lesson and `courses` many; `takes` finds the word in their recordings;
`conflicts` finds contradictions; `editing` renames, merges and removes;
`summaries` says what is known.
"""
