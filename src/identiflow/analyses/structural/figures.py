"""The structural step has only tables."""

from identiflow.drawing.subject import Figures

FIGURES: Figures = {}
