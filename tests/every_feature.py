from reviewer.analyses.table import DEFAULTS

THOROUGH = DEFAULTS.changed({"analysis.thorough": True, "patterns.intracranial": True})
