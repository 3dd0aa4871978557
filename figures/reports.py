"""A report, and its files: an offline web page, strict JSON and a CSV file for each table."""

import base64
import csv
import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go
import soundfile
from PIL import Image
from plotly.offline import get_plotlyjs

from arrays import Picture
from errors import StoreError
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
    links = "".join(
        f'<a href="#section-{number}">{escape(section.title)}</a>'
        for number, section in enumerate(report.sections, 1)
    )
    sections = "\n".join(_section(s, number) for number, s in enumerate(report.sections, 1))
    made_with = ", ".join(f"{name} {version}" for name, version in versions().items())
    drawn = any(section.figures for section in report.sections)
    scripts = f"<script>{get_plotlyjs()}</script><script>{_SCRIPT}</script>" if drawn else ""
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(report.title)}</title><link rel="icon" href="data:,"><style>{_STYLE}</style></head>
<body><header><h1>{escape(report.title)}</h1>{_paragraphs(report.summary)}<nav>{links}</nav></header>
<main>{sections}</main>
<footer>Made by BabyAI with {escape(made_with)}.</footer>{scripts}</body></html>
"""


def _section(section: Section, number: int) -> str:
    return "\n".join(
        [
            f'<section id="section-{number}"><h2>{escape(section.title)}</h2>',
            _paragraphs(section.text),
            *map(_table, section.tables),
            *(_figure(name, figure) for name, figure in section.figures.items()),
            f'<div class="exhibits">{"".join(map(_exhibit, section.exhibits))}</div></section>',
        ]
    )


def _paragraphs(text: str) -> str:
    return "".join(f"<p>{escape(part)}</p>" for part in text.split("\n\n") if part.strip())


def _table(table: Table) -> str:
    head = "".join(f'<th scope="col">{escape(column)}</th>' for column in table.columns)
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(cell_text(cell))}</td>" for cell in row) + "</tr>"
        for row in table.rows
    )
    return (
        f'<div class="table" tabindex="0"><table><caption>{escape(table.name)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _figure(name: str, figure: go.Figure) -> str:
    spec = figure.to_json().replace("<", "\\u003c")  # no text can close the script element
    return (
        f'<div class="plot" data-name="{escape(_stem(name))}"></div>'
        f'<script type="application/json">{spec}</script>'
    )


def _exhibit(exhibit: Exhibit) -> str:
    caption, parts = escape(exhibit.caption), []
    if exhibit.picture is not None:
        png = io.BytesIO()
        Image.fromarray(exhibit.picture).save(png, "PNG")
        parts.append(f'<img alt="{caption}" src="{_data_url("image/png", png)}">')
    if exhibit.sound is not None:
        wav = io.BytesIO()
        samples = np.clip(exhibit.sound.samples, -1, 1)
        soundfile.write(wav, samples, exhibit.sound.sample_rate, format="WAV")
        parts.append(f'<audio controls src="{_data_url("audio/wav", wav)}"></audio>')
    return f"<figure>{''.join(parts)}<figcaption>{caption}</figcaption></figure>"


def _data_url(media_type: str, content: io.BytesIO) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content.getvalue()).decode()}"


_STYLE = """
body { margin: 0 auto; max-width: 60rem; padding: 1.5rem clamp(.6rem, 3vw, 2rem); color: #1f2933;
  background: white; font: 1rem/1.55 system-ui, "Segoe UI", Helvetica, Arial, sans-serif }
h1 { font-size: clamp(1.5rem, 5vw, 2.1rem); line-height: 1.2; margin: .5rem 0 1rem }
h2 { font-size: 1.3rem; margin-top: 2.5rem; padding-top: 1rem; border-top: 1px solid #e4e7eb }
h1, h2, p, figcaption { max-width: 100%; overflow-wrap: anywhere }
header p { font-size: 1.08rem }
nav { display: flex; flex-wrap: wrap; gap: .4rem }
nav a { padding: .2rem .75rem; border-radius: 1rem; background: #e8f2f8; color: #005a8d;
  font-size: .9rem; text-decoration: none }
.table { margin: 1.25rem 0; max-height: 75rem; overflow: auto }
table { border-collapse: collapse; font-size: .92rem; font-variant-numeric: tabular-nums;
  min-width: min(100%, 28rem) }
caption { padding-bottom: .4rem; font-weight: 600; text-align: left }
th, td { padding: .35rem .7rem; border-bottom: 1px solid #e4e7eb; text-align: left }
th { position: sticky; top: 0; background: #f5f7fa; vertical-align: bottom }
.plot { margin: 1.25rem 0; break-inside: avoid }
.exhibits { display: grid; gap: 1rem; grid-template-columns: repeat(auto-fill, minmax(13rem, 1fr)) }
figure { margin: 0 } img { max-width: 100%; border-radius: .3rem } audio { width: 100% }
figcaption, footer { color: #52606d; font-size: .85rem } footer { margin-top: 3rem }
"""

_SCRIPT = """
// Pausing an animation makes Plotly reject a promise, with no reason.
addEventListener("unhandledrejection", event => event.reason ?? event.preventDefault());
for (const plot of document.querySelectorAll(".plot")) {
  const save = (format, icon, scale) => ({
    name: `Download as ${format.toUpperCase()}`, icon,
    click: () => Plotly.downloadImage(plot, {format, scale, filename: plot.dataset.name}),
  });
  const config = {
    responsive: true, displaylogo: false, showSendToCloud: false,
    modeBarButtonsToRemove: ["toImage", "select2d", "lasso2d"],
    modeBarButtonsToAdd: [save("png", Plotly.Icons.camera, 3), save("svg", Plotly.Icons.disk, 1)],
  };
  const figure = JSON.parse(plot.nextElementSibling.textContent);
  plot.style.height = `${figure.layout.height ?? 450}px`;
  Plotly.newPlot(plot, {...figure, config});
}
"""
