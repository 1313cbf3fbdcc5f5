"""The command that stores an implant's positions and images in a review."""

from pathlib import Path

import click

from reviewer.cli import terminal
from reviewer.cli.options import PATH, recording_argument
from reviewer.errors import ReviewerError


@click.command()
@recording_argument
@click.option("--positions", type=PATH, metavar="FILE", help="A table of contacts, or Slicer's markups.")
@click.option(
    "--space",
    type=click.Choice(["scanner", "surface", "voxel", "mni", "fsaverage"], case_sensitive=False),
    help="The positions' space, where their file and its name don't say.",
)
@click.option("--freesurfer", type=PATH, metavar="FOLDER", help="The patient's FreeSurfer folder.")
@click.option("--mri", type=PATH, metavar="FILE", help="An MRI, as NIfTI or MGZ.")
@click.option("--labels", type=PATH, metavar="FILE", help="A parcellation, such as aparc+aseg.")
@click.option("--ct", type=PATH, metavar="FILE", help="A CT that is already registered to the MRI.")
def anatomy(
    path: Path, positions: Path | None, space: str | None, freesurfer: Path | None, mri: Path | None,
    labels: Path | None, ct: Path | None,
) -> None:  # fmt: skip
    """Store the contacts' positions and the patient's images in a recording's review.

    What is not given stays as it is. With no option, it checks and describes what is stored.
    """
    from dataclasses import replace

    from reviewer.anatomy.frames import Frame
    from reviewer.anatomy.imaging import load_images
    from reviewer.anatomy.implant_files import with_freesurfer
    from reviewer.anatomy.set_up import propose
    from reviewer.recording import open_recording
    from reviewer.study import open_study

    study = open_study(open_recording(path), kinds=())
    review, is_change = study.state.review, any((positions, space, freesurfer, mri, labels, ct))
    if not is_change:
        load_images(review.implant)
    draft = with_freesurfer(review.implant, freesurfer) if freesurfer else review.implant
    draft = replace(
        draft,
        mri_file=str(mri.absolute()) if mri else draft.mri_file,
        labels_file=str(labels.absolute()) if labels else draft.labels_file,
        ct_file=str(ct.absolute()) if ct else draft.ct_file,
    )
    proposal = propose(study.state.recording, draft, positions, Frame(space) if space else None)
    if proposal.question:
        tried = "; ".join(f"{frame}, {landing.words}" for frame, landing in proposal.landings.items())
        raise ReviewerError(
            terminal.printable(
                f"{proposal.question} Name their space with --space: {', '.join(Frame)}. Tried: {tried}."
            )
        )
    terminal.warn(proposal.warnings)
    stored = ""
    if is_change:
        study.edit("Setting up the implant", replace(review, implant=proposal.implant))
        terminal.warn(filter(None, [study.save()]))
        stored = f" The review is {study.file and study.file.path}."
    click.echo(terminal.printable(proposal.summary + stored), err=True)
