"""The example set, generated from nothing: `drawings`, words in `babble`, and `starter_set`."""
