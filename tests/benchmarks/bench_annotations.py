"""Opening and paging through an hour of 64 channels, with 20,000 annotations in its file and with none."""

import statistics

from tests import edf_files
from tests.benchmarks import measure, window

data, paths = edf_files.noise(64, 4000, 200), {}
for count in (0, 5):
    notes = {
        n: b"".join(f"+{n}.{2 * k}\x14note {k}\x14\0".encode() for k in range(count)) for n in range(4000)
    }
    paths[count] = edf_files.write_microvolts(
        measure.scratch_folder() / f"{count}.edf", data, 200, notes=notes
    )
    window.open_analysed(paths[count]).close()

main, opening, paging = window.show(), {0: [], 5: []}, {0: [], 5: []}


def first_page(path):
    main.open(path)
    window.wait_until(lambda: main.study_view and main.study_view.canvas.picture)


def turn():
    main.menus.items["Next page"].trigger()
    window.wait_until(lambda: main.study_view.canvas.is_settled)


for count in (0, 5, 5, 0) * 8:
    main._close_study()  # Or each would be timed with the closing of the one before it.
    opening[count].append(1000 * measure.seconds(lambda count=count: first_page(paths[count])))
    window.wait_until(lambda: main.is_settled)
    assert len(main.study_view.annotations.listed) == 4000 * count
    paging[count].append(measure.median_ms(turn, 20))
for title, timings in (("opening", opening), ("a page turn", paging)):
    none, many = map(statistics.median, timings.values())
    print(f"  {title}: {many:.1f} ms against {none:.1f} ms, {many / none - 1:+.0%} (target +20%)")
main.close()
