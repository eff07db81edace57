"""Remake the pictures of these pages, after running their studies: python docs/how-to/pictures.py RESULTS"""

import sys
from pathlib import Path

import identiflow

# page: its study, scenario and figure
PICTURES = {
    "known-yet": ("so_far", "main", "timeline"),
    "intervention": ("larvae", "main", "interventions"),
    "prior": ("immunity", "main", "posterior"),
    "ages": ("ages", "main", "forest"),
    "places": ("countries", "own_rates", "forest"),
    "survey": ("survey", "main", "fit"),
    "weather": ("weather", "main", "rt"),
}

if len(sys.argv) != 2:
    sys.exit("Give the folder results/ of the runs.")
for page, (study, scenario, name) in PICTURES.items():
    if not Path(sys.argv[1], study).is_dir():
        continue
    figure = identiflow.figure(Path(sys.argv[1], study), name, scenario=scenario)
    figure.savefig(Path(__file__).with_name(f"{page}.png"), dpi=110)
