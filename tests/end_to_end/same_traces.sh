#!/usr/bin/env bash
# Seeds must give the same traces, tokens and coverage in every build. Each argument is a command that runs one.
set -euo pipefail

results_of() {
  local model register program
  read -ra program <<<"$1"
  for model in sc x86 arm arm-rcpc cpp; do
    for register in fourslot fourslot-acqrel bug-reread-latest triple-buffer-relacq seqlock-unfenced mutex; do
      "${program[@]}" fuzz $register --model $model --seed 42 --runs 2000 --jobs 1 --json || (($? == 1))
    done
  done | sed 's/"seconds":[^,]*,//'
}

reference=$(results_of "$1")
[[ $reference == *'"trace":[{'* && $reference == *'"behaviours":'* ]]
for command in "${@:2}"; do
  results=$(results_of "$command")
  diff <(echo "$reference") <(echo "$results")
done
echo "$# builds agree on $(wc -l <<<"$reference") results."
