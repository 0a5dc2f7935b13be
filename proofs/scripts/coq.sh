# Installing Coq, building the proofs, and auditing what a theorem rests on.
# shellcheck shell=bash disable=SC2154  # `check` sets $proofs and $scratch.

install_coq() {
    echo 'From Coquelicot Require Complex. From Bignums Require BigQ. From Flocq Require Core.' \
        >"$scratch/Probe.v"
    if command -v make >/dev/null && coqc -q "$scratch/Probe.v" >/dev/null 2>&1; then return; fi
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    echo "installing Coq with apt-get" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" apt-get install -qq -y --no-install-recommends \
        coq libcoq-coquelicot libcoq-bignums libcoq-flocq make >&2
}

# build_proofs [TARGET...]
build_proofs() {
    (cd "$proofs" && coq_makefile -f _CoqProject -o CoqMakefile && make -s -f CoqMakefile -j "$(nproc)" "$@") >&2
}

# compile FOLDER MODULE
compile() {
    (cd "$1" && coqc -q -w -ambiguous-paths -Q "$proofs/theories" LPQAOA -Q . Local "$2.v")
}

# audit FOLDER IMPORTS TERM: fails if TERM is ill typed or assumes anything that is not allowed.
# Coq itself succeeds on an admitted lemma, so its list of assumptions has to be read.
audit() {
    printf '%s\n' "$2" "Definition audited := $3." 'Redirect "assumptions" Print Assumptions audited.' \
        >"$1/Audit.v"
    compile "$1" Audit || return 1
    local forbidden
    forbidden=$(
        awk '/^[^ ]/ && !/^(Axioms:|Closed under the global context)$/ { print $1 }' "$1/assumptions.out" |
            grep -Evx -f <(grep -Ev '^(#|$)' "$proofs/allowed-assumptions")
    )
    [[ -s $1/assumptions.out && -z $forbidden ]] && return
    echo "forbidden assumption: $forbidden"
    return 1
}

# Every statement with the theorem of that name, the checkers' soundness, and every example.
headline_theorems() {
    echo '(Theorems.checker_sound, Theorems.instance_checker_sound'
    local file
    for file in Statements RoundingStatements; do
        sed -nE "s/^Definition (\w+)_statement .*/, (Theorems.\1 : $file.\1_statement)/p" \
            "$proofs/theories/$file.v"
    done
    sed -nE 's/^Example (\w+).*/, Examples.\1/p' "$proofs/theories/Examples.v"
    echo ')'
}

# Succeeds only if the file proves the standard conclusion about its own rows and bounds, and about
# its own instance if it defines one.
check_certificate() {
    local folder conclusion=certified_gap
    folder=$(mktemp -d -p "$scratch")
    cp -- "$1" "$folder/Certificate.v" && compile "$folder" Certificate || return 1
    if grep -Eq '^[a-z]+ [0-9:]+ <> instance$' "$folder/Certificate.glob"; then
        conclusion='certified_instance Certificate.instance'
    fi
    audit "$folder" 'From Local Require Certificate. From LPQAOA Require Statements.' \
        "(Certificate.certified :
          LPQAOA.Statements.$conclusion Certificate.rows Certificate.lower Certificate.upper)"
}
