"""Hironaka and Goda's own results, for comparison."""

SQUARES = 100, 961, 10_000, 99_856, 10**6
_SIXTH_POWERS = 64, 729, 4_096, 46_656, 10**6

# Mean squared errors over 100 runs, as stored with their code (Goda-Research-Group/experiment-2021-09), by N.
ERRORS: dict[tuple[int, str], dict[int, float]] = {
    (1, "ps"): dict(zip(SQUARES, (1.45e-2, 1.27e-3, 9.14e-5, 1.18e-5, 1.19e-6), strict=True)),
    (1, "ps_reg"): dict(zip(SQUARES, (3.26e-2, 2.64e-3, 1.90e-4, 1.69e-5, 1.75e-6), strict=True)),
    (1, "nested"): dict(zip(SQUARES, (1.50e-2, 1.59e-3, 2.51e-4, 6.22e-5, 1.37e-5), strict=True)),
    (2, "ps"): dict(zip(_SIXTH_POWERS, (1.69e-2, 1.84e-3, 4.94e-4, 8.00e-5, 8.65e-6), strict=True)),
    (2, "ps_reg"): dict(zip(_SIXTH_POWERS, (1.47e-2, 1.81e-3, 4.16e-4, 2.80e-5, 1.71e-6), strict=True)),
    (2, "nested"): dict(zip(SQUARES, (8.08e-2, 2.88e-2, 1.08e-2, 3.16e-3, 1.06e-3), strict=True)),
    (3, "ps"): dict(zip(_SIXTH_POWERS, (560_622, 74_628, 8_564, 1_362, 239), strict=True)),
    (3, "ps_reg"): dict(zip(_SIXTH_POWERS, (2_905_441, 191_748, 36_613, 2_228, 88.7), strict=True)),
}

# Slopes of log error on log N, from the paper's Results section. Its GAM is fitted to absolute net benefit.
SLOPES = {
    (1, "nested"): -0.74806,
    (1, "ps"): -1.0204,
    (1, "ps_reg"): -1.0733,
    (1, "gam"): -1.0733,
    (2, "nested"): -0.47191,
    (2, "ps"): -0.77749,
    (2, "ps_reg"): -0.95066,
    (2, "gam"): -0.99162,
    (3, "ps"): -0.82133,
    (3, "ps_reg"): -1.0764,
    (3, "gam_absolute"): -0.77180,
    (3, "multilevel"): -0.97346,
}
