"""The fleet as mathematics: devices, feeder, feasible set, cost curves and disaggregation."""
