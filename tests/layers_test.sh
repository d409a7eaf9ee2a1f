#!/usr/bin/env bash
# A folder of harness/ may include only those on lower lines of this list.
# Usage: layers_test.sh HARNESS_FOLDER
set -euo pipefail
layers=(cli report "campaign stress proof" analysis "registers objects programs litmus" scenario support)

declare -A depth
for at in "${!layers[@]}"; do
  for folder in ${layers[at]}; do depth[$folder]=$at; done
done

cd "$1"
status=0
for folder in */; do
  folder=${folder%/}
  [[ -v depth[$folder] ]] || { echo "harness/$folder is in no layer" && exit 1; }
  while IFS=: read -r file line text; do
    used=${text#*slotcheck/harness/} used=${used%%/*}
    if [[ $used != "$folder" ]] && ((${depth[$used]:-0} <= ${depth[$folder]})); then
      echo "harness/$file:$line: $folder may not include $text"
      status=1
    fi
  done < <(grep -rnoE 'slotcheck/harness/[a-z_]+/|#include "\.\./' "$folder")
done
exit $status
