"""The example set, generated from nothing.

`drawings` has things and faces, `rooms` puts things among clutter, and `babble` says words.
`starter_set` writes them as files, and `videos` as a filmed lesson and as a session of play.
"""
