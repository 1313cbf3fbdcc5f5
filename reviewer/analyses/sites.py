"""What the searches for seizures and for patterns are told about the contacts behind each channel."""

from collections.abc import Sequence

import numpy as np

from reviewer.anatomy import contacts_of
from reviewer.methods.screening import Sites
from reviewer.recording import Channel, ten_twenty

Ends = tuple[tuple[str, str], ...]
"""For each channel, the names of a bipolar one's two contacts, or of a referential one's contact twice."""


def ends_of(channels: Sequence[Channel]) -> Ends:
    """Return the names of the channels' contacts, in a form that can be a field of a feature."""
    return tuple((own[0].name, own[-1].name) for own in contacts_of(channels))


def sites_of(ends: Ends) -> Sites:
    """Number the contacts, and place on the head each that has the name of a scalp site."""
    names, numbers = np.unique(ends, return_inverse=True)
    places = [ten_twenty.position(name) or (np.nan, np.nan) for name in names]
    return Sites(numbers.reshape(-1, 2).astype(np.int64), np.array(places))
