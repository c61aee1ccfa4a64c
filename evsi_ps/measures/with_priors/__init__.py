"""The same for a PSA that has priors: an emulator on many further draws, corrected by the real runs."""
