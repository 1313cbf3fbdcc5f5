"""The PSI detector: a rise in directed influence between channels (Rana et al. 2012)."""

from reviewer.analyses.seizures import adaptive
from reviewer.analyses.seizures.detector import Detector
from reviewer.engine import psi_segments
from reviewer.engine.entries import Inputs, Measure, Threshold, Timeline
from reviewer.recording import Kind
from reviewer.settings import Number

C = Number(
    "psi.c", "PSI threshold c",
    "How many standard deviations above its baseline PSI must rise; lower finds more.",
    4.8, least=0, most=25, step=0.1, unit="SD",
)  # fmt: skip

_MANY_CHANNELS = 16
_CAUTION = "PSI was made for intracranial recordings with many contacts. Here it can miss seizures."
# With few channels, Λ can be 0 for a whole baseline. 1 is half of one significant pair.
_TOTAL = adaptive.Total("psi", "PSI", C, terms=lambda n: n * (n - 1), least_channels=2, sd_floor=1.0)


def suits(inputs: Inputs) -> bool:
    """Tell whether there are as many intracranial channels as PSI needs to be relied on."""
    return sum(channel.kind is Kind.INTRACRANIAL for channel in inputs.channels) >= _MANY_CHANNELS


DETECTOR = Detector(
    name="psi",
    title="PSI",
    letter="Ψ",
    timelines=(Timeline("psi", "PSI Λ", logarithmic=True, threshold=Threshold(C)),),
    # The scale reaches at least barely significant flow to half of the other channels.
    measures=(
        Measure(
            "psi",
            "PSI outflow",
            sentence="Bright contacts lead the others at 1 to 11 Hz in this segment.",
            least_top=lambda channels: channels - 1.0,
        ),
    ),
    sliders=(C, adaptive.BASELINE),
    parameters=(C, *adaptive.PARAMETERS),
    features=lambda inputs, settings: {
        "outflow": psi_segments.Outflow(psi_segments.preparation(inputs, settings))
    },
    results=lambda inputs, stores, settings: _TOTAL.detect(stores["outflow"].table(), settings),
    caution=lambda inputs: None if suits(inputs) else _CAUTION,
)
