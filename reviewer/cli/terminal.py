"""Progress and warnings, on standard error."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import click
from tqdm import tqdm


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {printable(warning)}", err=True)


def printable(text: str) -> str:
    """Replace control characters with spaces.

    Text from a file must not move a terminal's cursor or change its colours.
    """
    return "".join(character if character.isprintable() else " " for character in text)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Show a progress bar, on a terminal only, and yield a function that takes the share done."""
    with tqdm(
        desc=title, total=1.0, bar_format="{l_bar}{bar}| {remaining} left", disable=None, leave=False
    ) as bar:

        def advance(fraction: float) -> None:
            bar.update(max(min(fraction, 1.0) - bar.n, 0))

        yield advance
