#!/usr/bin/env bash
# Install sharedrisk into a new environment, as a user would, and run it in an empty folder with the package read-only.
#
#   bash scripts/check_install.sh wheel   from a wheel, built from the source archive of this checkout
#   bash scripts/check_install.sh git     from this repository's last commit, by its URL
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
place=$(mktemp -d)
trap 'chmod -R u+w "$place"; rm -rf "$place"' EXIT
cd "$place"
unset PYTHONPATH NUMBA_CACHE_DIR VIRTUAL_ENV

case "${1:-}" in
  wheel) uv build --quiet --out-dir dist "$checkout"; wanted=$(echo dist/*.whl) ;;
  git) wanted="git+file://$checkout@$(git -C "$checkout" rev-parse HEAD)" ;;
  *) echo "usage: $0 wheel|git" >&2; exit 2 ;;
esac
uv venv --quiet --python "$(cd "$checkout" && uv python find)" env
# Copies, since the permissions of a hard link are also those of uv's cache.
uv pip install --quiet --python env --link-mode copy --compile-bytecode "$wanted"

package=$(env/bin/python -c 'import sharedrisk; print(sharedrisk.__path__[0])')
test -f "$package/py.typed"
test -f "$package/risks.schema.json"
chmod -R a-w "$package"

# Root writes wherever it likes, unless it gives up that capability.
as_user=(env HOME="$place/home" XDG_CACHE_HOME="$place/home/.cache")
if [ "$(id -u)" = 0 ]; then
  as_user=(setpriv --bounding-set=-dac_override --inh-caps=-dac_override "${as_user[@]}")
fi
if "${as_user[@]}" touch "$package/probe" 2>/dev/null; then
  echo "The package's folder could not be made read-only." >&2
  exit 1
fi

mkdir home empty
cd empty
run() { "${as_user[@]}" "$place/env/bin/sharedrisk" "$@"; }
run assess >../first.txt
grep -q "1,128 connections" ../first.txt
test -s sharedrisk-report.html
run assess >/dev/null 2>../second.txt
if grep Compiling ../second.txt; then
  echo "The second run compiled again." >&2
  exit 1
fi
run example . >/dev/null
run assess network.xlsx --risk hazard.csv --demands demands.csv -o result.gpkg >/dev/null
echo "Installed from $1, sharedrisk runs with its folder read-only."
