"""Which page these inputs call for."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from toeup.errors import ToeupError
from toeup.files.options import ReadOptions
from toeup.report.charts import MAX_LINES
from toeup.report.comparison import comparison_page
from toeup.report.page import Page
from toeup.report.sources import Given, Walk, open_input, read_walk
from toeup.report.usage import usage_page
from toeup.report.walk import walk_page


def assemble(paths: Sequence[Path], options: ReadOptions, given: Given) -> tuple[Page, list[Walk]]:
    """The page, and the walks on it: none for a usage log."""
    if len(paths) > MAX_LINES:
        raise ToeupError(f"{len(paths)} walks were given; compare at most {MAX_LINES} at a time")
    walks = []
    for path in paths:
        source = open_input(path, options)
        if isinstance(source, Path) or source.find("session") is None:
            walks.append(read_walk(source, options, given))
        elif len(paths) > 1:
            raise ToeupError(f"{path} is a usage log, which cannot be compared; report on it by itself")
        else:
            return usage_page(source, given.label), []
    if len({walk.name for walk in walks}) < len(walks):
        walks = [
            replace(walk, name=f"{path.resolve().parent.name}/{walk.name}")
            for walk, path in zip(walks, paths, strict=True)
        ]
    return walk_page(walks[0]) if len(walks) == 1 else comparison_page(walks), walks
