"""Valuing columns or a simulated study, and the result that the user sees."""
