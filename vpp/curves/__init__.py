"""Cost curves that cover the worst payment for every export."""
