"""The calibration step has only a table."""

from identiflow.drawing.subject import Figures

FIGURES: Figures = {}
