"""The first scenario for a feeder, which `cosim init` writes."""
