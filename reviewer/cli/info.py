"""The commands that describe a recording and the settings."""

import json
from pathlib import Path

import click

from reviewer.cli import terminal
from reviewer.cli.options import recording_argument


@click.command()
@recording_argument
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs.")
def info(path: Path, as_json: bool) -> None:
    """Show a recording's channels, duration, gaps, annotations and warnings."""
    from reviewer.api import open_recording
    from reviewer.recording.description import in_lines

    recording = open_recording(path)
    if as_json:
        facts = {
            "duration_s": round(recording.duration_s, 7),
            "start": recording.start and recording.start.isoformat(),
            "channels": [
                {
                    "name": c.name,
                    "label": c.label,
                    "kind": c.kind,
                    "rate_hz": c.rate_hz,
                    "unit": c.unit,
                    "bad": c.bad,
                    "group": c.group or None,
                    "position_mm": recording.positions and recording.positions.points_mm.get(c.name),
                }
                for c in recording.channels
            ],
            "gaps": [
                {"onset_s": round(gap.onset_s, 7), "duration_s": round(gap.duration_s, 7)}
                for gap in recording.gaps
            ],
            "annotations": [
                {"onset_s": note.onset_s, "duration_s": note.duration_s, "text": note.text}
                for note in recording.annotations
            ],
            "warnings": recording.warnings,
        }
        click.echo(json.dumps(facts, indent=1))
        return
    lines = [
        *in_lines(recording),
        f"Annotations: {len(recording.annotations)}",
        *(f"  {note.onset_s:>11.3f} s  {note.text}" for note in recording.annotations),
    ]
    click.echo("\n".join(map(terminal.printable, lines)))
    terminal.warn(recording.warnings)


@click.command()
def settings() -> None:
    """List what --set and presets can change."""
    from reviewer.analyses.table import DEFAULTS

    for parameter in DEFAULTS.parameters.values():
        click.echo(f"{parameter.key} = {str(parameter.default).lower()}  ({parameter.allowed})")
        click.echo(click.wrap_text(parameter.help, initial_indent="    ", subsequent_indent="    "))
