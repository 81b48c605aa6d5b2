# Sourced by the scripts, with $root set. Installs what is missing and sets $deno.
# scripts/ffx runs this on every start, so the set-up path uses shell built-ins only.

say() { printf 'ffx: %s\n' "$*" >&2; }

find_deno() {
  for deno in "$root"/node_modules/@deno/*/deno "$root"/node_modules/@deno/*/deno.exe; do
    [ -x "$deno" ] && return 0
  done
  return 1
}

need_packages() {
  stamp=$root/node_modules/.package-lock.json
  if ! find_deno || [ ! -f "$stamp" ] || [ "$root/package-lock.json" -nt "$stamp" ]; then
    command -v npm >/dev/null || { say "npm is missing. Install Node.js with npm, then run this again."; exit 2; }
    say "installing Deno and the npm packages into $(cd "$root" && pwd)/node_modules"
    (cd "$root" && npm ci --ignore-scripts --include=dev --include=optional --no-audit --no-fund \
      --no-update-notifier </dev/null >&2) && find_deno ||
      { say "npm could not install the packages. Fix the error above, then run this again."; exit 2; }
  fi
  export DENO_DIR="${DENO_DIR:-$root/node_modules/.cache/deno}" DENO_NO_UPDATE_CHECK=1
}

# have_programs PROGRAM:PACKAGE...  Sets $missing to the packages of those that are not on the PATH.
have_programs() {
  missing=
  for pair in "$@"; do
    command -v "${pair%%:*}" >/dev/null || missing="$missing ${pair#*:}"
  done
  [ -z "$missing" ]
}

# need_programs PROGRAM:PACKAGE...  Returns 1 if one is still missing afterwards.
need_programs() {
  have_programs "$@" && return 0
  if ! command -v apt-get >/dev/null; then
    say "install these with your package manager, then run this again:$missing"
    return 1
  fi
  sudo=
  if [ "$(id -u)" != 0 ]; then
    sudo=sudo answer=
    if [ -t 0 ] && command -v sudo >/dev/null; then
      printf 'ffx: install%s with sudo apt-get? [y/N] ' "$missing" >&2
      read -r answer
    fi
    case $answer in
      [yY]*) ;;
      *) say "run 'sudo apt-get install$missing', then run this again."; return 1 ;;
    esac
  fi
  say "installing$missing with apt-get"
  # shellcheck disable=SC2086
  { $sudo apt-get update -qq &&
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing; } </dev/null >/dev/null ||
    { say "apt-get failed. Install these, then run this again:$missing"; return 1; }
  have_programs "$@" || { say "these are installed, but their programs are not on the PATH:$missing"; return 1; }
}
