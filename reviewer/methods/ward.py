"""Ward's hierarchical clustering, in steps between which other threads can run.

SciPy's holds the interpreter's lock throughout, which stops the window for 60 ms on 1,500 points.
"""

import numpy as np
from numpy.typing import NDArray


def linkage(distances: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return what ``scipy.cluster.hierarchy.linkage`` does for "ward", by a chain of nearest neighbours.

    ``distances`` is (points, points), and is overwritten. Each of the (points - 1, 4) rows has two clusters' numbers,
    their distance and their joint size.
    """
    if not np.isfinite(distances).all():
        raise ValueError("the distances must all be finite")
    count = len(distances)
    np.fill_diagonal(distances, np.inf)
    sizes, gone = (
        np.ones(count),
        np.zeros(count),
    )  # A row that has been merged into another is infinitely far.
    chain: list[int] = []
    merges: list[tuple[float, int, int]] = []
    while len(merges) < count - 1:
        chain = chain or [int(gone.argmin())]
        row = distances[chain[-1]] + gone
        nearest = int(row.argmin())
        if len(chain) < 2 or row[nearest] < row[chain[-2]]:
            chain.append(nearest)
            continue
        a, b = sorted((chain.pop(), chain.pop()))
        apart, share = distances[a, b], 1 / (sizes[a] + sizes[b] + sizes)
        to_a, to_b = distances[a] + gone, distances[b] + gone
        distances[b] = distances[:, b] = np.sqrt(
            (sizes + sizes[a]) * share * to_a * to_a
            + (sizes + sizes[b]) * share * to_b * to_b
            - sizes * share * apart * apart
        )
        sizes[b], gone[a] = sizes[a] + sizes[b], np.inf
        merges.append((apart, a, b))
    return _numbered(sorted(merges, key=lambda merge: merge[0]))


def _numbered(merges: list[tuple[float, int, int]]) -> NDArray[np.float64]:
    """Turn merges, which name a point of each cluster, into rows that number each new cluster after the points."""
    count = len(merges) + 1
    parents, sizes, rows = list(range(2 * count - 1)), [1] * count, []

    def root(cluster: int) -> int:
        while parents[cluster] != cluster:
            parents[cluster] = parents[parents[cluster]]
            cluster = parents[cluster]
        return cluster

    for number, (apart, *points) in enumerate(merges, count):
        a, b = sorted(map(root, points))
        parents[a] = parents[b] = number
        sizes.append(sizes[a] + sizes[b])
        rows.append((a, b, apart, sizes[number]))
    return np.array(rows, float)
