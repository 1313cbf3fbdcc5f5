"""A review as the JSON of its file, and back."""

import json

from reviewer.review import Viewing, document


def as_json(review):
    return json.loads(document.encode(document.Document(review, Viewing(), "a")))


def from_json(stored):
    return document.decode(json.dumps(stored).encode()).review
