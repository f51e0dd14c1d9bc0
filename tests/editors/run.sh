#!/usr/bin/env bash
# Run the editor tests, passing any arguments to pytest. `make test-editors` builds what they need first.
set -euo pipefail
cd "$(dirname "$0")/../.."

export PYTHONPATH=$PWD/.tools/playwright
pytest=(.venv/bin/pytest -q tests/editors "$@")

# Where it is allowed, use a network of our own, so that neither VS Code nor Chromium can call home.
if unshare --net ip link set lo up 2>/dev/null; then
    exec unshare --net sh -c 'ip link set lo up && exec "$@"' sh "${pytest[@]}"
fi
exec "${pytest[@]}"
