"""The participants. Agents hold state, decide and exchange values; they hold no mathematics."""
