# The audit of the theorems, the comparison with the Rust, the tests of certificates, and a planted
# fault for each of the three.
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
    sed -i '/^Lemma chord_le_arc/,/^Qed/ { /^Lemma/!d; s/$/ Admitted./ }' "$proofs/theories/circuits/Mixer.v"
    build_proofs && audit_theorems
)

# compare_with_model PACKAGE EXAMPLE GROUP
compare_with_model() {
    cargo run --quiet --manifest-path "$1/Cargo.toml" --example "$2" -- "$3" >"$scratch/Printed.v" &&
        compile "$scratch" Printed
}

# Copies the numerical core, and moves one number in each of its three groups to the next double.
# The copy has another name and an empty library, so it reuses the dependencies that are built.
plant_one_ulp() {
    local entry
    mkdir -p "$1/proofs"
    cp -r "$root/src" "$1" && cp -r "$proofs/cases" "$1/proofs" && cp "$root/Cargo.lock" "$1"
    sed 's/^name = "lpqaoa"/name = "planted"/; s/"proof-cases"/"planted-cases"/; /^lpqaoa = /d' \
        "$root/Cargo.toml" >"$1/Cargo.toml"
    for entry in "$root"/*; do [[ -e $1/${entry##*/} ]] || ln -s "$entry" "$1"; done
    echo '//! Empty.' >"$1/src/lib.rs"
    sed -i 's/\.max(TINY)/.max(TINY.next_up())/' "$1/src/numerics/estimate.rs"
    sed -i 's/^        self.0 + self.1$/        f64::next_up(self.0 + self.1)/' "$1/src/numerics/summation.rs"
    sed -i 's/(EPS \* value)/(EPS * value).next_down()/' "$1/src/numerics/distance.rs"
}

# certify INPUT OUTPUT FORMAT
certify() {
    "$CARGO_TARGET_DIR/debug/lpqaoa" gap "$1" --certificate "$2" && grep -q "format := $3;" "$2" && check_certificate "$2"
}

# check_tampered EDIT [CERTIFICATE]
check_tampered() {
    sed -E "$1" "$scratch/${2:-binomial-8}.v" >"$scratch/tampered.v"
    check_certificate "$scratch/tampered.v"
}

test_theorems() {
    expect "the theorems assume only what is allowed" "" audit_theorems
    expect "a planted Admitted fails the audit" "forbidden assumption: Mixer.chord_le_arc" \
        audit_with_planted_admission
}

test_model() {
    local group
    plant_one_ulp "$scratch/ulp"
    for group in balls sums distances; do
        expect "the model and the Rust agree: $group" "" compare_with_model "$root" proof-cases $group
        expect "rejected: one ulp planted in $group" "the model and the Rust differ" \
            compare_with_model "$scratch/ulp" planted-cases $group
    done
}

test_certificates() {
    local file name format
    for file in "$root"/tests/data/gaps/*.{csv,ec3} "$proofs"/tables/*.{csv,ec3}; do
        name=$(basename "${file%.*}")
        [[ $file == *.ec3 ]] && format=2 || format=1
        expect "accepted: $name" "" certify "$file" "$scratch/$name.v" $format
    done
    expect "accepted: a certificate stored by version 0.1" "" \
        check_certificate "$proofs/tables/stored-0.1.v"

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
    expect "rejected: an unknown format" "$refused" check_tampered 's/format := 1/format := 3/'
    expect "rejected: a false bound, admitted" "forbidden assumption: Certificate.certified" \
        check_tampered "$false_lower; s/^Proof\..*/Admitted./"
    expect "rejected: a proof of something else" 'has type "True"' \
        check_tampered 's/^(Theorem certified :).*/\1 True./; s/^Proof\..*/Proof. exact I. Qed./'

    # The rows and bounds stay true of each other in all of these.
    refused='while it is expected to have type "Counter.check_instance'
    expect "rejected: another clause" "$refused" check_tampered 's/\(3, 4, 11\)/(3, 4, 12)/' planted-12
    expect "rejected: one more variable" "$refused" \
        check_tampered 's/variables := 12/variables := 13/; /^Definition order/ s/\[/[13;/' planted-12
    expect "rejected: overlapping disjoint clauses" "$refused" \
        check_tampered '/disjoint := / s/\[/[(3, 5, 8);/' planted-12
    expect "rejected: a variable summed twice" "$refused" \
        check_tampered '/^Definition order/ s/\[/[1;/' planted-12
    expect "rejected: clauses that the theorem ignores" 'expected to have type "Statements.certified_instance' \
        check_tampered 's/format := 2/format := 1/; s/certified_instance instance/certified_gap/
            s/Elimination.instance_checker_sound with order/Soundness.checker_sound with/' planted-12
}

run_suite() {
    root=$(dirname "$proofs")
    export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
    # Built with an example, the binary is the one that `cargo test` builds; `cargo run` makes another.
    cargo build --quiet --manifest-path "$root/Cargo.toml" --bins --example proof-cases
    test_theorems
    test_model
    test_certificates
    echo "proofs: $passed passed, $failed failed"
    ((failed == 0))
}
