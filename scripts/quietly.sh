# Sourced. quietly COMMAND...: show what the command printed only if it fails.
quietly() {
  local output status=0
  output=$("$@" 2>&1) || status=$?
  [ "$status" = 0 ] || echo "$output" >&2
  return "$status"
}
