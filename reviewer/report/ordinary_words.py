"""The words of an EEG report that can also be a name, or a part of a file's name. Blanking one changes a finding."""

import re

from reviewer.analyses.table import TYPES

NEGATIONS = frozenset({"no", "not", "non", "nor", "none", "never", "nil", "without", "absent", "neither"})
_WORDS = """
a an the and or but if so as at by in on of off to up for from with is was are be do did has had he she her his him it
me my we all any some both each few many more most much less least only over under after before during than then may
will can new old young long short early late first last low high small little large big good best poor well still rare
often fast slow left right front back side mid deep light dark bright strong weak mild clear quiet free full half
normal abnormal variant typical atypical possible probable likely definite positive negative present reviewed
absences seizures spike spikes polyspike polyspikes sharp sharps blunt wave waves burst bursts slowing rhythm rhythmic
periodic discharge discharges activity background onset offset spread march focus generalized bilateral diffuse
alpha beta gamma delta theta mu lambda sigma spindle spindles vertex wicket breach ripple ripples complex flat
attenuation suppression artifact muscle blink chewing pop noise aura jerk jerks spasm spasms tonic clonic atonic
myoclonic stare staring fall falls cry fit fits event events episode cluster status arousal drowsy rem nrem stage
eeg ieeg seeg ecog ecg ekg emg eog mri ct hv ips hz ms uv min sec scalp grid strip depth contact channel lead montage
video sleep wake awake asleep night day morning hour rest task run sub ses ictal interictal preictal postictal
frontal temporal parietal occipital central anterior posterior mesial lateral insula hippocampus amygdala cortex
grey gray white head hand arm leg foot face eye eyes lip heart brain body open closed bed ward nurse mother father
child baby infant adult male female man son routine patient study test case report note page read mark marks record
recording baseline control clip file data export raw epilepsy photic hyperventilation stimulation simulated
kein keine nicht ohne pas sans sin sem senza geen niet ingen ikke inte ei nie bez нет не без
"""
_ORDINARY = NEGATIONS | frozenset(re.findall(r"\w+", f"{' '.join(TYPES.values())} {_WORDS}".lower()))
_SCALP_SITE = re.compile(r"(?:fp|af|f|ft|fc|t|c|tp|cp|p|po|o|a|m|sp)(?:z|[1-9]|10)|n[123]")


def is_ordinary(word: str) -> bool:
    """Tell whether a word in lower case has a meaning in a report, as "no", "sharp" and "t3" do."""
    return word in _ORDINARY or bool(_SCALP_SITE.fullmatch(word))
