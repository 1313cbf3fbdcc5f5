"""The window's look: its colours, its spacing and its type, for light and dark alike.

Colours that carry meaning are told apart by colour-blind readers, and come with a symbol.
"""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from reviewer import folders
from reviewer.analyses.table import TYPES
from reviewer.review import Event, Mark, Verdict
from reviewer.review.events import is_generalised, is_pattern, pattern_words

SMALL, MEDIUM, LARGE = 4, 8, 24
"""The spacing scale, in pixels."""
_RADIUS_PX = 4
_SMALL_TYPE_PX, _TITLE_TYPE_SHARE = 10, 1.9

SYMBOLS = {Verdict.ACCEPTED: "✓", Verdict.REJECTED: "✗", Verdict.UNSURE: "~", None: "?"}
POSSIBLE_SYMBOL, DISPUTED_SYMBOL = "○", "≠"
STATUS_WORDS = {
    Verdict.ACCEPTED: "Seizure",
    Verdict.REJECTED: "Not a seizure",
    Verdict.UNSURE: "Unsure",
    None: "To review",
}
PATTERN_WORDS = {**STATUS_WORDS, Verdict.ACCEPTED: "Pattern", Verdict.REJECTED: "Not a pattern"}


@dataclass(frozen=True)
class Theme:
    """The colours of the light or the dark look, as hexadecimal RGB."""

    window: str
    paper: str
    ink: str
    faint: str
    rule: str
    second_ink: str
    accent: str
    other_signal: str
    unreviewed: str
    accepted: str
    rejected: str
    note: str
    warning: str
    error: str
    alarm: str

    def of_verdict(self, verdict: Verdict | None) -> str:
        if verdict is None:
            return self.unreviewed
        return {Verdict.ACCEPTED: self.accepted, Verdict.REJECTED: self.rejected}.get(verdict, self.accent)


LIGHT = Theme(
    window="#f4f5f7", paper="#ffffff", ink="#16191d", faint="#6b7280", rule="#dde0e5", second_ink="#1c4587",
    accent="#0072b2", other_signal="#a23b3b", unreviewed="#d98200", accepted="#008a62", rejected="#7a808a",
    note="#8a3fa0", warning="#fff3cd", error="#fbd9d5", alarm="#ffb340",
)  # fmt: skip
DARK = Theme(
    window="#1f2328", paper="#15181c", ink="#e3e6ea", faint="#9aa3af", rule="#343a42", second_ink="#9cc3f5",
    accent="#56b4e9", other_signal="#e88f8f", unreviewed="#f0a830", accepted="#2fc79a", rejected="#8d949e",
    note="#d39be6", warning="#54461a", error="#652722", alarm="#9a5200",
)  # fmt: skip


def current() -> Theme:
    return DARK if QApplication.palette().base().color().lightness() < 128 else LIGHT


def apply(theme: Theme) -> None:
    """Give the whole application this look."""
    application, sheet = QApplication.instance(), _style_sheet(theme)
    assert isinstance(application, QApplication)
    if application.styleSheet() == sheet:
        return
    if not application.styleSheet():
        QApplication.setStyle("Fusion")
    palette = QPalette(QColor(theme.window), QColor(theme.window))
    role = QPalette.ColorRole
    palette.setColor(role.Base, theme.paper)
    palette.setColor(role.Highlight, theme.accent)
    palette.setColor(role.HighlightedText, theme.paper)
    palette.setColor(role.Link, theme.accent)
    palette.setColor(role.PlaceholderText, theme.faint)
    for text in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(text, theme.ink)
        palette.setColor(QPalette.ColorGroup.Disabled, text, tint(theme.faint, 0.6))
    QApplication.setPalette(palette)
    application.setStyleSheet(sheet)


def small_type(font: QFont, *, bold: bool = False) -> QFont:
    """Return the font at the size of ticks and of the headings between traces."""
    small = QFont(font)
    small.setPixelSize(_SMALL_TYPE_PX)
    small.setBold(bold)
    small.setStrikeOut(False)
    return small


def _style_sheet(theme: Theme) -> str:
    def over_paper(colour: str, share: float) -> str:
        pairs = zip(QColor(theme.paper).getRgb(), QColor(colour).getRgb(), strict=True)  # type: ignore[call-overload]
        return QColor(*(round(paper + share * (own - paper)) for paper, own in pairs)).name()

    resources = folders.resources_folder()
    return Template((resources / "window.qss").read_text(encoding="utf-8")).substitute(
        asdict(theme),
        edge=over_paper(theme.faint, 0.4),
        muted=over_paper(theme.faint, 0.6),
        hover=over_paper(theme.faint, 0.18),
        wash=over_paper(theme.accent, 0.12),
        selected=over_paper(theme.accent, 0.24),
        small=SMALL,
        medium=MEDIUM,
        large=LARGE,
        radius=_RADIUS_PX,
        title=round(_TITLE_TYPE_SHARE * max(QApplication.font().pointSize(), 9)),
        resources=resources.as_posix(),
    )


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def status_words(event: Event) -> dict[Verdict | None, str]:
    return PATTERN_WORDS if is_pattern(event) else STATUS_WORDS


def symbol_of(event: Event) -> str:
    if isinstance(event, Mark) and event.is_disputed:
        return DISPUTED_SYMBOL
    return POSSIBLE_SYMBOL if event.possible and not isinstance(event, Mark) else SYMBOLS[event.verdict]


def title_of(event: Event) -> str:
    """Return an event's title. An accepted seizure goes by its type, and any other event by its status."""
    if isinstance(event, Mark) and event.is_disputed:
        return "Readers disagree"
    if is_pattern(event):
        status = "" if event.verdict is Verdict.ACCEPTED else f"{PATTERN_WORDS[event.verdict]}: "
        return status + pattern_words(event)
    if not isinstance(event, Mark):
        title = "Possible event" if event.possible else STATUS_WORDS[None]
    elif event.verdict is Verdict.ACCEPTED:
        title = TYPES.get(event.type, event.type)
    else:
        title = STATUS_WORDS[event.verdict]
    return f"{title}, generalised" if is_generalised(event) and "Generalised" not in title else title
