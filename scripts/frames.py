"""Turns figures into images, and images into a small GIF."""

from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from rs_planner.files import replacing

FRAME_MILLISECONDS = 60
PAUSE_MILLISECONDS = 1200
FILM_COLOURS = 64
PALETTE_FRAMES = 8  # So many frames, from first to last, choose the colours


def render(figure: Figure) -> Image.Image:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB")


def few_colours(image: Image.Image, count: int) -> Image.Image:
    return image.quantize(count, method=Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)


def save_film(file: Path, frames: list[Image.Image]) -> None:
    # With one palette for all, a frame stores only what has moved.
    chosen = np.linspace(0, len(frames) - 1, PALETTE_FRAMES).astype(int)
    strip = Image.fromarray(np.vstack([np.asarray(frames[index]) for index in chosen]))
    palette = few_colours(strip, FILM_COLOURS)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [PAUSE_MILLISECONDS // 2, *[FRAME_MILLISECONDS] * len(rest)]
    durations[-1] = PAUSE_MILLISECONDS
    with replacing(file) as temporary:
        first.save(temporary, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
