"""Excel's formulas, calculated for many draws at once. docs/architecture.md follows one through the stages."""
