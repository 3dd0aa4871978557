"""From takes to a spoken word, and from the word to sound.

`articulation` learns the word, `renderers` voice it under `speech_controls`, and `self_evaluation`
listens back.
"""
