#!/bin/bash
# Writes the fixtures of this folder with the `plan` and `python` on the PATH, which must be those of the release.
set -euo pipefail
cd "$(dirname "$0")"
python surface.py > surface.json
mkdir -p files && cd files
printf '[[stage]]\nname = "first"\ntime_limit = 2\n\n[[stage]]\nname = "second"\ntime_limit = 0.2\n' > pipeline.toml
for domain in crew stock duties nurse timetable colouring assignment cover; do
  mkdir "$domain" && cd "$domain"
  plan init --domain "$domain" input
  files=(input/*)
  [ ${#files[@]} = 1 ] && input=${files[0]} || input=input
  plan run --domain "$domain" "$input" --pipeline ../pipeline.toml --formats csv,json,xlsx --out out > /dev/null
  rm out/stages/02.*
  plan init --domain "$domain" template.xlsx || true
  cd ..
done
