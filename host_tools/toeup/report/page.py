"""What a report says, and its HTML."""

import base64
from dataclasses import dataclass, field
from importlib.resources import files

import jinja2

import fes
from fes.unit import faults
from toeup.label import Label

MAX_TEXT_CHARS = 200


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    detail: str = ""
    alert: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    svg: str


@dataclass(frozen=True)
class Listing:
    title: str
    caption: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    leading: bool = False  # above the charts


@dataclass
class Page:
    title: str
    measured_on: str
    finding: str = ""
    facts: dict[str, str] = field(default_factory=dict)
    tiles: list[Tile] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    cannot_show: list[str] = field(default_factory=list)


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def label_facts(label: Label) -> dict[str, str]:
    return {name.capitalize(): text for name, text in label._asdict().items() if text}


def explain_fault(name: str) -> str:
    remedy = faults.remedy(name.lower()) or "not known to this version"
    return remedy[:1].upper() + remedy[1:]


def render(page: Page) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    # As images, the charts cannot run scripts or clash over their element ids.
    environment.filters["image"] = lambda svg: (
        "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    )
    environment.filters["short"] = lambda text: (
        text if len(text) <= MAX_TEXT_CHARS else text[:MAX_TEXT_CHARS] + "…"
    )
    template = environment.from_string((files("toeup.report") / "page.html").read_text("utf-8"))
    return template.render(page=page, version=fes.VERSION)
