"""Each study has `measure`, which runs on one episode, and `section`, which reports on them all."""
