"""Signal processing on plain arrays, with no knowledge of concepts.

Sound: `voice_activity`, `gammatone`, `surprise`, `pitch`, `vocoder`. Pictures: `figure_ground`,
`cue`.
"""
