"""Scripts that score and time BabyAI on public data. They are not installed."""
