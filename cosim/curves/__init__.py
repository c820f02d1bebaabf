"""Curves as users see them: the curves file, and the plot."""
