"""Fills the Jinja2 templates in figures/templates. Every value is escaped."""

from functools import cache
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

TEMPLATES = Path(__file__).with_name("templates")


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure_json"] = _figure_json
    environment.globals["plotly_js"] = lambda: Markup(get_plotlyjs())
    return environment


def _figure_json(figure: go.Figure) -> Markup:
    """For a script element, which no text in the figure can then close."""
    return Markup(figure.to_json(validate=False).replace("<", "\\u003c"))
