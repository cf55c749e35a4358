"""Figures as images inside a page."""

import base64
import io
import warnings

import attrs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image as Pillow

DPI = 192  # twice a CSS inch, for sharp screens and for paper


@attrs.frozen(kw_only=True)
class Image:
    """A PNG as a data address, its size in CSS pixels, and what it shows in words."""

    source: str
    width: int
    height: int
    alt: str


def single_panel() -> tuple[Figure, Axes]:
    """With fixed margins, which draw in half the time of a layout and line up on the page."""
    figure = Figure(figsize=(4.6, 3.3))
    panel = figure.add_axes((0.145, 0.135, 0.825, 0.83))
    panel.spines[["top", "right"]].set_visible(False)
    fix_labels(panel, left=0.12, below=0.1)
    return figure, panel


def fix_labels(panel: Axes, *, left: float, below: float) -> None:
    """Place a panel's labels, in shares of its size, so that its ticks need not be measured."""
    panel.xaxis.set_label_coords(0.5, -below)
    panel.yaxis.set_label_coords(-left, 0.5)
    panel.set_title(panel.get_title(), y=1)


def image(figure: Figure, alt: str) -> Image:
    return _encoded(_drawn(figure), alt)


class Backdrop:
    """A figure that is drawn once, with different things then laid over it.

    Axes and ticks take most of matplotlib's time, so hundreds of panels cost little more than one.
    """

    def __init__(self, figure: Figure) -> None:
        self.panels, self._canvas = figure.axes, _drawn(figure)
        self._own = {artist for panel in self.panels for artist in panel.get_children()}
        self._blank = self._canvas.copy_from_bbox(figure.bbox)

    def image(self, alt: str) -> Image:
        """The figure with what has been added to its panels, which is then taken off again."""
        self._canvas.restore_region(self._blank)
        for panel in self.panels:
            for artist in (each for each in panel.get_children() if each not in self._own):
                panel.draw_artist(artist)
                artist.remove()
        return _encoded(self._canvas, alt)


def _drawn(figure: Figure) -> FigureCanvasAgg:
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    with warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box, and the page has the name in full.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        canvas.draw()
    return canvas


def _encoded(canvas: FigureCanvasAgg, alt: str) -> Image:
    """With a palette, which makes the file a third of the size."""
    full = Pillow.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    reduced = full.quantize(128, method=Pillow.Quantize.FASTOCTREE)
    palette = np.reshape(reduced.getpalette() or [], (-1, 3))
    palette[np.asarray(reduced)[0, 0]] = 255  # the paper was averaged with its neighbours
    reduced.putpalette(palette.ravel().tolist())
    file = io.BytesIO()
    reduced.save(file, format="png", compress_level=4)
    source = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    width, height = (round(side * 96 / DPI) for side in full.size)
    return Image(source=source, width=width, height=height, alt=alt)
