"""What every Matplotlib figure shares."""

from io import BytesIO

from matplotlib.figure import Figure

# From Okabe and Ito's palette, for colour-blind readers.
BLUE, VERMILION, GREEN, PINK = "#0072B2", "#D55E00", "#009E73", "#CC79A7"


class NotebookFigure(Figure):
    """A notebook draws an ordinary figure only once pyplot has been used. This one draws itself."""

    def _repr_png_(self) -> bytes:
        file = BytesIO()
        self.savefig(file, format="png")
        return file.getvalue()
