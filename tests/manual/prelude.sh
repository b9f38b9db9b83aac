# shellcheck shell=bash
# Runs before a page's commands. PROJECT is the checkout, and BUILT the folder that holds shieldc.
set -o pipefail
PRINTED=$PWD/.printed

# step STATUS COMMAND: runs one command of the page, which must exit with STATUS.
step() {
  echo "+ $2" >&2
  eval "$2" > "$PRINTED"
  local status=$?
  if [ "$status" -ne "$1" ]; then
    echo "exit status $status, but the page says $1" >&2
    exit 1
  fi
}

# printed TEXT: the last command's standard output must be TEXT.
printed() {
  printf %s "$1" | diff - "$PRINTED" >&2 || exit 1
}

# The project's own targets would run these tests again, so they need only exist.
make() {
  if [ -e Makefile ] || [[ "$*" == *-C* ]]; then
    command make "$@"
  else
    grep -q "^${1:-all}:" "$PROJECT/Makefile"
  fi
}

# Building the project again would take minutes. tests/install.sh covers `cargo install`.
cargo() {
  case "$*" in
    "run --release --example "*) "$BUILT/examples/$4" "${@:6}" ;;
    *--manifest-path*) command cargo "$@" ;;
    install* | test* | bench*) echo "skipped: it builds the project" >&2 ;;
    *) command cargo "$@" ;;
  esac
}
