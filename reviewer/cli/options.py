"""The arguments that several commands share."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reviewer.errors import SettingError

if TYPE_CHECKING:
    from reviewer.settings import Settings

# Our own messages say what is wrong with a file, and exit 1; click's would call it a wrong call.
PATH = click.Path(path_type=Path, readable=False)

recording_argument = click.argument("path", metavar="RECORDING", type=PATH)
output_option = click.option("-o", "--output", type=PATH, required=True, help="The file to write.")


@dataclass(frozen=True)
class AnalysisOptions:
    """The values of ``--set``, ``--settings``, ``--workers`` and ``--exclude``."""

    assignments: tuple[str, ...] = ()
    preset: Path | None = None
    workers: int | None = None
    exclude: tuple[str, ...] = ()

    def applied_to(self, settings: Settings) -> Settings:
        """Return the settings after the preset, and then each ``--set``, has changed them."""
        from reviewer.study.presets import PAPERS, load_preset, paper_preset

        if self.preset:
            is_paper = str(self.preset) in PAPERS and not self.preset.exists()
            settings = load_preset(paper_preset(str(self.preset)) if is_paper else self.preset, settings)
        for assignment in self.assignments:
            name, equals, value = assignment.partition("=")
            if not equals:
                raise SettingError(f"--set needs NAME=VALUE, as in psi.c=6, not {assignment!r}.")
            settings = settings.changed({name.strip(): value.strip()})
        return settings


def analysis_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the four options of every analysing command, and pass them on as ``options``."""

    @click.option(
        "--set", "assignments", multiple=True, metavar="NAME=VALUE", help="See `reviewer settings`."
    )
    @click.option(
        "--settings", "preset", type=PATH, metavar="FILE.toml", help="A preset, or a paper's first author."
    )
    @click.option("--workers", type=click.IntRange(min=1), help="Threads; by default one a core, up to 8.")
    @click.option("--exclude", multiple=True, metavar="CHANNEL", help="Leave a channel out of the analysis.")
    @functools.wraps(command)
    def with_options(
        assignments: tuple[str, ...],
        preset: Path | None,
        workers: int | None,
        exclude: tuple[str, ...],
        **rest: Any,
    ) -> None:
        command(options=AnalysisOptions(assignments, preset, workers, exclude), **rest)

    return with_options
