# The end of the self-extracting executable's script. A gzipped tar archive follows, from line $ffx_line on.
ffx_fill() { tail -n "+$ffx_line" <"$0" | (cd "$1" && tar -xzof -); }
ffx_runtime() { ffx_deno=$ffx_app/deno; }
export FFX_EXECUTABLE="$0"
ffx_launch "$@"
exit 2
