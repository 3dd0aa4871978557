"""Plotly figures: pure functions from arrays and results, all in the look of `style`."""
