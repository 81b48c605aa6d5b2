/**
 * Each script asks ffx for the candidates, so it stays correct after an upgrade, and offers paths if there are none.
 * They pass the typed words as arguments and never evaluate them.
 */
export const SCRIPTS = {
  bash: `# ffx completions for bash. In ~/.bashrc: eval "$(ffx completions bash)"
_ffx() {
  local line
  COMPREPLY=()
  while IFS= read -r line; do
    if [[ \${COMP_WORDS[COMP_CWORD]} == [\\"\\']* ]]; then
      # Bash cannot escape inside an open quote.
      [[ $line == *[\\$\\\`\\"\\'\\\\!]* ]] && continue
    elif [[ $line == *[^[:alnum:],._-]* ]]; then
      printf -v line %q "$line"
    fi
    COMPREPLY+=("$line")
  done < <(ffx completions bash -- "\${COMP_WORDS[@]:1:COMP_CWORD-1}" "\${2//\\\\/}" 2>/dev/null)
}
complete -o default -o bashdefault -F _ffx ffx`,

  zsh: `#compdef ffx
# ffx completions for zsh. In ~/.zshrc, after compinit: eval "$(ffx completions zsh)"
_ffx() {
  local -a found
  found=(\${(f)"$(ffx completions zsh -- "\${(@Q)words[2,CURRENT-1]}" "\${(Q)PREFIX}" 2>/dev/null)"})
  if (( $#found )); then
    compadd -a found
  else
    compset -P '--*='
    _files
  fi
}
if [[ $funcstack[1] == _ffx ]]; then _ffx "$@"; else compdef _ffx ffx; fi`,

  fish: `# ffx completions for fish: ffx completions fish > ~/.config/fish/completions/ffx.fish
function __ffx_ask
    set -l words (commandline -opc)
    set -l current (commandline -ct | string unescape)
    set -g __ffx_found (ffx completions fish -- $words[2..] "$current" 2>/dev/null)
    set -q __ffx_found[1]
end
complete -c ffx -e
complete -c ffx -n __ffx_ask -f -a '$__ffx_found'`,
} as const;
