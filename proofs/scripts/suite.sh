# The audit of the theorems, and the tests of certificates and of the audit itself.
# `check` sets $proofs and $scratch; only the planted copy changes the first, in a subshell.
# shellcheck shell=bash disable=SC2154,SC2030,SC2031

passed=0
failed=0

# expect NAME REASON COMMAND...: with no REASON the command must succeed; with one it must fail
# and print it, so that a mere syntax error cannot pass for a rejection.
expect() {
    local name=$1 reason=$2 status=0 start=$SECONDS
    "${@:3}" >"$scratch/log" 2>&1 || status=$?
    if [[ -z $reason && $status == 0 ]] ||
        [[ -n $reason && $status != 0 && $(tr -s '\n ' ' ' <"$scratch/log") == *"$reason"* ]]; then
        echo "ok      $name ($((SECONDS - start)) s)"
        passed=$((passed + 1))
    else
        echo "FAILED  $name"
        tail -n 20 "$scratch/log"
        failed=$((failed + 1))
    fi
}

audit_theorems() {
    audit "$(mktemp -d -p "$scratch")" 'From LPQAOA Require Theorems Examples.' "$(headline_theorems)"
}

# Admits a lemma that a headline theorem needs, in a copy of the proofs, and audits the copy.
audit_with_planted_admission() (
    cp -a "$proofs" "$scratch/planted"
    proofs=$scratch/planted
    sed -i '/^Lemma chord_le_arc/,/^Qed/ { /^Lemma/!d; s/$/ Admitted./ }' "$proofs/theories/Mixer.v"
    build_proofs && audit_theorems
)

certify() {
    cargo run --quiet --manifest-path "$proofs/../Cargo.toml" -- gap "$1" --certificate "$2" &&
        check_certificate "$2"
}

check_tampered() {
    sed -E "$1" "$scratch/binomial-8.v" >"$scratch/tampered.v"
    check_certificate "$scratch/tampered.v"
}

run_suite() {
    expect "the theorems assume only what is allowed" "" audit_theorems
    expect "a planted Admitted fails the audit" "forbidden assumption: Mixer.chord_le_arc" \
        audit_with_planted_admission

    cargo build --quiet --manifest-path "$proofs/../Cargo.toml"
    local file name
    for file in "$proofs"/../tests/data/gaps/*.{csv,ec3} "$proofs"/tables/*.csv; do
        name=$(basename "${file%.*}")
        expect "accepted: $name" "" certify "$file" "$scratch/$name.v"
    done

    # The gap of this table is 0.08461508665845613980...; both new bounds miss it by a relative 1e-18.
    local refused='while it is expected to have type "check rows lower upper evidence = true"'
    local false_lower='s/^(Definition lower : Q :=).*/\1 0.0846150866584561399./'
    local false_upper='s/^(Definition upper : Q :=).*/\1 0.0846150866584561397./'
    expect "rejected: a lower bound above the gap" "$refused" check_tampered "$false_lower"
    expect "rejected: an upper bound below the gap" "$refused" check_tampered "$false_upper"
    expect "rejected: another count" "$refused" check_tampered 's/\(4, 70%Z\)/(4, 71%Z)/'
    expect "rejected: another energy" "$refused" check_tampered 's/\(8, 1%Z\)/(9, 1%Z)/'
    expect "rejected: only the outermost samples" "$refused" \
        check_tampered '/samples := \[/ { n; :drop; n; /;$/ { s/.*//; b drop } }'
    expect "rejected: overstated roots" "$refused" check_tampered '/^    Point/ s/\)(;?)$/ * 1.001)\1/'
    expect "rejected: an unknown format" "$refused" check_tampered 's/format := 1/format := 2/'
    expect "rejected: a false bound, admitted" "forbidden assumption: Certificate.certified" \
        check_tampered "$false_lower; s/^Proof\..*/Admitted./"
    expect "rejected: a proof of something else" 'has type "True"' \
        check_tampered 's/^(Theorem certified :).*/\1 True./; s/^Proof\..*/Proof. exact I. Qed./'

    echo "proofs: $passed passed, $failed failed"
    ((failed == 0))
}
