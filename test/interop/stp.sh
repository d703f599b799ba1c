#!/bin/sh
# Runs osmo-stp with the configuration $1, listening on $2 for nodes at $3. The input lines "start" and "kill"
# start and kill it, and any other line is passed on.
config=$(mktemp)
trap 'kill -KILL "$stp" 2>/dev/null; rm -f "$config"' EXIT
sed "s/local-ip .*/local-ip $2/; s/remote-ip .*/remote-ip $3/" "$1" >"$config"
echo 'awaiting orders'
while read -r line; do
  case $line in
    start) setpriv --pdeathsig KILL osmo-stp -c "$config" </dev/null 2>&1 & stp=$! ;;
    kill) kill -KILL "$stp" && wait "$stp" ;;
    *) printf '%s\n' "$line" ;;
  esac
done
