"""The panel at its hardest: in a dark theme, on a dense screen, narrow and translated."""

import re
from contextlib import contextmanager

import pytest
from desktop_driver import control, dock, screenshot, settle, window
from qgis.PyQt.QtCore import Qt, QTranslator
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QGroupBox, QLabel
from qgis_tests.desktop.steps import add_town, open_with_papers_model, run

pytestmark = pytest.mark.in_desktop(theme="Night Mapping", screen="2200x1500", QT_SCALE_FACTOR="2")


class BracketTranslator(QTranslator):
    """Puts each text of the plugin in brackets, so that one that is not translated stands out."""

    def translate(self, context, text, *_):
        return f"[{text}]" if context == "CongestionHotspots" else None

    def isEmpty(self):
        return False


@contextmanager
def run_in_narrow_translated_panel():
    translator = BracketTranslator()
    QApplication.installTranslator(translator)
    window().resize(1100, 740)
    open_with_papers_model(add_town())
    window().resizeDocks([dock()], [200], Qt.Orientation.Horizontal)
    run()
    settle()
    yield
    QApplication.removeTranslator(translator)


def pixels_between(upper, lower):
    bottom_of_upper = upper.mapTo(dock(), upper.rect().bottomLeft()).y()
    top_of_lower = lower.mapTo(dock(), lower.rect().topLeft()).y()
    return top_of_lower - bottom_of_upper


def unfold_options():
    control("showOptions").click()
    for group in dock().findChildren(QGroupBox):
        group.setCollapsed(False)


def untranslated_texts():
    widgets = dock().findChildren((QLabel, QAbstractButton))
    texts = [widget.text() for widget in widgets if widget.isVisible()]
    texts += [group.title() for group in dock().findChildren(QGroupBox)]
    return [text for text in texts if re.search("[a-z]", text) and "[" not in text]


def names_reached_by_tab():
    first = control("roads")
    names = set()
    widget = first.nextInFocusChain()
    while widget is not first:
        if widget.isVisible() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            names.add(widget.objectName())
        widget = widget.nextInFocusChain()
    return names


def test_the_results_fit_a_narrow_dock():
    with run_in_narrow_translated_panel():
        screenshot("dark")
        for label in (control("figures"), control("line")):
            assert label.height() >= label.heightForWidth(label.width())
        assert control("table").columnWidth(1) >= 4 * dock().fontMetrics().height()
        assert control("ranking").width() >= control("ranking").sizeHint().width()
        room_for_the_curve = pixels_between(control("table"), control("slider"))
        assert room_for_the_curve >= 3 * dock().fontMetrics().height()


def test_the_options_fit_a_narrow_dock():
    with run_in_narrow_translated_panel():
        unfold_options()
        screenshot("dark_options")
        screenshot("all_options", control("options"))
        assert dock().width() <= 300
        scrolled_content = control("options").parent()
        viewport = scrolled_content.parent()
        assert scrolled_content.width() <= viewport.width()


def test_every_text_can_be_translated():
    with run_in_narrow_translated_panel():
        unfold_options()
        assert untranslated_texts() == []


def test_the_tab_key_reaches_the_main_controls():
    with run_in_narrow_translated_panel():
        unfold_options()
        main_controls = {"run", "health", "level", "table", "slider", "catchment", "keep"}
        assert main_controls <= names_reached_by_tab()
        for page, first_control in ((1, "newScenario"), (2, "reportTitle")):
            control("tabs").setCurrentIndex(page)
            control("tabs").tabBar().setFocus()
            QTest.keyClick(window().focusWidget(), Qt.Key.Key_Tab)
            assert window().focusWidget().objectName() == first_control
