extends: nathe_structure.yaml
title: Nathe, Phan and Sharma 2022, structural variants of the mass-action model
description: >
  The variants and claims of Section 5.1 for the paper's equation 1. The section prints the scaled form, but its legible
  tables match this one. A scenario's name gives what is known, then what is observed: prevalence (I) or cumulative
  infections (C), of hosts (h), of vectors (v) or of both.
model: nathe_mass_action
