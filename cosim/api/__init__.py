"""The functions and results that `import cosim` offers. They are promised for good, so they are few."""
