#!/usr/bin/env bash
# Installs the last commit as a user would, from a wheel and from a git URL, each into a clean environment,
# and takes a surveillance file to a report from a folder outside the checkout. Needs a package index.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH
export XDG_CACHE_HOME=$scratch/cache PIP_DISABLE_PIP_VERSION_CHECK=1

data=$checkout/../shared/inputs/zika_girardot_2015.csv population=102225 total=1936
if [[ ! -f $data ]]; then
    echo "The Girardot file belongs to others and is absent here; using the bundled Kaohsiung counts."
    data=$checkout/data/kaohsiung_2010.csv population=2800000 total=1060
fi

for origin in wheel git; do
    echo "== Installing from $origin"
    bin=$scratch/$origin-env/bin
    "${PYTHON:-python3}" -m venv "$scratch/$origin-env"
    package=git+file://$checkout
    if [[ $origin == wheel ]]; then
        "$bin/pip" wheel --quiet --no-deps --wheel-dir "$scratch/dist" "$package"
        package=$(echo "$scratch"/dist/identiflow-*.whl)
    fi
    PIP_CACHE_DIR=$scratch/pip "$bin/pip" install --quiet "$package"

    mkdir "$scratch/$origin study"
    cd "$scratch/$origin study"
    cp "$data" cases.csv
    "$bin/identiflow" new outbreak --data cases.csv --set "N=$population"
    "$bin/identiflow" run outbreak.yaml --effort quick
    "$bin/python" - "$total" <<'PYTHON'
import sys
from pathlib import Path

import identiflow

assert Path(identiflow.__file__).is_relative_to(sys.prefix)
assert identiflow.read_results("results/outbreak", "data")["value"].sum() == int(sys.argv[1])
assert "R0" in set(identiflow.read_results("results/outbreak")["quantity"])
assert "</html>" in Path("results/outbreak/report.html").read_text(encoding="utf-8")
PYTHON
done
echo "Both installations ran to a report."
