"""Every measure is a smoother followed by an average, with its interval and diagnostics."""
