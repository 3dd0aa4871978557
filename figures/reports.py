"""A report, and its files: an offline web page, strict JSON and a CSV file for each table."""

import base64
import csv
import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go
import soundfile
from PIL import Image

from arrays import Picture
from errors import StoreError
from figures.templating import render
from media import Sound
from media.provenance import versions


@dataclass(frozen=True)
class Table:
    name: str  # its caption, and the stem of its CSV file
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Exhibit:
    """A picture, a sound or both, shown under a caption."""

    caption: str
    picture: Picture | None = None
    sound: Sound | None = None


@dataclass(frozen=True)
class Section:
    title: str
    text: str  # plain text; a blank line starts a paragraph
    tables: Sequence[Table] = ()
    figures: Mapping[str, go.Figure] = field(default_factory=dict)  # by the name of its download
    exhibits: Sequence[Exhibit] = ()


@dataclass(frozen=True)
class Report:
    title: str
    summary: str
    sections: Sequence[Section]
    results: dict[str, Any]


def write_report(report: Report, out: Path) -> Path:
    """Write report.html, results.json and tables/*.csv under `out`; returns the page's path."""
    results = _jsonable({"versions": versions()} | report.results)
    files = {
        "results.json": json.dumps(results, indent=1, ensure_ascii=False, allow_nan=False) + "\n",
        "report.html": _page(report),
    } | _csv_files([table for section in report.sections for table in section.tables])
    try:
        for name, text in files.items():
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (out / name).write_text(text, encoding="utf-8", errors="replace", newline="")
    except OSError as error:
        raise StoreError(
            f"The report cannot be written to {out}: {error.strerror}. Choose another folder."
        ) from None
    return out / "report.html"


def cell_text(value: Any) -> str:
    """A table's cell as a reader sees it."""
    value = _jsonable(value)
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return str(value)


def _jsonable(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def _csv_files(tables: Sequence[Table]) -> dict[str, str]:
    files: dict[str, str] = {}
    for number, table in enumerate(tables, 1):
        stem = _stem(table.name)
        while f"tables/{stem}.csv" in files:
            stem += f"-{number}"
        text = io.StringIO()
        csv.writer(text).writerows(map(_csv_cell, row) for row in [table.columns, *table.rows])
        # Without a byte order mark, Excel reads UTF-8 as the local code page.
        files[f"tables/{stem}.csv"] = "\ufeff" + text.getvalue()
    return files


def _csv_cell(value: Any) -> Any:
    runs_as_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if runs_as_formula else _jsonable(value)


def _stem(name: str) -> str:
    return re.sub(r"\W+", "-", name.lower())[:60].strip("-") or "untitled"


def _page(report: Report) -> str:
    return render(
        "report.html",
        report=report,
        versions=versions(),
        cell_text=cell_text,
        stem=_stem,
        picture_url=_picture_url,
        sound_url=_sound_url,
    )


def _picture_url(picture: Picture) -> str:
    png = io.BytesIO()
    Image.fromarray(picture).save(png, "PNG")
    return _data_url("image/png", png)


def _sound_url(sound: Sound) -> str:
    wav = io.BytesIO()
    soundfile.write(wav, np.clip(sound.samples, -1, 1), sound.sample_rate, format="WAV")
    return _data_url("audio/wav", wav)


def _data_url(media_type: str, content: io.BytesIO) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content.getvalue()).decode()}"
