"""Co-simulation of day-ahead markets with fleets of PV, batteries and HVAC."""
