"""Days that differ from their forecast: what happens, and offers that hold for a whole band of outcomes."""
