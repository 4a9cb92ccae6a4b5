"""The paper's formulas, and ours for its models at long horizons."""
