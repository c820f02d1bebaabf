"""Many runs in one folder: comparisons and sweeps."""
