#!/bin/sh
# Adds identiflow, and msolve, to the active environment made from environment.yml.
# Snakemake runs a copy of this for `--sdm conda`, and then IDENTIFLOW_PROJECT says where the Snakefile is.
set -eu
project=${IDENTIFLOW_PROJECT:-$(dirname "$0")}
install() { python -m pip install --quiet --disable-pip-version-check --no-deps "$@"; }

# Linked and not copied, so that jobs always run the code by which the workflow judges their results.
if [ -d "$project/src" ]; then
    install --editable "$project"
else # in an installed package
    packages=$(python -c "import sysconfig; print(sysconfig.get_path('purelib'))")
    installed=$(cd "$project/../.." && pwd)
    ln -s "$installed/identiflow" "$installed"/identiflow-*.dist-info "$packages"
fi
install --only-binary :all: --requirement "$project/requirements-msolve.txt" ||
    echo "There is no msolve wheel for this platform. Global verdicts need msolve on the PATH."
