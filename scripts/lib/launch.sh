# Runs a bundle from the user's cache, installing it there first if needed. The self-extracting executable,
# bin/ffx and scripts/ffx share this. They set $ffx_id, the name of the folder, and define two functions:
#   ffx_fill FOLDER   makes FOLDER/$ffx_id
#   ffx_runtime       sets $ffx_deno, given $ffx_app
# After the first run, only shell built-ins are used.

# These keep Deno from looking into the working folder. The Windows launcher and the container use them too.
# With --no-lazy, the code cache holds every function, so that none is compiled again in each run.
ffx_flags="--allow-all --quiet --no-config --no-lock --no-npm --no-remote --node-modules-dir=none --v8-flags=--max-semi-space-size=8,--no-lazy"

ffx_fail() {
  printf 'ffx: error: %s\n' "$1" >&2
  exit 2
}

# Cache cleaners delete single files, and nothing is executable on a noexec mount.
ffx_is_whole() {
  [ -f "$ffx_app/count" ] && read -r ffx_count <"$ffx_app/count" || return
  set -- "$ffx_app"/*.js
  ffx_runtime
  [ "$#" = "$ffx_count" ] && [ -x "$ffx_deno" ]
}

# Keeps the newest other build, for a rollback, and any that is running: it may still load a chunk.
ffx_prune() {
  running=$(cat /proc/[0-9]*/cmdline | tr '\0' ' '; ps -A -ww -o args=)
  ls -t | grep "^${ffx_id%%-*}-" | grep -vx "$ffx_id" | sed 1d | while read -r old; do
    case $running in *"/$old/main.js"*) ;; *) rm -rf "$old" ;; esac
  done
  find . -maxdepth 1 -name '.new.*' -mmin +60 -exec rm -rf {} +
}

# The folder gets its name only when it is complete. If two first runs race, the second move fails harmlessly.
ffx_install() (
  staging=$(mktemp -d "$1/.new.XXXXXX" 2>/dev/null) || exit
  trap 'rm -rf "$staging"' EXIT
  trap 'exit 130' HUP INT TERM
  ffx_fill "$staging" </dev/null >&2 || exit 3
  exec 2>/dev/null
  touch "$staging/$ffx_id"
  sync "$staging/$ffx_id"/*
  [ -d "$ffx_app" ] && ! ffx_is_whole && mv "$ffx_app" "$staging/damaged"
  mv "$staging/$ffx_id" "$1/" </dev/null && (cd "$1" && ffx_prune)
  ffx_is_whole || { rm -rf "$ffx_app"; exit 1; }
)

# Code is run only from a folder that is the user's own.
ffx_use() {
  ffx_app=$1/$ffx_id
  [ -d "$1" ] || (umask 077 && mkdir -p "$1") 2>/dev/null
  [ -O "$1" ] || return
  ffx_is_whole || ffx_install "$1" && return
  [ "$?" = 3 ] && ffx_unfilled=$1
  return 1
}

ffx_use_home() {
  case ${XDG_CACHE_HOME:-} in /*) ffx_use "$XDG_CACHE_HOME/ffx" && return ;; esac
  [ -O "${HOME:-}" ] && ffx_use "$HOME/.cache/ffx"
}

ffx_use_temporary() {
  set -- "${TMPDIR:-/tmp}/ffx-$(id -u)"
  [ ! -L "$1" ] && ffx_use "$1"
}

ffx_launch() {
  ffx_unfilled=
  if ! ffx_use_home && ! ffx_use_temporary; then
    [ -z "$ffx_unfilled" ] || ffx_fail "cannot unpack into $ffx_unfilled; free some space there, or download ffx again"
    ffx_fail "no cache folder to run from; set XDG_CACHE_HOME to a writable folder that you own and that is not mounted noexec"
  fi
  ffx_run "$@"
}

ffx_run() {
  ffx_runtime
  # DENO_DIR holds the code cache.
  # shellcheck disable=SC2086
  DENO_DIR=$ffx_app/cache DENO_NO_UPDATE_CHECK=1 DENO_DISABLE_NODE_SHIM=1 \
    exec "$ffx_deno" run $ffx_flags "$ffx_app/main.js" "$@"
}
