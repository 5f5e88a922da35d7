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

#: The first is sharp on a high-resolution screen, and journals ask for the second.
_PAGE_DPI, _PRINT_DPI = 200, 300
#: Each process has its own copy of a figure's data, so their number is limited to save memory.
_MAX_PROCESSES = 4
#: With fewer figures, starting a process takes longer than it saves.
_MIN_FIGURES_PER_PROCESS = 3
#: File systems allow 255 bytes, and a suffix is still to be added.
_MAX_NAME_BYTES = 120
#: A colour level above this one is white that the palette has averaged with its neighbours.
_NEARLY_WHITE = 251
_FALLBACK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "Arial Unicode MS")

Draw = Callable[[], Axes]


@dataclass
class Picture:
    png: bytes = b""  #: Small enough for a page. Empty if the figure could not be drawn.
    inches: tuple[float, float] = (0, 0)
    problems: list[str] = field(default_factory=list)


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
    for message in dict.fromkeys(message for picture in pictures for message in picture.problems):
        print(f"warning: {message}", file=sys.stderr)
    return pictures


# Forked processes find their work here, since it refers to open files and cannot be pickled.
_jobs: list[tuple[Draw, Path | None]] = []


def _do_jobs() -> list[Picture]:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1
    processes = min(cores, _MAX_PROCESSES, len(_jobs) // _MIN_FIGURES_PER_PROCESS)
    # Figures cause many garbage collections. This keeps the libraries' objects out of them.
    gc.freeze()
    if processes < 2:
        return [_do_job(place) for place in range(len(_jobs))]
    fork, ignore_interrupt = multiprocessing.get_context("fork"), (signal.SIGINT, signal.SIG_IGN)
    with ProcessPoolExecutor(processes, fork, signal.signal, ignore_interrupt) as pool:
        # The flow diagram is the slowest and the last, so the order is reversed to start it first.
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
            # Numbers near the limits of a double can cause this. The other figures are still drawn.
            return Picture(problems=[f"a figure could not be drawn: {error}"])
        finally:
            plt.close("all")
    for text in (str(warning.message) for warning in caught):
        picture.problems.append(
            "no installed font has all the figures' characters" if "Glyph" in text else text
        )
    return picture


def _small_png(figure: Figure) -> bytes:
    """Uses a palette, which makes the file about a third of the size."""
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    picture = Image.frombytes("RGBA", size, pixels).convert("RGB")
    picture = picture.quantize(256, Image.Quantize.FASTOCTREE)
    # A background that is not exactly white would be visible against the page.
    picture.putpalette(
        [255 if level > _NEARLY_WHITE else level for level in picture.getpalette() or []]
    )
    file = io.BytesIO()
    picture.save(file, "png")
    return file.getvalue()


def _file_names(names: Sequence[str]) -> list[str]:
    """Valid file names that all differ, even on a file system that ignores case."""
    taken: dict[str, str] = {}
    for name in names:
        base = re.sub(r"[^\w-]+", "_", name).encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
        stem, copy = base, 1
        while stem.casefold() in taken:
            copy += 1
            stem = f"{base}-{copy}"
        taken[stem.casefold()] = stem
    return list(taken.values())
