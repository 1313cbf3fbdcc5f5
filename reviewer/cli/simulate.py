"""The command that writes a recording with known answers."""

from pathlib import Path

import click

from reviewer import wording
from reviewer.cli import terminal
from reviewer.cli.options import PATH


@click.command()
@click.argument("output", metavar="OUT.edf", type=PATH)
@click.option("--hours", default=1.0, show_default=True)
@click.option("--channels", default=72, show_default=True, help="Intracranial contacts; an ECG is added.")
@click.option("--rate", default=256, show_default=True, metavar="HZ")
@click.option("--seed", default=0, show_default=True)
def simulate(output: Path, hours: float, channels: int, rate: int, seed: int) -> None:
    """Write a simulated recording, and its seizures as OUT.reference.tsv."""
    from reviewer.export import FORMATS, check_target
    from reviewer.recording import open_recording
    from reviewer.review import Detection
    from reviewer.simulation import Scenario, write_edf

    scenario = Scenario(hours=hours, channels=channels, rate_hz=rate, seed=seed)
    reference = output.parent / f"{output.stem}.reference.tsv"
    check_target(reference)
    with terminal.progress_bar("Simulating") as advance:
        truth = write_edf(scenario, output, progress=advance)
    seizures = [Detection(s.onset_s, s.duration_s, (s.source,), 1.0, "simulated") for s in truth.seizures]
    FORMATS["szcore"].write(reference, seizures, open_recording(output))
    click.echo(
        f"Wrote {output} and {reference}: {wording.count(len(seizures), 'simulated seizure')}.", err=True
    )
