"""The dialog for every parameter that is not on the first screen."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QFormLayout, QTabWidget, QWidget

from reviewer.analyses.seizures.ticking import ALSO, METHOD
from reviewer.analyses.table import DEFAULTS
from reviewer.settings import Choice, Number, Parameter, Settings, Value
from reviewer.study import Study
from reviewer.ui.dialogs.dialog import Button, Dialog, button_box
from reviewer.ui.events.threshold_slider import number_box
from reviewer.ui.widgets import combo_box, vbox

_Editor = QDoubleSpinBox | QCheckBox | QComboBox
_GROUPS = {
    "analysis": "General",
    "combined": "General",
    "power": "PSI",
    "psi": "PSI",
    "dtf": "DTF",
    "ei": "EI",
    "bpsd": "BPSD",
}
"""The tabs' titles, by the first part of a setting's key. Any other first part gets a tab of its own."""


class ExpertSettings(Dialog):
    """A dialog with an editor for each setting, in a tab for each method."""

    def __init__(self, parent: QWidget, study: Study) -> None:
        super().__init__(parent, "Analysis settings")
        self._study = study
        self.editors = {key: _editor(p) for key, p in DEFAULTS.parameters.items() if p not in (METHOD, ALSO)}
        self.groups, forms = QTabWidget(), dict[str, QFormLayout]()
        for key, editor in self.editors.items():
            method = key.partition(".")[0]
            if (title := _GROUPS.get(method, method.capitalize())) not in forms:
                forms[title] = QFormLayout(page := QWidget())
                self.groups.addTab(page, title)
            editor.setToolTip(DEFAULTS.parameters[key].help)
            forms[title].addRow(DEFAULTS.parameters[key].label, editor)
        buttons = button_box(self, Button.RestoreDefaults | Button.Ok | Button.Cancel)
        self.setLayout(vbox(self.groups, buttons))
        buttons.button(Button.RestoreDefaults).clicked.connect(lambda: self._show(DEFAULTS))
        self._show(study.state.settings)
        self._at_first = self._values()

    def accept(self) -> None:
        # A box rounds what it shows, so only what the user changed is taken from it.
        self._study.change_settings({k: v for k, v in self._values().items() if v != self._at_first[k]})
        super().accept()

    def _show(self, settings: Settings) -> None:
        for key, editor in self.editors.items():
            if isinstance(editor, QDoubleSpinBox):
                editor.setValue(float(settings[key]))
            elif isinstance(editor, QCheckBox):
                editor.setChecked(bool(settings[key]))
            else:
                editor.setCurrentText(str(settings[key]))

    def _values(self) -> dict[str, Value]:
        return {key: _value(editor) for key, editor in self.editors.items()}


def _editor(parameter: Parameter[Value]) -> _Editor:
    if isinstance(parameter, Number):
        return number_box(parameter)
    return combo_box(parameter.options) if isinstance(parameter, Choice) else QCheckBox()


def _value(editor: _Editor) -> Value:
    if isinstance(editor, QDoubleSpinBox):
        return 0.0 if editor.specialValueText() and editor.value() == editor.minimum() else editor.value()
    return editor.isChecked() if isinstance(editor, QCheckBox) else editor.currentText()
