"""Turns figures into files, in a style that does not depend on the user's settings."""

import gc
import io
import multiprocessing
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

_PAGE_DPI, _PRINT_DPI = 200, 300
_MOST_PROCESSES = 4
_FALLBACK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "Arial Unicode MS")

Draw = Callable[[], Axes]


@dataclass
class Picture:
    png: bytes = b""  #: Small enough for a page. Empty if the figure could not be drawn.
    inches: tuple[float, float] = (0, 0)
    remarks: list[str] = field(default_factory=list)


def render(figures: Sequence[tuple[str, Draw]], folder: Path | None) -> list[Picture]:
    """Draws the named figures. With a folder, each is also written there as PDF and PNG."""
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    stems = _file_names([name for name, _ in figures])
    _jobs[:] = [(draw, folder and folder / s) for (_, draw), s in zip(figures, stems, strict=True)]
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]
    plt.switch_backend("agg")
    # Journals ask for TrueType fonts in a PDF.
    style = {"font.family": fonts, "pdf.fonttype": 42, "figure.dpi": _PAGE_DPI}
    with plt.style.context(["default", style]):
        pictures = _do_jobs()
    for remark in dict.fromkeys(remark for picture in pictures for remark in picture.remarks):
        print(f"warning: {remark}", file=sys.stderr)
    return pictures


# Forked processes find their work here, since it refers to open files and cannot be pickled.
_jobs: list[tuple[Draw, Path | None]] = []


def _do_jobs() -> list[Picture]:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1
    processes = min(cores, _MOST_PROCESSES, len(_jobs) // 3)
    # A figure is a great many small objects. Each collection need not visit the libraries' too.
    gc.freeze()
    if processes < 2:
        return [_do_job(place) for place in range(len(_jobs))]
    fork, deaf = multiprocessing.get_context("fork"), (signal.SIGINT, signal.SIG_IGN)
    with ProcessPoolExecutor(processes, fork, signal.signal, deaf) as pool:
        # The flow diagram is the slowest and the last, so it had better start first.
        return list(pool.map(_do_job, reversed(range(len(_jobs)))))[::-1]


def _do_job(place: int) -> Picture:
    draw, stem = _jobs[place]
    with warnings.catch_warnings(record=True) as caught:
        try:
            figure = draw().figure
            assert isinstance(figure, Figure)
            picture = Picture(_small_png(figure), (figure.get_figwidth(), figure.get_figheight()))
            if stem:
                figure.set_layout_engine("none")
                figure.savefig(f"{stem}.png", dpi=_PRINT_DPI)
                figure.savefig(f"{stem}.pdf", dpi=_PRINT_DPI, metadata={"CreationDate": None})
        except (ValueError, ArithmeticError) as error:
            # Such as for numbers near the end of a double's range. The rest is still worth having.
            return Picture(remarks=[f"a figure could not be drawn: {error}"])
        finally:
            plt.close("all")
    for text in (str(warning.message) for warning in caught):
        picture.remarks.append(
            "no font here has all the figures' letters" if "Glyph" in text else text
        )
    return picture


def _small_png(figure: Figure) -> bytes:
    """With a palette, which takes a third of the space whatever the number of points."""
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    picture = Image.frombytes("RGBA", size, pixels).convert("RGB")
    picture = picture.quantize(256, Image.Quantize.FASTOCTREE)
    # White is averaged with its neighbours in the palette, and would show against the page.
    picture.putpalette([255 if level > 251 else level for level in picture.getpalette() or []])
    file = io.BytesIO()
    picture.save(file, "png")
    return file.getvalue()


def _file_names(names: Sequence[str]) -> list[str]:
    """Safe, and all different even where a file system does not tell `r` from `R`."""
    taken: dict[str, str] = {}
    for name in names:
        base = re.sub(r"[^\w-]+", "_", name).encode()[:120].decode(errors="ignore")
        stem, copy = base, 1
        while stem.casefold() in taken:
            copy += 1
            stem = f"{base}-{copy}"
        taken[stem.casefold()] = stem
    return list(taken.values())
