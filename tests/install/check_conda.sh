#!/usr/bin/env bash
# Builds environment.yml with micromamba, as the rules' `conda:` environment is built, and runs a study in it.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH

cp "$checkout/environment.yml" "$scratch" # micromamba writes beside it
cd "$scratch"
micromamba create --quiet --yes --prefix "$scratch/env" --file environment.yml
inside() { micromamba run --prefix "$scratch/env" "$@"; }
inside sh "$checkout/environment.post-deploy.sh"
inside "$scratch/env/bin/identiflow" new outbreak --data "$checkout/data/kaohsiung_2010.csv" --set N=2800000
inside "$scratch/env/bin/identiflow" run outbreak.yaml --effort quick
grep -q "</html>" results/outbreak/report.html
echo "The Conda environment ran to a report."
