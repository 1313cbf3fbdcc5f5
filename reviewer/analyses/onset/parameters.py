"""The settings of the onset methods."""

from reviewer.settings import Number, Switch

M = Number(
    "dtf.m", "P-estimate length M", "How many consecutive windows give one value of P; more is smoother.",
    60.0, least=10, most=200, step=5, unit="windows",
)  # fmt: skip
P_THRESHOLD = Number(
    "dtf.p", "P threshold", "A contact counts as recruited when its P-estimate reaches this.",
    0.5, least=0.1, most=1, step=0.05,
)  # fmt: skip
ORDER = Number(
    "dtf.order", "DTF model order", "How many past samples the model uses to predict the next.",
    0.0, least=1, most=40, step=1, zero_means="Akaike's criterion",
)  # fmt: skip
RIDGE = Number(
    "dtf.ridge", "DTF ridge",
    "How strongly the model is held back from fitting noise; more leans on amplitude.",
    1.0, least=0.01, most=10, step=0.01, zero_means="none",
)  # fmt: skip
WHITEN = Switch(
    "dtf.whiten", "Whiten before DTF",
    "Fit the model to each channel's first difference, so that it sees a low-voltage fast onset; the paper doesn't.",
    True,
)  # fmt: skip
RATE = Number(
    "dtf.rate_hz", "DTF sampling rate", "A faster signal is resampled to this; the paper tries 200 and 1,000.",
    1000.0, least=50, most=1000, step=50, unit="Hz",
)  # fmt: skip
WINDOW = Number(
    "dtf.window", "DTF window", "How many samples each model is fitted to: automatically a second's, from 200 to 400.",
    0.0, least=40, most=2000, step=10, unit="samples", zero_means="automatic",
)  # fmt: skip
FILTER_BANK = Switch(
    "dtf.filter_bank", "DTF filter bank",
    "Filter into bands and fit a model to each, as the paper does; it is several times slower.",
    False,
)  # fmt: skip
TWO_SIDED = Switch(
    "dtf.two_sided", "Two-sided P-estimate",
    "Count a fall in outflow as well as a rise, as the paper does; quiet contacts can then rank first.",
    False,
)  # fmt: skip
EI_BIAS = Number(
    "ei.bias", "EI bias", "How far the energy ratio must exceed its running mean to count towards a rise.",
    0.5, least=0, most=20, step=0.1,
)  # fmt: skip
EI_THRESHOLD = Number(
    "ei.threshold", "EI threshold", "How much excess of the energy ratio must add up before it is a rise.",
    10.0, least=0.1, most=200, step=0.1,
)  # fmt: skip
EI_SPAN = Number(
    "ei.span_s", "EI duration H", "For how long after a contact's rise its energy ratio is counted.",
    5.0, least=1, most=30, step=1, unit="s",
)  # fmt: skip
EI_RELATIVE = Switch(
    "ei.relative", "EI relative to the baseline",
    "Divide each contact's energy ratio by its mean in the baseline; the paper uses the ratio as it is.",
    False,
)  # fmt: skip
EI_NEAR_FIELD = Switch(
    "ei.near_field", "Dim far fields in EI",
    "Count fast activity less where it is under half as large as the largest; the paper counts it in full.",
    True,
)  # fmt: skip

DTF_PARAMETERS = (M, P_THRESHOLD, ORDER, RIDGE, WHITEN, RATE, WINDOW, FILTER_BANK, TWO_SIDED)
EI_PARAMETERS = (EI_BIAS, EI_THRESHOLD, EI_SPAN, EI_RELATIVE, EI_NEAR_FIELD)
