from reviewer.analysis.settings import DEFAULTS

THOROUGH = DEFAULTS.changed({"analysis.thorough": True, "patterns.intracranial": True})
