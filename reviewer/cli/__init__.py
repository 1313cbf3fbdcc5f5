"""The command line. Each command imports what it needs, so that help appears at once."""

from importlib.metadata import version
from typing import Any

import click

from reviewer.cli.analyse import detect, export, features, patterns, spikes
from reviewer.cli.anatomy import anatomy
from reviewer.cli.batch import batch
from reviewer.cli.clip import clip
from reviewer.cli.contacts import contacts
from reviewer.cli.importing import import_annotations
from reviewer.cli.info import info, settings
from reviewer.cli.localize import localize
from reviewer.cli.prepare import prepare
from reviewer.cli.report import report
from reviewer.cli.score import score
from reviewer.cli.simulate import simulate
from reviewer.cli.window import demo, open_window
from reviewer.errors import ReviewerError, SettingError


class _Commands(click.Group):
    """The group of commands, which hands anything that is not a command to the window."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0] not in (*self.commands, "-h", "--help", "--version"):
            args = ["open", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SettingError as error:
            raise click.UsageError(str(error)) from error
        except ReviewerError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(version("seizure-reviewer"))
def main() -> None:
    """Review long EEG and intracranial recordings.

    `reviewer RECORDING` is short for `reviewer open RECORDING`. Times are seconds from the first sample.
    """


for _command in (
    open_window,
    demo,
    info,
    detect,
    batch,
    import_annotations,
    export,
    localize,
    anatomy,
    contacts,
    spikes,
    patterns,
    score,
    clip,
    features,
    report,
    simulate,
    settings,
    prepare,
):
    main.add_command(_command)
